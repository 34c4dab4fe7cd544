//! Marks the demo as simulated, and lets people break its bus to learn the symptoms.

use leptos::prelude::*;

use crate::protocol::Protocol;
use crate::simulator::DemoFault;
use crate::ui::session::use_session;
use crate::ui::widgets::Check;

#[component]
pub fn DemoBar() -> impl IntoView {
    let session = use_session();
    let active = RwSignal::new(Vec::<DemoFault>::new());
    let switch = move |fault: DemoFault| {
        let toggle = move |on| {
            active.write().retain(|other| *other != fault);
            if on {
                active.write().push(fault);
            }
            session.with_simulator(&|bus| bus.set_demo_fault(fault, on));
        };
        view! {
            <div data-fault=fault.id()>
                <Check class="switch" label=fault.label() checked=Signal::derive(move || active.read().contains(&fault)) on_change=toggle />
                <small class="hint">{fault.explanation()}</small>
            </div>
        }
    };
    let other = move || match session.setup.read().protocol {
        Protocol::Modbus => Protocol::MyIo,
        Protocol::MyIo => Protocol::Modbus,
    };
    let restart = move |protocol| {
        active.set(Vec::new());
        session.start_demo(protocol);
    };
    let count = move || {
        Some(active.read().len())
            .filter(|&count| count > 0)
            .map(|count| format!(" ({count} on)"))
    };
    view! {
        <div class="demo-bar">
            <p><strong>"Simulated."</strong>" No hardware is connected, and these values are made up."</p>
            <button popovertarget="demo-faults">"Faults" {count}</button>
            <button on:click=move |_| restart(untrack(other))>
                {move || match other() { Protocol::Modbus => "Switch to Modbus", Protocol::MyIo => "Switch to MyIO" }}
            </button>
            <div id="demo-faults" class="popover" popover="auto">
                <h2>"Break the simulated bus"</h2>
                <div class="fault-list">{DemoFault::ALL.into_iter().map(switch).collect_view()}</div>
                <button on:click=move |_| restart(untrack(|| session.setup.read().protocol))>"Start the demo afresh"</button>
            </div>
        </div>
    }
}
