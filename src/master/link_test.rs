//! Measuring loss and latency with requests that change nothing.

use std::time::Duration;

use super::{Bus, BusError};
use crate::capture::Outcome;
use crate::profile::{Device, Point};
use crate::protocol::modbus::Request;

/// Alternating bits and long runs, which show up reflections and drift.
const PATTERN: [u8; 10] = [0x55, 0xAA, 0x00, 0xFF, 0x0F, 0xF0, 0x33, 0xCC, 0x01, 0x80];

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct LinkTest {
    pub uses_loopback: bool,
    pub sent: u32,
    pub unanswered: u32,
    pub damaged: u32,
    /// Of the sound replies, in rising order.
    pub latencies: Vec<Duration>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LatencySpread {
    pub shortest: Duration,
    pub median: Duration,
    pub longest: Duration,
}

impl LinkTest {
    pub const MAX_COUNT: u32 = 10_000;

    /// Nothing is retried. Stops early if `on_progress` returns false.
    pub async fn run(
        bus: &Bus,
        unit: u8,
        count: u32,
        on_progress: &dyn Fn(&Self) -> bool,
    ) -> Result<Self, BusError> {
        let device = bus
            .devices()
            .into_iter()
            .find(|device| device.unit() == unit);
        let loopback = device.as_ref().and_then(loopback_frame);
        let mut test = Self {
            uses_loopback: loopback.is_some(),
            ..Self::default()
        };
        let frame = loopback
            .or_else(|| first_read(device.as_ref()?))
            .unwrap_or_else(|| bus.harmless_read(unit));
        while test.sent < count && on_progress(&test) {
            let transaction = bus.send(bus.exchange_for(frame.clone())).await?;
            match (transaction.outcome, transaction.latency) {
                (Outcome::Answered | Outcome::Refused, Some(latency)) => {
                    test.latencies.insert(
                        test.latencies.partition_point(|&other| other < latency),
                        latency,
                    );
                }
                (Outcome::Interrupted, _) => return Err(BusError::Disconnected),
                (Outcome::Damaged, _) => test.damaged += 1,
                _ => test.unanswered += 1,
            }
            test.sent += 1;
        }
        Ok(test)
    }

    pub fn lost(&self) -> u32 {
        self.unanswered + self.damaged
    }

    pub fn latency(&self) -> Option<LatencySpread> {
        Some(LatencySpread {
            shortest: *self.latencies.first()?,
            median: self.latencies[self.latencies.len() / 2],
            longest: *self.latencies.last()?,
        })
    }

    #[deprecated = "use `latency`"]
    pub fn latency_spread(&self) -> Option<[Duration; 3]> {
        let spread = self.latency()?;
        Some([spread.shortest, spread.median, spread.longest])
    }
}

fn loopback_frame(device: &Device) -> Option<Vec<u8>> {
    let len = usize::from(device.profile.file().loopback_bytes).min(PATTERN.len());
    (len > 0).then(|| {
        Request::Diagnostic {
            sub_function: 0,
            data: PATTERN[..len].to_vec(),
        }
        .frame(device.unit())
    })
}

fn first_read(device: &Device) -> Option<Vec<u8>> {
    let first = device.profile.points().iter().position(Point::is_live)?;
    Some(device.read_frame(device.plan_reads(&[first]).first()?))
}
