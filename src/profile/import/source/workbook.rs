//! The visible sheets of an .xlsx workbook (ECMA-376 part 1, section 18).

use roxmltree::{Document, Node};

use super::zip::Archive;
use crate::profile::import::Refusal::{self, DamagedWorkbook};
use crate::profile::import::cell::text::tidy;
use crate::profile::import::grid::{Line, Sheet};
use crate::profile::import::refusal::{MAX_COLUMNS, MAX_ROWS};

pub fn read(file: &[u8]) -> Result<Vec<Sheet>, Refusal> {
    let mut archive = Archive::open(file).ok_or(DamagedWorkbook)?;
    let workbook = archive
        .text("xl/workbook.xml")?
        .ok_or(Refusal::OtherArchive)?;
    let links = archive
        .text("xl/_rels/workbook.xml.rels")?
        .ok_or(DamagedWorkbook)?;
    let (workbook, links) = (parse(&workbook)?, parse(&links)?);
    let target = |is_wanted: &dyn Fn(Node) -> bool| {
        let target = links
            .descendants()
            .find(|link| is_wanted(*link))?
            .attribute("Target")?;
        Some(
            target
                .strip_prefix('/')
                .map_or_else(|| format!("xl/{target}"), String::from),
        )
    };
    let mut strings = Vec::new();
    let is_strings = |link: Node| attribute(link, "Type").ends_with("/sharedStrings");
    if let Some(xml) = archive.text(&target(&is_strings).unwrap_or_default())? {
        each_element(&xml, "si", &mut |item| {
            strings.push(rich_text(item));
            Ok(())
        })?;
    }
    let (mut sheets, mut allowance) = (Vec::new(), MAX_ROWS);
    for sheet in workbook.descendants().filter(|node| is(*node, "sheet")) {
        if attribute(sheet, "state")
            .to_ascii_lowercase()
            .ends_with("hidden")
        {
            continue;
        }
        let path = target(&|link| attribute(link, "Id") == attribute(sheet, "id"));
        let xml = archive
            .text(&path.unwrap_or_default())?
            .ok_or(DamagedWorkbook)?;
        let lines = lines(&xml, &strings, allowance)?;
        allowance -= lines.len();
        sheets.push(Sheet {
            name: tidy(attribute(sheet, "name")),
            lines,
        });
    }
    Ok(sheets)
}

fn parse(xml: &str) -> Result<Document<'_>, Refusal> {
    // The parser recurses, and no part of a workbook nests this deep.
    let mut depth = 0_usize;
    for tag in xml.split('<').skip(1) {
        let head = tag.split('>').next().unwrap_or(tag);
        if head.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !head.ends_with('/') && !head.starts_with(['?', '!']) {
            depth += 1;
        }
        if depth > 64 {
            return Err(DamagedWorkbook);
        }
    }
    Document::parse(xml).map_err(|_| DamagedWorkbook)
}

fn is(node: Node, name: &str) -> bool {
    node.tag_name().name() == name
}

/// In any namespace, and empty when absent.
fn attribute<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    let found = node.attributes().find(|attribute| attribute.name() == name);
    found.map_or("", |attribute| attribute.value())
}

/// Parses one element at a time, because the tree of a whole large sheet takes gigabytes.
fn each_element(
    xml: &str,
    name: &str,
    visit: &mut dyn FnMut(Node) -> Result<(), Refusal>,
) -> Result<(), Refusal> {
    let root = xml
        .split('<')
        .skip(1)
        .find(|tag| !tag.starts_with(['?', '!']));
    let root = root
        .and_then(|tag| tag.split('>').next())
        .ok_or(DamagedWorkbook)?;
    let root_name = root.split_whitespace().next().ok_or(DamagedWorkbook)?;
    let prefix = root_name.find(':').map_or("", |colon| &root_name[..=colon]);
    let (opening, closing) = (format!("<{prefix}{name}"), format!("</{prefix}{name}>"));
    let mut rest = xml;
    while let Some(start) = rest.find(&opening) {
        let element = &rest[start..];
        rest = &element[opening.len()..];
        if rest.starts_with(char::is_alphabetic) {
            continue;
        }
        let tag_end = element.find('>').ok_or(DamagedWorkbook)? + 1;
        let end = if element[..tag_end].ends_with("/>") {
            tag_end
        } else {
            element.find(&closing).ok_or(DamagedWorkbook)? + closing.len()
        };
        // The root's tag declares the namespaces.
        let wrapped = format!("<{root}>{}</{root_name}>", &element[..end]);
        visit(
            parse(&wrapped)?
                .root_element()
                .first_element_child()
                .ok_or(DamagedWorkbook)?,
        )?;
        rest = &element[end..];
    }
    Ok(())
}

/// All runs of a string, without the phonetic guides of Japanese text.
fn rich_text(item: Node) -> String {
    let is_text = |node: &Node| is(*node, "t") && !node.parent().is_some_and(|run| is(run, "rPh"));
    let text: String = item
        .descendants()
        .filter(is_text)
        .filter_map(|node| node.text())
        .collect();
    tidy(&text.replace("_x000D_", ""))
}

fn lines(xml: &str, strings: &[String], allowance: usize) -> Result<Vec<Line>, Refusal> {
    let (mut lines, mut number) = (Vec::new(), 0_usize);
    each_element(xml, "row", &mut |row| {
        number = attribute(row, "r")
            .parse()
            .unwrap_or(number.saturating_add(1));
        let mut line = Line {
            number,
            ..Line::default()
        };
        let mut next = 0;
        for cell in row.children().filter(|node| is(*node, "c")) {
            let column = position(attribute(cell, "r")).map_or(next, |place| place.column);
            next = column + 1;
            let text = cell_text(cell, strings)?;
            if !text.is_empty() {
                *cell_at(&mut line, column).ok_or(Refusal::TooManyColumns)? = text;
            }
        }
        lines.extend(line.unless_empty());
        if lines.len() > allowance {
            Err(Refusal::TooManyRows)
        } else {
            Ok(())
        }
    })?;
    let mut budget = MAX_ROWS * 20;
    each_element(xml, "mergeCell", &mut |merged| {
        fill_down(&mut lines, attribute(merged, "ref"), &mut budget);
        Ok(())
    })?;
    Ok(lines)
}

fn cell_at(line: &mut Line, column: usize) -> Option<&mut String> {
    if (line.cells.len()..MAX_COLUMNS).contains(&column) {
        line.cells.resize(column + 1, String::new());
    }
    line.cells.get_mut(column)
}

fn cell_text(cell: Node, strings: &[String]) -> Result<String, Refusal> {
    let value = cell.children().find(|node| is(*node, "v"));
    let value = value.and_then(|node| node.text()).unwrap_or("").trim();
    Ok(match attribute(cell, "t") {
        "inlineStr" => rich_text(cell),
        _ if value.is_empty() => String::new(),
        "s" => {
            let string = value
                .parse()
                .ok()
                .and_then(|index: usize| strings.get(index));
            string.ok_or(DamagedWorkbook)?.clone()
        }
        "b" => String::from(if value == "1" { "true" } else { "false" }),
        "" | "n" => value.parse().map_or_else(|_| tidy(value), number_text),
        _ => tidy(value),
    })
}

/// With a fourth decimal where three would look like a group of thousands.
pub fn number_text(number: f64) -> String {
    let text = number.to_string();
    let has_three = text.rfind('.').is_some_and(|point| text.len() - point == 4);
    if has_three && number.abs() >= 1.0 {
        text + "0"
    } else {
        text
    }
}

struct CellPlace {
    /// From 0.
    column: usize,
    /// From 1.
    row: usize,
}

/// `C7` is column 2 of row 7.
fn position(reference: &str) -> Option<CellPlace> {
    let (letters, row) = reference.split_at(reference.find(|mark: char| mark.is_ascii_digit())?);
    if !(1..=3).contains(&letters.len()) {
        return None;
    }
    let column = letters
        .bytes()
        .fold(0, |sum, letter| sum * 26 + usize::from(letter & 0x1F));
    Some(CellPlace {
        column: column.checked_sub(1)?,
        row: row.parse().ok()?,
    })
}

/// A cell merged downwards holds for each of its rows.
fn fill_down(lines: &mut [Line], range: &str, budget: &mut usize) -> Option<()> {
    let (first, last) = range.split_once(':')?;
    let CellPlace { column, row: top } = position(first)?;
    let bottom = position(last)?.row;
    let start = lines.binary_search_by_key(&top, |line| line.number).ok()?;
    let text = String::from(lines[start].cell(column));
    for line in lines[start + 1..]
        .iter_mut()
        .take_while(|line| line.number <= bottom)
    {
        *budget = budget.checked_sub(1 + text.len() / 64)?;
        cell_at(line, column)?.clone_from(&text);
    }
    Some(())
}
