//! The list of points, and the form of the selected one.

use std::sync::Arc;

use leptos::prelude::*;

use super::super::Profiles;
use super::super::live::{self, LiveValues};
use super::super::parts::{UnitField, button, coding_text, keyed, place_text};
use super::{ProfileEditor, fields, form};
use crate::profile::{Address, Point, Problem};
use crate::protocol::Protocol;
use crate::ui::widgets::Pager;
use crate::ui::widgets::{Check, TextField, sentence};

const PAGE_POINTS: usize = 50;

pub fn list(editor: ProfileEditor, problems: Memo<Vec<Problem>>) -> AnyView {
    let (search, page) = (RwSignal::new(String::new()), RwSignal::new(0));
    let matching: Memo<Vec<usize>> = Memo::new(move |_| {
        let (file, search) = (editor.file.read(), search.read().trim().to_lowercase());
        let matches = |point: &Point| {
            format!(
                "{} {} {} {}",
                point.name, point.id, point.group, point.address.0
            )
            .to_lowercase()
            .contains(&search)
        };
        (0..file.points.len())
            .filter(|&index| search.is_empty() || matches(&file.points[index]))
            .collect()
    });
    Effect::new(move || {
        let selected = editor.selected.get();
        page.set(
            matching
                .read_untracked()
                .iter()
                .position(|&index| index == selected)
                .unwrap_or(0)
                / PAGE_POINTS,
        );
    });
    let count = Signal::derive(move || matching.read().len());
    let shown_page =
        Signal::derive(move || page.get().min(count.get().saturating_sub(1) / PAGE_POINTS));
    let keys = Memo::new(move |_| {
        matching
            .read()
            .iter()
            .skip(shown_page.get() * PAGE_POINTS)
            .take(PAGE_POINTS)
            .map(usize::to_string)
            .collect()
    });
    let item = move |key: String| {
        let index: usize = key.parse().unwrap_or(0);
        let text = move |of: fn(&Point) -> String| {
            Memo::new(move |_| {
                editor
                    .file
                    .read()
                    .points
                    .get(index)
                    .map(of)
                    .unwrap_or_default()
            })
        };
        let name = text(|point| point.name.clone());
        let facts =
            text(|point| format!("{} · {}", place_text(point, &[]), coding_text(point, &[])));
        view! {
            <li>
                <button aria-pressed=move || (editor.selected.get() == index).to_string() on:click=move |_| editor.selected.set(index)>
                    <span class="about"><strong>{move || name.get()}</strong> <small class="muted">{move || facts.get()}</small></span>
                    <span class="chip error" hidden=move || problems.read().iter().all(|problem| problem.entry != Some(index))>"problem"</span>
                </button>
            </li>
        }
        .into_any()
    };
    let add = move || {
        let after = editor
            .file
            .read()
            .points
            .get(editor.selected.get())
            .cloned()
            .unwrap_or_default();
        let address = Address(after.range().end().try_into().unwrap_or(0));
        search.set(String::new());
        editor.insert(&Point {
            id: "value".into(),
            name: "Value".into(),
            address,
            table: after.table,
            group: after.group,
            ..Point::default()
        });
    };
    view! {
        <section class="card stack" aria-label="Points">
            <div class="row">
                <TextField label="Search the points" placeholder="Search the points" class="unlabelled wide" value=search on_input=move |text| search.set(text) />
                {button("", "Add point", Box::new(add))}
            </div>
            <ul class="point-list">{keyed(keys, Arc::new(item))}</ul>
            <Pager page=shown_page page_size=PAGE_POINTS count on_turn=move |turned| page.set(turned) />
        </section>
    }
    .into_any()
}

pub fn selected(profiles: Profiles, problems: Memo<Vec<Problem>>) -> AnyView {
    let editor = profiles.editor;
    let point = Signal::derive(move || {
        editor
            .file
            .read()
            .points
            .get(editor.selected.get())
            .cloned()
    });
    // Off at first, or every address on the way to the one being typed would be read.
    let is_live = RwSignal::new(false);
    let shown = Signal::derive(move || {
        point
            .get()
            .filter(|_| is_live.get() && editor.file.read().protocol == Protocol::Modbus)
    });
    let live = LiveValues::watch(
        profiles,
        Memo::new(move |_| {
            shown
                .get()
                .as_ref()
                .and_then(live::place)
                .into_iter()
                .collect()
        }),
    );
    // The count is part of the key, so that a removed point's form goes with it.
    let key = Memo::new(move |_| (editor.selected.get(), editor.file.read().points.len()));
    let remove = move || {
        let index = editor.selected.get();
        editor.change(&mut |file| drop(file.points.remove(index)));
        editor
            .selected
            .set(index.min(editor.file.read().points.len().saturating_sub(1)));
    };
    let problem = move || {
        problems
            .read()
            .iter()
            .find(|problem| problem.entry == Some(editor.selected.get()))
            .map(|problem| sentence(&problem.message))
    };
    view! {
        <section class="card stack" aria-labelledby="point-title" hidden=move || point.read().is_none()>
            <div class="row">
                <h3 id="point-title">{move || format!("Point {}", editor.selected.get() + 1)}</h3>
                <span class="muted">{move || point.get().map(|point| place_text(&point, &[]))}</span>
                {button("quiet push", "Duplicate", Box::new(move || point.get().iter().for_each(|point| editor.insert(point))))}
                {button("quiet danger", "Remove", Box::new(remove))}
            </div>
            {move || {
                let (index, _) = key.get();
                untrack(|| form::form(editor, &fields::POINT, &fields::POINT_JSON, index))
            }}
            {move || problem().map(|text| view! { <p class="note error">{text}</p> })}
            <div class="row of-fields trial">
                <UnitField />
                <Check label="Live value" checked=is_live on_change=move |is_on| is_live.set(is_on) />
                <span class="check">{live.view(shown)} <small class="muted">{move || live.obstacle.get().filter(|_| is_live.get())}</small></span>
            </div>
        </section>
    }
    .into_any()
}
