//! The four tables and the ways in which their addresses are written.

use super::{MAX_READ_BITS, MAX_READ_REGISTERS};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Table {
    Coil,
    Discrete,
    Input,
    Holding,
}

impl Table {
    pub const ALL: [Self; 4] = [Self::Holding, Self::Input, Self::Coil, Self::Discrete];

    pub fn read_function(self) -> u8 {
        match self {
            Self::Coil => 0x01,
            Self::Discrete => 0x02,
            Self::Holding => 0x03,
            Self::Input => 0x04,
        }
    }

    pub fn read_by(function: u8) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|table| table.read_function() == function)
    }

    pub fn holds_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }

    pub fn is_writable(self) -> bool {
        matches!(self, Self::Coil | Self::Holding)
    }

    pub fn read_limit(self) -> u16 {
        if self.holds_bits() {
            MAX_READ_BITS
        } else {
            MAX_READ_REGISTERS
        }
    }

    /// How many data bytes carry `count` entries.
    pub fn byte_count(self, count: u16) -> usize {
        let count = usize::from(count);
        if self.holds_bits() {
            count.div_ceil(8)
        } else {
            count * 2
        }
    }

    /// The name of one entry.
    pub fn name(self) -> &'static str {
        match self {
            Self::Coil => "coil",
            Self::Discrete => "discrete input",
            Self::Input => "input register",
            Self::Holding => "holding register",
        }
    }

    /// The first digit of this table's Modicon references.
    pub fn reference_prefix(self) -> u32 {
        match self {
            Self::Coil => 0,
            Self::Discrete => 1,
            Self::Input => 3,
            Self::Holding => 4,
        }
    }

    /// Hex, decimal and the one-based Modicon reference together: `0x0011 · 17 · 30018`.
    pub fn address_forms(self, address: u16) -> String {
        let (prefix, number) = (self.reference_prefix(), u32::from(address) + 1);
        let width = if number > 9999 { 5 } else { 4 };
        format!("0x{address:04X} · {address} · {prefix}{number:0width$}")
    }
}

/// Addresses as sent on the wire, counted from zero. Traffic may hold any pair, so limits are
/// checked by `Request::check_limits` and not here.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AddressRange {
    pub start: u16,
    pub count: u16,
}

impl AddressRange {
    /// One past the last address.
    pub fn end(self) -> u32 {
        u32::from(self.start) + u32::from(self.count)
    }

    pub fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end() <= self.end()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_one_based_and_grow_a_sixth_digit() {
        assert_eq!(Table::Input.address_forms(17), "0x0011 · 17 · 30018");
        assert_eq!(Table::Coil.address_forms(0), "0x0000 · 0 · 00001");
        assert_eq!(Table::Holding.address_forms(9999), "0x270F · 9999 · 410000");
        assert_eq!(
            Table::Holding.address_forms(65535),
            "0xFFFF · 65535 · 465536"
        );
    }
}
