//! The picked registers of a transaction, in every type and order.

use leptos::prelude::*;

use crate::capture::explain::{self, Block};
use crate::profile::ByteOrder;
use crate::ui::widgets::{Choice, Select};

#[component]
pub fn Registers(block: Block, picked: RwSignal<usize>, is_open: RwSignal<bool>) -> impl IntoView {
    let option = |place: usize| {
        let address = block
            .start
            .and_then(|start| start.checked_add(place as u16));
        let name = address.map(|address| block.table.address_forms(address));
        Choice::new(
            place,
            name.unwrap_or_else(|| format!("number {}", place + 1)),
        )
    };
    let options: Vec<_> = (0..block.values.len()).map(option).collect();
    let rows = move || {
        let row = |view: explain::View| {
            let span = (ByteOrder::ALL.len() / view.texts.len()).to_string();
            let cell = |text: String| view! { <td colspan=span.clone()>{text}</td> };
            view! { <tr><th scope="row">{view.name}</th>{view.texts.into_iter().map(cell).collect_view()}</tr> }
        };
        explain::views(block.values.get(picked.get()..).unwrap_or(&[]))
            .into_iter()
            .map(row)
            .collect_view()
    };
    view! {
        <details class="register-views" prop:open=move || is_open.get() on:toggle=move |event| is_open.set(event_target::<web_sys::HtmlDetailsElement>(&event).open())>
            <summary>"Registers as other types"</summary>
            <Select
                label="From register"
                options=options
                value=Signal::derive(move || picked.get().to_string())
                on_change=move |place: String| picked.set(place.parse().unwrap_or(0))
            />
            <div class="table-scroll" tabindex="0" role="group" aria-label="Types and byte orders">
                <table>
                    <thead>
                        <tr>
                            <th scope="col">"Type"</th>
                            {ByteOrder::ALL.into_iter().map(|order| view! { <th scope="col">{order.name()}</th> }).collect_view()}
                        </tr>
                    </thead>
                    <tbody>{rows}</tbody>
                </table>
            </div>
        </details>
    }
}
