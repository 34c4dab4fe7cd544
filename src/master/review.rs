//! What a change would do, worked out from fresh readings before anything is written.

use std::time::Duration;

use super::relocate::Relocation;
use super::{Bus, Journal, ReadError, ReviewError, WrittenValue};
use crate::profile::{
    Change, Danger, Device, Drafts, Edit, Kind, PointIndex, Snapshot, WriteStep, drafts_of,
};
use crate::protocol::LineSettings;

#[derive(Debug, Clone, PartialEq)]
pub struct Review {
    pub device: Device,
    /// Only what differs from the device.
    pub steps: Vec<WriteStep>,
    /// The words of the steps' dangers, each once.
    pub dangers: Vec<String>,
    pub warnings: Vec<String>,
    /// What the profile has the user check before a first write.
    pub first_write_check: Option<String>,
    pub relocation: Option<Relocation>,
    pub(super) drafts: Drafts,
    pub(super) before: Snapshot,
    /// When, on which connection and on which line that was read.
    pub(super) read_at: Duration,
    pub(super) connection: u64,
    pub(super) line: LineSettings,
}

/// What the user has agreed to, besides the values themselves.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Consent {
    pub dangers: Vec<Danger>,
    pub has_made_first_write_check: bool,
    /// Bits that cannot be read and that no point names may be written as 0.
    pub clears_unnamed_bits: bool,
}

impl Consent {
    pub(super) fn lacking<'a>(&self, steps: &'a [WriteStep]) -> Option<&'a Danger> {
        let mut dangers = steps.iter().flat_map(|step| &step.dangers);
        dangers.find(|danger| !self.dangers.contains(danger))
    }
}

impl Bus {
    /// What a write of `points` depends on: read afresh or, where there is no reading it, as last
    /// commanded.
    pub(super) async fn consult(
        &self,
        device: &Device,
        points: &[PointIndex],
        consent: &Consent,
    ) -> Result<Snapshot, ReadError> {
        self.wait_for_writes().await?;
        let mut read = self.read(device, &device.points_to_consult(points)).await?;
        read.keep_readable(device);
        let mut state = self.stated(device, points, consent);
        state.update(&read);
        Ok(state)
    }

    pub(super) fn stated(
        &self,
        device: &Device,
        points: &[PointIndex],
        consent: &Consent,
    ) -> Snapshot {
        let mut state = self.commanded(device);
        for &index in points {
            device.state_neighbours(index, consent.clears_unnamed_bits, &mut state);
        }
        state
    }
}

impl Review {
    /// Only reads. `bus` must be reserved if communication settings change.
    pub async fn of_drafts(
        bus: &Bus,
        device: &Device,
        drafts: &Drafts,
    ) -> Result<Self, ReviewError> {
        let mut review = Self::from_device(bus, device, drafts, &Consent::default()).await?;
        if let Some(relocation) = review.relocation {
            relocation.check_destination(bus, device).await?;
            review.warnings.extend(relocation.warning(&bus.devices()));
        }
        Ok(review)
    }

    /// The same for raw values.
    pub async fn prepare(
        bus: &Bus,
        device: &Device,
        wanted: &[Change],
    ) -> Result<Self, ReviewError> {
        Self::of_drafts(bus, device, &drafts_of(wanted)).await
    }

    pub(super) async fn from_device(
        bus: &Bus,
        device: &Device,
        drafts: &Drafts,
        consent: &Consent,
    ) -> Result<Self, ReviewError> {
        let points: Vec<PointIndex> = drafts.keys().copied().collect();
        let read_at = bus.now();
        let before = bus.consult(device, &points, consent).await?;
        Ok(Self {
            read_at,
            ..Self::from_state(bus, device, drafts, before)?
        })
    }

    pub(super) fn from_state(
        bus: &Bus,
        device: &Device,
        drafts: &Drafts,
        before: Snapshot,
    ) -> Result<Self, ReviewError> {
        let mut edits = device.edits(drafts, &before)?;
        edits.retain(|edit| {
            let point = device.point(edit.point);
            point.kind != Kind::Setting
                || before.bits(device, edit.point).as_ref() != Some(&edit.bits)
        });
        let steps = device.plan(&edits, &before)?;
        let mut dangers = Vec::new();
        for danger in steps.iter().flat_map(|step| &step.dangers) {
            if !dangers.contains(&danger.words) {
                dangers.push(danger.words.clone());
            }
        }
        let mut after = before.clone();
        device.apply(&edits, &mut after);
        let past_limits = edits
            .iter()
            .filter_map(|edit| past_limits(device, edit, &after));
        let is_checked = edits
            .iter()
            .any(|edit| device.needs_first_write_check(edit.point));
        Ok(Self {
            warnings: past_limits.chain(relay_delay(device, &steps)).collect(),
            first_write_check: is_checked
                .then(|| device.profile.file().confirm_first_write.clone()),
            relocation: Relocation::of(device, &edits, &after, bus.line()?),
            device: device.clone(),
            drafts: drafts.clone(),
            steps,
            dangers,
            before,
            read_at: bus.now(),
            connection: bus.connection_number(),
            line: bus.line()?,
        })
    }

    /// Drops the check before a first write, if the journal shows that one has been made.
    pub fn recall(&mut self, journal: &Journal, simulated: bool) {
        self.first_write_check
            .take_if(|_| journal.has_first_write(&self.device, simulated));
    }

    /// Consent to all that this review shows.
    pub fn full_consent(&self) -> Consent {
        Consent {
            dangers: self
                .steps
                .iter()
                .flat_map(|step| step.dangers.clone())
                .collect(),
            has_made_first_write_check: true,
            clears_unnamed_bits: false,
        }
    }

    /// Whether `consent` covers all that this review shows.
    pub fn check_consent(&self, consent: &Consent) -> Result<(), ReviewError> {
        let danger = consent.lacking(&self.steps).map(|danger| &danger.words);
        let check = self
            .first_write_check
            .as_ref()
            .filter(|_| !consent.has_made_first_write_check);
        danger
            .or(check)
            .map_or(Ok(()), |words| Err(ReviewError::Unaccepted(words.clone())))
    }

    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.steps.iter().flat_map(|step| &step.changes)
    }

    /// The old and the new value in words, with no verdict yet.
    pub fn describe(&self, change: &Change) -> WrittenValue {
        let exponent = self.device.profile.qualifiers_of(change.point).exponent;
        let new_exponent =
            exponent.and_then(|exponent| self.changes().find(|other| other.point == exponent));
        WrittenValue::planned(
            &self.device,
            change,
            &self.before,
            new_exponent.map(|other| other.raw.clone()),
        )
    }
}

fn past_limits(device: &Device, edit: &Edit, after: &Snapshot) -> Option<String> {
    let sample = after.sample(device, edit.point).filter(|_| edit.was_held)?;
    device
        .check_limits(edit.point, &sample.raw, sample.exponent.as_ref())
        .err()?;
    Some(format!(
        "{} goes back to {}, as it was saved, although that is outside the profile's limits.",
        device.channel_name(edit.point),
        device.exact_words(edit.point, &sample)
    ))
}

fn relay_delay(device: &Device, steps: &[WriteStep]) -> Option<String> {
    let is_at_stake = |relay| {
        steps
            .iter()
            .flat_map(|step| &step.dangers)
            .any(|danger| danger.relay == relay)
    };
    let longest = (device.profile.points().iter())
        .filter_map(|point| point.operates.as_ref())
        .filter(|operates| {
            operates.delay_ms > 0
                && device
                    .profile
                    .find(&operates.relay)
                    .is_some_and(is_at_stake)
        })
        .map(|operates| operates.delay_ms)
        .max()?;
    Some(format!(
        "A relay may take {} s to follow, so one that has not moved just after the write may still do so.",
        f64::from(longest) / 1000.0
    ))
}
