//! JSON that keeps the order of its keys and refuses repeated ones, and plain lists of registers.

use std::collections::BTreeSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::workbook::number_text;
use crate::profile::import::Refusal;
use crate::profile::import::cell::text::tidy;
use crate::profile::import::grid::{Line, Shape, Sheet};
use crate::profile::import::refusal::{MAX_COLUMNS, MAX_ROWS};

#[derive(Debug, Clone, PartialEq)]
pub enum Json {
    Null,
    /// A string, a number or a truth value, as text.
    Scalar(String),
    List(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl Json {
    pub fn members(&self) -> &[(String, Json)] {
        match self {
            Self::Object(members) => members,
            _ => &[],
        }
    }

    pub fn items(&self) -> &[Json] {
        match self {
            Self::List(items) => items,
            _ => &[],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Json> {
        self.members()
            .iter()
            .find(|(own, _)| own == key)
            .map(|(_, value)| value)
    }

    /// Empty for anything but a scalar.
    pub fn as_text(&self) -> &str {
        match self {
            Self::Scalar(text) => text,
            _ => "",
        }
    }

    pub fn text(&self, key: &str) -> &str {
        self.get(key).map_or("", Self::as_text)
    }
}

/// A bracket alone could open a title such as `[Registers]`.
pub fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let body = if text.starts_with("//") {
        text.split_once('\n').map_or("", |(_, rest)| rest)
    } else {
        text
    };
    body.trim_start_matches(['[', ' ', '\n', '\t'])
        .starts_with('{')
}

pub fn parse(text: &str) -> Result<Json, Refusal> {
    serde_json::from_str(text).map_err(|error| Refusal::NotJson(error.to_string()))
}

/// Each list of objects is a table, with the keys as its headings.
pub fn sheets(value: &Json) -> Result<Vec<Sheet>, Refusal> {
    let lists = value
        .members()
        .iter()
        .map(|(name, list)| (name.as_str(), list));
    let (mut sheets, mut rows) = (Vec::new(), 0);
    for (name, list) in lists.chain([("", value)]) {
        let mut lines = vec![Line {
            shape: Shape::Header,
            ..Line::default()
        }];
        rows += list.items().len();
        if rows > MAX_ROWS {
            return Err(Refusal::TooManyRows);
        }
        for (index, item) in list.items().iter().enumerate() {
            let mut cells = Vec::new();
            for (key, value) in item.members() {
                let headings = &mut lines[0].cells;
                let column = headings
                    .iter()
                    .position(|known| known == key)
                    .unwrap_or(headings.len());
                if column == MAX_COLUMNS {
                    return Err(Refusal::TooManyColumns);
                } else if column == headings.len() {
                    headings.push(key.clone());
                }
                cells.resize(cells.len().max(column + 1), String::new());
                let pairs = value
                    .members()
                    .iter()
                    .map(|(raw, label)| format!("{raw}={}\n", label.as_text()));
                cells[column] = tidy(&(pairs.collect::<String>() + value.as_text()));
            }
            lines.extend(
                Line {
                    number: index + 1,
                    shape: Shape::Cells,
                    cells,
                }
                .unless_empty(),
            );
        }
        if lines.len() > 1 {
            sheets.push(Sheet {
                name: name.into(),
                lines,
            });
        }
    }
    Ok(sheets)
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(JsonVisitor)
    }
}

struct JsonVisitor;

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json, E> {
        Ok(Json::Scalar(value.to_string()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Json, E> {
        Ok(Json::Scalar(value.to_string()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Json, E> {
        Ok(Json::Scalar(value.to_string()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Json, E> {
        Ok(Json::Scalar(number_text(value)))
    }

    fn visit_str<E>(self, value: &str) -> Result<Json, E> {
        Ok(Json::Scalar(value.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Json, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            items.push(item);
        }
        Ok(Json::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Json, A::Error> {
        let (mut members, mut keys) = (Vec::new(), BTreeSet::new());
        while let Some(key) = object.next_key::<String>()? {
            if !keys.insert(key.clone()) {
                return Err(A::Error::custom(format!("the key “{key}” is repeated")));
            }
            members.push((key, object.next_value()?));
        }
        Ok(Json::Object(members))
    }
}
