//! A device's settings as a file that a person can read and a replacement can be given.

use serde::{Deserialize, Serialize};
use thiserror::Error;

use super::versioned::{self, OpenError};
use super::{Device, Draft, Drafts, EntryError, Kind, PointIndex, SavedValue, Snapshot};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Backup {
    pub version: u32,
    pub profile: String,
    pub model: String,
    pub unit: u8,
    /// ISO 8601.
    pub saved: String,
    #[serde(default)]
    pub simulated: bool,
    pub settings: Vec<SavedSetting>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedSetting {
    pub id: String,
    pub name: String,
    /// As it would be typed into the setting's field.
    pub value: String,
    #[serde(default)]
    pub unit: String,
    /// Its registers in hex. They count only while they still read as `value`, which may be edited.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub raw: String,
}

/// A backup beside what the device holds.
#[derive(Debug, Clone, PartialEq)]
pub struct Comparison {
    pub differences: Vec<Difference>,
    /// Every value of the file, since the device may change again before the restore.
    drafts: Drafts,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Difference {
    pub point: PointIndex,
    pub present: String,
    pub saved: String,
}

impl Comparison {
    pub fn compared(&self) -> usize {
        self.drafts.len()
    }

    pub fn to_restore(&self, device: &Device, includes_communication: bool) -> Drafts {
        let mut drafts = self.drafts.clone();
        drafts.retain(|&index, _| includes_communication || !device.sets_communication(index));
        drafts
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Error)]
pub enum BackupError {
    #[error(transparent)]
    Open(#[from] OpenError),
    #[error("it holds the settings of a {saved}, and this device is a {device}")]
    OtherModel { saved: String, device: String },
    #[error("it is damaged: {0}")]
    Damaged(String),
}

impl Backup {
    pub const VERSION: u32 = 1;
    pub const MAX_BYTES: usize = 16 << 20;

    pub fn new(device: &Device, snapshot: &Snapshot, saved: String, simulated: bool) -> Self {
        let setting = |index: PointIndex| {
            let (point, sample) = (device.point(index), snapshot.sample(device, index)?);
            Some(SavedSetting {
                id: point.id.clone(),
                name: point.name.clone(),
                value: device.entry_text(index, &sample),
                unit: (device.conversion(index, sample.exponent.as_ref()))
                    .map_or(point.unit.clone(), |conversion| conversion.unit),
                raw: snapshot.bits(device, index)?.to_string(),
            })
        };
        Self {
            version: Self::VERSION,
            profile: device.profile.id().into(),
            model: device.profile.name().into(),
            unit: device.unit(),
            saved,
            simulated,
            settings: device.settings().into_iter().filter_map(setting).collect(),
        }
    }

    pub fn open(json: &str) -> Result<Self, BackupError> {
        Ok(versioned::open(json, Self::VERSION)?)
    }

    #[deprecated = "use `drafts_for`, which keeps each value's bits"]
    pub fn values_for(&self, device: &Device) -> Result<Vec<(PointIndex, String)>, BackupError> {
        let drafts = self.drafts_for(device)?.into_iter();
        Ok(drafts.map(|(index, draft)| (index, draft.text())).collect())
    }

    /// A value out of range is left for the review to refuse, so that the rest can be compared.
    pub fn drafts_for(&self, device: &Device) -> Result<Drafts, BackupError> {
        if self.profile != device.profile.id() {
            return Err(BackupError::OtherModel {
                saved: self.model.clone(),
                device: device.profile.name().into(),
            });
        }
        let mut drafts = Drafts::new();
        for SavedSetting {
            id,
            value,
            unit,
            raw,
            ..
        } in &self.settings
        {
            let damaged = |fault: &str| BackupError::Damaged(format!("“{id}” {fault}"));
            let index = device
                .profile
                .find(id)
                .filter(|&index| device.point(index).kind == Kind::Setting);
            let index = index.ok_or_else(|| damaged("is no setting of this device"))?;
            let saved = SavedValue::new(device, index, value, raw);
            // The earliest files have a float that is no number as `NaN` or `inf`, without its bits.
            let is_legible = saved.bits.is_some()
                || value.parse::<f64>().is_ok()
                || !matches!(
                    device.saved_entry(index, value, None),
                    Err(EntryError::Empty | EntryError::NotANumber(_) | EntryError::NotAChoice(_))
                );
            if drafts.insert(index, Draft::Saved(saved)).is_some() {
                return Err(damaged("appears twice"));
            } else if !is_legible {
                return Err(damaged(&format!("has the value “{value}”")));
            } else if device
                .conversion(index, None)
                .is_ok_and(|conversion| conversion.unit != *unit)
            {
                return Err(damaged(&format!("is in “{unit}”, which is not its unit")));
            }
        }
        if drafts.is_empty() {
            return Err(BackupError::Damaged("it lists no settings".into()));
        }
        Ok(drafts)
    }
}

impl Comparison {
    /// `present` holds the device's settings.
    pub fn new(device: &Device, drafts: Drafts, present: &Snapshot) -> Self {
        let difference = |(&point, draft): (&PointIndex, &Draft)| {
            let (sample, held) = (present.sample(device, point)?, present.bits(device, point)?);
            let edit = device
                .edit(point, draft, present, sample.exponent.clone())
                .ok();
            let saved_bits = edit.map(|edit| edit.bits);
            let mut difference = Difference {
                point,
                present: device.entry_text(point, &sample),
                saved: draft.text(),
            };
            if let Some(saved) = saved_bits
                .as_ref()
                .filter(|_| difference.present == difference.saved)
            {
                difference.present += &format!(" (raw {held})");
                difference.saved += &format!(" (raw {saved})");
            }
            (saved_bits != Some(held)).then_some(difference)
        };
        Self {
            differences: drafts.iter().filter_map(difference).collect(),
            drafts,
        }
    }
}

impl Device {
    pub fn settings(&self) -> Vec<PointIndex> {
        self.profile
            .indices_where(&|point| point.kind == Kind::Setting)
    }
}
