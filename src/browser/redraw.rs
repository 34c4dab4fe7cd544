//! Periodic redrawing, done while the bus waits for a device. Done between a reply and the next
//! request, it would hold that request up.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use gloo_timers::callback::Interval;

use super::clock;

/// A bus that has sent nothing for this long is not being polled flat out, and is not waited for.
const PATIENCE_MS: u32 = 60;

type Task = Rc<RefCell<dyn FnMut()>>;

thread_local! {
    static DUE: RefCell<Vec<Task>> = const { RefCell::new(Vec::new()) };
    static BUSY_UNTIL: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Runs `task` about every `millis`, for as long as the page lives.
pub fn every(millis: u32, task: impl FnMut() + 'static) {
    let task: Task = Rc::new(RefCell::new(task));
    Interval::new(millis, move || schedule(&task)).forget();
}

pub(super) fn handle_request_sent() {
    BUSY_UNTIL.set(clock::now() + Duration::from_millis(PATIENCE_MS.into()));
    run_due();
}

fn schedule(task: &Task) {
    DUE.with_borrow_mut(|due| due.push(task.clone()));
    if clock::now() < BUSY_UNTIL.get() {
        clock::after(PATIENCE_MS, Box::new(run_due_if_idle));
    } else {
        run_due();
    }
}

/// While requests go on, each has already run what was due, and the next will run the rest.
fn run_due_if_idle() {
    if clock::now() >= BUSY_UNTIL.get() {
        run_due();
    }
}

fn run_due() {
    for task in DUE.take() {
        task.borrow_mut()();
    }
}
