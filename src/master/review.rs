//! What a change of settings would do, worked out from fresh readings before anything is written.

use thiserror::Error;

use super::danger::danger;
use super::relocate::{Place, Relocation};
use super::{Bus, BusError, ReadError, WrittenValue};
use crate::profile::{Change, Device, Kind, PlanError, PointIndex, Sample, Snapshot, WriteStep};
use crate::protocol::LineSettings;

#[derive(Debug, Clone, PartialEq)]
pub struct Review {
    pub device: Device,
    /// Only what differs from the device.
    pub steps: Vec<WriteStep>,
    /// Consequences for the plant, which the user must accept first.
    pub dangers: Vec<String>,
    pub warnings: Vec<String>,
    pub relocation: Option<Relocation>,
    pub(super) before: Snapshot,
    /// The connection and the line on which that was read.
    pub(super) connection: u64,
    pub(super) line: LineSettings,
}

#[derive(Debug, Clone, PartialEq, Eq, Error)]
pub enum ReviewError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Plan(#[from] PlanError),
    #[error("something already answers as {0}; choose another address")]
    AddressTaken(Place),
    #[error("the set-up already has a device at unit {0}; choose another address")]
    AddressListed(u8),
    #[error("{0} is no longer what the review showed; review again")]
    Outdated(String),
}

impl From<BusError> for ReviewError {
    fn from(error: BusError) -> Self {
        Self::Read(error.into())
    }
}

impl Review {
    /// Only reads. `bus` must be reserved if communication settings change.
    pub async fn prepare(
        bus: &Bus,
        device: &Device,
        wanted: &[Change],
    ) -> Result<Self, ReviewError> {
        let mut review = Self::from_device(bus, device, wanted).await?;
        if let Some(relocation) = review.relocation {
            relocation.check_destination(bus).await?;
            review.warnings.extend(relocation.warning(&bus.devices()));
        }
        Ok(review)
    }

    pub(super) async fn from_device(
        bus: &Bus,
        device: &Device,
        wanted: &[Change],
    ) -> Result<Self, ReviewError> {
        let points: Vec<PointIndex> = wanted.iter().map(|change| change.point).collect();
        let mut needed = device.points_to_consult(&points);
        for operates in points
            .iter()
            .filter_map(|&index| device.point(index).operates.as_ref())
        {
            needed.extend(
                operates
                    .watch
                    .iter()
                    .chain([&operates.relay])
                    .filter_map(|id| device.profile.find(id)),
            );
        }
        let mut before = bus.read(device, &needed).await?;
        for index in device.profile.indices_where(&|point| point.write_only) {
            if let Some(commanded) = bus.channel(device.unit(), index).sample {
                before.set(device.point(index), &commanded.raw);
            }
        }
        let is_news = |change: &&Change| {
            let point = device.point(change.point);
            point.kind != Kind::Setting || before.raw(point).as_ref() != Some(&change.raw)
        };
        let changes: Vec<Change> = wanted.iter().filter(is_news).cloned().collect();
        Ok(Self {
            steps: device.plan_writes(&changes, &before)?,
            dangers: changes
                .iter()
                .filter_map(|change| danger(device, change, &before))
                .collect(),
            warnings: Vec::new(),
            relocation: Relocation::of(device, &changes, &before, bus.line()?),
            device: device.clone(),
            before,
            connection: bus.connection_number(),
            line: bus.line()?,
        })
    }

    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.steps.iter().flat_map(|step| &step.changes)
    }

    /// The old and the new value in words, with no verdict yet.
    pub fn describe(&self, change: &Change) -> WrittenValue {
        let (device, index) = (&self.device, change.point);
        let (point, old) = (device.point(index), self.before.sample(device, index));
        let words = |sample: &Sample| device.unscaled_reading(index, sample).to_string();
        let is_command = point.kind == Kind::Command;
        let undo = old
            .as_ref()
            .filter(|_| point.kind == Kind::Setting)
            .map(|old| device.entry_text(index, old));
        WrittenValue {
            point: point.id.clone(),
            name: device.channel_name(index).into(),
            old: if is_command {
                String::new()
            } else {
                old.as_ref().map_or("unknown".into(), words)
            },
            new: if is_command {
                "command".into()
            } else {
                words(&change.sample_after(old.as_ref()))
            },
            undo: undo.unwrap_or_default(),
            ..WrittenValue::default()
        }
    }
}
