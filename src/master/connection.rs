//! The state of one connection, with the gate that keeps writes off the wire.

use std::collections::VecDeque;
use std::time::Duration;

use super::link::Link;
use super::queue::{BusError, Pause, QueuedRequest, ResultSlot};
use super::{Exchange, WriteRecord};
use crate::capture::{Listener, Piece, PieceKind, Transaction};
use crate::protocol::LineSettings;
use crate::protocol::checksum::Checksum;

/// One request of another master's could be noise, so it earns a pause. A second within the
/// longer time settles the matter.
const OTHER_MASTER_PAUSE: Duration = Duration::from_secs(2);
const OTHER_MASTER_MEMORY: Duration = Duration::from_secs(30);

/// Who is waiting for the transaction in flight.
pub(super) enum Sender {
    Poller(u8),
    Task {
        result_slot: ResultSlot,
        record: Option<WriteRecord>,
    },
}

/// All that ends with a connection, so that none of it can reach the next one.
pub(super) struct Connection {
    pub number: u64,
    pub link: Link,
    /// Present on a connection that never transmits.
    pub listener: Option<Listener>,
    pub writes_allowed: bool,
    pub is_reopening: bool,
    other_master_heard_at: Option<Duration>,
    has_yielded: bool,
    pub sender: Option<Sender>,
    pub task_went_last: bool,
    pub queue: VecDeque<QueuedRequest>,
    pub pauses: Vec<Pause>,
    pub reservation: Option<Reservation>,
}

/// One task's sole use of the bus.
#[derive(Default)]
pub(super) struct Reservation {
    pub line: Option<LineSettings>,
    /// Sound replies that came outside their transactions.
    pub overheard: Vec<Piece>,
}

impl Connection {
    pub fn new(number: u64, link: Link) -> Self {
        Self {
            number,
            link,
            listener: None,
            writes_allowed: false,
            is_reopening: false,
            other_master_heard_at: None,
            has_yielded: false,
            sender: None,
            task_went_last: false,
            queue: VecDeque::new(),
            pauses: Vec::new(),
            reservation: None,
        }
    }

    pub fn resume(&mut self) {
        (self.has_yielded, self.other_master_heard_at) = (false, None);
    }

    pub fn obstacle(&self) -> Option<BusError> {
        match self {
            Self {
                listener: Some(_), ..
            } => Some(BusError::Listening),
            Self {
                has_yielded: true, ..
            } => Some(BusError::OtherMaster),
            _ => None,
        }
    }

    /// The one gate for every request but the poller's reads. Turning writes off, like any
    /// obstacle, also cancels what has passed it and is still waiting.
    pub fn admit(&self, exchange: &Exchange) -> Result<(), BusError> {
        self.obstacle().map_or(Ok(()), Err)?;
        match self.link.protocol().may_write(&exchange.frame) && !self.writes_allowed {
            true => Err(BusError::WritesOff),
            false => Ok(()),
        }
    }

    pub fn cancel_requests(&mut self, reason: BusError, which: &dyn Fn(&Exchange) -> bool) {
        for request in std::mem::take(&mut self.queue) {
            if which(&request.exchange) {
                request.result_slot.fill(Err(reason));
            } else {
                self.queue.push_back(request);
            }
        }
    }

    /// Returns whether this made us yield to another master.
    pub fn hear_others(&mut self, transaction: &Transaction, now: Duration) -> bool {
        let had_yielded = self.has_yielded;
        for piece in &transaction.pieces {
            match (piece.kind, &mut self.reservation) {
                (PieceKind::ForeignRequest, _) => {
                    self.has_yielded |= self
                        .other_master_heard_at
                        .replace(now)
                        .is_some_and(|last| now < last + OTHER_MASTER_MEMORY);
                    self.link.keep_quiet_until(now + OTHER_MASTER_PAUSE);
                }
                (PieceKind::LateReply { .. } | PieceKind::Reply, Some(reservation))
                    if piece.checksum == Checksum::Ok =>
                {
                    reservation.overheard.push(piece.clone())
                }
                _ => {}
            }
        }
        if self.has_yielded {
            self.writes_allowed = false;
            self.cancel_requests(BusError::OtherMaster, &|_| true);
        }
        self.has_yielded && !had_yielded
    }
}
