//! Turns the pages of a long list.

use leptos::prelude::*;

/// Shown while there is more than one page.
#[component]
pub fn Pager(
    /// From 0.
    #[prop(into)]
    page: Signal<usize>,
    page_size: usize,
    /// Of the items on all pages.
    #[prop(into)]
    count: Signal<usize>,
    #[prop(into)] on_turn: Callback<usize>,
) -> impl IntoView {
    let end = move || count.get().min((page.get() + 1) * page_size);
    let position = move || {
        format!(
            "{} to {} of {}",
            page.get() * page_size + 1,
            end(),
            count.get()
        )
    };
    view! {
        <div class="row pager" hidden=move || count.get() <= page_size>
            <span class="hint" role="status">{position}</span>
            <button disabled=move || page.get() == 0 on:click=move |_| on_turn.run(page.get().saturating_sub(1))>"Previous"</button>
            <button disabled=move || end() == count.get() on:click=move |_| on_turn.run(page.get() + 1)>"Next"</button>
        </div>
    }
}
