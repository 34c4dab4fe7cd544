//! The mbmap format of the mbmap-library project: what it says of the whole device.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::json::Json;
use super::mbmap_register;
use crate::profile::import::Refusal;
use crate::profile::import::cell::number;
use crate::profile::import::cell::text::{one_line, shortened, tidy};
use crate::profile::import::map::{Map, Stated};
use crate::profile::import::refusal::MAX_ROWS;
use crate::profile::{ByteOrder, ProfileFile};
use crate::protocol::LineSettings;
use crate::protocol::modbus::{MAX_READ_BITS, MAX_READ_REGISTERS};

pub fn read_version_2(file: &Json) -> Result<Map, Refusal> {
    match file.text("mbmap") {
        "2" => read("mbmap version 2", file),
        "" => Err(Refusal::MbmapKey("mbmap".into())),
        other => Err(Refusal::MbmapVersion(shortened(other, 20))),
    }
}

pub fn read(format: &'static str, file: &Json) -> Result<Map, Refusal> {
    let bad = |key: &str| Refusal::MbmapKey(key.into());
    if let Some((key, _)) = file
        .members()
        .iter()
        .find(|(_, value)| *value == Json::Null)
    {
        return Err(bad(key));
    }
    let Some(Json::List(registers)) = file.get("registers") else {
        return Err(bad("registers"));
    };
    if registers.len() > MAX_ROWS {
        return Err(Refusal::TooManyRows);
    }
    let order = mbmap_register::byte_order(file, ByteOrder::Abcd).map_err(bad)?;
    let stated = Stated {
        is_exact: true,
        is_literal: true,
        base: Some(setting(file, "address_base", 0..=1)?.unwrap_or(0)),
        order: Some(order),
        divides: Some(false),
        ..Stated::default()
    };
    let entry = |(index, register)| mbmap_register::entry(file, order, index, register);
    let mut map = Map {
        format,
        device: device(file)?,
        stated,
        entries: registers
            .iter()
            .enumerate()
            .map(entry)
            .collect::<Result<_, _>>()?,
        ..Map::default()
    };
    // An unknown key is mentioned at its first use only.
    let mut mentioned = BTreeSet::new();
    for entry in &mut map.entries {
        entry
            .remarks
            .retain(|remark| remark.code != "unknown-key" || mentioned.insert(remark.text.clone()));
    }
    if file.text("protocol") == "tcp" {
        map.notes.push("The map describes the device's Modbus TCP interface. Check that its serial port has the same registers.".into());
    }
    Ok(map)
}

fn setting(file: &Json, key: &str, allowed: RangeInclusive<u32>) -> Result<Option<u32>, Refusal> {
    let Some(value) = file.get(key) else {
        return Ok(None);
    };
    let number = number::whole(value.as_text()).filter(|number| allowed.contains(number));
    number
        .map(Some)
        .ok_or_else(|| Refusal::MbmapKey(key.into()))
}

fn device(file: &Json) -> Result<ProfileFile, Refusal> {
    let required = |key: &str| match one_line(&tidy(file.text(key))) {
        text if text.is_empty() => Err(Refusal::MbmapKey(key.into())),
        text => Ok(text),
    };
    let notes = file.get("notes").map_or(&[][..], Json::items);
    let mut device = ProfileFile {
        name: required("model")?,
        vendor: required("vendor")?,
        notes: notes.iter().map(|note| tidy(note.as_text())).collect(),
        ..ProfileFile::default()
    };
    let firmware = mbmap_register::firmware_caveat(file);
    device
        .notes
        .extend(Some(firmware).filter(|note| !note.is_empty()));
    if let Some(unit) = setting(file, "unit_id", 0..=255)?.filter(|&unit| unit > 0) {
        device.units.default = unit as u8;
        device.units.max = device.units.max.max(unit as u8);
    }
    if let Some(limit) = setting(file, "max_read_registers", 1..=MAX_READ_REGISTERS.into())? {
        device.limits.read_registers = limit as u16;
    }
    if let Some(limit) = setting(file, "max_read_bits", 1..=MAX_READ_BITS.into())? {
        device.limits.read_bits = limit as u16;
    }
    // The format's own defaults say nothing of the factory's, so only a given speed counts.
    if let Some(baud) = setting(file, "baudrate", 1..=u32::MAX)? {
        let or = |key, default| {
            Some(file.text(key))
                .filter(|text| !text.is_empty())
                .unwrap_or(default)
        };
        let format = [or("databits", "8"), or("parity", "E"), or("stopbits", "1")].concat();
        device.line = LineSettings::new(baud, &format).ok();
    }
    Ok(device)
}
