//! Version 1 of mbmap, which is CSV under `@key=value` lines, restated as version 2.

use super::json::Json;
use super::{delimited, mbmap};
use crate::profile::ByteOrder;
use crate::profile::import::cell::number::{self, DecimalMark};
use crate::profile::import::cell::text::{shortened, squash, tidy};
use crate::profile::import::cell::{keywords, labels};
use crate::profile::import::map::Map;
use crate::profile::import::{Refusal, Remark};

type Members = Vec<(String, Json)>;

pub fn is_mbmap(text: &str) -> bool {
    text.lines()
        .take(200)
        .filter_map(setting)
        .any(|(key, _)| key == "mbmap")
}

/// A spreadsheet pads such a line with separators, and may quote it.
fn setting(line: &str) -> Option<(String, String)> {
    let line = line
        .trim()
        .trim_end_matches([',', ';', '\t', '"'])
        .trim_start_matches('"');
    let (key, value) = line.strip_prefix('@')?.split_once('=')?;
    Some((key.trim().to_ascii_lowercase(), tidy(value)))
}

pub fn read(text: &str) -> Result<Map, Refusal> {
    let (mut file, mut enums, mut sentinels) = (Members::new(), Members::new(), Members::new());
    let mut rows = String::new();
    for line in text.lines() {
        match setting(line) {
            // A register's name may start with @ if it is quoted.
            Some((key, value)) if rows.trim().is_empty() => {
                if let Some(name) = key.strip_prefix("enum_") {
                    enums.push((name.into(), table(&value)));
                } else if let Some(name) = key.strip_prefix("sentinel_") {
                    sentinels.push((name.into(), table(&value)));
                } else {
                    restate(&mut file, &key, &value);
                }
            }
            _ if line.trim_start().starts_with('#') => {}
            _ if rows.trim().is_empty() && !line.to_ascii_lowercase().contains("address") => {}
            _ => rows.push_str(line),
        }
        rows.push('\n');
    }
    let separator = rows
        .bytes()
        .find(|mark| b",;\t".contains(mark))
        .unwrap_or(b',');
    let lines = delimited::read(&rows, separator)?;
    let (header, lines) = lines.split_first().ok_or(Refusal::NoTable)?;
    let keys: Vec<String> = header
        .cells
        .iter()
        .map(|heading| heading.to_ascii_lowercase().replace(' ', "_"))
        .collect();
    let register = |cells: &[String]| {
        let mut members = Members::new();
        keys.iter()
            .zip(cells)
            .for_each(|(key, cell)| restate(&mut members, key, cell));
        Json::Object(members)
    };
    let registers = lines.iter().map(|line| register(&line.cells)).collect();
    file.push(("registers".into(), Json::List(registers)));
    file.push(("enums".into(), Json::Object(enums)));
    file.push(("sentinels".into(), Json::Object(sentinels)));
    let file = Json::Object(file);
    if file.text("mbmap") != "1" {
        return Err(Refusal::MbmapVersion(shortened(file.text("mbmap"), 20)));
    }
    let mut map = mbmap::read("mbmap version 1", &file)?;
    for (entry, line) in map.entries.iter_mut().zip(lines) {
        entry.origin = format!("line {}", line.number);
        if line.is_wider_than(keys.len()) {
            entry.flaw = Some(Remark::too_many_cells());
        }
    }
    Ok(map)
}

fn table(pairs: &str) -> Json {
    let member = |(raw, label): (i128, String)| (raw.to_string(), Json::Scalar(label));
    labels::parse_piped(pairs).map_or(Json::List(Vec::new()), |pairs| {
        Json::Object(pairs.into_iter().map(member).collect())
    })
}

fn restate(members: &mut Members, key: &str, value: &str) {
    let mut put = |key: &str, text: &str| members.push((key.into(), Json::Scalar(text.into())));
    let endian = |is_little| if is_little { "little" } else { "big" };
    match (key, keywords::lettered_order(&squash(value))) {
        _ if value.is_empty() => {}
        ("byte_order", Some(order)) => {
            put(
                "word_order",
                endian(matches!(order, ByteOrder::Cdab | ByteOrder::Dcba)),
            );
            put(
                "byte_order",
                endian(matches!(order, ByteOrder::Badc | ByteOrder::Dcba)),
            );
        }
        ("area" | "type" | "protocol", _) => put(key, &value.to_ascii_lowercase()),
        ("access" | "parity", _) => put(key, &value.to_ascii_uppercase()),
        // The format allows no grouping, so a comma can only be a spreadsheet's decimal mark.
        ("scale" | "offset" | "write_min" | "write_max", _) => {
            let parsed = number::decimal(&value.replace(',', "."), DecimalMark::Point);
            put(
                key,
                &parsed.map_or_else(|| value.into(), |parsed| parsed.to_string()),
            );
        }
        ("enum", _) => match value.strip_prefix('@') {
            Some(name) => put(key, &name.to_ascii_lowercase()),
            None => members.push((key.into(), table(value))),
        },
        _ => put(key, value),
    }
}
