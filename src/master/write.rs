//! Carrying out a review: each request once, each value read back, and the truth told of all.

use super::relocate::Whereabouts;
use super::{Bus, Review, ReviewError, Verdict, WriteRecord, WrittenValue};
use crate::profile::{Change, Device, Kind, PointIndex, Snapshot, WriteStep};

#[derive(Debug, Clone, PartialEq)]
pub struct WriteReport {
    /// One for each change, in the order of writing.
    pub values: Vec<WrittenValue>,
    /// Where the device is, if its address or line was written.
    pub whereabouts: Option<Whereabouts>,
}

impl WriteReport {
    pub fn is_success(&self) -> bool {
        self.values.iter().all(|value| value.verdict.is_success())
    }
}

/// Sets outputs or gives a command, which need no review. An error means that nothing was written.
pub async fn write_now(
    bus: &Bus,
    device: &Device,
    changes: &[Change],
) -> Result<WriteReport, ReviewError> {
    Ok(Review::from_device(bus, device, changes)
        .await?
        .carry_out(bus)
        .await)
}

impl Review {
    /// Reads once more first, since the front panel or the plant may have moved while the user
    /// was deciding. An error means that nothing was written.
    pub async fn write(&self, bus: &Bus) -> Result<WriteReport, ReviewError> {
        let is_listed = bus.devices().iter().any(|device| {
            (device.unit(), device.profile.id()) == (self.device.unit(), self.device.profile.id())
        });
        if bus.line()? != self.line || bus.connection_number() != self.connection || !is_listed {
            return Err(ReviewError::Outdated("the connection or the set-up".into()));
        }
        let changes: Vec<Change> = self.changes().cloned().collect();
        let fresh = Self::from_device(bus, &self.device, &changes).await?;
        let has_moved = |change: &&Change| {
            let sample = |review: &Self| review.before.sample(&self.device, change.point);
            sample(self) != sample(&fresh)
        };
        if let Some(change) = changes.iter().find(has_moved) {
            return Err(ReviewError::Outdated(
                self.device.channel_name(change.point).into(),
            ));
        } else if fresh.dangers.len() > self.dangers.len() {
            return Err(ReviewError::Outdated("the effect on the relays".into()));
        } else if fresh.relocation != self.relocation {
            return Err(ReviewError::Outdated("the device's line or address".into()));
        }
        Ok(fresh.carry_out(bus).await)
    }

    async fn carry_out(&self, bus: &Bus) -> WriteReport {
        let mut report = WriteReport {
            values: Vec::new(),
            whereabouts: None,
        };
        let batch = bus.now().as_micros() as u64;
        let mut halt: Option<String> = None;
        for step in &self.steps {
            let values = step
                .changes
                .iter()
                .map(|change| self.describe(change))
                .collect();
            let mut record = WriteRecord {
                batch,
                ..WriteRecord::for_device(&self.device, values)
            };
            let sent = match &halt {
                Some(reason) => Err(reason.clone()),
                None => {
                    self.send(bus, step, &mut record, &mut report.whereabouts)
                        .await
                }
            };
            if let Err(reason) = sent {
                for value in &mut record.values {
                    (value.verdict, value.detail) = (Verdict::NotSent, reason.clone());
                }
                halt = Some(reason);
            }
            // A later setting may be valid only after this one. Outputs stand alone, and one that
            // fails is no reason to leave the others on.
            let is_setting = self.device.point(step.changes[0].point).kind == Kind::Setting;
            if is_setting
                && record
                    .values
                    .iter()
                    .any(|value| !value.verdict.is_success())
            {
                halt.get_or_insert_with(|| "stopped after the failure above".into());
            }
            report.values.extend(record.values);
        }
        report
    }

    async fn send(
        &self,
        bus: &Bus,
        step: &WriteStep,
        record: &mut WriteRecord,
        whereabouts: &mut Option<Whereabouts>,
    ) -> Result<(), String> {
        let device = &self.device;
        let mut points: Vec<PointIndex> = step.changes.iter().map(|change| change.point).collect();
        let exchange = bus.exchange_with(device, &points, step.frame.clone());
        let transaction = bus
            .send_recorded(exchange, record.clone())
            .await
            .map_err(|error| error.to_string())?;
        *record = record
            .clone()
            .sent(transaction.time.unwrap_or_default(), &step.frame)
            .concluded(&transaction);
        points.retain(|&index| device.point(index).is_readable());
        let relocation = self.relocation.filter(|_| {
            points
                .iter()
                .any(|&index| device.point(index).communication.is_some())
        });
        let read_back = match relocation {
            _ if points.is_empty() => return Ok(()),
            Some(relocation) => {
                let (found, snapshot) = relocation.locate(bus, device).await;
                *whereabouts = Some(found);
                snapshot.ok_or_else(|| {
                    format!(
                        "it answers neither as {} nor as {}",
                        relocation.to, relocation.from
                    )
                })
            }
            None => bus
                .read(device, &points)
                .await
                .map_err(|error| error.to_string()),
        };
        for (change, value) in step.changes.iter().zip(&mut record.values) {
            self.judge(change, value, &read_back);
        }
        bus.journal(record.clone());
        Ok(())
    }

    fn judge(
        &self,
        change: &Change,
        value: &mut WrittenValue,
        read_back: &Result<Snapshot, String>,
    ) {
        let (device, was_acknowledged) = (&self.device, value.verdict == Verdict::Acknowledged);
        let so_far = if was_acknowledged {
            "acknowledged"
        } else {
            &value.detail
        };
        let now = read_back
            .as_ref()
            .map(|snapshot| snapshot.sample(device, change.point));
        (value.verdict, value.detail) = match now {
            Ok(Some(now)) if now.raw == change.raw && was_acknowledged => {
                (Verdict::Changed, "read back".into())
            }
            Ok(Some(now)) if now.raw == change.raw => (
                Verdict::Changed,
                format!("{so_far}, so the outcome was unknown until it was read back"),
            ),
            Ok(Some(now)) => {
                let is_as_before =
                    self.before.raw(device.point(change.point)).as_ref() == Some(&now.raw);
                let reading = device.unscaled_reading(change.point, &now);
                (
                    if is_as_before {
                        Verdict::Unchanged
                    } else {
                        Verdict::Different
                    },
                    format!("{so_far}; it reads back as {reading}"),
                )
            }
            Err(reason) if value.verdict != Verdict::Unchanged => (
                Verdict::Unknown,
                format!("{so_far}, and it could not be read back: {reason}"),
            ),
            _ => return,
        };
    }
}
