//! Which outputs have a state that is plainly off.

use crate::profile::{Change, Device, EntryError, Kind, PointIndex, Raw, Snapshot};

impl Device {
    /// The outputs that can be turned off whatever state they are in.
    pub fn all_off(&self) -> Vec<Change> {
        let outputs = self
            .profile
            .indices_where(&|point| point.kind == Kind::Output);
        let off = |point| {
            Some(Change {
                point,
                raw: self.off_value(point, &Snapshot::default(), false).ok()?,
            })
        };
        outputs.into_iter().filter_map(off).collect()
    }

    /// Whether All off means anything for this device, if only to say what stays on.
    pub fn offers_all_off(&self) -> bool {
        let outputs = self
            .profile
            .indices_where(&|point| point.kind == Kind::Output);
        (outputs.into_iter())
            .any(|index| self.point(index).is_digital() || !self.point(index).modes.is_empty())
    }

    /// The raw value that turns an output off, or why it must be left as it is.
    pub(crate) fn off_value(
        &self,
        index: PointIndex,
        state: &Snapshot,
        was_turned_on: bool,
    ) -> Result<Raw, String> {
        let point = self.point(index);
        let exponent = state.exponent(self, index);
        let may_be_trigger =
            point.write_only && self.written_together(index).len() == 1 && !was_turned_on;
        let off = match point.is_digital() {
            true if may_be_trigger => {
                return Err(
                    "it cannot be read, has not been turned on from here, and may be a trigger"
                        .into(),
                );
            }
            true => self
                .check_limits(index, &Raw::Integer(0), None)
                .map(|()| Raw::Integer(0)),
            false if point.modes.is_empty() => {
                return Err("the profile does not say which value is off".into());
            }
            false => self
                .entry(index, "0", exponent.as_ref())
                .map(|entered| entered.raw),
        };
        off.map_err(|error| match error {
            EntryError::OutOfRange { min, max } => {
                format!("off is outside its limits, {min} to {max}")
            }
            EntryError::Unavailable(reason) => reason,
            _ => "the profile does not say which value is off".into(),
        })
    }
}
