//! Driving outputs. Each press is one write, made at once and never repeated.

use leptos::prelude::*;

use crate::master::{Consent, Quality};
use crate::profile::{Draft, Drafts, PointIndex, Raw};
use crate::ui::settings::DirectWrites;
use crate::ui::widgets::{Check, Choice, Message, Select, TextField};

const UNSTATED: &str = "?";

fn set(outputs: DirectWrites, index: PointIndex, draft: Draft) {
    outputs.write([(index, draft)].into(), Consent::default());
}

/// Whether some output of `bank` is not known to be as commanded.
fn needs_stating(outputs: DirectWrites, bank: &[PointIndex]) -> bool {
    let (session, unit) = (
        outputs.editor.session,
        outputs.device.read_untracked().unit(),
    );
    bank.iter().any(|&index| {
        matches!(
            session.channel(unit, index).quality,
            Quality::Unknown | Quality::Stale
        )
    })
}

/// The power of ten as last read, for showing what a typed value would become.
fn exponent(outputs: DirectWrites, index: PointIndex) -> Option<Raw> {
    let device = outputs.device.read();
    let source = device.profile.qualifiers_of(index).exponent?;
    Some(
        outputs
            .editor
            .session
            .channel(device.unit(), source)
            .sample?
            .raw,
    )
}

#[component]
pub fn OutputBar(outputs: DirectWrites) -> impl IntoView {
    let has_all_off = outputs.device.read_untracked().offers_all_off();
    view! {
        <div class="row">
            {has_all_off.then(|| view! { <button class="writes" disabled=move || outputs.is_locked() on:click=move |_| outputs.all_off()>"All off"</button> })}
            <p class="hint">{move || outputs.is_locked().then_some("Outputs are locked until writes are allowed, in the top bar.")}</p>
        </div>
        <div class="output-result"><Message message=outputs.message /></div>
    }
}

/// Each button says what it will do, so that a state that changes under the finger cannot turn
/// the press round.
#[component]
pub fn Toggle(index: PointIndex, outputs: DirectWrites) -> impl IntoView {
    let bank = outputs.device.read_untracked().to_state_with(index);
    let is_unstated = Memo::new(move |_| needs_stating(outputs, &bank));
    let button = move |on: bool, word: &'static str| {
        view! {
            <button
                aria-label=move || format!("Turn {} {}", outputs.device.read().channel_name(index), word.to_lowercase())
                disabled=move || outputs.is_locked() || is_unstated.get()
                on:click=move |_| set(outputs, index, Draft::Raw(Raw::Integer(on.into())))
            >
                {word}
            </button>
        }
    };
    view! { <div class="toggle">{button(true, "On")} {button(false, "Off")}</div> }
}

/// Outputs that share one write and cannot be read must all be stated before the first.
#[component]
pub fn StateAll(bank: Vec<PointIndex>, outputs: DirectWrites) -> impl IntoView {
    let (count, fixed) = (bank.len(), outputs.device.get_untracked());
    let has_unnamed_bits = bank.iter().any(|&index| fixed.has_unnamed_bits(index));
    let bank = StoredValue::new(bank);
    let is_needed =
        Memo::new(move |_| !outputs.is_locked() && needs_stating(outputs, &bank.read_value()));
    let form = move || {
        let (stated, clears_unnamed) = (RwSignal::new(Drafts::new()), RwSignal::new(false));
        let field = |index: PointIndex| {
            let label = outputs
                .device
                .read_untracked()
                .channel_name(index)
                .to_owned();
            let choices = outputs.device.read_untracked().point(index).choices();
            let blank = if choices.is_empty() { "" } else { UNSTATED };
            let value =
                Signal::derive(move || stated.read().get(&index).map_or(blank.into(), Draft::text));
            let state = move |text: String| match text == blank {
                true => _ = stated.write().remove(&index),
                false => _ = stated.write().insert(index, Draft::Typed(text)),
            };
            if choices.is_empty() {
                let suffix = outputs
                    .device
                    .read_untracked()
                    .conversion(index, None)
                    .map(|conversion| conversion.unit)
                    .unwrap_or_default();
                return view! { <TextField label class="narrow" suffix value on_input=state /> }
                    .into_any();
            }
            let labels = choices.iter().map(|(_, label)| label.as_str());
            let options: Vec<_> = [UNSTATED]
                .into_iter()
                .chain(labels)
                .map(|label| Choice::new(label, label))
                .collect();
            view! { <Select label options value on_change=state /> }.into_any()
        };
        let set_all = move |_| {
            let consent = Consent {
                clears_unnamed_bits: clears_unnamed.get_untracked(),
                ..Consent::default()
            };
            outputs.write(stated.get_untracked(), consent);
        };
        let (reason, action) = match count {
            1 => (
                "This output cannot be read, and a request sets its whole register.".into(),
                "Set it".into(),
            ),
            _ => (
                format!(
                    "These outputs cannot be read, and one request sets all {count}. State each of them first."
                ),
                format!("Set all {count}"),
            ),
        };
        let is_incomplete =
            move || stated.read().len() < count || (has_unnamed_bits && !clears_unnamed.get());
        view! {
            <div class="note warning stack">
                <p>{reason}</p>
                {has_unnamed_bits.then(|| view! {
                    <Check label="Write 0 to the register's other bits, which the profile does not name" checked=clears_unnamed on_change=move |on| clears_unnamed.set(on) />
                })}
                <div class="row of-fields">
                    {bank.get_value().into_iter().map(field).collect_view()}
                    <button class="writes" disabled=is_incomplete on:click=set_all>{action}</button>
                </div>
            </div>
        }
    };
    move || is_needed.get().then(|| untrack(form))
}

#[component]
pub fn AnalogControl(index: PointIndex, outputs: DirectWrites) -> impl IntoView {
    let device = outputs.device;
    let typed = RwSignal::new(None::<String>);
    let entry = Memo::new(move |_| {
        typed.get().map(|typed| {
            device
                .read()
                .entry(index, &typed, exponent(outputs, index).as_ref())
        })
    });
    let unit = Memo::new(move |_| {
        device
            .read()
            .conversion(index, exponent(outputs, index).as_ref())
            .map(|conversion| conversion.unit)
            .unwrap_or_default()
    });
    // A number typed as volts must not go out as milliamps.
    Effect::watch(move || unit.track(), move |_, _, _| typed.set(None), false);
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        match typed.get_untracked().zip(entry.get_untracked()) {
            Some((text, Ok(_))) => set(outputs, index, Draft::Typed(text)),
            Some((_, Err(_))) => {}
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
        <form class="analog-control" on:submit=submit>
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
