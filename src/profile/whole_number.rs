//! A count, an address or a time in milliseconds, as a field or a link gives it.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// The decimal number in `text`. The error says what was expected, to end a sentence with: "a whole
/// number from 1 to 247".
pub(crate) fn whole_number_in<T>(text: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: FromStr + PartialOrd + Display,
{
    match text.trim().parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(format!(
            "a whole number from {} to {}",
            range.start(),
            range.end()
        )),
    }
}
