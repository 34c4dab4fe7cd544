//! The Site view: the I/O checkout, the report and the workspace.

mod checkout;
mod parts;
mod report;
mod state;
mod workspace;

use leptos::prelude::*;

pub use parts::{ConfirmButton, channel_pages, local_time, zone};
pub use state::{Site, start};

#[component]
pub fn SiteView() -> impl IntoView {
    view! {
        <div class="stack">
            <div class="side-by-side">
                <report::ReportCard />
                <workspace::WorkspaceCard />
            </div>
            <checkout::CheckoutCard />
        </div>
    }
}
