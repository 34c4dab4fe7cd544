//! One number in a text, and the bytes that it could stand for.

use super::label::Label;
use super::sheet::Cell;
use super::sheet::Values;

/// Longer words are cut, so that no single step takes long.
pub const MAX_WORD: usize = 2048;

#[derive(Debug, Clone, Copy, Default)]
pub struct Number {
    /// With any prefix or suffix.
    pub start: usize,
    pub end: usize,
    first_digit: usize,
    pub width: usize,
    pub is_prefixed: bool,
    pub has_letters: bool,
    pub has_leading_zero: bool,
    pub is_negative: bool,
    /// A hash of the marks between the number before and this one; 0 for white space alone.
    pub gap: u32,
    /// Whether a tab or several spaces come before it.
    pub is_apart: bool,
    pub label: Label,
}

pub fn nibble(digit: u8) -> u8 {
    (digit & 0xF) + if digit > b'9' { 9 } else { 0 }
}

/// The byte that `digits` spell in `base`, if they do.
pub fn byte_in(base: u32, digits: &[u8]) -> Option<u8> {
    let mut value = 0;
    for &digit in digits {
        let digit = u32::from(nibble(digit));
        value = value * base + digit;
        if digit >= base || value > 255 {
            return None;
        }
    }
    Some(value as u8)
}

impl Number {
    /// The number that is the whole of the word at `start`.
    pub fn at(text: &[u8], start: usize) -> Option<Self> {
        let before = start.checked_sub(1).map(|at| text[at]);
        let prefix = match text[start..] {
            [b'0', b'x' | b'X', ..] => 2,
            [b'1', b'6', b'#', ..] => 3,
            [b'h' | b'H', ..] if before == Some(b'&') => 1,
            [b'x' | b'X', ..] => 1,
            _ => 0,
        };
        let first_digit = start + prefix;
        let (mut end, mut has_letters) = (first_digit, false);
        let limit = text.len().min(first_digit + MAX_WORD);
        while end < limit && text[end].is_ascii_hexdigit() {
            has_letters |= text[end] > b'9';
            end += 1;
        }
        let mut width = end - first_digit;
        let mut is_prefixed = prefix > 0;
        match text[end..] {
            // `0x010x03`
            [b'x' | b'X', ..] if prefix == 2 && width > 1 && text[end - 1] == b'0' => {
                (end, width) = (end - 1, width - 1);
            }
            [b'x' | b'X', ..] if prefix == 1 => {}
            [b'h' | b'H' | b'u' | b'U', ref after @ ..]
                if width >= 2 && !after.first().is_some_and(u8::is_ascii_alphanumeric) =>
            {
                (end, is_prefixed) = (end + 1, true);
            }
            [next, ..] if next.is_ascii_alphanumeric() && width < MAX_WORD => return None,
            _ => {}
        }
        if width == 0 || (width % 2 == 1 && width > 1 && has_letters && !is_prefixed) {
            return None;
        }
        let has_leading_zero = width > 1 && text[first_digit] == b'0';
        let follows_list_mark = start >= 2 && b" ,[({\t".contains(&text[start - 2]);
        Some(Self {
            start,
            end,
            first_digit,
            width,
            is_prefixed,
            has_letters,
            has_leading_zero,
            is_negative: before == Some(b'-')
                && follows_list_mark
                && !(is_prefixed || has_letters || has_leading_zero),
            ..Self::default()
        })
    }

    pub fn is_wide(&self) -> bool {
        self.width > 3 || (self.width == 3 && self.is_prefixed)
    }

    pub fn push_cells(&self, text: &[u8], cells: &mut Vec<Cell>) {
        let digits = &text[self.first_digit..self.first_digit + self.width];
        if !self.is_wide() {
            let hex = byte_in(16, digits).filter(|_| self.width < 3);
            let decimal = match (self.is_prefixed, self.is_negative) {
                (true, _) => hex,
                (false, true) => byte_in(10, digits).map(u8::wrapping_neg),
                (false, false) => byte_in(10, digits),
            };
            let rare = if self.width == 3 {
                byte_in(8, digits)
            } else {
                hex
            };
            if hex.is_some() || decimal.is_some() || rare.is_some() {
                let start = self.start - usize::from(self.is_negative);
                cells.push(Cell::new(start..self.end, Values { hex, decimal, rare }));
            }
            return;
        }
        if self.width % 2 == 1 {
            return;
        }
        let pair = |index: usize| byte_in(16, &digits[2 * index..2 * index + 2]);
        let count = self.width / 2;
        let single = match digits {
            [b'0', b'b', bits @ ..] if bits.len() == 8 => byte_in(2, bits),
            _ if count != 4 => None,
            _ if digits[..6].eq_ignore_ascii_case(b"ffffff") => pair(3),
            _ => byte_in(2, digits),
        };
        for index in 0..count {
            let rare = match single {
                Some(byte) => (index == 0).then_some(byte),
                None => pair(count - 1 - index),
            };
            let at = self.first_digit + 2 * index;
            let start = if index == 0 { self.start } else { at };
            let hex = pair(index);
            cells.push(Cell::new(
                start..at + 2,
                Values {
                    hex,
                    decimal: hex.filter(|_| self.is_prefixed),
                    rare,
                },
            ));
        }
    }
}
