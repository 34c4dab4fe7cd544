//! Which changes share a request, and in what order the requests go.

use super::{Change, PlanError};
use crate::profile::{Device, PointIndex, Sample, Snapshot, Source, WriteFunction};
use crate::protocol::Protocol;
use crate::protocol::modbus::AddressRange;
use crate::protocol::modbus::MAX_WRITE_COILS;

/// Changes that go in one request.
pub(super) struct WriteBatch {
    round: usize,
    pub source: Source,
    pub range: AddressRange,
    pub changes: Vec<Change>,
}

impl Device {
    /// Of a pair that both change, the upper goes first if it rises and last if it falls. The two
    /// never share a request, since a device may check each register as it comes.
    fn rounds(&self, changes: &[Change], present: &Snapshot) -> Vec<usize> {
        let place = |index| changes.iter().position(|change| change.point == index);
        let precedence = |(lower, upper): (PointIndex, PointIndex)| {
            let (low, high) = (place(lower)?, place(upper)?);
            let old = present.sample(self, upper)?;
            let new = Sample {
                raw: changes[high].raw.clone(),
                ..old.clone()
            };
            Some(
                if self.number_of(upper, &new) > self.number_of(upper, &old) {
                    (high, low)
                } else {
                    (low, high)
                },
            )
        };
        let precedences: Vec<_> = self
            .profile
            .ordered_pairs()
            .into_iter()
            .filter_map(precedence)
            .collect();
        let mut rounds = vec![0; changes.len()];
        for _ in &precedences {
            for &(first, second) in &precedences {
                rounds[second] = rounds[second].max(rounds[first] + 1);
            }
        }
        rounds
    }

    pub(super) fn batches(
        &self,
        changes: &[Change],
        present: &Snapshot,
    ) -> Result<Vec<WriteBatch>, PlanError> {
        // Communication goes last and whole, for the device may stop listening at once.
        const COMMUNICATION: usize = usize::MAX;
        let single = |(change, round): (&Change, usize)| {
            let point = self.point(change.point);
            WriteBatch {
                round: if point.communication.is_some() {
                    COMMUNICATION
                } else {
                    round
                },
                source: point.table,
                range: self.span(point.table, &[change.point]),
                changes: vec![change.clone()],
            }
        };
        let mut singles: Vec<WriteBatch> = changes
            .iter()
            .zip(self.rounds(changes, present))
            .map(single)
            .collect();
        singles.sort_unstable_by_key(|batch| {
            (
                batch.round,
                batch.source,
                batch.range,
                batch.changes[0].point,
            )
        });
        let file = self.profile.file();
        let merges = file.protocol == Protocol::Modbus
            && file.limits.write_function != WriteFunction::Single;
        let mut batches: Vec<WriteBatch> = Vec::new();
        for next in singles {
            let last = batches.last_mut().filter(|last| last.round == next.round);
            let Some(last) = last.filter(|_| !self.writes_single_bit(next.changes[0].point)) else {
                batches.push(next);
                continue;
            };
            let count = next
                .range
                .end()
                .max(last.range.end())
                .saturating_sub(last.range.start.into());
            let limit = if next.source.holds_bits() {
                MAX_WRITE_COILS
            } else {
                file.limits.write_registers
            };
            let is_communication = next.round == COMMUNICATION;
            let adjoins = u32::from(next.range.start) <= last.range.end()
                || (is_communication && self.bridges(last, &next));
            let fits =
                last.range.contains(next.range) || (merges && adjoins && count <= limit.into());
            if fits && last.source == next.source {
                last.range.count = count as u16;
                last.changes.extend(next.changes);
            } else if is_communication {
                return Err(PlanError::Scattered);
            } else {
                batches.push(next);
            }
        }
        Ok(batches)
    }

    /// Whether only communication settings, which are rewritten as just read, lie between the two.
    fn bridges(&self, first: &WriteBatch, second: &WriteBatch) -> bool {
        let settings = self
            .profile
            .indices_where(&|point| point.communication.is_some() && point.table == first.source);
        (first.range.end()..second.range.start.into()).all(|address| {
            let cell = AddressRange {
                start: address as u16,
                count: 1,
            };
            settings
                .iter()
                .any(|&index| self.point(index).range().contains(cell))
        })
    }
}
