//! What the fields say of drafts while they are typed.

use super::{Device, Draft, Drafts, EnteredValue, EntryError, PointIndex, Raw, Sample, Snapshot};

/// Drafts as their fields show them while the user types, beside the values last read. This is only
/// guidance: a review takes every draft to the device afresh.
pub struct DraftPreview<'a> {
    pub device: &'a Device,
    pub drafts: &'a Drafts,
    pub last_read: &'a dyn Fn(PointIndex) -> Option<Sample>,
}

impl DraftPreview<'_> {
    /// How many drafts are not simply what the device was last seen to hold.
    pub fn count(&self) -> usize {
        self.drafts
            .keys()
            .filter(|&&index| self.is_edited(index))
            .count()
    }

    /// What the draft would write, or why not. Nothing for a field that is not edited.
    pub fn field(&self, index: PointIndex) -> Option<Result<EnteredValue, String>> {
        let entered = self.is_edited(index).then(|| self.entered(index))??;
        Some(
            entered
                .map_err(|error| error.to_string())
                .and_then(|entered| {
                    self.check_partners(index)?;
                    Ok(entered)
                }),
        )
    }

    fn is_edited(&self, index: PointIndex) -> bool {
        let held = (self.last_read)(index).map(|sample| self.device.entry_text(index, &sample));
        (self.drafts.get(&index)).is_some_and(|draft| held.as_deref() != Some(draft.text().trim()))
    }

    fn exponent(&self, index: PointIndex) -> Option<Raw> {
        let source = self.device.profile.qualifiers_of(index).exponent?;
        let drafted = self
            .drafts
            .get(&source)
            .and_then(|draft| self.raw(source, draft, None).ok());
        drafted.or_else(|| (self.last_read)(index)?.exponent)
    }

    fn raw(
        &self,
        index: PointIndex,
        draft: &Draft,
        exponent: Option<Raw>,
    ) -> Result<Raw, EntryError> {
        let edit = self
            .device
            .edit(index, draft, &Snapshot::default(), exponent)?;
        Ok(self.device.raw_of(index, &edit.bits))
    }

    fn entered(&self, index: PointIndex) -> Option<Result<EnteredValue, EntryError>> {
        let exponent = self.exponent(index);
        Some(match self.drafts.get(&index)? {
            Draft::Typed(text) => self.device.entry(index, text, exponent.as_ref()),
            draft => self.raw(index, draft, exponent).map(|raw| EnteredValue {
                raw,
                text: draft.text(),
                is_rounded: false,
            }),
        })
    }

    fn sample(&self, index: PointIndex) -> Option<Sample> {
        match self.entered(index) {
            Some(Ok(entered)) => Some(Sample {
                exponent: self.exponent(index),
                ..entered.raw.into()
            }),
            _ => (self.last_read)(index),
        }
    }

    fn check_partners(&self, index: PointIndex) -> Result<(), String> {
        let device = self.device;
        let number = |index| device.number_of(index, &self.sample(index)?);
        for (lower, upper) in device.profile.ordered_pairs() {
            let (partner, side) = match index {
                _ if index == lower => (upper, "below"),
                _ if index == upper => (lower, "above"),
                _ => continue,
            };
            let is_crossed = number(lower)
                .zip(number(upper))
                .is_some_and(|(lower, upper)| lower >= upper);
            if let Some(other) = self.sample(partner).filter(|_| is_crossed) {
                let name = device.channel_name(partner);
                return Err(format!(
                    "Must be {side} {name} ({}).",
                    device.exact_words(partner, &other)
                ));
            }
        }
        Ok(())
    }
}
