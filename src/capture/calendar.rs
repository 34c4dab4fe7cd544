//! Times and durations in words. A time is since 1970, and no zone is applied to it outside
//! `LocalTime`: a log's time stays as it was written.

use std::time::Duration;

use time::{Date, Time, UtcDateTime};

/// Days since 1970, if there is such a date in or after that year.
pub(super) fn days_from_civil(year: u64, month: u64, day: u64) -> Option<u64> {
    let month = u8::try_from(month).ok()?.try_into().ok()?;
    let date = Date::from_calendar_date(year.try_into().ok()?, month, day.try_into().ok()?).ok()?;
    let since = date - UtcDateTime::UNIX_EPOCH.date();
    since.whole_days().try_into().ok()
}

/// `2020-01-01`. Nothing on the first day, where a log without dates has its times, or past 9999.
fn date(time: Duration) -> Option<String> {
    let date = UtcDateTime::UNIX_EPOCH
        .date()
        .checked_add(time.try_into().ok()?)?;
    let (year, month, day) = date.to_calendar_date();
    (date > UtcDateTime::UNIX_EPOCH.date())
        .then(|| format!("{year}-{:02}-{day:02}", u8::from(month)))
}

/// The last field that a time of day is written with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Precision {
    Minute,
    Second,
    Millisecond,
}

pub(crate) fn time_of_day_to(precision: Precision, time: Duration) -> String {
    let (hour, minute, second, milli) = (Time::MIDNIGHT + time).as_hms_milli();
    match precision {
        Precision::Minute => format!("{hour:02}:{minute:02}"),
        Precision::Second => format!("{hour:02}:{minute:02}:{second:02}"),
        Precision::Millisecond => format!("{hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}

fn date_and_time_to(precision: Precision, time: Duration) -> String {
    let time_of_day = time_of_day_to(precision, time);
    match date(time) {
        Some(date) => format!("{date} {time_of_day}"),
        None => time_of_day,
    }
}

/// `20:28:01.867`
pub fn time_of_day(time: Duration) -> String {
    time_of_day_to(Precision::Millisecond, time)
}

/// `2020-01-01 20:28:01.867`, without the date if the log gave none.
pub fn date_and_time(time: Duration) -> String {
    date_and_time_to(Precision::Millisecond, time)
}

/// A moment as the clocks of one zone show it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LocalTime {
    pub utc: Duration,
    /// East of UTC.
    pub zone_minutes: i32,
}

impl LocalTime {
    /// The time for which the functions of this module write what the zone's clocks show.
    pub fn shifted(self) -> Duration {
        let shift = Duration::from_secs(u64::from(self.zone_minutes.unsigned_abs()) * 60);
        match self.zone_minutes < 0 {
            true => self.utc.saturating_sub(shift),
            false => self.utc.saturating_add(shift),
        }
    }

    /// `2026-03-01`
    pub fn date(self) -> String {
        date(self.shifted()).unwrap_or_default()
    }

    /// `09:30:00`
    pub fn time_of_day(self) -> String {
        time_of_day_to(Precision::Second, self.shifted())
    }

    /// `2026-03-01 09:30:00`
    pub fn date_and_time(self) -> String {
        date_and_time_to(Precision::Second, self.shifted())
    }

    /// `2026-03-01T0930`, since a file's name may hold no colon.
    pub fn file_stamp(self) -> String {
        date_and_time_to(Precision::Minute, self.shifted())
            .replace(' ', "T")
            .replace(':', "")
    }

    /// `2026-03-01T09:30:00.000+01:00`
    pub fn iso_8601(self) -> String {
        date_and_time(self.shifted()).replace(' ', "T") + &self.offset()
    }

    /// `UTC+01:00`
    pub fn zone_name(self) -> String {
        format!("UTC{}", self.offset())
    }

    fn offset(self) -> String {
        let sign = if self.zone_minutes < 0 { '-' } else { '+' };
        let minutes = self.zone_minutes.unsigned_abs();
        format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60)
    }
}

/// `14 ms`, `1.5 ms`, `2.31 s`
pub fn span(duration: Duration) -> String {
    match duration.as_micros() as u64 {
        micros @ ..9_950 => format!("{}.{} ms", (micros + 50) / 1000, (micros + 50) / 100 % 10),
        micros @ ..999_500 => format!("{} ms", (micros + 500) / 1000),
        micros => {
            let hundredths = (micros + 5000) / 10_000;
            format!("{}.{:02} s", hundredths / 100, hundredths % 100)
        }
    }
}

/// `40 s`, `12 min`, `3 h`
pub fn rough_span(span: Duration) -> String {
    match span.as_secs() {
        seconds @ ..100 => format!("{seconds} s"),
        seconds @ ..6000 => format!("{} min", (seconds + 30) / 60),
        seconds => format!("{} h", (seconds + 1800) / 3600),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds are from GNU `date -u +%s`.
    #[test]
    fn dates_agree_with_an_independent_calendar() {
        for (seconds, date, (year, month, day)) in [
            (951_782_400, "2000-02-29", (2000, 2, 29)),
            (1_577_836_800, "2020-01-01", (2020, 1, 1)),
            (1_709_251_200, "2024-03-01", (2024, 3, 1)),
            (4_107_456_000, "2100-02-28", (2100, 2, 28)),
        ] {
            assert_eq!(days_from_civil(year, month, day), Some(seconds / 86_400));
            let written = date_and_time(Duration::from_secs(seconds + 3661));
            assert_eq!(written, format!("{date} 01:01:01.000"));
        }
    }

    #[test]
    fn what_is_no_date_is_left_out() {
        assert_eq!(days_from_civil(2023, 2, 29), None);
        // 2^64 - 1 seconds are 7 h 0 min 15 s past a midnight.
        assert_eq!(date_and_time(Duration::MAX), "07:00:15.999");
    }

    /// From `TZ=America/St_Johns date -d @1767236400`, and likewise for Asia/Kathmandu.
    #[test]
    fn local_times_cross_midnight_and_keep_part_hours() {
        let at = |zone_minutes| LocalTime {
            utc: Duration::from_secs(1_767_236_400),
            zone_minutes,
        };
        assert_eq!(at(-210).iso_8601(), "2025-12-31T23:30:00.000-03:30");
        assert_eq!(at(-210).file_stamp(), "2025-12-31T2330");
        assert_eq!(at(345).date_and_time(), "2026-01-01 08:45:00");
        assert_eq!(at(345).zone_name(), "UTC+05:45");
    }

    #[test]
    fn spans_keep_two_or_three_figures() {
        let span = |micros| span(Duration::from_micros(micros));
        assert_eq!(
            [span(1540), span(14_400), span(2_306_000)],
            ["1.5 ms", "14 ms", "2.31 s"]
        );
    }
}
