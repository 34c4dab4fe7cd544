//! A device's commands, each given after one question.

use leptos::prelude::*;

use super::{DirectWrites, Editor};
use crate::master::Consent;
use crate::profile::{Device, Draft, Kind, PointIndex};
use crate::ui::widgets::Message;

#[component]
pub fn Commands(device: Memo<Device>, editor: Editor) -> impl IntoView {
    let writes = DirectWrites::new(editor, device);
    let commands = device
        .read_untracked()
        .profile
        .indices_where(&|point| point.kind == Kind::Command);
    let asked = RwSignal::new(None::<PointIndex>);
    let is_locked = Memo::new(move |_| writes.is_locked());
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
        let clears_unnamed_bits = device.read_untracked().has_unnamed_bits(index);
        let give = move |_| {
            asked.set(None);
            let draft = Draft::Raw(device.read_untracked().command(index).raw);
            writes.write(
                [(index, draft)].into(),
                Consent {
                    clears_unnamed_bits,
                    ..Consent::default()
                },
            );
        };
        let others = clears_unnamed_bits.then_some(" Its register cannot be read, so the bits there that the profile does not name are written as 0.");
        view! {
            <div class="note warning row">
                <p>{format!("{}? This cannot be undone.", device.read_untracked().point(index).name)} {others}</p>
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
            <Message message=writes.message />
        </section>
    })
}
