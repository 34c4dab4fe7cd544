//! Moving about a chart by mouse, touch and keyboard.

use leptos::ev::{KeyboardEvent, PointerEvent, WheelEvent};
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::state::Trends;
use crate::record::chart::Window;

/// A drag shorter than this share of the width is a click.
const SHORTEST_DRAG: f64 = 0.02;

/// Places are shares of the plot's width.
struct Finger {
    id: i32,
    place: f64,
}

#[derive(Clone, Copy)]
pub struct Gestures {
    pub trends: Trends,
    pub cursor: RwSignal<Option<f64>>,
    /// Where a mouse was pressed.
    pub drag_start: RwSignal<Option<f64>>,
    fingers: StoredValue<Vec<Finger>>,
}

fn plot(event: &web_sys::Event) -> Option<web_sys::Element> {
    Some(event.target()?.unchecked_into())
}

fn place(event: &web_sys::MouseEvent) -> f64 {
    let x = event.client_x();
    plot(event).map_or(0.0, |plot| {
        let bounds = plot.get_bounding_client_rect();
        ((x - bounds.left()) / bounds.width().max(1.0)).clamp(0.0, 1.0)
    })
}

impl Gestures {
    pub fn new(trends: Trends) -> Self {
        Self {
            trends,
            cursor: RwSignal::default(),
            drag_start: RwSignal::default(),
            fingers: StoredValue::default(),
        }
    }

    pub fn cursor_time(self) -> Option<f64> {
        Some(
            self.trends
                .window
                .get()
                .time_at(self.cursor.get()?, self.trends.chart_end()),
        )
    }

    fn change(self, change: &dyn Fn(Window, f64) -> Window) {
        let now = untrack(|| self.trends.chart_end());
        self.trends
            .window
            .update(|window| *window = change(*window, now));
    }

    /// About the cursor, or else the present or the middle.
    pub fn zoom(self, factor: f64) {
        let cursor = self.cursor.get_untracked();
        self.change(&|window, now| {
            let pivot = cursor.unwrap_or(if window.end.is_none() { 1.0 } else { 0.5 });
            window.zoomed(factor, pivot, now)
        });
    }

    pub fn shift(self, share: f64) {
        self.change(&|window, now| window.moved(share, now));
    }

    pub fn toggle_pause(self) {
        self.change(&|window, now| Window {
            end: window.end.is_none().then_some(now),
            ..window
        });
    }

    pub fn press(self, event: PointerEvent) {
        let place = place(&event);
        self.cursor.set(Some(place));
        if event.pointer_type() == "touch" {
            self.fingers.write_value().push(Finger {
                id: event.pointer_id(),
                place,
            });
        } else if event.button() == 0 {
            self.drag_start.set(Some(place));
            drop(plot(&event).map(|plot| plot.set_pointer_capture(event.pointer_id())));
        }
    }

    fn finger_places(self) -> Vec<f64> {
        self.fingers
            .read_value()
            .iter()
            .map(|finger| finger.place)
            .collect()
    }

    /// One finger moves the cursor, and two stretch and shift the time between them.
    pub fn point(self, event: PointerEvent) {
        let (place, id) = (place(&event), event.pointer_id());
        let before = self.finger_places();
        self.fingers
            .write_value()
            .iter_mut()
            .filter(|finger| finger.id == id)
            .for_each(|finger| finger.place = place);
        let (&[was_a, was_b], &[a, b]) = (&before[..], &self.finger_places()[..]) else {
            return self.cursor.set(Some(place));
        };
        self.cursor.set(None);
        if (a - b).abs().min((was_a - was_b).abs()) > SHORTEST_DRAG {
            let factor = ((was_a - was_b) / (a - b)).abs();
            self.change(&|window, now| window.zoomed(factor, was_a, now).moved(was_a - a, now));
        }
    }

    pub fn release(self, event: PointerEvent) {
        let end = place(&event);
        let start = self.drag_start.get_untracked();
        self.cancel(event);
        if let Some(start) = start.filter(|start| (end - start).abs() >= SHORTEST_DRAG) {
            self.change(&|window, now| {
                Window::between(window.time_at(start, now), window.time_at(end, now), now)
            });
        }
    }

    pub fn cancel(self, event: PointerEvent) {
        self.drag_start.set(None);
        self.fingers
            .write_value()
            .retain(|finger| finger.id != event.pointer_id());
    }

    /// A finger's cursor stays, because the finger would hide what it shows.
    pub fn leave(self, event: PointerEvent) {
        if event.pointer_type() != "touch" {
            self.cursor.try_set(None);
        }
    }

    /// The plain wheel is left to scroll the page. A touchpad's pinch comes as Ctrl and the wheel.
    pub fn wheel(self, event: WheelEvent) {
        if event.ctrl_key() {
            self.zoom((event.delta_y().clamp(-40.0, 40.0) / 100.0).exp());
        } else if event.delta_x().abs() > event.delta_y().abs() {
            self.shift(event.delta_x() / 1000.0);
        } else {
            return;
        }
        event.prevent_default();
    }

    pub fn key(self, event: KeyboardEvent) {
        let step = |steps: f64| {
            let wanted = self.cursor.get_untracked().unwrap_or(1.0)
                + steps * if event.shift_key() { 0.1 } else { 0.01 };
            let place = wanted.clamp(0.0, 1.0);
            self.cursor.set(Some(place));
            if place != wanted {
                self.shift(wanted - place);
            }
        };
        match event.key().as_str() {
            _ if event.ctrl_key() || event.alt_key() || event.meta_key() => return,
            "ArrowLeft" => step(-1.0),
            "ArrowRight" => step(1.0),
            "ArrowUp" | "+" | "=" => self.zoom(0.5),
            "ArrowDown" | "-" => self.zoom(2.0),
            "PageUp" => self.shift(-0.5),
            "PageDown" => self.shift(0.5),
            "Home" => self.cursor.set(Some(0.0)),
            "End" => self.cursor.set(Some(1.0)),
            " " => self.toggle_pause(),
            "Escape" => self.cursor.set(None),
            _ => return,
        }
        event.prevent_default();
    }
}
