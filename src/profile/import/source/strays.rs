//! Lines of PDF text that were not read as rows, but hold an address like those of the rows.

use std::collections::BTreeSet;

use super::alignment::{Word, is_plainly_address};
use crate::profile::import::cell::address;
use crate::profile::import::cell::text::{is_one_of, squash};

/// How far from every known address a number may be and still be taken for one.
const REACH: u32 = 64;
/// After these a number is a value, or a register that a note refers to.
const REFERRING: &str = "register registers address reg see to from of in at by and or is than range max min page table default value reading bis";

/// Ordered so that addresses which are written alike stand together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    is_hex: bool,
    digits: usize,
    number: u32,
}

/// The addresses of a table's rows.
#[derive(Default)]
pub struct Addresses(BTreeSet<Key>);

fn key(word: &str) -> Option<Key> {
    let found = address::parse(word, false).filter(|found| found.bit.is_none())?;
    is_plainly_address(word).then_some(Key {
        is_hex: found.is_hex,
        digits: found.digits,
        number: found.number,
    })
}

fn is_referred(words: &[Word], index: usize) -> bool {
    index > 0 && {
        let before = squash(words[index - 1].text);
        before.is_empty() || is_one_of(&before, REFERRING)
    }
}

/// `Buzzer 0x0200 Off On`, unlike `Reads 0xFFFF if absent` or `See register 0x0200`.
pub fn is_named_address(words: &[Word], address: &str) -> bool {
    let at = words.iter().position(|word| word.text == address);
    let goes_on = |at: usize| {
        words
            .get(at + 1)
            .is_some_and(|next| next.text.starts_with(char::is_lowercase) || next.text == "=")
    };
    address.starts_with("0x")
        && words[0].text.starts_with(char::is_uppercase)
        && at.is_some_and(|at| !is_referred(words, at) && !goes_on(at))
}

impl Addresses {
    pub fn learn(&mut self, cell: &str) {
        self.0.extend(cell.split(' ').next().and_then(key));
    }

    /// The place in the line of an address that no row has.
    pub fn stray_in(&self, words: &[Word]) -> Option<usize> {
        (0..words.len()).find(|&index| {
            let Some(key) = key(words[index].text) else {
                return false;
            };
            let at = |number| Key { number, ..key };
            let near = at(key.number.saturating_sub(REACH))..=at(key.number.saturating_add(REACH));
            let is_listed = words.get(index + 1).is_some_and(|next| {
                next.text
                    .starts_with(['=', ':', '-', '–', '~', '…', '.', '%'])
            });
            !is_referred(words, index)
                && !is_listed
                && !words[index].text.ends_with(':')
                && !self.0.contains(&key)
                && self.0.range(near).next().is_some()
        })
    }
}
