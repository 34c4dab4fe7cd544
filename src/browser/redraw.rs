//! Periodic redrawing, kept out of the bus's way.
//!
//! The bus shares its thread with the page, and whatever is drawn between a reply and the next
//! request holds that request up. So while requests follow one another, all that is due is drawn
//! together, seldom, and just after a request has left.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use gloo_timers::callback::Interval;

use super::clock;

/// A bus that has sent nothing for this long is not being polled flat out, and is not waited for.
const BUSY_GAP: Duration = Duration::from_millis(60);
/// Four times a second, as a multimeter shows its reading.
const BUSY_PERIOD: Duration = Duration::from_millis(250);

type Task = Rc<RefCell<dyn FnMut()>>;

thread_local! {
    static DUE: RefCell<Vec<Task>> = const { RefCell::new(Vec::new()) };
    static BUSY_UNTIL: Cell<Duration> = const { Cell::new(Duration::ZERO) };
    static HELD_UNTIL: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Runs `task` about every `millis`, or less often on a busy bus, for as long as the page lives.
pub fn every(millis: u32, task: impl FnMut() + 'static) {
    let task: Task = Rc::new(RefCell::new(task));
    Interval::new(millis, move || schedule(&task)).forget();
}

/// For a task that has left work undone: its next turn is not held back.
pub(crate) fn continue_soon() {
    HELD_UNTIL.set(Duration::ZERO);
}

pub(super) fn handle_request_sent() {
    let now = clock::now();
    BUSY_UNTIL.set(now + BUSY_GAP);
    if now >= HELD_UNTIL.get() {
        run_due(now);
    }
}

fn schedule(task: &Task) {
    DUE.with_borrow_mut(|due| {
        if !due.iter().any(|other| Rc::ptr_eq(other, task)) {
            due.push(task.clone());
        }
    });
    let now = clock::now();
    if now >= BUSY_UNTIL.get() {
        run_due(now);
    }
}

fn run_due(now: Duration) {
    let due = DUE.take();
    if !due.is_empty() {
        HELD_UNTIL.set(now + BUSY_PERIOD);
    }
    for task in due {
        task.borrow_mut()();
    }
}
