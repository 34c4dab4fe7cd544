//! A device's registers as they were just read.

use std::collections::BTreeMap;

use super::{Device, Entries, Point, PointIndex, Raw, Sample, Source};
use crate::protocol::modbus::AddressRange;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Snapshot(BTreeMap<(Source, u16), u16>);

impl Snapshot {
    pub fn add(&mut self, entries: &Entries) {
        let places = (entries.start..=u16::MAX).map(|address| (entries.source, address));
        self.0.extend(places.zip(entries.values.iter().copied()));
    }

    /// Entries that were never read count as 0.
    pub fn set(&mut self, point: &Point, raw: &Raw) {
        let mut values = self.values(point.table, point.range());
        point.encode_into(raw, &mut values);
        self.add(&Entries::new(point.table, point.address.0, values));
    }

    pub fn raw(&self, point: &Point) -> Option<Raw> {
        let wanted = match point.range().count {
            0 => usize::MAX,
            count => count.into(),
        };
        let known = (point.address.0..=u16::MAX)
            .map_while(|address| self.0.get(&(point.table, address)).copied());
        let values: Vec<u16> = known.take(wanted).collect();
        Entries::new(point.table, point.address.0, values).raw(point)
    }

    pub fn sample(&self, device: &Device, index: PointIndex) -> Option<Sample> {
        let raw = |index| self.raw(device.point(index));
        let qualifiers = device.profile.qualifiers_of(index);
        Some(Sample {
            raw: raw(index)?,
            status: qualifiers.status.and_then(raw),
            exponent: qualifiers.exponent.and_then(raw),
        })
    }

    pub(super) fn values(&self, source: Source, range: AddressRange) -> Vec<u16> {
        let addresses = (range.start..=u16::MAX).take(range.count.into());
        addresses
            .map(|address| self.0.get(&(source, address)).copied().unwrap_or(0))
            .collect()
    }
}
