//! From what the user types to the raw value that will be written.

use thiserror::Error;

use super::{Conversion, DataType, Device, Integer, Point, PointIndex, Raw, Sample, format_number};

#[derive(Debug, Clone, PartialEq)]
pub struct EnteredValue {
    pub raw: Raw,
    /// What the device will really hold, with its unit.
    pub text: String,
    /// The typed value lay between two steps.
    pub is_rounded: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Error)]
pub enum EntryError {
    #[error("Enter a value.")]
    Empty,
    #[error("“{0}” is not a number.")]
    NotANumber(String),
    #[error(
        "“{0}” could be a decimal or a number of thousands. Write it without the separator, or with fewer decimals."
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

impl Point {
    /// The values to pick from, if the point takes no others.
    pub fn choices(&self) -> Vec<(i128, String)> {
        if self.is_digital() {
            let label =
                |raw, plain: &str| self.label(&Raw::Integer(raw)).unwrap_or(plain).to_owned();
            return vec![(0, label(0, "Off")), (1, label(1, "On"))];
        }
        // One label, or labels beside limits, mark special values on an ordinary scale.
        let limits_exceed_labels = match (self.min, self.max) {
            (Some(min), Some(max)) => max - min >= self.labels.len() as f64,
            (min, max) => min.or(max).is_some(),
        };
        if self.labels.len() < 2 || limits_exceed_labels {
            return Vec::new();
        }
        self.labels
            .iter()
            .map(|(raw, label)| (raw.0, label.clone()))
            .collect()
    }
}

impl Device {
    /// Reads `typed` in real units. A choice is given by its label.
    pub fn entry(
        &self,
        index: PointIndex,
        typed: &str,
        exponent: Option<&Raw>,
    ) -> Result<EnteredValue, EntryError> {
        let (point, typed) = (self.point(index), typed.trim());
        let choices = point.choices();
        let (raw, is_rounded) = if typed.is_empty() {
            return Err(EntryError::Empty);
        } else if point.data_type == DataType::Text {
            (text_entry(point, typed)?, false)
        } else if choices.is_empty() {
            let conversion = self
                .conversion(index, exponent)
                .map_err(EntryError::Unavailable)?;
            number_entry(point, &conversion, typed)?
        } else {
            let chosen = choices
                .iter()
                .find(|(_, label)| label.eq_ignore_ascii_case(typed));
            let (raw, _) = chosen.ok_or_else(|| EntryError::NotAChoice(typed.into()))?;
            (Raw::Integer(*raw), false)
        };
        let sample = Sample {
            exponent: exponent.cloned(),
            ..raw.clone().into()
        };
        Ok(EnteredValue {
            raw,
            text: self.unscaled_reading(index, &sample).to_string(),
            is_rounded,
        })
    }

    /// The text that `entry` would turn back into this sample, for filling a field.
    pub fn entry_text(&self, index: PointIndex, sample: &Sample) -> String {
        let point = self.point(index);
        let choice =
            (point.choices().into_iter()).find(|(raw, _)| Some(*raw) == sample.raw.integer());
        let conversion = self.conversion(index, sample.exponent.as_ref());
        match (choice, &sample.raw, conversion) {
            (Some((_, label)), ..) => label,
            (_, Raw::Integer(raw), Ok(conversion)) if !conversion.is_identity() => {
                format_number(conversion.apply(*raw as f64), conversion.decimals())
            }
            (_, Raw::Float(raw), Ok(conversion)) if point.data_type == DataType::F32 => {
                (conversion.apply(*raw) as f32).to_string()
            }
            (_, Raw::Float(raw), Ok(conversion)) => conversion.apply(*raw).to_string(),
            (_, _, Err(_)) => String::new(),
            (_, raw, _) => raw.to_string(),
        }
    }

    pub fn default_entry_text(&self, index: PointIndex) -> Option<String> {
        let point = self.point(index);
        let default = point.default?;
        let choice = (point.choices().into_iter()).find(|(raw, _)| *raw as f64 == default);
        Some(choice.map_or_else(|| default.to_string(), |(_, label)| label))
    }
}

fn text_entry(point: &Point, typed: &str) -> Result<Raw, EntryError> {
    let room = usize::from(point.length) * 2;
    if typed.len() > room || !typed.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return Err(EntryError::Text(room));
    }
    Ok(Raw::Text(typed.into()))
}

fn number_entry(
    point: &Point,
    conversion: &Conversion,
    typed: &str,
) -> Result<(Raw, bool), EntryError> {
    let typed = typed
        .strip_suffix(conversion.unit.as_str())
        .unwrap_or(typed)
        .trim_end();
    let exact = (typed.parse::<Integer>().ok()).filter(|_| conversion.is_identity());
    let number = exact.map_or_else(|| parse_number(typed), |exact| Ok(exact.0 as f64))?;
    let (min, max) = conversion.limits(point);
    let slack = conversion.scale.abs() * 1e-6;
    let is_within = |number: f64| (min - slack..=max + slack).contains(&number);
    let out_of_range = || {
        let shown = |limit: f64| match point.data_type.is_float() && limit.abs() > 1e15 {
            true => format!("{limit:.1e}"),
            false if point.data_type.is_float() => limit.to_string(),
            false => format_number(limit, conversion.decimals()),
        };
        let max = format!("{} {}", shown(max), conversion.unit)
            .trim_end()
            .into();
        EntryError::OutOfRange {
            min: shown(min),
            max,
        }
    };
    if !is_within(number) {
        return Err(out_of_range());
    }
    let steps = (number - conversion.offset) / conversion.scale;
    match point.data_type {
        DataType::F32 => return Ok((Raw::Float((steps as f32).into()), false)),
        DataType::F64 => return Ok((Raw::Float(steps), false)),
        _ => {}
    }
    if conversion.decimals() < 3 && looks_like_thousands(typed) && is_within(number * 1000.0) {
        return Err(EntryError::Ambiguous(typed.into()));
    }
    // A tie goes towards zero, the lesser action on an output: half of 0-255 is 127.
    let nearest = (steps.abs() - 0.5 - 1e-6).ceil().copysign(steps);
    let nearest = match conversion.apply(nearest) {
        stepped if is_within(stepped) => nearest,
        _ => nearest + (steps - nearest).signum(),
    };
    let raw = exact.map_or(nearest as i128, |exact| exact.0);
    if !point.raw_limits().contains(&raw) || !is_within(conversion.apply(nearest)) {
        return Err(out_of_range());
    }
    Ok((
        Raw::Integer(raw),
        exact.is_none() && (steps - nearest).abs() > 1e-6,
    ))
}

fn looks_like_thousands(typed: &str) -> bool {
    let unsigned = typed.trim_start_matches(['-', '+', '−']);
    unsigned
        .split_once([',', '.'])
        .is_some_and(|(whole, fraction)| {
            fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
        })
}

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
}
