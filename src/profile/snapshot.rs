//! What is known of a device's registers, bit by bit.

use std::collections::BTreeMap;

use super::{Bits, Device, Entries, Point, PointIndex, Raw, Sample, Source};
use crate::protocol::modbus::AddressRange;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Register {
    value: u16,
    /// The bits that have been read or stated.
    known: u16,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Snapshot(BTreeMap<(Source, u16), Register>);

impl Snapshot {
    pub fn add(&mut self, entries: &Entries) {
        let mask = vec![entries.mask(); entries.values.len()];
        self.store(entries.source, entries.start, &entries.values, &mask);
    }

    /// Only those of `entries` that cannot be read from the device.
    pub(crate) fn add_unreadable(&mut self, device: &Device, entries: &Entries) {
        for (address, &value) in addresses(entries.range()).zip(&entries.values) {
            if !device.can_read(entries.source, address) {
                self.store(entries.source, address, &[value], &[entries.mask()]);
            }
        }
    }

    /// Drops the registers that read as something else than is written to them.
    pub(crate) fn keep_readable(&mut self, device: &Device) {
        self.0.retain(|&(source, address), _| {
            source != Source::Holding || device.can_read(source, address)
        });
    }

    /// What `newer` knows takes the place of what this did.
    pub(crate) fn update(&mut self, newer: &Self) {
        for (&(source, address), register) in &newer.0 {
            self.store(source, address, &[register.value], &[register.known]);
        }
    }

    pub(crate) fn forget(&mut self, source: Source, range: AddressRange) {
        for address in addresses(range) {
            self.0.remove(&(source, address));
        }
    }

    pub fn set(&mut self, point: &Point, raw: &Raw) {
        let mut values = self.values(point.table, point.range());
        point.encode_into(raw, &mut values);
        self.store(point.table, point.address.0, &values, &point.value_mask());
    }

    pub(crate) fn set_bits(&mut self, device: &Device, index: PointIndex, bits: &Bits) {
        let point = device.point(index);
        self.store(
            point.table,
            point.address.0,
            &bits.0,
            &device.write_mask(index),
        );
    }

    pub fn raw(&self, point: &Point) -> Option<Raw> {
        if point.table != Source::Identification {
            let bits = self.known_bits(point, &point.value_mask())?;
            return Some(point.decode_registers(&bits.0));
        }
        let known = (point.address.0..=u16::MAX).map_while(|at| self.0.get(&(point.table, at)));
        let values = known.map(|register| register.value).collect();
        Entries::new(point.table, point.address.0, values).raw(point)
    }

    pub(crate) fn bits(&self, device: &Device, index: PointIndex) -> Option<Bits> {
        self.known_bits(device.point(index), &device.write_mask(index))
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

    pub(crate) fn exponent(&self, device: &Device, index: PointIndex) -> Option<Raw> {
        self.raw(device.point(device.profile.qualifiers_of(index).exponent?))
    }

    /// In real units.
    pub(super) fn number(&self, device: &Device, index: PointIndex) -> Option<f64> {
        device.number_of(index, &self.sample(device, index)?)
    }

    pub(crate) fn is_in_order(
        &self,
        device: &Device,
        lower: PointIndex,
        upper: PointIndex,
    ) -> bool {
        let numbers = self.number(device, lower).zip(self.number(device, upper));
        numbers.is_some_and(|(lower, upper)| lower < upper)
    }

    /// Bits that are not known count as 0.
    pub(super) fn values(&self, source: Source, range: AddressRange) -> Vec<u16> {
        addresses(range)
            .map(|address| self.get(source, address).value)
            .collect()
    }

    pub(super) fn unknown_bits(&self, source: Source, address: u16) -> u16 {
        let all = if source.holds_bits() { 1 } else { u16::MAX };
        all & !self.get(source, address).known
    }

    pub(super) fn store(&mut self, source: Source, start: u16, values: &[u16], mask: &[u16]) {
        for (address, (value, mask)) in (start..=u16::MAX).zip(values.iter().zip(mask)) {
            let register = self.0.entry((source, address)).or_default();
            register.value = register.value & !mask | value & mask;
            register.known |= mask;
        }
    }

    fn get(&self, source: Source, address: u16) -> Register {
        self.0.get(&(source, address)).copied().unwrap_or_default()
    }

    fn known_bits(&self, point: &Point, mask: &[u16]) -> Option<Bits> {
        let mut wanted = addresses(point.range()).zip(mask);
        wanted
            .all(|(address, mask)| self.unknown_bits(point.table, address) & mask == 0)
            .then(|| Bits::masked(&self.values(point.table, point.range()), mask))
    }
}

pub(super) fn addresses(range: AddressRange) -> impl Iterator<Item = u16> {
    (range.start..=u16::MAX).take(range.count.into())
}
