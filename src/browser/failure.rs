//! The way to src/web/failure.js, which takes over after a panic or a trap. Rust cannot clean up
//! then, so that script is told beforehand what to let go of.

use js_sys::Promise;
use wasm_bindgen::prelude::*;
use web_sys::{ReadableStreamDefaultReader, SerialPort};

#[wasm_bindgen(js_namespace = failure)]
extern "C" {
    fn stop(cause: &str);

    /// Timers and promises still call into what is left of the program, which must not then reach
    /// the bus.
    #[wasm_bindgen(js_name = hasHappened)]
    pub(super) fn has_happened() -> bool;

    #[wasm_bindgen(js_name = holdPort)]
    pub(super) fn hold_port(port: &SerialPort, opening: &Promise);

    #[wasm_bindgen(js_name = holdReader)]
    pub(super) fn hold_reader(reader: &ReadableStreamDefaultReader);
}

pub(crate) fn show_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.payload_as_str().unwrap_or("a panic with no message");
        stop(&match panic.location() {
            Some(place) => format!("{message}\nat {}", in_crate(&place.to_string())),
            None => message.into(),
        });
    }));
}

/// A dependency's path from its own folder on: the rest is of the machine that built it.
fn in_crate(path: &str) -> &str {
    let in_registry = path.split_once("/registry/src/");
    in_registry
        .and_then(|(_, rest)| rest.split_once('/'))
        .map_or(path, |(_, rest)| rest)
}
