//! The ways in: the text box, a file, a drop.

use std::ops::Range;

use leptos::ev;
use leptos::html::Textarea;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;

use super::state::{Decoding, MAX_EDITABLE, forget_link};
use crate::browser::{files, page};
use crate::capture::Input;
use crate::capture::export::SharedPaste;
use crate::protocol::Protocol;
use crate::ui::session::Note;
use crate::ui::widgets::{FileButton, Message, Select, options};

const EXAMPLE: &str = include_str!("example.txt");
const PROTOCOLS: [Option<Protocol>; 3] = [None, Some(Protocol::Modbus), Some(Protocol::MyIo)];
const PROTOCOL_NAMES: [&str; 3] = ["Detect the protocol", "Modbus", "MyIO"];

#[component]
pub fn InputCard(decoding: Decoding, text_box: NodeRef<Textarea>) -> impl IntoView {
    Effect::new(move || {
        let text = decoding.text.read();
        if let Some(text_box) = text_box.get().filter(|text_box| text_box.value() != *text) {
            text_box.set_value(&text);
        }
    });
    let on_input = move |event: ev::Event| {
        forget_link();
        decoding.edit(event_target_value(&event));
    };
    let on_paste = move |event: ev::ClipboardEvent| {
        let text = event
            .clipboard_data()
            .and_then(|data| data.get_data("text").ok());
        if let Some(text) = text.filter(|text| text.len() > MAX_EDITABLE) {
            event.prevent_default();
            decoding.open(Input::Text(text), "Pasted text");
        }
    };
    let is_dragging = accept_drops(decoding);
    let choose_protocol = move |name: String| {
        let place = PROTOCOL_NAMES.iter().position(|known| *known == name);
        decoding.choose_protocol(PROTOCOLS[place.unwrap_or(0)]);
    };
    let protocol = Signal::derive(move || {
        let place = PROTOCOLS
            .iter()
            .position(|known| *known == decoding.protocol.get());
        PROTOCOL_NAMES[place.unwrap_or(0)].to_owned()
    });
    let is_blank = move || decoding.text.read().is_empty() && decoding.held.read().is_none();
    view! {
        <section class="card decode-input" class:dragging=is_dragging>
            <div class="field">
                <label for="decode-text">"Hex or log"</label>
                <textarea
                    id="decode-text"
                    class="mono"
                    rows="4"
                    wrap="off"
                    spellcheck="false"
                    autocomplete="off"
                    node_ref=text_box
                    placeholder=move || decoding.held.get().unwrap_or_else(|| "01 03 00 00 00 0A C5 CD, or any program's log as it is".into())
                    on:input=on_input
                    on:paste=on_paste
                ></textarea>
            </div>
            <div class="row">
                <FileButton label="Open a file" on_file=move |file| decoding.open_file(file) />
                <button hidden=move || !is_blank() on:click=move |_| decoding.edit(EXAMPLE.into())>"Show an example"</button>
                <button hidden=is_blank on:click=move |_| decoding.clear()>"Clear"</button>
                <button hidden=move || decoding.text.read().is_empty() on:click=move |_| share(decoding)>"Copy link"</button>
                <span class="hint">{move || decoding.held.get()}</span>
                <Select label="Protocol of the log" class="unlabelled push" options=options(&PROTOCOL_NAMES) value=protocol on_change=choose_protocol />
            </div>
            <Message message=decoding.message />
        </section>
    }
}

/// A file may be dropped anywhere on the page. Returns whether one is being dragged over it.
fn accept_drops(decoding: Decoding) -> RwSignal<bool> {
    let is_dragging = RwSignal::new(false);
    let listeners = [
        window_event_listener(ev::dragover, move |event| {
            if event
                .data_transfer()
                .is_some_and(|data| data.types().includes(&"Files".into(), 0))
            {
                event.prevent_default();
                is_dragging.set(true);
            }
        }),
        window_event_listener(ev::dragleave, move |_| is_dragging.set(false)),
        window_event_listener(ev::drop, move |event| {
            is_dragging.set(false);
            if let Some(file) = event.data_transfer().and_then(|data| data.files()?.get(0)) {
                event.prevent_default();
                decoding.open_file(file);
            }
        }),
    ];
    on_cleanup(move || listeners.into_iter().for_each(WindowListenerHandle::remove));
    is_dragging
}

fn share(decoding: Decoding) {
    let paste = SharedPaste {
        text: decoding.text.get_untracked(),
        profiles: decoding.choices.get_untracked(),
        protocol: decoding.protocol.get_untracked(),
    };
    spawn_local(async move {
        let message = match paste.to_query() {
            Ok(query) => {
                let fragment = format!("decode?{query}");
                page::show_fragment(&fragment);
                let place = if files::copy(&page::link_to(&fragment)).await {
                    "on the clipboard"
                } else {
                    "in the address bar"
                };
                Note::info(format!(
                    "The link is {place}. It holds the text itself, and nothing is uploaded."
                ))
            }
            Err(reason) => Note::warning(reason),
        };
        decoding.message.set(Some(message));
    });
}

/// Selects `span` of the text, and scrolls to it.
pub fn show_in_text(
    decoding: Decoding,
    text_box: NodeRef<Textarea>,
    span: Range<usize>,
) -> Option<()> {
    let (text, text_box) = (decoding.text.read_untracked(), text_box.get_untracked()?);
    let units = |end: usize| Some(text.get(..end)?.encode_utf16().count() as u32);
    text_box
        .set_selection_range(units(span.start)?, units(span.end)?)
        .ok()?;
    let lines = |text: &str| text.matches('\n').count() as f64;
    let top =
        f64::from(text_box.scroll_height()) * lines(&text[..span.start]) / (lines(&text) + 1.0);
    text_box
        .unchecked_ref::<web_sys::HtmlElement>()
        .focus()
        .ok()?;
    text_box.set_scroll_top(top - f64::from(text_box.client_height()) / 3.0);
    Some(())
}
