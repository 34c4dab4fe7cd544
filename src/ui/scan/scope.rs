//! Narrowing a scan to some units, speeds and formats.

use std::time::Duration;

use leptos::prelude::*;

use crate::master::scan::{FORMATS, SPEEDS, Scope};
use crate::profile::Setup;
use crate::protocol::{LineSettings, modbus};
use crate::ui::session::use_session;
use crate::ui::widgets::{Check, TextField, whole_number};

#[derive(Clone, Copy)]
pub struct Narrowing {
    first: RwSignal<String>,
    last: RwSignal<String>,
    patience: RwSignal<String>,
    only_present: RwSignal<bool>,
    /// The speeds and formats that are ticked.
    ticked: RwSignal<Vec<String>>,
}

impl Narrowing {
    pub fn new() -> Self {
        Self {
            first: RwSignal::new("1".into()),
            last: RwSignal::new(modbus::MAX_UNIT.to_string()),
            patience: RwSignal::new(Scope::DEFAULT_PATIENCE.as_millis().to_string()),
            only_present: RwSignal::new(false),
            ticked: RwSignal::new(
                SPEEDS
                    .iter()
                    .map(u32::to_string)
                    .chain(FORMATS.map(String::from))
                    .collect(),
            ),
        }
    }

    fn first(self) -> Result<u32, String> {
        whole_number(&self.first.read(), 1..=255)
    }

    fn last(self) -> Result<u32, String> {
        whole_number(&self.last.read(), self.first().unwrap_or(1)..=255)
    }

    fn patience(self) -> Result<u32, String> {
        whole_number(&self.patience.read(), 50..=10_000)
    }

    pub fn scope(self, setup: &Setup) -> Result<Scope, String> {
        let numbers = untrack(|| Ok::<_, String>((self.first()?, self.last()?, self.patience()?)));
        let (first, last, patience) =
            numbers.map_err(|_| "A field under “Narrow the search” needs mending.")?;
        let ticked = self.ticked.get_untracked();
        let speeds: Vec<u32> = SPEEDS
            .into_iter()
            .filter(|speed| ticked.contains(&speed.to_string()))
            .collect();
        let formats: Vec<&str> = LineSettings::FORMATS
            .into_iter()
            .filter(|format| ticked.iter().any(|own| own == format))
            .collect();
        let mut scope = Scope::new(first as u8..=last as u8, setup.line, &speeds, &formats);
        scope.patience = Duration::from_millis(patience.into());
        // An unusual line has no box to tick, and the user has set it for a reason.
        let is_unusual = !SPEEDS.contains(&setup.line.baud())
            || !FORMATS.contains(&setup.line.format().as_str());
        if self.only_present.get_untracked() {
            scope.lines = vec![setup.line];
        } else if is_unusual && !scope.lines.contains(&setup.line) {
            scope.lines.insert(0, setup.line);
        }
        if scope.lines.is_empty() {
            Err("Tick at least one speed and one format.".into())
        } else {
            Ok(scope)
        }
    }
}

#[component]
pub fn ScopeForm(narrowing: Narrowing) -> impl IntoView {
    let setup = use_session().setup;
    let Narrowing {
        first,
        last,
        patience,
        only_present,
        ticked,
    } = narrowing;
    let tick = move |name: String| {
        let (label, own) = (name.clone(), name.clone());
        let toggle = move |on| {
            ticked.write().retain(|other| *other != name);
            if on {
                ticked.write().push(name.clone());
            }
        };
        view! { <Check label checked=Signal::derive(move || ticked.read().contains(&own)) on_change=toggle /> }
    };
    let present = move || {
        let label = format!("Only at the present line, {}", setup.read().line);
        view! { <Check label checked=only_present on_change=move |on| only_present.set(on) /> }
    };
    view! {
        <fieldset class="stack scope">
            <legend>"Narrow the search"</legend>
            <div class="row of-fields">
                <TextField label="From unit" class="narrow" value=first error=Signal::derive(move || narrowing.first().err()) on_input=move |text| first.set(text) />
                <TextField label="To unit" class="narrow" value=last error=Signal::derive(move || narrowing.last().err()) on_input=move |text| last.set(text) />
                <TextField label="Patient pass waits" class="narrow" suffix="ms" value=patience error=Signal::derive(move || narrowing.patience().err()) on_input=move |text| patience.set(text) />
                {present}
            </div>
            <fieldset disabled=only_present>
                <legend>"Speeds"</legend>
                <div class="row ticks">{LineSettings::COMMON_BAUDS.iter().map(u32::to_string).map(tick).collect_view()}</div>
            </fieldset>
            <fieldset disabled=only_present>
                <legend>"Formats"</legend>
                <div class="row ticks">{LineSettings::FORMATS.into_iter().map(String::from).map(tick).collect_view()}</div>
            </fieldset>
        </fieldset>
    }
}
