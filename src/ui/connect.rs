//! The ways onto a bus, which the first screen and the top bar share.

use leptos::prelude::*;

use crate::browser::driver::Status;
use crate::ui::session::{View, use_session};
use crate::ui::widgets::{Choice, Select};

#[component]
pub fn ConnectButton() -> impl IntoView {
    let session = use_session();
    let adapters = Signal::derive(move || {
        let granted = session.adapters.read();
        let name = |(place, adapter): (usize, &crate::browser::serial::Adapter)| match granted.len()
        {
            1 => Choice::new(place, adapter.name()),
            _ => Choice::new(place, format!("{} · {}", place + 1, adapter.name())),
        };
        granted
            .iter()
            .enumerate()
            .map(name)
            .chain([Choice::new("", "Choose a port…")])
            .collect::<Vec<_>>()
    });
    let chosen = Signal::derive(move || {
        session
            .chosen_adapter
            .get()
            .map(|place| place.to_string())
            .unwrap_or_default()
    });
    let is_changing = move || session.status.get() == Status::Changing;
    view! {
        <Show when=move || !session.adapters.read().is_empty()>
            <Select label="Adapter" class="unlabelled" options=adapters value=chosen on_change=move |place: String| session.chosen_adapter.set(place.parse().ok()) />
        </Show>
        <button class="primary" disabled=is_changing on:click=move |_| session.connect(false)>"Connect"</button>
        <button disabled=is_changing title="Follow another master's traffic without ever transmitting" on:click=move |_| session.connect(true)>
            "Listen only"
        </button>
    }
}

#[component]
pub fn DemoButton() -> impl IntoView {
    let session = use_session();
    let start = move |_| {
        let protocol = session.setup.read_untracked().protocol;
        session.start_demo(protocol);
        if session.route.read_untracked().view == View::Decode {
            session.go_to(View::Devices);
        }
    };
    view! { <button on:click=start>"Try the demo"</button> }
}
