//! The stretch of time on a chart. Times are in milliseconds since 1970.

use std::time::Duration;

use super::Mark;
use crate::capture::calendar::{self, Precision};
use crate::record::Depth;

const SHORTEST_MS: f64 = 2000.0;
const TICK_SECONDS: [u32; 15] = [
    1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600,
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    pub length: f64,
    /// None while it follows the present.
    pub end: Option<f64>,
}

impl Default for Window {
    fn default() -> Self {
        Self::live(60_000.0)
    }
}

impl Window {
    pub fn live(length: f64) -> Self {
        Self { length, end: None }
    }

    /// As near as the limits allow. One that reaches the present follows it.
    pub fn between(from: f64, to: f64, now: f64) -> Self {
        let horizon = Depth::CHART.horizon_ms;
        let length = (to - from).abs().clamp(SHORTEST_MS, horizon);
        let end = ((from + to + length) / 2.0).max(now - horizon + length);
        Self {
            length,
            end: (end < now - 1.0).then_some(end),
        }
    }

    pub fn bounds(self, now: f64) -> (f64, f64) {
        let end = self.end.unwrap_or(now);
        (end - self.length, end)
    }

    /// The time at `share` of the width.
    pub fn time_at(self, share: f64, now: f64) -> f64 {
        let (from, _) = self.bounds(now);
        from + share * self.length
    }

    /// The time at `share` of the width stays where it is.
    pub fn zoomed(self, factor: f64, share: f64, now: f64) -> Self {
        let length = (self.length * factor).clamp(SHORTEST_MS, Depth::CHART.horizon_ms);
        let from = self.time_at(share, now) - share * length;
        Self::between(from, from + length, now)
    }

    pub fn moved(self, share: f64, now: f64) -> Self {
        Self::between(
            self.time_at(share, now),
            self.time_at(share + 1.0, now),
            now,
        )
    }

    /// Round local times, few enough for a phone.
    pub fn ticks(self, now: f64, zone_minutes: i32) -> Vec<Mark> {
        let from = self.time_at(0.0, now) + f64::from(zone_minutes) * 60_000.0;
        let steps = TICK_SECONDS.map(|seconds| f64::from(seconds) * 1000.0);
        let step = steps.into_iter().find(|step| step * 5.0 >= self.length);
        let step = step.unwrap_or(self.length);
        let precision = match step < 60_000.0 {
            true => Precision::Second,
            false => Precision::Minute,
        };
        let mark = |time: f64| {
            let label = calendar::time_of_day_to(precision, Duration::from_millis(time as u64));
            ((time - from) / self.length, label)
        };
        (0..6)
            .map(|count| mark(((from / step).ceil() + f64::from(count)) * step))
            .filter(|(share, _)| *share <= 1.0)
            .collect()
    }
}
