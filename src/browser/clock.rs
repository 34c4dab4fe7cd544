//! The time, and an alarm that is exact and keeps its pace in a hidden tab.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use wasm_bindgen::JsValue;
use web_sys::{MessageChannel, Performance, Worker};

use super::{blob, listen, window};
use crate::capture::calendar::LocalTime;

/// Timers are a millisecond or so late, so the last stretch is covered by yielding in a loop.
const TIMER_SLACK: Duration = Duration::from_micros(1500);

thread_local! {
    static PERFORMANCE: Option<Performance> = window().performance();
    static ORIGIN_MS: Cell<f64> = const { Cell::new(0.0) };
}

/// Since 1970 (UTC). Never goes back, and catches up after the laptop has slept.
pub fn now() -> Duration {
    let elapsed =
        PERFORMANCE.with(|performance| performance.as_ref().map_or(0.0, Performance::now));
    let origin = js_sys::Date::now() - elapsed;
    if origin > ORIGIN_MS.get() + 1000.0 {
        ORIGIN_MS.set(origin);
    }
    Duration::from_micros(((ORIGIN_MS.get() + elapsed) * 1000.0) as u64)
}

/// Minutes east of UTC at `time`.
pub fn zone_minutes(time: Duration) -> i32 {
    -js_sys::Date::new(&JsValue::from_f64(time.as_millis() as f64)).get_timezone_offset() as i32
}

pub(crate) fn local_time(utc: Duration) -> LocalTime {
    LocalTime {
        utc,
        zone_minutes: zone_minutes(utc),
    }
}

/// `time` shifted so that `calendar` writes it as the local time.
pub fn local(time: Duration) -> Duration {
    local_time(time).shifted()
}

pub fn iso_8601(time: Duration) -> String {
    local_time(time).iso_8601()
}

/// Lets the page draw and take input. A hidden tab stretches this to a second.
pub async fn pause(millis: u32) {
    gloo_timers::future::TimeoutFuture::new(millis).await;
}

/// Unlike a forgotten `Timeout`, this leaves nothing behind once it has run.
pub(super) fn after(millis: u32, task: Box<dyn FnOnce()>) {
    wasm_bindgen_futures::spawn_local(async move {
        pause(millis).await;
        task();
    });
}

/// Rings at or before the time last set; whoever hears it checks the time.
pub(super) struct Alarm {
    ring: Rc<dyn Fn()>,
    worker: Option<Worker>,
    /// When the worker will ring.
    worker_due: Rc<Cell<Option<Duration>>>,
    yielder: Option<MessageChannel>,
    is_yielding: Rc<Cell<bool>>,
}

impl Alarm {
    pub fn new(ring: Rc<dyn Fn()>) -> Self {
        let source = include_str!("../web/clock-worker.js");
        let script = blob::url("text/javascript", &js_sys::Array::of1(&source.into()));
        let alarm = Self {
            ring,
            worker: script.and_then(|url| Worker::new(&url).ok()),
            worker_due: Rc::default(),
            yielder: MessageChannel::new().ok(),
            is_yielding: Rc::default(),
        };
        if let Some(worker) = &alarm.worker {
            let (ring, due) = (alarm.ring.clone(), alarm.worker_due.clone());
            listen(
                worker,
                "message",
                Box::new(move |_| {
                    due.set(None);
                    ring();
                }),
            );
        }
        if let Some(port) = alarm.yielder.as_ref().map(MessageChannel::port1) {
            let (ring, is_yielding) = (alarm.ring.clone(), alarm.is_yielding.clone());
            listen(
                &port,
                "message",
                Box::new(move |_| {
                    is_yielding.set(false);
                    ring();
                }),
            );
            port.start();
        }
        alarm
    }

    pub fn set(&self, due: Duration, is_exact: bool) {
        let due = due.saturating_sub(if is_exact {
            TIMER_SLACK
        } else {
            Duration::ZERO
        });
        let wait = due.saturating_sub(now());
        let millis = wait.as_millis().min(60_000) as u32 + u32::from(!is_exact);
        match (&self.yielder, &self.worker) {
            (Some(yielder), _) if millis == 0 => {
                if !self.is_yielding.replace(true) {
                    let _ = yielder.port2().post_message(&JsValue::NULL);
                }
            }
            (_, Some(_)) if self.worker_due.get().is_some_and(|sooner| sooner <= due) => {}
            (_, Some(worker)) => {
                self.worker_due.set(Some(due));
                let _ = worker.post_message(&millis.into());
            }
            (_, None) => {
                let ring = self.ring.clone();
                after(millis, Box::new(move || ring()));
            }
        }
    }
}
