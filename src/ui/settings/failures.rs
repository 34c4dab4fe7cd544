//! Writes that failed. Each stays on screen, whatever the view, until it is dismissed.

use leptos::prelude::*;

use super::editor::{DeviceEditor, EditStage, Editor, Editors, SETTINGS_TAB};
use crate::ui::session::{View, use_session};

fn notes(editor: Editor, prefix: &str, is_result_shown: bool) -> Vec<impl IntoView + use<>> {
    let note = |text: String, dismiss: Box<dyn Fn()>| {
        view! {
            <div class="note error failure">
                <p>{format!("{prefix}{text}")}</p>
                <button class="quiet" on:click=move |_| dismiss()>"Dismiss"</button>
            </div>
        }
    };
    let failures = editor.failures.get().into_iter().enumerate();
    let listed = failures.map(|(place, text)| {
        let dismiss = move || {
            editor
                .failures
                .update(|failures| _ = (place < failures.len()).then(|| failures.remove(place)))
        };
        note(text, Box::new(dismiss))
    });
    let result = editor.failed_result().filter(|_| !is_result_shown);
    let close = move || editor.stage.set(EditStage::Editing);
    listed
        .chain(result.map(|text| note(text, Box::new(close))))
        .collect()
}

/// At the foot of the device's panel, where they move no control from under the finger.
#[component]
pub fn PanelFailures(editor: Editor) -> impl IntoView {
    move || {
        let notes = notes(editor, "", editor.tab.get() == SETTINGS_TAB);
        (!notes.is_empty()).then(|| view! { <div class="failures" role="alert">{notes}</div> })
    }
}

/// Those of the devices whose panels are not on the page.
#[component]
pub fn OtherFailures() -> impl IntoView {
    let session = use_session();
    let Editors(editors) = session.page_state(Editors::default);
    move || {
        let (view, is_demo) = (session.route.read().view, session.is_demo.get());
        let has_panel = |owned: &DeviceEditor| {
            session.device(owned.unit).is_some()
                && view == View::Devices
                && owned.is_demo == is_demo
        };
        session.devices.track();
        (editors.read_value().iter())
            .filter(|owned| !has_panel(owned) && (is_demo || !owned.is_demo))
            .map(|owned| notes(owned.editor, &format!("Unit {}: ", owned.unit), false))
            .collect_view()
    }
}
