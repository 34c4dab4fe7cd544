//! What must hold for any traffic in any style, and for any input at all.

use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use twinwire::capture::export::Format;
use twinwire::capture::{Capture, Decoder, Input, explain};
use twinwire::profile::Library;
use twinwire::protocol::{Protocol, hex};

use crate::{alternating, decode, device, export, open, pieces, traffic};

/// `frames` in a style drawn at random, broken into lines anywhere.
fn print(random: &mut Rng, frames: &[Vec<u8>]) -> String {
    let spellings: [fn(u8) -> String; 8] = [
        |byte| format!("{byte:02X}"),
        |byte| format!("{byte:02x}"),
        |byte| format!("{byte:x}"),
        |byte| format!("{byte:#x}"),
        |byte| format!("0x{byte:02X}"),
        |byte| format!("{byte:02X}h"),
        |byte| format!("{byte}"),
        |byte| format!("[{byte:02X}]"),
    ];
    let prefixes: [fn(usize, bool) -> String; 5] = [
        |_, _| String::new(),
        |_, is_sent| format!("{}: ", if is_sent { "Tx" } else { "Rx" }),
        |line, _| {
            format!(
                "[12:{:02}:{:02}.{:03}] ",
                line / 6000 % 60,
                line / 100 % 60,
                line % 100 * 10
            )
        },
        |line, is_sent| format!("{line:06} {} ", if is_sent { ">>>" } else { "<<<" }),
        |line, _| format!("2024-03-01 08:00:00 DEBUG port.c:{} data ", 100 + line % 7),
    ];
    let (spell, prefix) = (
        random.choice(spellings).unwrap(),
        random.choice(prefixes).unwrap(),
    );
    let separator = random
        .choice([" ", ", ", ",", "\t", "  ", ";", "-"])
        .unwrap();
    let (break_chance, joins_frames) = (random.choice([0.0, 0.05, 0.3]).unwrap(), random.bool());
    let (mut text, mut lines) = (String::new(), 0);
    for (frame, is_sent) in frames.iter().zip([true, false].into_iter().cycle()) {
        for (at, byte) in frame.iter().enumerate() {
            let is_marked = prefix(0, true) != prefix(0, false);
            if lines == 0
                || (at == 0 && (is_marked || !joins_frames))
                || random.f64() < break_chance
            {
                text += &format!("\n{}", prefix(lines, is_sent));
                lines += 1;
            } else {
                text += separator;
            }
            text += &spell(*byte);
        }
    }
    text
}

/// The first `count`, or as many as `TWINWIRE_SEEDS` says, and those that give rare cases.
fn seeds(count: u64, rare: &'static [u64]) -> impl Iterator<Item = u64> {
    let count = std::env::var("TWINWIRE_SEEDS").map_or(count, |text| text.parse().unwrap());
    (0..count).chain(rare.iter().copied().filter(move |&seed| seed >= count))
}

fn assert_none(failures: &[String]) {
    let first = &failures[..failures.len().min(12)];
    assert!(
        failures.is_empty(),
        "{} failed:\n{}",
        failures.len(),
        first.join("\n")
    );
}

#[test]
fn frames_in_random_styles_come_back_exactly() {
    let mut failures = Vec::new();
    for seed in seeds(1500, &[5071]) {
        let mut random = Rng::with_seed(seed);
        let exchanges = random.usize(1..8);
        let frames = traffic(&mut random, exchanges);
        let text = print(&mut random, &frames);
        let expected = alternating(frames.iter().map(|frame| hex::spaced(frame)));
        let found = pieces(decode(&text).transactions());
        if found != expected {
            let at = found
                .iter()
                .zip(&expected)
                .take_while(|(a, b)| a == b)
                .count();
            failures.push(format!(
                "seed {seed}: {:?} for {:?} in {text:.300}",
                found.get(at),
                expected.get(at)
            ));
        }
    }
    assert_none(&failures);
}

#[test]
fn a_long_run_of_frames_has_no_false_ones() {
    let frames = traffic(&mut Rng::with_seed(7), 10_000);
    let expected = alternating(frames.iter().map(|frame| hex::spaced(frame)));
    assert!(pieces(open(&frames.concat()).transactions()) == expected);
}

#[test]
fn random_hex_is_not_taken_for_damaged_frames() {
    let mut random = Rng::with_seed(3);
    let line = |_| hex::spaced(&[(); 8].map(|()| random.u8(..))) + "\n";
    let capture = decode(&(0..5000).map(line).collect::<String>());
    assert!(capture.frames < 5, "{}", capture.frames);
    assert!(capture.stray_bytes > 39_950);
}

#[test]
fn no_byte_of_damaged_traffic_is_dropped() {
    let mut failures = Vec::new();
    for seed in seeds(300, &[909, 2347]) {
        let mut random = Rng::with_seed(seed);
        let mut frames = traffic(&mut random, 4);
        for frame in &mut frames {
            let at = random.usize(..frame.len());
            match random.u8(..6) {
                0 => frame[at] = random.u8(..),
                1 => frame.truncate(at + 1),
                2 => frame.insert(at, random.u8(..)),
                _ => {}
            }
        }
        let text: Vec<_> = frames.iter().map(|frame| hex::spaced(frame)).collect();
        let shown: Vec<_> = pieces(decode(&text.join("\n")).transactions())
            .into_iter()
            .map(|(_, hex)| hex)
            .collect();
        if shown.join(" ") != text.join(" ") {
            failures.push(format!("seed {seed}: {shown:?} for {text:?}"));
        }
    }
    assert_none(&failures);
}

/// Asks everything that the page can ask of a capture.
fn exercise(capture: &Capture) {
    let devices = ["collineio", "ctt-8", "myio-dio8"].map(|id| device(1, id));
    for transaction in capture.transactions() {
        for piece in &transaction.pieces {
            let fields = explain::fields(&transaction, piece);
            let covered: Vec<usize> = fields.iter().flat_map(|field| field.span.clone()).collect();
            assert_eq!(covered, (0..piece.bytes.len()).collect::<Vec<_>>());
            assert!(capture.excerpt(piece.source.clone().unwrap()).is_some());
        }
        for device in &devices {
            assert!(!explain::headline(&transaction, Some(device)).is_empty());
        }
    }
    for format in Format::ALL {
        export(capture, format, None);
    }
    assert_eq!(
        open(&export(capture, Format::Json, None)).frames,
        capture.frames
    );
    capture.advice();
    capture.health.findings();
    capture.last_values(1);
    capture.suggest(1, &Library::default());
}

fn fragments() -> impl Strategy<Value = String> {
    let marks = "\n \r   \t | : . , - < > >< [ ] ' \" “ \\ \\x \\u{ \\0 \\\\x b' 0x 16# &H # \x1B[ <SOH> é 收 TX RX 01 03 00 06 10 2B 0E 80 FF 7 255 \
        0000 12:00:00 .123 2020-01-01 99999999999999999999 0..1500000AF2 AQMAAAAKxc0= 01_11_C0_2C";
    let marks: Vec<&str> = marks
        .split(' ')
        .map(|mark| if mark.is_empty() { " " } else { mark })
        .collect();
    vec(select(marks), 0..60).prop_map(|parts| parts.concat())
}

fn frame_like() -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![3 => 0..=8u8, 1 => select(&[0x0F, 0x10, 0x17, 0x2B, 0x0E, 0x41, 0x83][..]), 1 => any::<u8>()];
    (vec(byte, 1..14), any::<bool>()).prop_map(|(body, has_crc)| {
        if has_crc {
            twinwire::protocol::checksum::with_crc(body)
        } else {
            body
        }
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(485),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_text_panics(text in prop_oneof![4 => fragments(), 1 => any::<String>()]) {
        exercise(&decode(&text));
    }

    #[test]
    fn no_frames_panic(frames in vec(frame_like(), 1..8), is_myio: bool) {
        let lines: Vec<_> = frames.iter().map(|frame| hex::spaced(frame)).collect();
        for input in [Input::Text(lines.join("\n")), Input::from_file(frames.concat())] {
            let mut decoder = Decoder::new(input, is_myio.then_some(Protocol::MyIo)).unwrap();
            while !decoder.step().unwrap() {}
            exercise(&decoder.finish());
        }
    }
}
