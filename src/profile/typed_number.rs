//! Between a number in real units, as it is typed, and the steps that a device holds.

use thiserror::Error;

use super::{Conversion, DataType, Integer, Point, Raw, format_number, significant};

#[derive(Debug, Clone, PartialEq, Eq, Error)]
pub enum EntryError {
    #[error("Enter a value.")]
    Empty,
    #[error("“{0}” is not a number.")]
    NotANumber(String),
    #[error(
        "“{0}” is ambiguous: it could be a decimal or a number of thousands. Write {thousands} or {0}0.",
        thousands = .0.replace([',', '.'], "")
    )]
    Ambiguous(String),
    #[error("Must be from {min} to {max}.")]
    OutOfRange { min: String, max: String },
    #[error("“{0}” is not one of the choices.")]
    NotAChoice(String),
    #[error("Use at most {0} plain ASCII characters.")]
    Text(usize),
    #[error("Cannot be set: {0}.")]
    Unavailable(String),
}

/// A decimal number with a point or a comma. Exponents, infinity and the like are typing slips.
pub fn parse_number(text: &str) -> Result<f64, EntryError> {
    let text = text.trim();
    let plain = text.replace(',', ".").replace('−', "-");
    let digits = plain.strip_prefix(['-', '+']).unwrap_or(&plain);
    let is_decimal = digits
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    match plain.parse::<f64>() {
        Ok(number) if is_decimal && number.is_finite() => Ok(number),
        _ if text.is_empty() => Err(EntryError::Empty),
        _ => Err(EntryError::NotANumber(text.into())),
    }
}

/// The share of a step by which arithmetic on doubles may be out.
const STEP_SLACK: f64 = 1e-6;

impl Conversion {
    /// The lowest and highest real values that both the profile and the type allow.
    pub fn limits(&self, point: &Point) -> (f64, f64) {
        let (low, high) = match point.data_type {
            DataType::F32 | DataType::F64 => (f32::MIN.into(), f32::MAX.into()),
            _ => (
                *point.raw_limits().start() as f64,
                *point.raw_limits().end() as f64,
            ),
        };
        let (first, second) = (self.apply(low), self.apply(high));
        (
            first.min(second).max(self.min.unwrap_or(f64::MIN)),
            first.max(second).min(self.max.unwrap_or(f64::MAX)),
        )
    }

    pub(super) fn allows(&self, point: &Point, number: f64) -> bool {
        let (min, max) = self.limits(point);
        let slack = match point.data_type.is_float() {
            // The float nearest to a limit of 0.1 is a little over it.
            true => (number - self.offset).abs() * f64::from(f32::EPSILON),
            false => self.scale.abs() * STEP_SLACK,
        };
        number.is_finite() && (min - slack..=max + slack).contains(&number)
    }

    pub(super) fn out_of_range(&self, point: &Point) -> EntryError {
        let (min, max) = self.limits(point);
        let shown = |limit: f64| match point.data_type.is_float() {
            true if limit.abs() > 1e15 => format!("{limit:.1e}"),
            true => limit.to_string(),
            false => self.exact_text((limit - self.offset) / self.scale),
        };
        EntryError::OutOfRange {
            min: shown(min),
            max: format!("{} {}", shown(max), self.unit).trim_end().into(),
        }
    }

    pub(super) fn exact_text(&self, steps: f64) -> String {
        let text = |decimals| format_number(self.apply(steps), decimals);
        let is_exact = |text: &String| {
            let shown = text.parse().unwrap_or(f64::NAN);
            ((shown - self.offset) / self.scale - steps).abs() < 0.5 - 2.0 * STEP_SLACK
        };
        let finest = self.decimals().max(self.step_decimals());
        let shown = Some(text(self.decimals()))
            .filter(|_| 10f64.powi(-i32::from(self.decimals())) <= self.scale.abs());
        (shown.filter(is_exact))
            .or_else(|| (finest..=24).map(text).find(is_exact))
            .unwrap_or_else(|| text(finest))
    }

    /// A unit may follow the number, where it cannot be taken for more digits: `0x1A` is not 1 A.
    pub(super) fn without_unit<'a>(&self, text: &'a str) -> &'a str {
        let may_be_digits = text.parse::<Integer>().is_ok()
            || self.unit.starts_with(|mark: char| mark.is_ascii_digit());
        match text.strip_suffix(self.unit.as_str()) {
            Some(number) if !may_be_digits || number.ends_with(' ') => number.trim_end(),
            _ => text,
        }
    }

    /// Hex, and every digit of a 64-bit number, where the raw value is the real one.
    fn whole(&self, text: &str) -> Option<i128> {
        let whole = self.without_unit(text).parse::<Integer>().ok()?;
        self.is_identity().then_some(whole.0)
    }

    pub(super) fn read(&self, text: &str) -> Result<f64, EntryError> {
        (self.whole(text)).map_or_else(
            || parse_number(self.without_unit(text)),
            |whole| Ok(whole as f64),
        )
    }

    pub(super) fn nearest(&self, point: &Point, text: &str) -> Result<(Raw, bool), EntryError> {
        let number = self.read(text)?;
        let steps = (number - self.offset) / self.scale;
        match (point.data_type, self.whole(text)) {
            (DataType::F32, _) => {
                let stored = steps as f32;
                let is_rounded =
                    stored.to_string().parse::<f64>() != significant(steps, 12).parse();
                let fits = stored
                    .is_finite()
                    .then_some((Raw::Float(stored.into()), is_rounded));
                fits.ok_or_else(|| self.out_of_range(point))
            }
            (DataType::F64, _) => Ok((Raw::Float(steps), false)),
            (_, Some(whole)) if point.raw_limits().contains(&whole) => {
                Ok((Raw::Integer(whole), false))
            }
            (_, Some(_)) => Err(self.out_of_range(point)),
            (_, None) => {
                // A tie goes towards zero, the lesser action on an output: half of 0-255 is 127.
                let mut nearest = steps.trunc();
                if steps.fract().abs() > 0.5 + STEP_SLACK {
                    nearest += steps.signum();
                }
                if self.allows(point, number) && !self.allows(point, self.apply(nearest)) {
                    nearest += (steps - nearest).signum();
                }
                let (raw, is_rounded) = (nearest as i128, (steps - nearest).abs() > STEP_SLACK);
                let fits = point
                    .raw_limits()
                    .contains(&raw)
                    .then_some((Raw::Integer(raw), is_rounded));
                fits.ok_or_else(|| self.out_of_range(point))
            }
        }
    }
}
