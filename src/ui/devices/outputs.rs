//! Driving outputs. Each press is one write, made at once and never repeated.

use std::collections::BTreeMap;

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::master::Quality;
use crate::profile::{Change, Device, PointIndex, Raw};
use crate::ui::session::{Note, Session};
use crate::ui::settings::write_at_once;
use crate::ui::widgets::{Message, Select, TextField, options};

#[derive(Clone, Copy)]
pub struct Outputs {
    session: Session,
    device: Memo<Device>,
    message: RwSignal<Option<Note>>,
}

impl Outputs {
    pub fn new(session: Session, device: Memo<Device>) -> Self {
        Self {
            session,
            device,
            message: RwSignal::default(),
        }
    }

    /// Only a lack of permission disables a control. One that went dead during every write would
    /// lose the keyboard's place, and the master turns a second press away by itself.
    fn is_locked(self) -> bool {
        !self.session.access.get().writes_allowed
    }

    fn state(self, index: PointIndex) -> Option<bool> {
        let channel = self
            .session
            .channel(self.device.read_untracked().unit(), index);
        Some(
            channel
                .sample
                .filter(|_| channel.quality == Quality::Good)?
                .raw
                == Raw::Integer(1),
        )
    }

    fn set(self, changes: Vec<Change>) {
        self.write(changes, false);
    }

    fn write(self, changes: Vec<Change>, is_urgent: bool) {
        let device = self.device.get_untracked();
        spawn_local(async move {
            if is_urgent {
                self.session.stop_long_task().await;
            }
            self.message
                .try_set(Some(write_at_once(self.session, &device, &changes).await));
        });
    }
}

fn switch(point: PointIndex, on: bool) -> Change {
    Change {
        point,
        raw: Raw::Integer(on.into()),
    }
}

#[component]
pub fn OutputBar(outputs: Outputs) -> impl IntoView {
    let has_all_off = !outputs.device.read_untracked().all_off().is_empty();
    // Turning things off must not wait for a scan.
    let all_off = move |_| {
        let changes = outputs.device.read_untracked().all_off();
        outputs.write(changes, true);
    };
    view! {
        <div class="row">
            {has_all_off.then(|| view! { <button class="writes" disabled=move || outputs.is_locked() on:click=all_off>"All off"</button> })}
            <p class="hint">{move || outputs.is_locked().then_some("Outputs are locked until writes are allowed, in the top bar.")}</p>
        </div>
        <div class="output-result"><Message message=outputs.message /></div>
    }
}

/// Each button says what it will do, so that a state that changes under the finger cannot turn
/// the press round.
#[component]
pub fn Toggle(index: PointIndex, outputs: Outputs) -> impl IntoView {
    let device = outputs.device.get_untracked();
    let needs_stating = device.point(index).write_only && device.written_together(index).len() > 1;
    let state = Memo::new(move |_| outputs.state(index));
    let button = move |on: bool, word: &'static str| {
        view! {
            <button
                aria-label=move || format!("Turn {} {}", outputs.device.read().channel_name(index), word.to_lowercase())
                disabled=move || outputs.is_locked() || (needs_stating && state.get().is_none())
                on:click=move |_| outputs.set(vec![switch(index, on)])
            >
                {word}
            </button>
        }
    };
    view! { <div class="toggle">{button(true, "On")} {button(false, "Off")}</div> }
}

/// Outputs that share one write and cannot be read must all be stated before the first.
#[component]
pub fn StateAll(bank: Vec<PointIndex>, outputs: Outputs) -> impl IntoView {
    let count = bank.len();
    let bank = StoredValue::new(bank);
    let is_needed = Memo::new(move |_| {
        !outputs.is_locked()
            && bank
                .read_value()
                .iter()
                .any(|&index| outputs.state(index).is_none())
    });
    let form = move || {
        let stated = RwSignal::new(BTreeMap::<PointIndex, bool>::new());
        let choice = move |index: PointIndex| {
            let value = Signal::derive(move || {
                stated
                    .read()
                    .get(&index)
                    .map_or("?", |&on| if on { "On" } else { "Off" })
                    .to_owned()
            });
            let state = move |word: String| match word.as_str() {
                "?" => _ = stated.write().remove(&index),
                word => _ = stated.write().insert(index, word == "On"),
            };
            view! { <Select label=outputs.device.read_untracked().channel_name(index) options=options(&["?", "On", "Off"]) value on_change=state /> }
        };
        let set = move |_| {
            outputs.set(
                stated
                    .read_untracked()
                    .iter()
                    .map(|(&index, &on)| switch(index, on))
                    .collect(),
            )
        };
        view! {
            <div class="note warning stack">
                <p>{format!("These outputs cannot be read, and one request sets all {count}. State each of them first.")}</p>
                <div class="row of-fields">
                    {bank.get_value().into_iter().map(choice).collect_view()}
                    <button class="writes" disabled=move || stated.read().len() < count on:click=set>{format!("Set all {count}")}</button>
                </div>
            </div>
        }
    };
    move || is_needed.get().then(|| untrack(form))
}

#[component]
pub fn AnalogControl(index: PointIndex, outputs: Outputs) -> impl IntoView {
    let device = outputs.device;
    let typed = RwSignal::new(None::<String>);
    let entry = Memo::new(move |_| {
        typed
            .get()
            .map(|typed| device.read().entry(index, &typed, None))
    });
    let unit = Memo::new(move |_| {
        device
            .read()
            .conversion(index, None)
            .map(|conversion| conversion.unit)
            .unwrap_or_default()
    });
    // A number typed as volts must not go out as milliamps.
    Effect::watch(move || unit.track(), move |_, _, _| typed.set(None), false);
    let set = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        match entry.get_untracked() {
            Some(Ok(entry)) => outputs.set(vec![Change {
                point: index,
                raw: entry.raw,
            }]),
            Some(Err(_)) => {}
            None => typed.set(Some(String::new())),
        }
    };
    let fixed = device.get_untracked();
    let (point, name) = (fixed.point(index), fixed.channel_name(index));
    let address = point
        .table
        .table()
        .map(|table| table.address_forms(point.address.0));
    let choices: Vec<_> = point
        .choices()
        .into_iter()
        .map(|(_, label)| label)
        .collect();
    let hint = Signal::derive(move || match entry.get() {
        Some(Ok(entry)) if entry.is_rounded => Some(format!("Will write {}.", entry.text)),
        _ => (!choices.is_empty()).then(|| format!("One of: {}", choices.join(", "))),
    });
    view! {
        <form class="analog-control" on:submit=set>
            <TextField
                label=format!("New value for {name}")
                class="unlabelled"
                suffix=Signal::derive(move || Some(unit.get()))
                value=Signal::derive(move || typed.get().unwrap_or_default())
                error=Signal::derive(move || Some(entry.get()?.err()?.to_string()))
                hint
                on_input=move |text| typed.set(Some(text))
            />
            <button class="writes" type="submit" aria-label=format!("Set {name}") disabled=move || outputs.is_locked()>"Set"</button>
        </form>
        <p class="sidenote">{address}</p>
    }
}
