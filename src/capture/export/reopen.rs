//! Reads a JSON export back, an entry at a time.

use std::collections::VecDeque;
use std::time::Duration;

use serde::Deserialize;

use super::names::{CHECKSUMS, FRAMINGS, OUTCOMES, PARTS, named};
use super::{OVERLAP, VERSION};
use crate::capture::{Piece, PieceKind, Transaction};
use crate::profile::versioned::OpenError;
use crate::protocol::checksum::Checksum;
use crate::protocol::{MAX_FRAME_LEN, hex};

const KEYS: [&str; 3] = ["\"version\"", "\"frames\"", "\"discarded\""];
const MAX_PIECES: usize = 1024;

#[derive(Deserialize)]
struct ExportedPiece {
    hex: String,
    #[serde(default)]
    checksum: String,
    #[serde(default)]
    part: String,
    framing: String,
    transaction: u64,
    outcome: String,
    index: u64,
    time_ms: Option<f64>,
    latency_ms: Option<f64>,
    late_ms: Option<f64>,
}

/// In the order of the record.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct PiecePlace {
    transaction: u64,
    index: u64,
}

/// A place in one of the export's two lists.
#[derive(Default)]
struct List {
    position: Option<usize>,
    next: Option<(ExportedPiece, usize)>,
}

/// A transaction that may get more pieces.
struct Unfinished {
    record: Transaction,
    /// Of its pieces so far.
    indices: Vec<u64>,
}

pub struct JsonReader {
    frames: List,
    discarded: List,
    open: VecDeque<Unfinished>,
}

/// Where the value of `key` starts, given where the key does.
fn value_at(text: &str, key: &str, at: usize) -> Option<usize> {
    let value = text[at + key.len()..]
        .trim_ascii_start()
        .strip_prefix(':')?
        .trim_ascii_start();
    Some(text.len() - value.len())
}

fn duration(milliseconds: Option<f64>) -> Option<Duration> {
    Some(Duration::from_micros(
        (milliseconds? * 1000.0).round() as u64
    ))
}

impl List {
    fn at(text: &str, key: &str, at: Option<usize>) -> Self {
        let start = at.and_then(|at| value_at(text, key, at));
        Self {
            position: start
                .filter(|&start| text[start..].starts_with('['))
                .map(|start| start + 1),
            next: None,
        }
    }

    /// The place of the next entry in the record.
    fn peek(&mut self, text: &str) -> Result<Option<PiecePlace>, OpenError> {
        if let (None, Some(position)) = (&self.next, self.position) {
            let rest = text[position..]
                .trim_ascii_start()
                .trim_start_matches(',')
                .trim_ascii_start();
            if rest.starts_with(']') {
                return Ok(None);
            }
            let start = text.len() - rest.len();
            let mut entries = serde_json::Deserializer::from_str(rest).into_iter();
            let Some(Ok(entry)) = entries.next() else {
                return Err(damaged(text, start));
            };
            self.position = Some(start + entries.byte_offset());
            self.next = Some((entry, start));
        }
        Ok(self.next.as_ref().map(|(entry, _)| PiecePlace {
            transaction: entry.transaction,
            index: entry.index,
        }))
    }
}

fn damaged(text: &str, at: usize) -> OpenError {
    let line = text.as_bytes()[..at]
        .iter()
        .filter(|byte| **byte == b'\n')
        .count()
        + 1;
    OpenError::Damaged(format!("the frame on line {line} cannot be read"))
}

impl JsonReader {
    /// Nothing for any text but an export. Other JSON is read like any log.
    pub fn open(text: &str) -> Result<Option<Self>, OpenError> {
        let first_key = (text.trim_ascii_start().strip_prefix('{')).map(str::trim_ascii_start);
        if !first_key.is_some_and(|rest| KEYS.iter().any(|key| rest.starts_with(key))) {
            return Ok(None);
        }
        let [version, frames, discarded] = KEYS;
        let version = (text
            .find(version)
            .and_then(|at| value_at(text, version, at)))
        .and_then(|at| {
            text[at..]
                .split(|mark: char| !mark.is_ascii_digit())
                .next()?
                .parse()
                .ok()
        });
        let mut frames = List::at(text, frames, text.find(frames));
        match version.filter(|_| frames.position.is_some()) {
            Some(found) if found > VERSION => Err(OpenError::Newer {
                found,
                supported: VERSION,
            }),
            Some(_) if frames.peek(text).is_ok() => {
                let discarded = List::at(text, discarded, text.rfind(discarded));
                Ok(Some(Self {
                    frames,
                    discarded,
                    open: VecDeque::new(),
                }))
            }
            _ => Ok(None),
        }
    }

    pub fn position(&self) -> usize {
        self.frames.position.unwrap_or(0)
    }

    pub fn next(&mut self, text: &str) -> Result<Option<Transaction>, OpenError> {
        while self.open.len() <= OVERLAP {
            let list = match (self.frames.peek(text)?, self.discarded.peek(text)?) {
                (Some(frame), noise) if noise.is_none_or(|noise| frame < noise) => &mut self.frames,
                _ => &mut self.discarded,
            };
            let Some((entry, start)) = list.next.take() else {
                break;
            };
            let piece = Piece {
                source: list.position.map(|end| start..end),
                ..entry.piece().ok_or_else(|| damaged(text, start))?
            };
            let own = (self.open.iter_mut()).rfind(|Unfinished { record, indices }| {
                record.id == entry.transaction && indices.len() < MAX_PIECES
            });
            if let Some(Unfinished { record, indices }) = own {
                let place = indices.partition_point(|index| *index <= entry.index);
                indices.insert(place, entry.index);
                record.pieces.insert(place, piece);
            } else {
                let record = entry.record(piece).ok_or_else(|| damaged(text, start))?;
                self.open.push_back(Unfinished {
                    record,
                    indices: vec![entry.index],
                });
            }
        }
        Ok(self.open.pop_front().map(|unfinished| unfinished.record))
    }
}

impl ExportedPiece {
    fn piece(&self) -> Option<Piece> {
        let bytes = hex::parse(&self.hex)
            .ok()
            .filter(|bytes| (1..=64 * MAX_FRAME_LEN).contains(&bytes.len()))?;
        if self.part.is_empty() {
            return Some(Piece::new(PieceKind::Noise, &bytes, Checksum::None));
        }
        let kind = match named(&PARTS, &self.part)? {
            PieceKind::LateReply { .. } => PieceKind::LateReply {
                latency: duration(self.late_ms),
            },
            kind => kind,
        };
        let mut piece = Piece::new(kind, &bytes, named(&CHECKSUMS, &self.checksum)?);
        // The file may have been edited since, so a claim to be sound is checked again.
        if piece.is_sound() {
            piece.checksum = named(&FRAMINGS, &self.framing)?.check(&bytes);
        }
        Some(piece)
    }

    fn record(&self, first: Piece) -> Option<Transaction> {
        Some(Transaction {
            id: self.transaction,
            framing: named(&FRAMINGS, &self.framing)?,
            time: duration(self.time_ms),
            latency: duration(self.latency_ms),
            pieces: vec![first],
            outcome: named(&OUTCOMES, &self.outcome)?,
            line_errors: 0,
            is_probe: false,
        })
    }
}
