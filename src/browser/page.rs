//! The page's address and its root element.

use wasm_bindgen::JsValue;

use super::{listen, window};

/// Marks a history entry whose query we wrote, and which is therefore no link to be followed.
const OWN_ENTRY: &str = "own";

/// What follows `#/`.
pub fn fragment() -> String {
    let hash = window().location().hash().unwrap_or_default();
    hash.trim_start_matches(['#', '/']).into()
}

pub fn fragment_is_own() -> bool {
    window()
        .history()
        .and_then(|history| history.state())
        .is_ok_and(|state| state == OWN_ENTRY)
}

pub fn go_to(fragment: &str) {
    let _ = window().location().set_hash(&format!("/{fragment}"));
}

/// Changes the address bar without going anywhere.
pub fn show_fragment(fragment: &str) {
    if let Ok(history) = window().history() {
        let _ = history.replace_state_with_url(
            &JsValue::from(OWN_ENTRY),
            "",
            Some(&format!("#/{fragment}")),
        );
    }
}

pub fn link_to(fragment: &str) -> String {
    let address = window().location().href().unwrap_or_default();
    format!(
        "{}#/{fragment}",
        address.split('#').next().unwrap_or_default()
    )
}

pub fn on_navigation(handler: Box<dyn Fn()>) {
    listen(&window(), "hashchange", Box::new(move |_| handler()));
}

/// Asks before the page is closed or reloaded whenever `is_busy` says so.
pub fn guard_unload(is_busy: Box<dyn Fn() -> bool>) {
    listen(
        &window(),
        "beforeunload",
        Box::new(move |event| {
            if is_busy() {
                event.prevent_default();
            }
        }),
    );
}

/// Where the release's licence notices are. A development build has none.
pub(crate) fn licences_address() -> Option<String> {
    let link = window().document()?.query_selector("link[rel=license]");
    link.ok()??.get_attribute("href")
}

/// Sets `data-NAME` on the root element, where the boot script and the styles can see it.
pub fn set_flag(name: &str, on: bool) {
    if let Some(root) = window()
        .document()
        .and_then(|document| document.document_element())
    {
        let _ = root.set_attribute(&format!("data-{name}"), if on { "true" } else { "false" });
    }
}
