//! A file's bytes as text, whichever way it was saved.

/// The upper halves of the single-byte code pages, the likeliest first.
const CODE_PAGES: [(&str, &str); 5] = [
    (
        "windows-1252",
        "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ\u{a0}¡¢£¤¥¦§¨©ª«¬\u{ad}®¯°±²³´µ¶·¸¹º»¼½¾¿\
         ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞßàáâãäåæçèéêëìíîïðñòóôõö÷øùúûüýþÿ",
    ),
    (
        "windows-1250",
        "€\u{fffd}‚\u{fffd}„…†‡\u{fffd}‰Š‹ŚŤŽŹ\u{fffd}‘’“”•–—\u{fffd}™š›śťžź\u{a0}ˇ˘Ł¤Ą¦§¨©Ş«¬\u{ad}®Ż°±˛ł´µ¶·¸ąş»Ľ˝ľż\
         ŔÁÂĂÄĹĆÇČÉĘËĚÍÎĎĐŃŇÓÔŐÖ×ŘŮÚŰÜÝŢßŕáâăäĺćçčéęëěíîďđńňóôőö÷řůúűüýţ˙",
    ),
    (
        "windows-1251",
        "ЂЃ‚ѓ„…†‡€‰Љ‹ЊЌЋЏђ‘’“”•–—\u{fffd}™љ›њќћџ\u{a0}ЎўЈ¤Ґ¦§Ё©Є«¬\u{ad}®Ї°±Ііґµ¶·ё№є»јЅѕї\
         АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯабвгдежзийклмнопрстуфхцчшщъыьэюя",
    ),
    (
        "macintosh",
        "ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü†°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø\
         ¿¡¬√ƒ≈∆«»…\u{a0}ÀÃÕŒœ–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ\u{f8ff}ÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ",
    ),
    (
        "ibm850",
        "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
         └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
    ),
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DecodedText {
    pub text: String,
    /// The label that a browser's `TextDecoder` knows the encoding by.
    pub encoding: &'static str,
}

impl DecodedText {
    /// A legacy code page leaves no mark in the file, so the user should be able to overrule it.
    pub fn is_guess(&self) -> bool {
        !self.encoding.starts_with("utf")
    }

    /// The East Asian tables are too large to carry: `text` has U+FFFD for each such character,
    /// and the browser can do better.
    pub fn is_partial(&self) -> bool {
        matches!(self.encoding, "gbk" | "shift_jis" | "euc-kr")
    }
}

/// Never fails. The byte-order mark is dropped and line ends are left alone.
pub fn decode_text(bytes: &[u8]) -> DecodedText {
    let (text, encoding) = match bytes {
        [0xFF, 0xFE, rest @ ..] => (utf16(rest, u16::from_le_bytes), "utf-16le"),
        [0xFE, 0xFF, rest @ ..] => (utf16(rest, u16::from_be_bytes), "utf-16be"),
        [0xEF, 0xBB, 0xBF, rest @ ..] => (utf8(rest), "utf-8"),
        _ if is_mostly_zero_at(bytes, 1) => (utf16(bytes, u16::from_le_bytes), "utf-16le"),
        _ if is_mostly_zero_at(bytes, 0) => (utf16(bytes, u16::from_be_bytes), "utf-16be"),
        _ if is_mostly_utf8(bytes) => (utf8(bytes), "utf-8"),
        _ => legacy(bytes),
    };
    DecodedText { text, encoding }
}

/// ASCII saved as UTF-16 has a zero in one half of each unit.
fn is_mostly_zero_at(bytes: &[u8], half: usize) -> bool {
    let units = || bytes.chunks_exact(2).take(2048);
    let zeros = |half: usize| units().filter(|unit| unit[half] == 0).count();
    zeros(half) * 2 > units().count() && zeros(1 - half) * 8 < zeros(half)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    char::decode_utf16(units)
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    if std::str::from_utf8(bytes).is_ok() {
        return true;
    }
    let (mut sequences, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        strays += chunk.invalid().len();
    }
    sequences >= strays
}

/// A stray byte is most often a letter typed in an editor that assumed Windows-1252.
fn utf8(bytes: &[u8]) -> String {
    let [(_, upper_half), ..] = CODE_PAGES;
    let western: Vec<char> = upper_half.chars().collect();
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| look_up(&western, byte)));
    }
    text
}

fn look_up(upper_half: &[char], byte: u8) -> char {
    match byte.checked_sub(0x80) {
        Some(index) => upper_half[usize::from(index)],
        None => char::from(byte),
    }
}

fn legacy(bytes: &[u8]) -> (String, &'static str) {
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let sample = &bytes[first.saturating_sub(1)..bytes.len().min(first + 65_536)];
    let mut best = (i32::MIN, "", Vec::new());
    for (label, upper_half) in CODE_PAGES {
        let table: Vec<char> = upper_half.chars().collect();
        let score = plausibility(sample, &table);
        let (best_score, ..) = best;
        if score > best_score {
            best = (score, label, table);
        }
    }
    let (score, label, table) = best;
    match double_byte_encoding(sample) {
        Some((label, rival)) if score < rival => (without_pairs(bytes), label),
        _ => (
            bytes.iter().map(|&byte| look_up(&table, byte)).collect(),
            label,
        ),
    }
}

/// How much the characters beyond ASCII look like words and units when read through `table`.
fn plausibility(sample: &[u8], table: &[char]) -> i32 {
    let at = |index: usize| sample.get(index).map_or(' ', |&byte| look_up(table, byte));
    let cyrillic = |letter: char| ('\u{400}'..'\u{500}').contains(&letter);
    let mut score = 0;
    for index in (0..sample.len()).filter(|&index| !sample[index].is_ascii()) {
        let (before, this, after) = (at(index.wrapping_sub(1)), at(index), at(index + 1));
        let beside = |test: &dyn Fn(char) -> bool| test(before) || test(after);
        score += match this {
            '°' | 'º' if matches!(after, 'C' | 'F' | 'K' | 'С') => 4,
            '²' | '³' if before == 'm' && !after.is_alphabetic() => 4,
            'µ' if !before.is_alphabetic() && after.is_ascii_alphabetic() => 3,
            '’' | '–' | '“' | '”' | '°' | '±' | '×' | '\u{a0}' => 1,
            '¹' | 'º' | 'ª' | 'µ' => -2,
            _ if !this.is_alphabetic() => -2,
            _ if this.is_uppercase() && before.is_lowercase() => -4,
            _ if cyrillic(this) && beside(&|other| other.is_ascii_alphabetic()) => -3,
            'А'..='я' if beside(&cyrillic) => 2,
            _ if cyrillic(this) => 0,
            // These stand where Windows-1252 has ø, ì and œ, which are rarer beside a consonant.
            'ř' if matches!(before, 'p' | 'P' | 't') && matches!(after, 'e' | 'í' | 'i') => 3,
            'ě' if after.is_alphabetic() => 3,
            'ś' if after != 'u' => 3,
            _ if beside(&|other| other.is_ascii_alphabetic()) => 1 + i32::from(this.is_lowercase()),
            _ => 0,
        };
    }
    score
}

/// The encoding and its plausibility, if every byte beyond ASCII begins a pair.
fn double_byte_encoding(sample: &[u8]) -> Option<(&'static str, i32)> {
    let (mut pairs, mut low_leads, mut hangul_leads, mut telling) = (0, 0, 0, 0);
    let mut bytes = sample.iter().copied();
    while let Some(lead) = bytes.find(|byte| !byte.is_ascii()) {
        let Some(trail) = bytes.next() else { break };
        if trail < 0x40 {
            return None;
        }
        pairs += 1;
        low_leads += i32::from(lead < 0xA0);
        hangul_leads += i32::from((0xB0..=0xC8).contains(&lead));
        // Accented Latin letters seldom stand together; katakana pair 0x83 with ASCII.
        telling += i32::from(trail >= 0x80 || lead == 0x83);
    }
    let label = if low_leads * 2 > pairs {
        "shift_jis"
    } else if pairs >= 12 && hangul_leads * 10 >= pairs * 9 {
        "euc-kr"
    } else {
        "gbk"
    };
    (pairs >= 2 && telling * 4 >= pairs).then_some((label, pairs * 3 + low_leads))
}

/// A pair's second byte may look like a separator, so it goes with the first.
fn without_pairs(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let mut bytes = bytes.iter().peekable();
    while let Some(&byte) = bytes.next() {
        if byte.is_ascii() {
            text.push(char::from(byte));
        } else {
            bytes.next_if(|&&trail| trail >= 0x40);
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unicode_is_read_with_or_without_a_mark() {
        for bytes in [
            &b"T;\xC2\xB0C"[..],
            b"\xEF\xBB\xBFT;\xC2\xB0C",
            b"\xFF\xFET\0;\0\xB0\0C\0",
            b"\xFE\xFF\0T\0;\0\xB0\0C",
            b"T\0;\0\xB0\0C\0",
            b"\0T\0;\0\xB0\0C",
        ] {
            let decoded = decode_text(bytes);
            assert_eq!((decoded.text.as_str(), decoded.is_guess()), ("T;°C", false));
        }
    }

    #[test]
    fn a_stray_byte_does_not_spoil_utf8() {
        assert_eq!(decode_text(b"\xC2\xB0C No\xEBl").text, "°C Noël");
    }

    /// The bytes are what Python's codecs give.
    #[test]
    fn code_pages_are_told_apart() {
        for (bytes, text) in [
            (
                &b"Au\xDFentemperatur;\xB0C;m\xB3/h"[..],
                "Außentemperatur;°C;m³/h",
            ),
            (
                b"Temp\xE9rature ext\xE9rieure, arr\xEAt",
                "Température extérieure, arrêt",
            ),
            (b"Gr\xF6\xDFe;\xB5s", "Größe;µs"),
            (b"Stan wyj\x9Ccia si\xB3ownika", "Stan wyjścia siłownika"),
            (b"Nap\xECt\xED p\xF8\xEDvodu", "Napětí přívodu"),
            (
                b"\xCD\xE0\xEF\xF0\xFF\xE6\xE5\xED\xE8\xE5 \xF4\xE0\xE7\xFB;\xC2",
                "Напряжение фазы;В",
            ),
            (b"R\x9Fcklauf;\xA1C", "Rücklauf;°C"),
            (b"R\x81cklauf;\xF8C", "Rücklauf;°C"),
        ] {
            let decoded = decode_text(bytes);
            assert_eq!((decoded.text.as_str(), decoded.is_guess()), (text, true));
        }
    }

    #[test]
    fn east_asian_text_is_named_for_the_browser() {
        let chinese = decode_text(b"\xBC\xC4\xB4\xE6\xC6\xF7\xB5\xD8\xD6\xB7,1");
        assert_eq!((chinese.encoding, chinese.is_partial()), ("gbk", true));
        let japanese = decode_text(b"\x83\x7C\x81\x5B\x83\x67\x93\x64\x88\xB3|1");
        assert_eq!(japanese.encoding, "shift_jis");
        assert_eq!(japanese.text, "\u{fffd}".repeat(5) + "|1");
    }
}
