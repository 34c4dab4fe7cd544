//! Puts back together what copying from a PDF tears apart, before any column is known.

use super::alignment::{Word, is_plainly_address, joined, words};
use super::prose_header::is_header_line;
use crate::profile::import::cell::text::{fold, tidy};
use crate::profile::import::cell::{address, keywords};

/// A viewer may put each cell of a row on a line of its own.
pub const MAX_LINES_IN_ROW: usize = 14;

pub struct NumberedLine {
    /// In the text as it was pasted, from 1.
    pub number: usize,
    pub text: String,
}

/// The lines that are not empty.
pub fn lines(text: &str) -> Vec<NumberedLine> {
    let mut lines: Vec<NumberedLine> = Vec::new();
    let mut goes_on = false;
    for (index, line) in text.lines().enumerate() {
        let line = close_joints(&tidy(&line.replace('\t', "  ")));
        let ends_in_number = |text: &str| text.rsplit(' ').next().is_some_and(is_plainly_address);
        match lines.last_mut() {
            _ if line.is_empty() => {}
            // A subscript comes out as a line of its own.
            Some(NumberedLine { text: last, .. }) if line == "hex" && ends_in_number(last) => {
                last.push('h');
                goes_on = true;
            }
            Some(NumberedLine { text: last, .. })
                if ends_in_broken_word(last) && line.starts_with(char::is_lowercase) =>
            {
                last.pop();
                last.push_str(&line);
            }
            Some(NumberedLine { text: last, .. }) if std::mem::take(&mut goes_on) => {
                *last = format!("{last} {line}")
            }
            _ => lines.push(NumberedLine {
                number: index + 1,
                text: line,
            }),
        }
    }
    join_cells(lines)
}

fn ends_in_broken_word(line: &str) -> bool {
    line.strip_suffix(['-', '\u{2010}'])
        .is_some_and(|word| word.ends_with(char::is_lowercase))
}

/// `0100 - 0101` and `03 / 04` are one word each.
fn close_joints(line: &str) -> String {
    let mut line = String::from(line);
    for joint in [" - ", " – ", " / "] {
        let mut parts = line.split(joint);
        let mut closed = String::from(parts.next().unwrap_or(""));
        for part in parts {
            let (before, after) = (
                closed.rsplit(' ').next().unwrap_or(""),
                part.split(' ').next().unwrap_or(""),
            );
            let is_pair = before.len() == after.len()
                && before.len() > 1
                && address::is_address(before)
                && address::is_address(after);
            closed.push_str(if is_pair { joint.trim() } else { joint });
            closed.push_str(part);
        }
        line = closed;
    }
    line
}

/// Where each row starts with its address on a line of its own, makes one line of each row.
fn join_cells(lines: Vec<NumberedLine>) -> Vec<NumberedLine> {
    let starts = row_starts(&lines);
    let mut joined: Vec<NumberedLine> = Vec::new();
    let mut room = 0;
    for (index, line) in lines.into_iter().enumerate() {
        let is_title = || !keywords::tables_named(&fold(&line.text)).is_empty();
        match joined.last_mut() {
            _ if starts.binary_search(&index).is_ok() => {
                room = MAX_LINES_IN_ROW;
                joined.push(line);
            }
            Some(row) if room > 0 && !is_title() => {
                room -= 1;
                row.text = format!("{}  {}", row.text, line.text);
            }
            _ => {
                room = 0;
                joined.push(line);
            }
        }
    }
    joined
}

fn row_starts(lines: &[NumberedLine]) -> Vec<usize> {
    let is_alone =
        |index: usize| !lines[index].text.contains(' ') && is_plainly_address(&lines[index].text);
    let follows_header =
        |index: usize| index == 0 || is_header_line(&words(&lines[index - 1].text));
    let first =
        (0..lines.len()).find(|&index| lines[index].text.split(' ').any(is_plainly_address));
    // A name before the address would end up in the wrong row.
    let Some(first) = first.filter(|&first| is_alone(first) && follows_header(first)) else {
        return Vec::new();
    };
    let is_alike =
        |index: &usize| lines[*index].text.len() == lines[first].text.len() && is_alone(*index);
    let alike: Vec<usize> = (first..lines.len()).filter(is_alike).collect();
    // Where most rows have a line to themselves, a lone address is only an empty row.
    let leads_row = |line: &&NumberedLine| {
        line.text.split_once(' ').is_some_and(|(word, _)| {
            word.len() == lines[first].text.len()
                && is_plainly_address(word)
                && *word > *lines[first].text
        })
    };
    if lines[first..].iter().filter(leads_row).count() > alike.len() {
        return Vec::new();
    }
    // Addresses of one length rise in the order of their text; other numbers break that order.
    let text = |index: usize| &lines[index].text;
    let mut starts = vec![first];
    for (place, &index) in alike.iter().enumerate().skip(1) {
        let last = starts[starts.len() - 1];
        let next = alike.get(place + 1).map(|&next| text(next));
        let is_stray = next.is_some_and(|next| {
            next > text(last) && (next < text(index) || text(index) <= text(last))
        });
        if index > last + 1 && !is_stray {
            starts.push(index);
        }
    }
    starts
}

/// Takes the last of the `loose` lines, and those before it that it plainly goes on from.
pub fn name_above(words: &[Vec<Word>], loose: &mut Vec<usize>) -> String {
    let mut name = String::new();
    for _ in 0..3 {
        let Some(line) = loose.last().map(|&index| joined(&words[index])) else {
            break;
        };
        name = match () {
            _ if name.is_empty() => line,
            _ if line.ends_with('_') => line + &name,
            _ if name.starts_with(char::is_lowercase) && !name.contains('_') => {
                format!("{line} {name}")
            }
            _ => break,
        };
        loose.pop();
    }
    name
}
