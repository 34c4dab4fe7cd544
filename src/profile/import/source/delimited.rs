//! CSV, TSV and cells copied from a spreadsheet.

use std::collections::BTreeSet;

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::alignment::is_plainly_address;
use crate::profile::import::Refusal;
use crate::profile::import::cell::{address, kind, text::tidy};
use crate::profile::import::grid::{Line, is_header};
use crate::profile::import::refusal::MAX_COLUMNS;

const SEPARATORS: [(u8, &str); 4] = [
    (b'|', "table with bars"),
    (b',', "CSV with commas"),
    (b';', "CSV with semicolons"),
    (b'\t', "cells with tabs"),
];

/// `None` for text whose columns are set apart only by spaces.
pub fn find_separator(text: &str) -> Option<(u8, &'static str)> {
    let end = text
        .match_indices('\n')
        .nth(400)
        .map_or(text.len(), |(at, _)| at);
    let sample = &text[..end];
    // Of equals the last wins, and a tab is least likely to be part of the text.
    let scored = SEPARATORS.map(|separator @ (byte, _)| (score(sample, byte), separator));
    let (score, separator) = scored.into_iter().max_by_key(|&(score, _)| score)?;
    let spaced_rows = sample.lines().filter(|line| is_spaced_row(line)).count();
    (score > spaced_rows).then_some(separator)
}

/// A decimal comma in such a line must not pass for a separator.
fn is_spaced_row(line: &str) -> bool {
    let words = || line.split(' ');
    !line.contains(['\t', ';']) && words().any(address::is_address) && words().count() > 2
        || !line.contains(',') && is_plainly_address(line)
}

/// Distinct addresses in the best column, with weight for a header and for types.
fn score(sample: &str, separator: u8) -> usize {
    let Ok(lines) = read(sample, separator) else {
        // So many of one mark are separators, and reading the whole file will say what is wrong.
        return usize::MAX;
    };
    let rows = || lines.iter().filter(|line| line.filled().count() >= 2);
    let width = rows().map(|line| line.cells.len()).max().unwrap_or(0);
    let addresses = |column: usize| {
        let cells = rows().map(|line| line.cell(column));
        cells
            .filter(|cell| address::is_address(cell))
            .collect::<BTreeSet<_>>()
            .len()
    };
    let best = (0..width).map(addresses).max().unwrap_or(0);
    let typed = rows().filter(|line| line.filled().any(|cell| kind::parse(cell).is_some()));
    let has_header = rows().any(|line| is_header(&line.cells));
    (best + typed.count().min(best)) * if has_header { 4 } else { 1 } + usize::from(has_header)
}

pub fn read(text: &str, separator: u8) -> Result<Vec<Line>, Refusal> {
    let mark = char::from(separator);
    let (tight, loose) = (format!("{mark}\""), format!("{mark} \""));
    let text = if text.contains(&tight) {
        text.into()
    } else {
        text.replace(&loose, &tight)
    };
    let lines = records(&text, separator, 1)?;
    // A quotation mark that is never closed swallows the rows after it.
    let holds_rows = |cell: &String| {
        let is_row =
            |line: &str| line.split(mark).count() > 2 && line.split(mark).any(address::is_address);
        cell.lines().skip(1).any(is_row)
    };
    if !lines.iter().any(|line| line.cells.iter().any(holds_rows)) {
        return Ok(lines);
    }
    let mut lines = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let balanced = line.matches('"').count() % 2 == 0;
        let line = if balanced {
            line.into()
        } else {
            line.replace('"', "")
        };
        lines.extend(records(&line, separator, index + 1)?);
    }
    Ok(lines)
}

fn records(text: &str, separator: u8, first_number: usize) -> Result<Vec<Line>, Refusal> {
    let mut reader = ReaderBuilder::new().delimiter(separator).build();
    let (mut input, mut number) = (text.as_bytes(), first_number);
    let (mut field, mut length) = (vec![0; text.len() + 1], 0);
    let (mut lines, mut line) = (Vec::new(), Line::default());
    loop {
        let (result, read, written) = reader.read_field(input, &mut field[length..]);
        if line.cells.is_empty() && length == 0 {
            line.number = number + input.iter().take_while(|&&byte| byte == b'\n').count();
        }
        number += input[..read].iter().filter(|&&byte| byte == b'\n').count();
        (input, length) = (&input[read..], length + written);
        match result {
            ReadFieldResult::InputEmpty => {}
            ReadFieldResult::End | ReadFieldResult::OutputFull => return Ok(lines),
            ReadFieldResult::Field { record_end } => {
                let cell = tidy(&String::from_utf8_lossy(&field[..length]));
                length = 0;
                if line.cells.len() < MAX_COLUMNS {
                    line.cells.push(cell);
                } else if !cell.is_empty() {
                    return Err(Refusal::TooManyColumns);
                }
                if record_end {
                    lines.extend(std::mem::take(&mut line).unless_empty());
                }
            }
        }
    }
}
