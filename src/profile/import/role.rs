//! What a column can stand for.

use enum_map::Enum;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum, Serialize, Deserialize)]
#[serde(into = "u8", from = "u8")]
pub enum Role {
    Address,
    Name,
    Table,
    Type,
    Size,
    Bit,
    Order,
    Scale,
    Offset,
    Unit,
    Access,
    Labels,
    Group,
    Notes,
    SecondAddress,
    Signed,
    Decimals,
    Minimum,
    Maximum,
    Range,
    Ignored,
}

impl Role {
    /// In the order of declaration, with the name that the user sees.
    pub const ALL: [(Self, &str); 21] = [
        Self::Address.labelled(),
        Self::Name.labelled(),
        Self::Table.labelled(),
        Self::Type.labelled(),
        Self::Size.labelled(),
        Self::Bit.labelled(),
        Self::Order.labelled(),
        Self::Scale.labelled(),
        Self::Offset.labelled(),
        Self::Unit.labelled(),
        Self::Access.labelled(),
        Self::Labels.labelled(),
        Self::Group.labelled(),
        Self::Notes.labelled(),
        Self::SecondAddress.labelled(),
        Self::Signed.labelled(),
        Self::Decimals.labelled(),
        Self::Minimum.labelled(),
        Self::Maximum.labelled(),
        Self::Range.labelled(),
        Self::Ignored.labelled(),
    ];

    const fn labelled(self) -> (Self, &'static str) {
        (self, self.label())
    }

    pub const fn label(self) -> &'static str {
        match self {
            Self::Address => "Address",
            Self::Name => "Name",
            Self::Table => "Table",
            Self::Type => "Type",
            Self::Size => "Size",
            Self::Bit => "Bit",
            Self::Order => "Word order",
            Self::Scale => "Scale",
            Self::Offset => "Offset",
            Self::Unit => "Unit",
            Self::Access => "Access",
            Self::Labels => "States",
            Self::Group => "Group",
            Self::Notes => "Notes",
            Self::SecondAddress => "Second address",
            Self::Signed => "Signed",
            Self::Decimals => "Decimal places",
            Self::Minimum => "Minimum",
            Self::Maximum => "Maximum",
            Self::Range => "Range",
            Self::Ignored => "Not used",
        }
    }

    /// Whether several columns may have this role at once.
    pub fn repeats(self) -> bool {
        matches!(self, Self::Notes | Self::Ignored)
    }
}

impl From<Role> for u8 {
    fn from(role: Role) -> Self {
        role as u8
    }
}

impl From<u8> for Role {
    fn from(index: u8) -> Self {
        Self::ALL
            .get(usize::from(index))
            .map_or(Self::Ignored, |&(role, _)| role)
    }
}
