//! The bus's alarm, which is exact and keeps its pace in a hidden tab.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use wasm_bindgen::JsValue;
use web_sys::{MessageChannel, Worker};

use super::{blob, clock, listen};

/// Timers are a millisecond or so late, so the last stretch is covered by yielding in a loop.
const TIMER_SLACK: Duration = Duration::from_micros(1500);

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
        let wait = due.saturating_sub(clock::now());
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
                clock::after(millis, Box::new(move || ring()));
            }
        }
    }
}
