//! What the text around a table says of the rows under it.

use super::Shape;
use crate::profile::import::Role;
use crate::profile::import::cell::hint::Legend;
use crate::profile::import::cell::text::{fold, has_stem, one_line, shortened};
use crate::profile::import::cell::{keywords, sentinel};
use crate::profile::import::map::{Map, MapEntry, Stated};
use crate::protocol::modbus::Table;

#[derive(Default)]
pub struct Titles {
    group: String,
    table: Option<Table>,
    /// Of the heading under which the table was named.
    table_level: usize,
    level: usize,
    is_writable: bool,
    /// The tables named since the last row or heading. Text that names several settles nothing.
    named: Vec<Table>,
    follows_row: bool,
}

impl Titles {
    pub fn read(&mut self, text: &str, shape: Shape) {
        let folded = fold(text);
        if std::mem::take(&mut self.follows_row) {
            self.named.clear();
            self.is_writable = false;
        }
        if let Shape::Title(level) = shape {
            let title = text
                .trim_start_matches(|mark: char| mark.is_ascii_digit() || "#/.-–) ".contains(mark));
            let is_glued =
                text[..text.len() - title.len()].ends_with(|last: char| last.is_ascii_digit());
            self.group = shortened(
                one_line(if is_glued { text } else { title }).trim_end_matches(':'),
                60,
            );
            if level > 0 {
                self.level = level;
                self.named.clear();
                self.table = self.table.filter(|_| level > self.table_level);
            }
        }
        self.is_writable |= has_stem(
            &folded.replace(' ', ""),
            "readandwrite readwrite lesenundschreiben",
        );
        let named = keywords::tables_named(&folded);
        if let Some(&first) = named.first() {
            self.named.extend(named);
            self.table = self
                .named
                .iter()
                .all(|&table| table == first)
                .then_some(first);
            self.table_level = self.level;
        }
    }

    pub fn forget_group(&mut self) {
        self.group.clear();
    }

    pub fn apply(&mut self, entry: &mut MapEntry) {
        self.follows_row = true;
        entry.titled_table = entry.titled_table.or(self.table);
        entry.titled_writable = self.is_writable;
        // A group's cell is often filled only in its first row.
        match entry.get(Role::Group) {
            "" => entry.set(Role::Group, self.group.clone()),
            own => self.group = own.into(),
        }
    }
}

/// A title above every row is the document's, and no group.
pub fn drop_common_group(map: &mut Map) {
    let group = |entry: &MapEntry| entry.get(Role::Group).to_owned();
    let has_column = map
        .layouts
        .iter()
        .flat_map(|layout| &layout.columns)
        .any(|column| column.role == Role::Group);
    let first = map.entries.first().map(group);
    if !has_column
        && map
            .entries
            .iter()
            .all(|entry| Some(entry.get(Role::Group)) == first.as_deref())
    {
        map.entries
            .iter_mut()
            .for_each(|entry| entry.set(Role::Group, ""));
    }
}

/// Conventions that a sentence states for the whole file.
pub fn read_conventions(text: &str, stated: &mut Stated) {
    let squashed = fold(text).replace(' ', "");
    stated.order = stated.order.or(keywords::order_in_prose(&squashed));
    stated.divides = stated.divides.or(formula_divides(text));
    for sentence in text.split(". ").take(20) {
        let legend = Legend::parse(sentence).filter(|new| !stated.legends.contains(new));
        stated.legends.extend(legend);
    }
    stated.sentinels.extend(sentinel::find(text));
    if has_stem(
        &squashed,
        "1based onebased 1basiert subtract1 subtractone minus1 minusone offsetof1 offsetby1",
    ) {
        stated.doubts_base = true;
        stated.base = None;
    } else if has_stem(&squashed, "0based zerobased 0basiert nullbasiert") && !stated.doubts_base {
        stated.base = Some(0);
    }
}

/// `value = raw × scale` or `value = raw / factor`.
fn formula_divides(text: &str) -> Option<bool> {
    let (result, formula) = text.split_once('=')?;
    let (raw, factor) = formula
        .split_once(['×', '*', '·', '/', '÷'])
        .or(formula.split_once(" x "))?;
    let is_raw = |text: &str| has_stem(&fold(text), "raw roh register brut grezzo");
    let result = result.rsplit([':', '.']).next().unwrap_or(result);
    let is_factor = has_stem(
        &fold(factor),
        "scal skal factor faktor gain multipl divis resolution echelle",
    );
    (is_raw(raw) && !is_raw(result) && is_factor)
        .then(|| formula[raw.len()..].starts_with(['/', '÷']))
}
