//! The controls that narrow the list.

use leptos::prelude::*;

use super::Listing;
use crate::capture::{Filter, Show};
use crate::ui::widgets::{Choice, Select, TextField, options};

const SHOWS: [Show; 4] = [Show::Everything, Show::Problems, Show::Reads, Show::Writes];

fn show_name(show: Show) -> &'static str {
    match show {
        Show::Everything => "Everything",
        Show::Problems => "Problems",
        Show::Reads => "Reads",
        Show::Writes => "Writes",
    }
}

#[component]
pub fn Filters(listing: Listing, units: Memo<Vec<u8>>) -> impl IntoView {
    let filter = listing.filter;
    let unit_options = Signal::derive(move || {
        let units = units
            .get()
            .into_iter()
            .map(|unit| Choice::new(unit, format!("Unit {unit}")));
        [Choice::new("", "All units")]
            .into_iter()
            .chain(units)
            .collect::<Vec<_>>()
    });
    let choose_show = move |name: String| {
        let named = SHOWS.into_iter().find(|&show| show_name(show) == name);
        filter.write().show = named.unwrap_or_default();
    };
    let choose_unit = move |unit: String| {
        filter.update(|filter| (filter.unit, filter.point) = (unit.parse().ok(), None));
    };
    let state = move || {
        let filter = filter.read();
        let devices = listing.devices.read();
        let device = devices
            .iter()
            .find(|device| Some(device.unit()) == filter.unit);
        let channel = (device.zip(filter.point))
            .filter(|(device, point)| *point < device.profile.points().len())
            .map(|(device, point)| format!(", those of {}", device.channel_name(point)));
        format!(
            "{} of {} shown{}{}",
            listing.len(),
            listing.records.read().ids().count(),
            channel.unwrap_or_default(),
            if listing.is_sifting() && !listing.is_live {
                ", still searching"
            } else {
                ""
            }
        )
    };
    view! {
        <div class="frame-filters">
            <TextField
                label="Filter"
                class="unlabelled"
                placeholder="Words or bytes"
                value=Signal::derive(move || filter.read().text.clone())
                on_input=move |text| filter.write().text = text
            />
            <Select
                label="Show"
                class="unlabelled"
                options=options(&SHOWS.map(show_name))
                value=Signal::derive(move || show_name(filter.read().show).to_owned())
                on_change=choose_show
            />
            <Select
                label="Whose frames"
                class="unlabelled"
                options=unit_options
                value=Signal::derive(move || filter.read().unit.map(|unit| unit.to_string()).unwrap_or_default())
                on_change=choose_unit
            />
            <p class="hint" hidden=move || !listing.is_filtered()>
                {move || listing.is_filtered().then(state)}
                <button class="quiet" on:click=move |_| filter.set(Filter::default())>"Show all"</button>
            </p>
        </div>
    }
}
