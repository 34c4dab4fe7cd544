//! Millions of transactions in a few flat arrays. One is unpacked only when it is looked at.

use std::time::Duration;

use super::frames::SourceSpan;
use super::{Framing, Outcome, Piece, PieceKind, Transaction};
use crate::protocol::checksum::Checksum;

const ABSENT: u32 = u32::MAX;
const NO_SOURCE: SourceSpan = SourceSpan {
    start: ABSENT,
    end: 0,
};

struct PackedTransaction {
    time_micros: u64,
    latency_micros: u32,
    pieces_end: u32,
    framing: Framing,
    outcome: Outcome,
}

struct PackedPiece {
    bytes_end: u32,
    source: SourceSpan,
    /// A place in `Store::kinds`.
    kind: u32,
    checksum: Checksum,
}

#[derive(Default)]
pub struct Store {
    rows: Vec<PackedTransaction>,
    pieces: Vec<PackedPiece>,
    bytes: Vec<u8>,
    /// A late reply's kind carries a duration, which would double the size of every piece.
    kinds: Vec<PieceKind>,
}

impl Store {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn push(&mut self, transaction: &Transaction) {
        for piece in &transaction.pieces {
            self.bytes.extend_from_slice(&piece.bytes);
            let recent = self.kinds.len().saturating_sub(16)..self.kinds.len();
            let kind = recent.into_iter().find(|&at| self.kinds[at] == piece.kind);
            let kind = kind.unwrap_or_else(|| {
                self.kinds.push(piece.kind);
                self.kinds.len() - 1
            });
            self.pieces.push(PackedPiece {
                bytes_end: self.bytes.len() as u32,
                source: piece.source.clone().map_or(NO_SOURCE, SourceSpan::from),
                kind: kind as u32,
                checksum: piece.checksum,
            });
        }
        let latency = transaction
            .latency
            .and_then(|latency| latency.as_micros().try_into().ok());
        self.rows.push(PackedTransaction {
            time_micros: transaction
                .time
                .map_or(u64::MAX, |time| time.as_micros() as u64),
            latency_micros: latency.unwrap_or(ABSENT),
            pieces_end: self.pieces.len() as u32,
            framing: transaction.framing,
            outcome: transaction.outcome,
        });
    }

    pub fn get(&self, index: usize) -> Option<Transaction> {
        let row = self.rows.get(index)?;
        let first = index
            .checked_sub(1)
            .map_or(0, |before| self.rows[before].pieces_end);
        Some(Transaction {
            id: index as u64,
            framing: row.framing,
            time: (row.time_micros != u64::MAX).then(|| Duration::from_micros(row.time_micros)),
            latency: (row.latency_micros != ABSENT)
                .then(|| Duration::from_micros(row.latency_micros.into())),
            pieces: (first..row.pieces_end)
                .map(|at| self.piece(at as usize))
                .collect(),
            outcome: row.outcome,
            line_errors: 0,
            is_probe: false,
        })
    }

    fn piece(&self, index: usize) -> Piece {
        let piece = &self.pieces[index];
        let start = index
            .checked_sub(1)
            .map_or(0, |before| self.pieces[before].bytes_end);
        Piece {
            kind: self.kinds[piece.kind as usize],
            bytes: self.bytes[start as usize..piece.bytes_end as usize].to_vec(),
            checksum: piece.checksum,
            source: (piece.source != NO_SOURCE).then(|| piece.source.into()),
        }
    }
}
