//! What a device's registers mean: load, validate, convert, plan reads and writes.

mod backup;
mod device;
mod entries;
mod entry;
mod format;
pub mod import;
mod integer;
mod library;
mod link;
mod loaded;
mod point;
mod raw;
mod read_plan;
mod reading;
mod setup;
mod snapshot;
mod validate;
pub mod versioned;
mod whole_number;
mod write_plan;

pub use backup::{Backup, BackupError, SavedSetting};
pub use device::{ChannelValue, Device};
pub use entries::Entries;
pub use entry::{EnteredValue, EntryError, parse_number};
pub use format::{Limits, ProfileFile, Recognition, TextProbe, Units, WriteFunction};
pub use integer::{Address, Integer};
pub use library::Library;
pub use link::percent_decode;
pub(crate) use loaded::Qualifiers;
pub use loaded::{PointIndex, Profile, ProfileError};
pub use point::{
    CommunicationRole, Condition, Kind, Mode, Operates, Point, RawRule, Repeat, Source,
};
pub use raw::{ByteOrder, DataType, Raw};
pub use read_plan::Block;
pub use reading::{Conversion, Reading, Sample, Value, format_number, significant};
pub use setup::{ChannelSetup, DeviceSetup, Scaling, Setup};
pub use snapshot::Snapshot;
pub use validate::Problem;
pub(crate) use whole_number::whole_number_in;
pub use write_plan::{Change, PlanError, WriteStep};

/// Of a timeout or a pause, in a profile and in a set-up alike.
pub(crate) const MAX_TIMEOUT_MS: u32 = 60_000;

#[deprecated = "renamed to `ByteOrder`"]
pub type Order = ByteOrder;
#[deprecated = "renamed to `EnteredValue`"]
pub type Entry = EnteredValue;

/// Keeps what goes without saying out of saved files.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
