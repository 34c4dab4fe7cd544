//! How records name a channel, and which of its readings count as numbers.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::capture::calendar::LocalTime;
use crate::master::{Channel, Quality};
use crate::profile::{DataType, Device, Kind, PointIndex, significant};

/// Gives the present state of a unit's point.
pub type Channels<'a> = &'a dyn Fn(u8, PointIndex) -> Channel;

/// The profile is part of it, so that another model at the same unit inherits nothing.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChannelId {
    pub unit: u8,
    pub profile: String,
    pub point: String,
}

impl ChannelId {
    pub fn of(device: &Device, index: PointIndex) -> Self {
        Self {
            unit: device.unit(),
            profile: device.profile.id().into(),
            point: device.point(index).id.clone(),
        }
    }

    pub fn is(&self, device: &Device, index: PointIndex) -> bool {
        self.is_on(device) && self.point == device.point(index).id
    }

    pub fn is_on(&self, device: &Device) -> bool {
        self.unit == device.unit() && self.profile == device.profile.id()
    }

    pub fn find<'a>(&self, devices: &'a [Device]) -> Option<(&'a Device, PointIndex)> {
        let device = devices.iter().find(|device| self.is_on(device))?;
        Some((device, device.profile.find(&self.point)?))
    }
}

/// `Unit 3 CollineIO: AI_1`
pub fn full_name(device: &Device, index: PointIndex) -> String {
    let (unit, name) = (device.unit(), device.name());
    format!("Unit {unit} {name}: {}", device.channel_name(index))
}

pub fn is_recordable(device: &Device, index: PointIndex) -> bool {
    let point = device.point(index);
    (point.is_live() || point.kind == Kind::Output)
        && point.data_type != DataType::Text
        && device.is_enabled(index)
}

/// The unit in which the user reads the channel.
pub(super) fn measure(device: &Device, index: PointIndex) -> String {
    let scaling = device.channel(index).and_then(|own| own.scaling.as_ref());
    match (scaling, device.mode(index)) {
        (Some(scaling), _) => &scaling.unit,
        (None, Some(mode)) => &mode.unit,
        (None, None) => &device.point(index).unit,
    }
    .clone()
}

/// A good reading, with the digits that the page shows. A label in place of a measurement, such
/// as "not fitted", has no number.
pub(super) fn figure(device: &Device, index: PointIndex, channel: &Channel) -> Option<String> {
    let value = channel.reading.as_ref()?.value()?;
    let number = value.number.filter(|_| channel.quality == Quality::Good)?;
    let point = device.point(index);
    if point.is_digital() {
        Some(if number == 0.0 { "0" } else { "1" }.into())
    } else if point.label(&channel.sample.as_ref()?.raw).is_some() {
        point.unit.is_empty().then(|| significant(number, 15))
    } else if point.hex && value.text.starts_with("0x") {
        Some(significant(number, 15))
    } else {
        Some(value.text.clone())
    }
}

pub(super) fn local_time(time_ms: u64, zone: &dyn Fn(u64) -> i32) -> LocalTime {
    LocalTime {
        utc: Duration::from_millis(time_ms),
        zone_minutes: zone(time_ms),
    }
}
