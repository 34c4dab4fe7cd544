//! Which of one device's blocks to read next, and what follows when a read fails.

use std::collections::VecDeque;
use std::time::Duration;

use super::readings::Readings;
use super::refusal::Refusal;
use crate::capture::{Outcome, PieceKind, Transaction};
use crate::profile::{Block, Device, Kind, PointIndex};

pub(super) const READ_ATTEMPTS: u32 = 3;
/// From this many failures in a row, all of the device's values are stale.
const FAILURES_TO_DOUBT: u32 = 2;
/// One more than a block's attempts, so that a single bad block does not condemn the device.
const FAILURES_TO_GIVE_UP: u32 = READ_ATTEMPTS + 1;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Contact {
    #[default]
    NotYet,
    Answering,
    Silent,
    /// Bytes come back, but never a sound reply.
    Garbled,
}

#[derive(Debug, Clone)]
struct RefreshBlock {
    block: Block,
    /// It failed last time too, so it gets one attempt and says nothing of the device.
    is_failing: bool,
}

pub(super) struct DueBlock<'a> {
    pub block: &'a Block,
    pub due: Duration,
}

#[derive(Default)]
pub(super) struct PollSchedule {
    refresh: Vec<RefreshBlock>,
    place: usize,
    /// Points to read once, when the first refresh is done.
    requested: Vec<PointIndex>,
    extra: VecDeque<Block>,
    next_refresh: Duration,
    has_refreshed: bool,
    attempts: u32,
    failures: u32,
    pub contact: Contact,
}

impl PollSchedule {
    pub fn plan(&mut self, device: &Device, points: &[PointIndex]) {
        let planned = |block| RefreshBlock {
            block,
            is_failing: false,
        };
        self.refresh = device.plan_reads(points).into_iter().map(planned).collect();
        (self.place, self.attempts, self.next_refresh) = (0, 0, Duration::ZERO);
    }

    /// Starts again as with a device never seen, for it may have been replaced.
    pub fn restart(&mut self, device: &Device) {
        self.refresh
            .iter_mut()
            .for_each(|planned| planned.is_failing = false);
        (self.place, self.attempts, self.failures, self.next_refresh) = (0, 0, 0, Duration::ZERO);
        self.extra.clear();
        self.has_refreshed = false;
        self.request(
            &device
                .profile
                .indices_where(&|point| point.kind == Kind::Identity || point.operates.is_some()),
        );
    }

    pub fn request(&mut self, points: &[PointIndex]) {
        self.requested.extend(points);
        self.requested.sort_unstable();
        self.requested.dedup();
    }

    pub fn is_out_of_reach(&self) -> bool {
        matches!(self.contact, Contact::Silent | Contact::Garbled)
    }

    /// Plans the reads that are wanted once, leaving out what has been read meanwhile.
    pub fn prepare(&mut self, device: &Device, readings: &Readings) {
        let is_between_reads = self.attempts == 0 && self.extra.is_empty();
        let has_live_values = self.contact == Contact::Answering && self.has_refreshed;
        if is_between_reads
            && !self.requested.is_empty()
            && (has_live_values || self.refresh.is_empty())
        {
            let mut points = std::mem::take(&mut self.requested);
            points.retain(|&index| !readings.is_current(index));
            self.extra = device.plan_reads(&points).into();
        }
    }

    pub fn next(&self) -> Option<DueBlock<'_>> {
        if let Some(block) = self.extra.front() {
            let due = Duration::ZERO;
            return Some(DueBlock { block, due });
        }
        let starts_refresh = self.place == 0 && self.attempts == 0 && !self.is_out_of_reach();
        let due = if starts_refresh {
            self.next_refresh
        } else {
            Duration::ZERO
        };
        let block = &self.refresh.get(self.place)?.block;
        Some(DueBlock { block, due })
    }

    pub fn handle_sent(&mut self, now: Duration, interval: Duration) {
        if self.extra.is_empty() && self.place == 0 && self.attempts == 0 {
            self.next_refresh = now + interval;
        }
        self.attempts += 1;
    }

    /// Takes the outcome of the block that `next` gave.
    pub fn handle_result(
        &mut self,
        device: &Device,
        readings: &mut Readings,
        transaction: &Transaction,
        now: Duration,
    ) {
        let Some(block) = self
            .next()
            .map(|next| next.block.clone())
            .filter(|_| self.attempts > 0)
        else {
            return;
        };
        let refusal = Refusal::of(transaction);
        if transaction.outcome != Outcome::Answered && refusal.is_none() {
            return self.handle_failure(device, readings, &block, transaction);
        }
        let was_out_of_reach = self.is_out_of_reach();
        (self.contact, self.failures) = (Contact::Answering, 0);
        match refusal {
            _ if was_out_of_reach => return self.restart(device),
            Some(refusal) if refusal.is_temporary && self.attempts < READ_ATTEMPTS => return,
            Some(refusal) if refusal.is_temporary => readings.miss(&block.points),
            Some(refusal) if refusal.is_of_range && self.split(device, &block) => return,
            Some(refusal) => readings.refuse(&block.points, &refusal.reason, now),
            None => {}
        }
        self.advance(false);
    }

    fn handle_failure(
        &mut self,
        device: &Device,
        readings: &mut Readings,
        block: &Block,
        transaction: &Transaction,
    ) {
        let is_extra = !self.extra.is_empty();
        let is_failing = !is_extra && self.refresh[self.place].is_failing;
        let has = |kind| transaction.pieces.iter().any(|piece| piece.kind == kind);
        // Some devices meet their read limit with a short reply instead of an exception.
        if has(PieceKind::Mismatch)
            && self.attempts >= FAILURES_TO_DOUBT
            && self.split(device, block)
        {
            return;
        }
        if !is_extra && !is_failing {
            self.failures += 1;
        }
        let never_answered = self.contact == Contact::NotYet && self.failures >= FAILURES_TO_DOUBT;
        if is_failing
            || never_answered
            || self.is_out_of_reach()
            || self.attempts >= READ_ATTEMPTS
            || self.failures >= FAILURES_TO_GIVE_UP
        {
            readings.miss(&block.points);
            self.advance(true);
        }
        let all_fail =
            self.extra.is_empty() && self.refresh.iter().all(|planned| planned.is_failing);
        if never_answered
            || all_fail
            || self.is_out_of_reach()
            || self.failures >= FAILURES_TO_GIVE_UP
        {
            let is_garbled = transaction.outcome == Outcome::Damaged
                || has(PieceKind::Noise)
                || transaction.line_errors > 0;
            self.contact = if is_garbled {
                Contact::Garbled
            } else {
                Contact::Silent
            };
        }
        if self.is_out_of_reach() {
            readings.lose_contact(device);
        } else if self.failures >= FAILURES_TO_DOUBT {
            readings.forget_commanded(device);
            self.refresh
                .iter()
                .for_each(|planned| readings.miss(&planned.block.points));
        }
    }

    fn split(&mut self, device: &Device, block: &Block) -> bool {
        let Some([first, second]) = device.split(block) else {
            return false;
        };
        if self.extra.pop_front().is_some() {
            self.extra.push_front(second);
            self.extra.push_front(first);
        } else {
            let halves = [first, second].map(|block| RefreshBlock {
                block,
                is_failing: false,
            });
            self.refresh.splice(self.place..=self.place, halves);
            if self.place == 0 {
                self.next_refresh = Duration::ZERO;
            }
        }
        self.attempts = 0;
        true
    }

    fn advance(&mut self, has_failed: bool) {
        self.attempts = 0;
        if self.extra.pop_front().is_none() {
            self.refresh[self.place].is_failing = has_failed;
            self.place = (self.place + 1) % self.refresh.len();
            self.has_refreshed |= self.place == 0;
        }
    }
}
