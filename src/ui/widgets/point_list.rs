//! Search and pages for a profile with more points than fit on a screen.

use leptos::prelude::*;

use super::{Choice, Pager, Select, TextField};
use crate::profile::{Device, PointIndex};

const PAGE: usize = 120;

/// The part of `points` to show, and the controls that choose it, if any are needed.
pub fn paged(
    device: Memo<Device>,
    points: Memo<Vec<PointIndex>>,
) -> (Memo<Vec<PointIndex>>, AnyView) {
    let (search, group, page) = (
        RwSignal::new(String::new()),
        RwSignal::new(String::new()),
        RwSignal::new(0),
    );
    let matching = Memo::new(move |_| {
        let (device, search, group) = (device.read(), search.read().to_lowercase(), group.get());
        let matches = |&index: &PointIndex| {
            let point = device.point(index);
            let text = format!(
                "{} {} {}",
                device.channel_name(index),
                point.group,
                point.address.0
            )
            .to_lowercase();
            (group.is_empty() || point.group == group)
                && search.split_whitespace().all(|word| text.contains(word))
        };
        points.get().into_iter().filter(matches).collect::<Vec<_>>()
    });
    let shown = Memo::new(move |_| {
        matching
            .read()
            .iter()
            .copied()
            .skip(page.get() * PAGE)
            .take(PAGE)
            .collect::<Vec<_>>()
    });
    let groups = Signal::derive(move || {
        let names = grouped(&device.read(), &points.read())
            .into_iter()
            .filter(|(name, _)| !name.is_empty());
        let all = [Choice::new("", "All groups")].into_iter();
        all.chain(
            names.map(|(name, points)| Choice::new(&name, format!("{name} ({})", points.len()))),
        )
        .collect::<Vec<_>>()
    });
    let narrow = move |filter: RwSignal<String>| {
        move |text| {
            filter.set(text);
            page.set(0);
        }
    };
    let count = Signal::derive(move || matching.read().len());
    let controls = view! {
        <Show when=move || PAGE < points.read().len()>
            <div class="row">
                <TextField label="Search" class="unlabelled wide" placeholder="Search by name or address" value=search on_input=narrow(search) />
                <Select label="Group" class="unlabelled" options=groups value=group on_change=narrow(group) />
                <span class="hint" role="status">{move || (count.get() == 0).then_some("Nothing matches")}</span>
                <Pager page page_size=PAGE count on_turn=move |turned| page.set(turned) />
            </div>
        </Show>
    };
    (shown, controls.into_any())
}

/// `points` by group, in the order in which each group first appears.
pub fn grouped(device: &Device, points: &[PointIndex]) -> Vec<(String, Vec<PointIndex>)> {
    let mut groups: Vec<(String, Vec<PointIndex>)> = Vec::new();
    for &index in points {
        let name = &device.point(index).group;
        match groups.iter_mut().rfind(|(known, _)| known == name) {
            Some((_, members)) => members.push(index),
            None => groups.push((name.clone(), vec![index])),
        }
    }
    groups
}
