//! Bytes written as a string: `b'\x01\x03A'`, `"\1\3\305"`, `<SOH><ETX>`, or in Base64.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::number::byte_in;
use super::terminal;
use crate::protocol::MAX_FRAME_LEN;
use crate::protocol::checksum::{Checksum, check_crc};

/// Every frame has an unprintable byte near its start.
const LOOKAHEAD: usize = 48;

/// A string that is being read.
#[derive(Debug, Clone, Copy)]
pub struct Quote {
    /// Nothing when there are no quotation marks, and white space ends it.
    closer: Option<char>,
    /// Escaped once more, as inside JSON.
    is_doubled: bool,
    has_symbols: bool,
}

/// The escape that gives a byte by number, and its length.
fn numeric(text: &[u8]) -> Option<(u8, usize)> {
    let count = |from: usize, most: usize, is_digit: fn(&u8) -> bool| {
        text[from..]
            .iter()
            .take(most)
            .take_while(|byte| is_digit(byte))
            .count()
    };
    let hex = |from: usize, most: usize| match count(from, most, u8::is_ascii_hexdigit) {
        0 => None,
        len => Some((byte_in(16, &text[from..from + len])?, from + len)),
    };
    match text {
        [b'\\', b'x' | b'u', b'{', ..] => {
            hex(3, 4).map(|(byte, len)| (byte, len + usize::from(text.get(len) == Some(&b'}'))))
        }
        [b'\\', b'x' | b'X', ..] => hex(2, 2),
        [b'\\', b'u', b'0', b'0', ..] => hex(4, 2),
        [b'\\', b'0'..=b'7', ..] => {
            let len = 1 + count(1, 3, |byte| matches!(byte, b'0'..=b'7'));
            Some((byte_in(8, &text[1..len])?, len))
        }
        _ => None,
    }
}

/// The length of the terminal colour code that `text` starts with, raw or escaped.
pub fn colour_code(text: &[u8]) -> Option<usize> {
    let escape = match text {
        [0x1B, ..] => 1,
        [b'\\', b'e', ..] => 2,
        _ => numeric(text).and_then(|(byte, len)| (byte == 0x1B).then_some(len))?,
    };
    let [b'[', rest @ ..] = &text[escape..] else {
        return None;
    };
    let len = rest
        .iter()
        .take(16)
        .position(|byte| !byte.is_ascii_digit() && *byte != b';')?;
    matches!(rest[len], b'm' | b'K').then_some(escape + len + 2)
}

/// A whole frame in Base64, and the length of its spelling. Only the CRC tells it from a word.
pub fn base64_frame(text: &[u8]) -> Option<(Vec<u8>, usize)> {
    let len = (text.iter().take(MAX_FRAME_LEN * 2))
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(byte))
        .count();
    let is_mixed = len >= 8 && len % 4 == 0 && text[1..4].iter().any(u8::is_ascii_uppercase);
    let bytes = is_mixed.then(|| STANDARD.decode(&text[..len]).ok())??;
    (check_crc(&bytes) == Checksum::Ok && bytes[1] & 0x7F <= 0x2B).then_some((bytes, len))
}

impl Quote {
    /// The byte string that follows the quotation mark `opener`. `is_expected` admits one with no
    /// escapes, as a tool prints when a read brings only printable bytes.
    pub fn after(opener: char, text: &[u8], is_expected: bool) -> Option<Self> {
        let closer = match opener {
            '“' | '„' => '”',
            '‘' => '’',
            _ => opener,
        };
        let mut buffer = [0; 4];
        let closing = closer.encode_utf8(&mut buffer).as_bytes();
        let quote = |is_doubled| Self {
            closer: Some(closer),
            is_doubled,
            has_symbols: false,
        };
        let mut at = 0;
        while at < text.len().min(LOOKAHEAD) {
            match &text[at..] {
                [b'\r' | b'\n', ..] | [b' ' | b'(' | b'=', b'b', b'\'' | b'"', ..] => return None,
                rest if rest.starts_with("“".as_bytes()) => return None,
                rest if rest.starts_with(closing) => {
                    let is_hex = at >= 4
                        && text[..at]
                            .iter()
                            .all(|byte| byte.is_ascii_hexdigit() || *byte == b' ');
                    return (is_expected && !is_hex).then(|| quote(false));
                }
                rest @ [b'\\', ..] if colour_code(rest).is_some() => return None,
                rest @ [b'\\', ..] if numeric(rest).is_some() => return Some(quote(false)),
                [b'\\', b'\\', b'x', ..] if numeric(&text[at + 1..]).is_some() => {
                    return Some(quote(true));
                }
                [b'\\', ..] => at += 2,
                _ => at += 1,
            }
        }
        None
    }

    /// The byte string that starts here with an escape and no quotation mark.
    pub fn bare(text: &[u8]) -> Option<Self> {
        let is_doubled = text.starts_with(b"\\\\x");
        let has_symbols = terminal::starts_string(text);
        (has_symbols || numeric(&text[usize::from(is_doubled)..]).is_some()).then_some(Self {
            closer: None,
            is_doubled,
            has_symbols,
        })
    }

    /// The next byte and the length of its spelling, or else the length of the string's ending.
    pub fn next(self, text: &str) -> Result<(u8, usize), usize> {
        let skipped = usize::from(self.is_doubled && text.starts_with("\\\\"));
        let bytes = &text.as_bytes()[skipped..];
        let simple = || {
            let [b'\\', letter, ..] = *bytes else {
                return None;
            };
            let at = b"abtnvfre\\'\"".iter().position(|known| *known == letter)?;
            Some((b"\x07\x08\t\n\x0B\x0C\r\x1B\\'\""[at], 2))
        };
        let symbol = || terminal::symbol(bytes).filter(|_| self.has_symbols);
        if let Some((byte, len)) = numeric(bytes).or_else(simple).or_else(symbol) {
            return Ok((byte, skipped + len));
        }
        match text.chars().next() {
            None | Some('\r' | '\n') => Err(0),
            Some(' ' | '\t' | '"' | '\'' | ',') if self.closer.is_none() && !self.has_symbols => {
                Err(0)
            }
            Some(' ')
                if self.has_symbols
                    && bytes
                        .iter()
                        .take(LOOKAHEAD)
                        .find(|byte| **byte != b' ')
                        .is_none_or(u8::is_ascii_control) =>
            {
                Err(0)
            }
            Some('\u{100}'..) if self.closer.is_none() => Err(0),
            Some(mark) if Some(mark) == self.closer => Err(mark.len_utf8()),
            Some(other) => Ok((u8::try_from(other).unwrap_or(b'?'), other.len_utf8())),
        }
    }
}
