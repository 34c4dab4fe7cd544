//! The frames that make a set of changes, in an order that keeps the device valid throughout.

mod batches;
mod frame;

use thiserror::Error;

use super::{Device, Kind, PointIndex, Raw, Sample, Snapshot};
use crate::protocol::Protocol;
use batches::WriteBatch;

#[derive(Debug, Clone, PartialEq)]
pub struct Change {
    pub point: PointIndex,
    pub raw: Raw,
}

impl Change {
    /// What the point would hold: the new value, under the power of ten that it has now.
    pub(crate) fn sample_after(&self, old: Option<&Sample>) -> Sample {
        Sample {
            exponent: old.and_then(|old| old.exponent.clone()),
            ..self.raw.clone().into()
        }
    }
}

/// One write request.
#[derive(Debug, Clone, PartialEq)]
pub struct WriteStep {
    pub frame: Vec<u8>,
    pub changes: Vec<Change>,
}

#[derive(Debug, Clone, PartialEq, Eq, Error)]
pub enum PlanError {
    #[error("{lower} must stay below {upper}")]
    OutOfOrder { lower: String, upper: String },
    #[error("the same request sets {0}, whose state is unknown")]
    Unstated(String),
    #[error("{0} cannot be written")]
    NotWritable(String),
    #[error("these communication settings do not fit one request; change them one at a time")]
    Scattered,
}

impl Device {
    /// What must be read before `points` can be planned: themselves, the settings that bound
    /// them, and all communication settings if one is among them.
    pub fn points_to_consult(&self, points: &[PointIndex]) -> Vec<PointIndex> {
        let mut needed = points.to_vec();
        for (lower, upper) in self.profile.ordered_pairs() {
            if points.contains(&lower) || points.contains(&upper) {
                needed.extend([lower, upper]);
            }
        }
        if points
            .iter()
            .any(|&index| self.point(index).communication.is_some())
        {
            needed.extend(
                self.profile
                    .indices_where(&|point| point.communication.is_some()),
            );
        }
        needed.retain(|&index| self.point(index).is_readable());
        needed
    }

    /// The writable points that any write of `index` sets too, itself included.
    pub fn written_together(&self, index: PointIndex) -> Vec<PointIndex> {
        let point = self.point(index);
        if self.writes_single_bit(index) {
            return vec![index];
        }
        (self
            .profile
            .points_within(point.table, self.span(point.table, &[index])))
        .filter(|&other| {
            other == index
                || (self.point(other).kind == point.kind && self.point(other).is_part_of_word())
        })
        .filter(|&other| other == index || point.is_part_of_word())
        .collect()
    }

    /// `present` holds what `points_to_consult` names, and outputs as last commanded.
    pub fn plan_writes(
        &self,
        changes: &[Change],
        present: &Snapshot,
    ) -> Result<Vec<WriteStep>, PlanError> {
        let mut state = present.clone();
        for Change { point: index, raw } in changes {
            let name = |index| self.channel_name(index).to_owned();
            if !matches!(
                self.point(*index).kind,
                Kind::Setting | Kind::Output | Kind::Command
            ) {
                return Err(PlanError::NotWritable(name(*index)));
            }
            let is_stated = |other: &PointIndex| {
                changes.iter().any(|change| change.point == *other)
                    || present.raw(self.point(*other)).is_some()
            };
            if let Some(other) = self
                .written_together(*index)
                .into_iter()
                .find(|other| !is_stated(other))
            {
                return Err(PlanError::Unstated(name(other)));
            }
            state.set(self.point(*index), raw);
        }
        self.check_order(changes, &state)?;
        let mut state = present.clone();
        let step = |batch: WriteBatch| {
            batch
                .changes
                .iter()
                .for_each(|change| state.set(self.point(change.point), &change.raw));
            WriteStep {
                frame: self.write_frame(&batch, &state),
                changes: batch.changes,
            }
        };
        Ok(self
            .batches(changes, present)?
            .into_iter()
            .map(step)
            .collect())
    }

    fn check_order(&self, changes: &[Change], after: &Snapshot) -> Result<(), PlanError> {
        let is_changed = |index| changes.iter().any(|change| change.point == index);
        for (lower, upper) in self.profile.ordered_pairs() {
            if (is_changed(lower) || is_changed(upper))
                && self.number_in(after, lower) >= self.number_in(after, upper)
            {
                let describe = |index| {
                    let reading = after
                        .sample(self, index)
                        .map(|sample| self.unscaled_reading(index, &sample).to_string());
                    format!(
                        "{} ({})",
                        self.channel_name(index),
                        reading.as_deref().unwrap_or("unknown")
                    )
                };
                return Err(PlanError::OutOfOrder {
                    lower: describe(lower),
                    upper: describe(upper),
                });
            }
        }
        Ok(())
    }

    fn number_in(&self, snapshot: &Snapshot, index: PointIndex) -> Option<f64> {
        self.number_of(index, &snapshot.sample(self, index)?)
    }

    pub fn number_of(&self, index: PointIndex, sample: &Sample) -> Option<f64> {
        Some(
            self.conversion(index, sample.exponent.as_ref())
                .ok()?
                .apply(sample.raw.number()?),
        )
    }

    fn writes_single_bit(&self, index: PointIndex) -> bool {
        self.profile.file().protocol == Protocol::MyIo
            && self.point(index).is_digital()
            && self.point(index).bit.is_some()
    }

    /// The change that carries out a command.
    pub fn command(&self, index: PointIndex) -> Change {
        Change {
            point: index,
            raw: Raw::Integer(self.point(index).value.unwrap_or_default().0),
        }
    }

    /// Every output that plainly has an off state. A lone write-only point may be a trigger, and
    /// 0 in a register need not mean off, so those are left alone.
    pub fn all_off(&self) -> Vec<Change> {
        let has_off = |index: &PointIndex| {
            let point = self.point(*index);
            let is_switch = point.is_digital()
                && (!point.write_only || self.written_together(*index).len() > 1);
            is_switch || !point.modes.is_empty()
        };
        let outputs = self
            .profile
            .indices_where(&|point| point.kind == Kind::Output);
        outputs
            .into_iter()
            .filter(has_off)
            .map(|point| Change {
                point,
                raw: Raw::Integer(0),
            })
            .collect()
    }
}
