//! The Console view: requests made by hand, a live table, and the link test.

mod history;
mod inputs;
mod link_test;
mod request;
mod table;

use leptos::prelude::*;

use super::session::use_session;
use super::widgets::{Tabs, sentence};
use crate::master::BusError;
use crate::protocol::Protocol;

const FORM_TAB: &str = "Function";
const RAW_TAB: &str = "Raw hex";
const TABLE_TAB: &str = "Live table";
const TEST_TAB: &str = "Link test";

#[derive(Clone, Copy)]
struct OpenTab(RwSignal<&'static str>);

#[component]
pub fn ConsoleView() -> impl IntoView {
    let session = use_session();
    let OpenTab(tab) = session.page_state(|| OpenTab(RwSignal::new(FORM_TAB)));
    let protocol = Memo::new(move |_| session.setup.read().protocol);
    let obstacle = Memo::new(move |_| session.access.get().against_reading());
    let why_not = move || {
        let text = match obstacle.get()? {
            BusError::Disconnected => "Frames can be built here at any time. To send them, plug in the adapter and connect, at the top.".into(),
            other => sentence(&other),
        };
        Some(view! { <p class="note">{text}</p> })
    };
    let tool = move || {
        let protocol = protocol.get();
        let mut names = vec![FORM_TAB, RAW_TAB, TABLE_TAB, TEST_TAB];
        // MyIO reads one register at a time, and its devices' panels already show them all.
        names.retain(|&name| protocol == Protocol::Modbus || name != TABLE_TAB);
        if !names.contains(&tab.get_untracked()) {
            tab.set(FORM_TAB);
        }
        let body = move || match tab.get() {
            TABLE_TAB => table::LiveTable().into_any(),
            TEST_TAB => link_test::LinkTester().into_any(),
            name => view! { <request::RequestForm protocol is_raw=name == RAW_TAB /> }.into_any(),
        };
        view! { <section class="card stack"><div><Tabs label="Tool" names current=tab /></div> {body}</section> }
    };
    view! {
        <div class="stack">
            {why_not} {tool}
            <Show when=move || [FORM_TAB, RAW_TAB].contains(&tab.get())><history::HistoryList /></Show>
        </div>
    }
}
