//! The last look before a write: old and new values, the frames, and what could follow.

use std::sync::Arc;

use leptos::html;
use leptos::prelude::*;

use super::editor::{EditStage, Editor};
use crate::capture::explain::counted;
use crate::master::{BusError, Review, Verdict};
use crate::protocol::hex;
use crate::ui::session::Tone;
use crate::ui::widgets::{Check, sentence};

#[component]
pub fn ReviewBox(review: Arc<Review>, editor: Editor) -> impl IntoView {
    let (session, device) = (editor.session, &review.device);
    let has_written = session
        .journal
        .read_untracked()
        .writes
        .iter()
        .any(|record| {
            (record.unit, record.profile.as_str(), record.simulated)
                == (
                    device.unit(),
                    device.profile.id(),
                    session.is_demo.get_untracked(),
                )
                && record
                    .values
                    .iter()
                    .any(|value| value.verdict == Verdict::Changed)
        });
    let first_write = Some(device.profile.file().confirm_first_write.clone())
        .filter(|text| !text.is_empty() && !has_written);
    let step = |step: &crate::profile::WriteStep| {
        let row = |change| {
            let value = review.describe(change);
            view! { <tr><th scope="row">{value.name}</th><td>{value.old}</td><td><b>{value.new}</b></td></tr> }
        };
        view! {
            <tbody>
                {step.changes.iter().map(row).collect_view()}
                <tr class="sent-frame"><td colspan="3"><code>{hex::spaced(&step.frame)}</code></td></tr>
            </tbody>
        }
    };
    let steps = review.steps.iter().map(step).collect_view();
    let is_accepted = RwSignal::new(review.dangers.is_empty());
    let dangers = (!review.dangers.is_empty()).then(|| view! {
        <div class="note error stack danger-box" role="alert">
            <h4>"Warning: this acts on the plant at once"</h4>
            <ul>{review.dangers.iter().map(|danger| view! { <li>{danger.clone()}</li> }).collect_view()}</ul>
            <Check label="I understand, and the plant is safe for this" checked=is_accepted on_change=move |on| is_accepted.set(on) />
        </div>
    });
    let route = review.relocation.map(|relocation| {
        let text = format!("The device moves from {} to {}. Nothing else answers there. After writing, Twinwire looks for it at both.", relocation.from, relocation.to);
        view! { <p class="note">{text}</p> }
    });
    let warnings = review
        .warnings
        .iter()
        .cloned()
        .chain(first_write)
        .map(|text| view! { <p class="note warning">{text}</p> })
        .collect_view();
    let title = format!(
        "Review: {} in {}, in this order",
        counted(review.changes().count(), "change"),
        counted(review.steps.len(), "request")
    );
    let obstacle = Memo::new(move |_| session.access.get().against_writing());
    let why_not = move || match obstacle.get()? {
        BusError::WritesOff => Some("Turn on “Allow writes” in the top bar first.".into()),
        other => Some(sentence(&other)),
    };
    // What was read, and the check of the new address, belong to one connection.
    Effect::new(move || {
        if let Some(obstacle) = session.access.get().obstacle {
            editor.stop(Tone::Warning, format!("The review was closed and nothing was written: {obstacle}. Your edits are kept."));
        }
    });
    let frame = NodeRef::<html::Section>::new();
    frame.on_load(|frame| _ = frame.focus());
    let write = move |_| editor.write(review.clone());
    view! {
        <section class="review stack" tabindex="-1" aria-label="Review" node_ref=frame>
            <h3>{title}</h3>
            <table>
                <thead><tr><th scope="col">"Setting"</th><th scope="col">"Old"</th><th scope="col">"New"</th></tr></thead>
                {steps}
            </table>
            {route} {warnings} {dangers}
            <div class="row">
                <button class="writes" disabled=move || obstacle.get().is_some() || !is_accepted.get() on:click=write>"Write"</button>
                <button on:click=move |_| editor.stage.set(EditStage::Editing)>"Cancel"</button>
                <span class="hint">{why_not}</span>
            </div>
        </section>
    }
}
