//! The report's account of each device: what it is, how it is set, and its checkout.

use super::{Html, Report};
use crate::capture::explain::counted;
use crate::master::{Bus, BusError, ReadError};
use crate::profile::{Device, Kind, PointIndex, Snapshot, significant};
use crate::record::checkout::{self, Check, Observation, Verdict};

/// A device's identity and its settings, each read afresh or with the reason why not.
pub struct Survey {
    identity: Result<Snapshot, ReadError>,
    settings: Result<Snapshot, ReadError>,
}

impl Survey {
    pub async fn read(bus: Result<&Bus, BusError>, device: &Device) -> Self {
        let read = async |kind| match bus {
            Ok(bus) => bus.read(device, &points_of(device, kind)).await,
            Err(error) => Err(error.into()),
        };
        Self {
            identity: read(Kind::Identity).await,
            settings: read(Kind::Setting).await,
        }
    }

    pub fn problem(&self) -> Option<&ReadError> {
        self.identity
            .as_ref()
            .err()
            .or(self.settings.as_ref().err())
    }
}

fn points_of(device: &Device, kind: Kind) -> Vec<PointIndex> {
    (device.profile).indices_where(&|point| point.kind == kind && point.is_readable())
}

fn title(device: &Device) -> String {
    format!("Unit {}: {}", device.unit(), device.name())
}

impl Report<'_> {
    pub(super) fn devices(&self, html: &mut Html) {
        html.element("h2", "Devices and settings");
        for (device, survey) in self.devices.iter().zip(self.surveys) {
            html.element("h3", &title(device));
            if let Some(problem) = survey.problem() {
                html.element(
                    "p class=\"problem\"",
                    &format!("Not read for this report: {problem}."),
                );
            }
            let values = |kind: Kind, read: &Result<Snapshot, ReadError>| -> Vec<_> {
                let fact = |index| (device.channel_name(index), self.value(device, index, read));
                points_of(device, kind).into_iter().map(fact).collect()
            };
            let product = format!("{} {}", device.profile.file().vendor, device.profile.name());
            let mut identity = values(Kind::Identity, &survey.identity);
            identity.insert(0, ("Profile", product.trim().into()));
            html.facts("facts", &identity);
            html.facts("settings", &values(Kind::Setting, &survey.settings));
            add_doubts(html, device, &points_of(device, Kind::Setting));
        }
        for setup in &self.setup.devices {
            if !self
                .devices
                .iter()
                .any(|device| device.unit() == setup.unit)
            {
                html.element("h3", &format!("Unit {} {}", setup.unit, setup.name));
                html.element(
                    "p class=\"problem\"",
                    &format!("Its profile, “{}”, is missing.", setup.profile),
                );
            }
        }
    }

    /// Falls back on what was read earlier, and then says when that was.
    fn value(
        &self,
        device: &Device,
        index: PointIndex,
        read: &Result<Snapshot, ReadError>,
    ) -> String {
        let fresh = read
            .as_ref()
            .ok()
            .and_then(|snapshot| snapshot.sample(device, index));
        let earlier = (self.channels)(device.unit(), index);
        match (fresh, earlier.reading.zip(earlier.read_at)) {
            (Some(sample), _) => device.reading(index, &sample).to_string(),
            (None, Some((reading, at))) => {
                format!("{reading} (as of {})", self.time(at.as_millis() as u64))
            }
            (None, None) => "not read".into(),
        }
    }

    pub(super) fn checkout(&self, html: &mut Html) {
        html.element("h2", "I/O checkout");
        for device in self.devices {
            let mut terminals = checkout::terminals(device);
            let (all, is_large) = (terminals.len(), device.is_large());
            terminals.retain(|&index| !is_large || self.site.check(device, index).is_some());
            html.element("h3", &title(device));
            if !terminals.is_empty() {
                html.start_table(
                    "checkout",
                    &["Terminal", "Result", "Change seen", "Reading", "Note"],
                );
                terminals
                    .iter()
                    .for_each(|&index| self.terminal(html, device, index));
                html.end_table();
            }
            if terminals.len() < all {
                let rest = counted(all - terminals.len(), "channel");
                html.element(
                    "p class=\"aside\"",
                    &format!("Not checked and not listed: {rest}."),
                );
            }
            add_doubts(html, device, &terminals);
        }
    }

    fn terminal(&self, html: &mut Html, device: &Device, index: PointIndex) {
        let untouched = Check::default();
        let check = self.site.check(device, index).unwrap_or(&untouched);
        let (own, mut name) = (device.channel_name(index), device.point(index).name.clone());
        if own != name {
            name += &format!(": {own}");
        }
        if let Some(scaling) = device.channel(index).and_then(|own| own.scaling.as_ref()) {
            let range = |ends: [f64; 2]| ends.map(|end| significant(end, 15)).join(" to ");
            let (from, to) = (range(scaling.from), range(scaling.to));
            name += &format!(" ({from} {} as {to} {})", scaling.from_unit, scaling.unit);
        }
        let dated = |seen: &Observation| format!("{} at {}", seen.text, self.time(seen.time_ms));
        let present = || checkout::describe(device, index, &(self.channels)(device.unit(), index));
        let (class, result) = match check.verdict {
            Some(Verdict::Pass) => ("pass", "Pass"),
            Some(Verdict::Fail) => ("fail", "Fail"),
            None => ("open", "Not checked"),
        };
        let change = check.change.as_ref().map_or("–".into(), dated);
        let reading = check.judged.as_ref().map_or_else(present, dated);
        html.row(class, &[&name, result, &change, &reading, &check.note]);
    }
}

/// Each of the profile's assumptions about these points, once.
fn add_doubts(html: &mut Html, device: &Device, points: &[PointIndex]) {
    let mut said = Vec::new();
    for point in points.iter().map(|&index| device.point(index)) {
        let doubt = (&point.group, &point.unverified);
        if !point.unverified.is_empty() && !said.contains(&doubt) {
            said.push(doubt);
            let subject = if point.group.is_empty() {
                &point.name
            } else {
                &point.group
            };
            html.element(
                "p class=\"aside\"",
                &format!("Unverified, in {subject}: {}", point.unverified),
            );
        }
    }
}
