//! Changing a device's address or line, and finding out where that has left it.

use std::time::Duration;

use super::place::{
    Place, at_unit, communication_settings, configured_place, first_sign_of_life, own_read,
};
use super::{Bus, BusError, ReadError, ReviewError};
use crate::capture::Outcome;
use crate::profile::{Device, Edit, Snapshot};
use crate::protocol::modbus::{Request, Table};
use crate::protocol::{LineSettings, Protocol};

/// Time for a device to restart its port.
const SETTLING: Duration = Duration::from_millis(300);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Relocation {
    pub from: Place,
    pub to: Place,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Whereabouts {
    Moved,
    /// It holds the new settings and still answers at the old.
    NeedsPowerCycle,
    /// It holds the old settings.
    Stayed,
    Lost,
    /// It holds the new settings, and answers come at both the new and the old.
    AnswersAtBoth,
    /// The bus could not be used to look for it.
    Unknown,
}

impl Relocation {
    pub(super) fn of(
        device: &Device,
        edits: &[Edit],
        after: &Snapshot,
        line: LineSettings,
    ) -> Option<Self> {
        let from = Place {
            unit: device.unit(),
            line,
        };
        let to = configured_place(device, after, from);
        let concerns_line = edits
            .iter()
            .any(|edit| device.sets_communication(edit.point));
        (concerns_line && to != from).then_some(Self { from, to })
    }

    /// Stop bits alone do not stop the device itself from answering.
    fn is_elsewhere(self) -> bool {
        let essentials = |place: Place| (place.unit, place.line.baud(), place.line.parity);
        essentials(self.to) != essentials(self.from)
    }

    /// Both lines count: a device at the old one would clash as soon as it followed.
    fn places_to_check(self) -> impl Iterator<Item = Place> {
        let Self { from, to } = self;
        let at_old_line = (to.unit != from.unit && to.line != from.line).then_some(Place {
            line: from.line,
            ..to
        });
        at_old_line
            .into_iter()
            .chain(self.is_elsewhere().then_some(to))
    }

    /// Asks what this model answers, twice, and then what most others do.
    pub(super) async fn check_destination(
        self,
        bus: &Bus,
        device: &Device,
    ) -> Result<(), ReviewError> {
        let (own, unit) = (own_read(device, self.to.unit), self.to.unit);
        let mut reads = vec![own.clone(), own, bus.harmless_read(unit)];
        if bus.protocol() == Protocol::Modbus {
            reads.push(Request::read(Table::Input, 0, 1).frame(unit));
        }
        self.check_with(bus, device, &reads).await
    }

    /// For a device that was off, or elsewhere, at the time of the review.
    pub(super) async fn check_destination_again(
        self,
        bus: &Bus,
        device: &Device,
    ) -> Result<(), ReviewError> {
        self.check_with(bus, device, &[own_read(device, self.to.unit)])
            .await
    }

    async fn check_with(
        self,
        bus: &Bus,
        device: &Device,
        reads: &[Vec<u8>],
    ) -> Result<(), ReviewError> {
        let Self { from, to } = self;
        if to.unit != from.unit && bus.devices().iter().any(|other| other.unit() == to.unit) {
            return Err(ReviewError::AddressListed(to.unit));
        }
        for place in self.places_to_check() {
            if first_sign_of_life(bus, device, place.line, reads)
                .await?
                .is_some()
            {
                return Err(ReviewError::AddressTaken(place));
            }
        }
        Ok(bus.set_line(from.line).await?)
    }

    /// What a review that has passed its check can say of the move.
    pub fn announcement(self) -> String {
        let check = match self.is_elsewhere() {
            true => {
                "Nothing there answered the reads that this model answers, nor the common ones. "
            }
            false => "",
        };
        format!(
            "The device moves from {} to {}. {check}After writing, Twinwire looks for it at both.",
            self.from, self.to
        )
    }

    pub(super) fn warning(self, devices: &[Device]) -> Option<String> {
        let others = devices
            .iter()
            .filter(|other| other.unit() != self.from.unit);
        let names: Vec<String> = others
            .map(|other| format!("{} (unit {})", other.name(), other.unit()))
            .collect();
        let who = if names.is_empty() {
            "Any other device or master on this bus".into()
        } else {
            names.join(", ")
        };
        let Self { from, to } = self;
        Some(match from.line == to.line {
            true => format!(
                "Any other master that polls unit {} must be changed to unit {}.",
                from.unit, to.unit
            ),
            false => format!(
                "{who} will stay at {}, and cannot be reached together with this device once it is at {}.",
                from.line, to.line
            ),
        })
    }

    /// Tries the new settings and the old. `device` is as it was before the move.
    pub async fn locate(self, bus: &Bus, device: &Device) -> (Whereabouts, Option<Snapshot>) {
        self.search(bus, device)
            .await
            .unwrap_or((Whereabouts::Unknown, None))
    }

    async fn search(
        self,
        bus: &Bus,
        device: &Device,
    ) -> Result<(Whereabouts, Option<Snapshot>), BusError> {
        for place in [self.to, self.from] {
            bus.set_line(place.line).await?;
            bus.sleep(SETTLING).await?;
            let snapshot = match bus
                .read(
                    &at_unit(device, place.unit),
                    &communication_settings(device),
                )
                .await
            {
                Ok(snapshot) => snapshot,
                Err(ReadError::Bus(error)) => return Err(error),
                Err(_) => continue,
            };
            let at_old_place = [self.from.unit; 2].map(|unit| own_read(device, unit));
            let whereabouts = match configured_place(device, &snapshot, place) == self.to {
                false => Whereabouts::Stayed,
                true if place == self.from => Whereabouts::NeedsPowerCycle,
                // A device at other line settings may answer with garbage.
                true => match first_sign_of_life(bus, device, self.from.line, &at_old_place).await?
                {
                    Some(Outcome::Damaged) | None => Whereabouts::Moved,
                    Some(_) => Whereabouts::AnswersAtBoth,
                },
            };
            return Ok((whereabouts, Some(snapshot)));
        }
        Ok((Whereabouts::Lost, None))
    }

    /// Whether the set-up should now have the new settings.
    pub fn is_followed(self, whereabouts: Whereabouts) -> bool {
        whereabouts == Whereabouts::Moved
            || (whereabouts == Whereabouts::AnswersAtBoth && self.to.unit == self.from.unit)
    }

    pub(super) fn why_not_found(self, whereabouts: Whereabouts) -> String {
        match whereabouts {
            Whereabouts::Lost => format!("it answers neither as {} nor as {}", self.to, self.from),
            _ => "the bus could not be used to look for it".into(),
        }
    }

    pub fn describe(self, whereabouts: Whereabouts) -> String {
        let Self { from, to } = self;
        match whereabouts {
            Whereabouts::Moved => format!(
                "The device has moved: it now answers as {to}, and no longer as {from}. The set-up has followed it."
            ),
            Whereabouts::NeedsPowerCycle => format!(
                "The device needs a power cycle. It has stored {to}, but still answers as {from}. The set-up will follow it when it moves."
            ),
            Whereabouts::Stayed => {
                format!("The device did not take {to}. It still answers as {from}.")
            }
            Whereabouts::Lost => format!(
                "The device is lost: it answers neither as {to} (new) nor as {from} (old). Power-cycle it and look again, or run a scan."
            ),
            Whereabouts::AnswersAtBoth if self.is_followed(whereabouts) => format!(
                "The device has stored {to}. It answers both so and as {from}, so there is no telling whether it uses the new settings yet: it may need a power cycle. The set-up has the new ones."
            ),
            Whereabouts::AnswersAtBoth => format!(
                "Answers come both as {to} (new) and as {from} (old). They may be from two devices, so the set-up is as it was. Power-cycle the device and look again."
            ),
            Whereabouts::Unknown => format!(
                "It is not known whether the device is {to} (new) or {from} (old): the bus could not be used to look for it. Look again once it can."
            ),
        }
    }
}
