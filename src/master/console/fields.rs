//! Reading the console's fields. Nothing that is not plainly a value becomes one.

use crate::profile::Integer;
use crate::protocol::modbus::{AddressRange, Table};
use crate::protocol::{Protocol, hex, myio};

/// Forms that share an input keep its text when the user goes from one to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    Unit,
    Address,
    Quantity,
    WriteAddress,
    Value,
    Values,
    State,
    States,
    AndMask,
    OrMask,
    SubFunction,
    Data,
    File,
    Record,
    Mode,
    Object,
    Register,
    Bit,
    Text,
    Frame,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Caption {
    pub label: &'static str,
    pub example: &'static str,
    /// What the field starts as. Nothing that would be written has a default.
    pub initial: &'static str,
}

impl Input {
    #[deprecated = "use `caption`"]
    pub fn words(self) -> (&'static str, &'static str, &'static str) {
        let Caption {
            label,
            example,
            initial,
        } = self.caption();
        (label, example, initial)
    }

    pub fn caption(self) -> Caption {
        let caption = |label, example, initial| Caption {
            label,
            example,
            initial,
        };
        match self {
            Self::Unit => caption("Unit", "0-255", "1"),
            Self::Address => caption("Address", "17 or 0x0011", "0"),
            Self::Quantity => caption("Quantity", "", "1"),
            Self::WriteAddress => caption("Write address", "17 or 0x0011", ""),
            Self::Value => caption("Value", "127, -5 or 0x7F", ""),
            Self::Values => caption("Values", "30 0 0x28", ""),
            Self::State => caption("State", "on or off", ""),
            Self::States => caption("States", "1 0 0 1", ""),
            Self::AndMask => caption("AND mask", "0x00F2", ""),
            Self::OrMask => caption("OR mask", "0x0025", ""),
            Self::SubFunction => caption("Sub-function", "0 is loopback", "0"),
            Self::Data => caption("Data (hex)", "A5 37", "00 00"),
            Self::File => caption("File", "", "1"),
            Self::Record => caption("Record", "", "0"),
            Self::Mode => caption("Mode", "1 basic to 4 single", "1"),
            Self::Object => caption("Object", "", "0"),
            Self::Register => caption("Register", "0-255", "0"),
            Self::Bit => caption("Bit", "0-15", "0"),
            Self::Text => caption("Text", "up to 26 characters", ""),
            Self::Frame => caption("Frame (hex)", "01 03 00 00 00 01", ""),
        }
    }
}

/// How a decimal address is meant. Hex is always as on the wire.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Wire,
    OneBased,
    Reference,
}

impl Notation {
    pub const ALL: [Self; 3] = [Self::Wire, Self::OneBased, Self::Reference];

    pub fn label(self) -> &'static str {
        match self {
            Self::Wire => "From 0, as on the wire",
            Self::OneBased => "From 1",
            Self::Reference => "Reference (40001)",
        }
    }

    pub fn address(self, table: Table, text: &str) -> Result<u16, String> {
        let text = text.trim();
        let number = whole_number(text)?;
        let is_decimal = text.bytes().all(|byte| byte.is_ascii_digit());
        let address = match self {
            Self::OneBased if is_decimal => number - 1,
            Self::Reference if is_decimal => {
                let prefix = table.reference_prefix();
                let own = text
                    .strip_prefix(&prefix.to_string())
                    .filter(|rest| matches!(rest.len(), 4 | 5));
                let missing = || {
                    format!(
                        "A reference to a {} looks like {prefix}0001 or {prefix}00001.",
                        table.name()
                    )
                };
                whole_number(own.ok_or_else(missing)?)? - 1
            }
            _ => number,
        };
        u16::try_from(address)
            .map_err(|_| format!("That is address {address} on the wire, which has 0 to 65535."))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FormError {
    pub input: Input,
    pub message: String,
}

pub struct Fields<'a> {
    pub text: &'a dyn Fn(Input) -> String,
    pub notation: Notation,
}

pub(super) type Read<T> = Result<T, FormError>;

fn whole_number(text: &str) -> Result<i128, String> {
    let prefixed = text
        .strip_suffix(['h', 'H'])
        .map(|digits| format!("0x{digits}"));
    match prefixed.as_deref().unwrap_or(text).parse::<Integer>() {
        Ok(number) => Ok(number.0),
        Err(_) if text.is_empty() => Err("Enter a value.".into()),
        Err(_) => Err(format!("“{text}” is not a whole number.")),
    }
}

fn within(text: &str, min: i128, max: i128) -> Result<i128, String> {
    Some(whole_number(text)?)
        .filter(|number| (min..=max).contains(number))
        .ok_or_else(|| format!("Must be from {min} to {max}."))
}

fn register_value(text: &str) -> Result<u16, String> {
    within(text, i16::MIN.into(), u16::MAX.into()).map(|number| number as u16)
}

fn state(text: &str) -> Result<bool, String> {
    match text.to_ascii_lowercase().as_str() {
        "1" | "on" => Ok(true),
        "0" | "off" => Ok(false),
        "" => Err("Enter on or off.".into()),
        _ => Err(format!("“{text}” is neither on (1) nor off (0).")),
    }
}

/// A comma alone is no separator, so that 4,5 is never written as two values.
fn list<T>(text: &str, item: fn(&str) -> Result<T, String>) -> Result<Vec<T>, String> {
    let words = text
        .split(|c: char| c.is_whitespace() || c == ';')
        .map(|word| word.trim_end_matches(','));
    let items = words
        .filter(|word| !word.is_empty())
        .map(item)
        .collect::<Result<Vec<T>, _>>()?;
    if items.is_empty() {
        Err("Enter the values, with spaces between them.".into())
    } else {
        Ok(items)
    }
}

impl Fields<'_> {
    pub(super) fn read<T>(
        &self,
        input: Input,
        parse: &dyn Fn(&str) -> Result<T, String>,
    ) -> Read<T> {
        parse((self.text)(input).trim()).map_err(|message| FormError { input, message })
    }

    pub fn byte(&self, input: Input) -> Read<u8> {
        self.read(input, &|text| Ok(within(text, 0, 255)? as u8))
    }

    /// A unit that can answer.
    pub fn single_unit(&self, protocol: Protocol) -> Read<u8> {
        let max = if protocol == Protocol::MyIo {
            myio::MAX_UNIT
        } else {
            u8::MAX
        };
        self.read(Input::Unit, &|text| Ok(within(text, 1, max.into())? as u8))
    }

    pub(super) fn bit_number(&self) -> Read<u8> {
        self.read(Input::Bit, &|text| Ok(within(text, 0, 15)? as u8))
    }

    pub(super) fn number(&self, input: Input) -> Read<u16> {
        self.read(input, &|text| Ok(within(text, 0, 65535)? as u16))
    }

    pub fn address(&self, input: Input, table: Table) -> Read<u16> {
        self.read(input, &|text| self.notation.address(table, text))
    }

    pub fn range(&self, table: Table) -> Read<AddressRange> {
        Ok(AddressRange {
            start: self.address(Input::Address, table)?,
            count: self.number(Input::Quantity)?,
        })
    }

    pub(super) fn value(&self) -> Read<u16> {
        self.read(Input::Value, &register_value)
    }

    pub(super) fn values(&self) -> Read<Vec<u16>> {
        self.read(Input::Values, &|text| list(text, register_value))
    }

    pub(super) fn state(&self) -> Read<bool> {
        self.read(Input::State, &state)
    }

    pub(super) fn states(&self) -> Read<Vec<bool>> {
        self.read(Input::States, &|text| list(text, state))
    }

    pub(super) fn hex(&self, input: Input) -> Read<Vec<u8>> {
        self.read(input, &|text| {
            hex::parse(text).map_err(|error| format!("{error}."))
        })
    }
}
