//! Writes that need no review: commands, and outputs.

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::master::{WrittenValue, write_now};
use crate::profile::{Change, Device, Kind, PointIndex};
use crate::ui::session::{Note, Session, use_session};
use crate::ui::widgets::Message;

/// Returns what came of it, in words.
pub async fn write_at_once(session: Session, device: &Device, changes: &[Change]) -> Note {
    let report = match async { write_now(&session.reserve_bus()?, device, changes).await }.await {
        Ok(report) => report,
        Err(error) => return Note::error(format!("Nothing was written: {error}.")),
    };
    let sentence = |run: &[WrittenValue]| {
        let name = |value: &WrittenValue| {
            if value.old.is_empty() {
                value.name.clone()
            } else {
                format!("{} {}", value.name, value.new)
            }
        };
        format!(
            "{}: {}.",
            run.iter().map(name).collect::<Vec<_>>().join(", "),
            run[0].outcome()
        )
    };
    let runs = report
        .values
        .chunk_by(|first, second| first.outcome() == second.outcome());
    let text = runs.map(sentence).collect::<Vec<_>>().join(" ");
    match report.is_success() {
        true => Note::info(text),
        false => Note::error(text),
    }
}

#[component]
pub fn Commands(device: Memo<Device>) -> impl IntoView {
    let session = use_session();
    let commands = device
        .read_untracked()
        .profile
        .indices_where(&|point| point.kind == Kind::Command);
    let (asked, message) = (RwSignal::new(None::<PointIndex>), RwSignal::new(None));
    let is_locked = Memo::new(move |_| !session.access.get().writes_allowed);
    Effect::new(move || {
        if is_locked.get() {
            asked.set(None);
        }
    });
    let button = move |index: PointIndex| {
        let name = device.read_untracked().point(index).name.clone();
        view! { <button disabled=is_locked on:click=move |_| asked.set(Some(index))>{name}</button> }
    };
    let question = move |index: PointIndex| {
        let give = move |_| {
            asked.set(None);
            let device = device.get_untracked();
            spawn_local(async move {
                message.try_set(Some(
                    write_at_once(session, &device, &[device.command(index)]).await,
                ));
            });
        };
        view! {
            <div class="note warning row">
                <p>{format!("{}? This cannot be undone.", device.read_untracked().point(index).name)}</p>
                <button class="writes" on:click=give>"Confirm"</button>
                <button on:click=move |_| asked.set(None)>"Leave it"</button>
            </div>
        }
    };
    (!commands.is_empty()).then(|| view! {
        <section class="group settings-group">
            <h3>"Commands"</h3>
            <div class="row">
                {commands.into_iter().map(button).collect_view()}
                <span class="hint">{move || is_locked.get().then_some("Locked until writes are allowed, in the top bar.")}</span>
            </div>
            {move || asked.get().map(question)}
            <Message message />
        </section>
    })
}
