//! A transaction as the channels of a device.

use crate::capture::Transaction;
use crate::profile::{ChannelValue, Device, PointIndex, Reading};
use crate::protocol::Protocol;

#[derive(Debug, Clone, PartialEq)]
pub struct NamedValue {
    pub point: PointIndex,
    pub name: String,
    pub reading: Reading,
    pub is_written: bool,
    /// Why the value may not be what it seems.
    pub caveat: Option<String>,
}

/// A device speaks one protocol, and would misread the other's frames.
fn request_for<'a>(transaction: &'a Transaction, device: &Device) -> Option<&'a [u8]> {
    let protocol = transaction.framing.protocol();
    match transaction.asked() {
        _ if protocol != device.profile.file().protocol => None,
        Some(request) => Some(request.pdu(transaction.framing)),
        // An identification needs no request to be understood.
        None if protocol == Protocol::Modbus => Some(&[0x11]),
        None => Some(&[65]),
    }
}

fn written(request: &[u8], device: &Device) -> Vec<ChannelValue> {
    let entries = device.profile.entries_written(request);
    entries.map_or(Vec::new(), |entries| device.values_written(&entries))
}

/// The channels that the request reads or writes.
pub fn points_named(transaction: &Transaction, device: &Device) -> Vec<PointIndex> {
    let request = request_for(transaction, device).filter(|_| transaction.asked().is_some());
    let Some(request) = request else {
        return Vec::new();
    };
    let mut points = device.profile.points_asked(request);
    points.extend(written(request, device).iter().map(|value| value.point));
    points
}

/// What was written, then what was read.
pub fn values(transaction: &Transaction, device: Option<&Device>) -> Vec<NamedValue> {
    let Some((device, request)) =
        device.and_then(|device| Some((device, request_for(transaction, device)?)))
    else {
        return Vec::new();
    };
    let name = |value: ChannelValue, is_written| {
        let point = device.point(value.point);
        let status = device
            .profile
            .qualifiers_of(value.point)
            .status
            .filter(|_| value.sample.status.is_none());
        let unchecked = status.map(|status| {
            format!(
                "Holds only while {} is good, which this frame does not show.",
                device.channel_name(status)
            )
        });
        NamedValue {
            point: value.point,
            name: device.channel_name(value.point).into(),
            reading: value.reading,
            is_written,
            caveat: unchecked.or_else(|| {
                (!point.unverified.is_empty()).then(|| format!("Unverified: {}", point.unverified))
            }),
        }
    };
    let entries = (transaction.answer()).and_then(|reply| {
        device
            .profile
            .entries_read(request, reply.pdu(transaction.framing))
    });
    let read = entries.map_or(Vec::new(), |entries| device.values_read(&entries));
    let written = written(request, device)
        .into_iter()
        .map(|value| name(value, true));
    written
        .chain(read.into_iter().map(|value| name(value, false)))
        .collect()
}
