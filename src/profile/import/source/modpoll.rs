//! The configuration files of modpoll, where each `poll` row governs the `ref` rows under it.

use crate::profile::import::Role;
use crate::profile::import::cell::number;
use crate::profile::import::grid::Line;
use crate::profile::import::map::{Map, MapEntry, Stated};

const REF_COLUMNS: [Role; 6] = [
    Role::Name,
    Role::Address,
    Role::Type,
    Role::Access,
    Role::Unit,
    Role::Scale,
];

fn starts_with(line: &Line, keyword: &str) -> bool {
    line.cell(0).eq_ignore_ascii_case(keyword)
}

pub fn is_modpoll(lines: &[Line]) -> bool {
    ["poll", "ref"]
        .iter()
        .all(|keyword| lines.iter().any(|line| starts_with(line, keyword)))
}

pub fn read(lines: &[Line]) -> Map {
    let mut map = Map {
        format: "modpoll configuration",
        stated: Stated {
            is_literal: true,
            base: Some(0),
            ..Stated::default()
        },
        ..Map::default()
    };
    let has_several = lines
        .iter()
        .filter(|line| starts_with(line, "device"))
        .count()
        > 1;
    if has_several {
        map.notes.push("The file describes several devices. Each became a group; leave out the rows of the others.".into());
    }
    let mut poll = MapEntry::default();
    for (key, line) in lines.iter().enumerate() {
        if starts_with(line, "device") && has_several {
            poll.set(Role::Group, line.cell(1));
        } else if starts_with(line, "device") {
            map.device.name = line.cell(1).into();
            let unit = number::whole(line.cell(2)).filter(|unit| (1..=247).contains(unit));
            map.device.units.default = unit.unwrap_or(1) as u8;
        } else if starts_with(line, "poll") {
            poll.set(Role::Table, line.cell(1));
            poll.set(Role::Order, line.cell(4));
        } else if starts_with(line, "ref") {
            let mut entry = MapEntry {
                key,
                origin: format!("line {}", line.number),
                written: line.cell(2).into(),
                ..poll.clone()
            };
            for (index, role) in REF_COLUMNS.into_iter().enumerate() {
                entry.set(role, line.cell(index + 1));
            }
            // The number in `string8` counts characters.
            if let Some(length) = line.cell(3).to_ascii_lowercase().strip_prefix("string") {
                entry.set(Role::Type, format!("char {length}"));
            }
            map.entries.push(entry);
        }
    }
    map
}
