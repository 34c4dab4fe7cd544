//! Requests whose replies may still come. An RTU reply does not say which request it answers, so
//! while one is outstanding its unit is asked nothing that it could be mistaken for.

use std::time::Duration;

use crate::master::Exchange;
use crate::protocol::Protocol;
use crate::protocol::checksum::pdu_of;

const HOLD_IN_TIMEOUTS: u32 = 4;
const MIN_HOLD: Duration = Duration::from_secs(1);
/// After its hold, a request is remembered only to name a very late reply and to learn from it.
const MEMORY: Duration = Duration::from_secs(10);

#[derive(Debug)]
struct Unanswered {
    frame: Vec<u8>,
    sent_at: Duration,
    held_until: Duration,
    /// Stands for a retry whose answer may have belonged to the attempt before it.
    is_carried: bool,
}

#[derive(Debug)]
pub(super) struct OutstandingRequests {
    requests: Vec<Unanswered>,
    /// By unit, the latest that a reply has come.
    slowest: [Duration; 256],
}

impl Default for OutstandingRequests {
    fn default() -> Self {
        Self {
            requests: Vec::new(),
            slowest: [Duration::ZERO; 256],
        }
    }
}

impl OutstandingRequests {
    /// `window` is the timeout with wire time included.
    pub fn note_unanswered(&mut self, exchange: &Exchange, sent_at: Duration, window: Duration) {
        self.requests
            .retain(|request| request.held_until + MEMORY > sent_at);
        let held_until = sent_at + self.hold(exchange, window);
        self.requests.push(Unanswered {
            frame: exchange.frame.clone(),
            sent_at,
            held_until,
            is_carried: false,
        });
    }

    /// If an earlier attempt is still outstanding, nobody can tell which of the two this answer was for.
    pub fn note_answered(&mut self, exchange: &Exchange, sent_at: Duration, window: Duration) {
        let held_until = sent_at + self.hold(exchange, window);
        let is_open = |request: &&mut Unanswered| {
            !request.is_carried && request.held_until > sent_at && request.resembles(exchange)
        };
        if let Some(request) = self.requests.iter_mut().find(is_open) {
            *request = Unanswered {
                frame: exchange.frame.clone(),
                sent_at,
                held_until,
                is_carried: true,
            };
        }
    }

    /// The time from which `exchange` cannot be confused with an earlier request. Repeating a
    /// read is safe, and a write waits for everything so that its read-back is fresh.
    pub fn clear_for(&self, exchange: &Exchange, may_write: bool) -> Duration {
        let confuses = |request: &&Unanswered| match may_write {
            true => request.frame.first() == exchange.frame.first(),
            false => {
                !exchange.is_probe && request.resembles(exchange) && request.frame != exchange.frame
            }
        };
        self.requests
            .iter()
            .filter(confuses)
            .map(|request| request.held_until)
            .max()
            .unwrap_or_default()
    }

    /// If `reply` answers an outstanding request, forgets that one and says how long it took.
    pub fn match_late_reply(
        &mut self,
        protocol: Protocol,
        reply: &[u8],
        now: Duration,
    ) -> Option<Duration> {
        let fits = |request: &Unanswered| {
            request.frame.first() == reply.first()
                && protocol.answers(pdu_of(&request.frame), pdu_of(reply))
        };
        let oldest_held = self
            .requests
            .iter()
            .position(|request| fits(request) && request.held_until > now);
        let request = self
            .requests
            .remove(oldest_held.or_else(|| self.requests.iter().rposition(fits))?);
        let latency = now.saturating_sub(request.sent_at);
        let slowest = &mut self.slowest[usize::from(reply[0])];
        *slowest = latency.min(MEMORY).max(*slowest);
        Some(latency)
    }

    fn hold(&self, exchange: &Exchange, window: Duration) -> Duration {
        let learned = self.slowest[usize::from(exchange.unit())] * 3 / 2;
        (window * HOLD_IN_TIMEOUTS).max(MIN_HOLD).max(learned)
    }
}

impl Unanswered {
    /// An exception fits any request of its function, so the length does not tell two apart.
    fn resembles(&self, exchange: &Exchange) -> bool {
        self.frame.get(..2) == exchange.frame.get(..2)
    }
}
