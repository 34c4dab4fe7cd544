//! What the user has typed for one device, and how far it has come towards being written.

use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::master::{Quality, Relocation, Review, ReviewError, WriteReport};
use crate::profile::{Change, Device, EnteredValue, PointIndex, Profile, Sample};
use crate::ui::session::{Note, Session, Tone};

pub const CHANNELS_TAB: &str = "Channels";
pub const SETTINGS_TAB: &str = "Settings";

#[derive(Clone)]
pub enum EditStage {
    Editing,
    Working(&'static str),
    Reviewing(Arc<Review>),
    Done(WriteReport, Option<Relocation>),
}

/// Outlives the panel, so that neither a visit to another view nor a change of address loses
/// edits or the account of a write.
#[derive(Clone, Copy)]
pub struct Editor {
    pub session: Session,
    pub tab: RwSignal<&'static str>,
    pub drafts: RwSignal<BTreeMap<PointIndex, String>>,
    pub stage: RwSignal<EditStage>,
    pub message: RwSignal<Option<Note>>,
}

pub(super) struct DeviceEditor {
    pub unit: u8,
    pub is_demo: bool,
    profile: Arc<Profile>,
    pub editor: Editor,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Editors(pub StoredValue<Vec<DeviceEditor>>);

impl Editor {
    pub fn of(session: Session, device: &Device) -> Self {
        let (Editors(editors), is_demo) = (
            session.page_state(Editors::default),
            session.is_demo.get_untracked(),
        );
        let is_here =
            |owned: &DeviceEditor| (owned.unit, owned.is_demo) == (device.unit(), is_demo);
        editors
            .write_value()
            .retain(|owned| !is_here(owned) || Arc::ptr_eq(&owned.profile, &device.profile));
        if let Some(owned) = editors.read_value().iter().find(|owned| is_here(owned)) {
            return owned.editor;
        }
        let editor = session.at_root(|| Self {
            session,
            tab: RwSignal::new(CHANNELS_TAB),
            drafts: RwSignal::default(),
            stage: RwSignal::new(EditStage::Editing),
            message: RwSignal::default(),
        });
        editors.write_value().push(DeviceEditor {
            unit: device.unit(),
            is_demo,
            profile: device.profile.clone(),
            editor,
        });
        editor
    }

    /// The device's value, unless it is in doubt.
    pub fn present(self, device: &Device, index: PointIndex) -> Option<Sample> {
        let channel = self.session.channel(device.unit(), index);
        channel.sample.filter(|_| channel.quality != Quality::Stale)
    }

    /// The drafts that are not simply what the device has.
    pub fn edited(self, device: &Device) -> Vec<PointIndex> {
        let drafts = self.drafts.read();
        let differs = |(&index, text): (&PointIndex, &String)| {
            self.present(device, index)
                .is_none_or(|present| device.entry_text(index, &present) != text.trim())
                .then_some(index)
        };
        drafts.iter().filter_map(differs).collect()
    }

    /// What the draft would write, or why not. Nothing for a field that is not edited.
    pub fn entry(self, device: &Device, index: PointIndex) -> Option<Result<EnteredValue, String>> {
        let text = self.drafts.read().get(&index)?.clone();
        let present = self.present(device, index);
        if present
            .as_ref()
            .is_some_and(|present| device.entry_text(index, present) == text.trim())
        {
            return None;
        }
        let exponent = self
            .session
            .channel(device.unit(), index)
            .sample
            .and_then(|sample| sample.exponent);
        let entry = device
            .entry(index, &text, exponent.as_ref())
            .map_err(|error| error.to_string());
        Some(entry.and_then(|entry| {
            self.check_partners(
                device,
                index,
                Sample {
                    exponent,
                    ..entry.raw.clone().into()
                },
            )
            .map(|()| entry)
        }))
    }

    fn check_partners(self, device: &Device, index: PointIndex, own: Sample) -> Result<(), String> {
        for (lower, upper) in device
            .profile
            .ordered_pairs()
            .into_iter()
            .filter(|&(lower, upper)| lower == index || upper == index)
        {
            let (partner, word) = if lower == index {
                (upper, "below")
            } else {
                (lower, "above")
            };
            let present = self.present(device, partner);
            let exponent = present.as_ref().and_then(|sample| sample.exponent.clone());
            let typed = self
                .drafts
                .read()
                .get(&partner)
                .and_then(|text| device.entry(partner, text, exponent.as_ref()).ok());
            let Some(other) = typed
                .map(|entry| Sample {
                    exponent,
                    ..entry.raw.into()
                })
                .or(present)
            else {
                continue;
            };
            let (mine, theirs) = (
                device.number_of(index, &own),
                device.number_of(partner, &other),
            );
            if mine == theirs || (mine < theirs) != (lower == index) {
                return Err(format!(
                    "Must be {word} {} ({}).",
                    device.channel_name(partner),
                    device.unscaled_reading(partner, &other)
                ));
            }
        }
        Ok(())
    }

    pub fn discard(self) {
        self.drafts.write().clear();
        self.message.set(None);
    }

    pub fn reset(self) {
        self.discard();
        self.stage.set(EditStage::Editing);
    }

    pub fn is_working(self) -> bool {
        matches!(*self.stage.read(), EditStage::Working(_))
    }

    /// Reviews `values` in place of any edits, as for a restore or an undo.
    pub fn propose(self, device: Device, values: BTreeMap<PointIndex, String>) {
        self.drafts.set(values);
        self.review(device);
    }

    pub fn review(self, device: Device) {
        let mut changes = Vec::new();
        for point in untrack(|| self.edited(&device)) {
            match untrack(|| self.entry(&device, point)) {
                Some(Ok(entry)) => changes.push(Change {
                    point,
                    raw: entry.raw,
                }),
                Some(Err(reason)) => {
                    return self.stop(
                        Tone::Error,
                        format!(
                            "{} needs mending first. {reason}",
                            device.channel_name(point)
                        ),
                    );
                }
                None => {}
            }
        }
        let bus = self.session.reserve_bus();
        self.work("Reading the device for the review…");
        spawn_local(async move {
            let review = async { Review::prepare(&bus?, &device, &changes).await };
            match review.await {
                Ok(review) if review.steps.is_empty() => {
                    self.discard();
                    self.stop(
                        Tone::Info,
                        "There is nothing to change: the device already has these values.".into(),
                    );
                }
                Ok(review) => self.stage.set(EditStage::Reviewing(Arc::new(review))),
                Err(error) => self.fail(&error),
            }
        });
    }

    pub fn write(self, review: Arc<Review>) {
        let bus = self.session.reserve_bus();
        self.work(if review.relocation.is_some() {
            "Writing, then looking for the device at the new settings and at the old…"
        } else {
            "Writing and reading back…"
        });
        spawn_local(async move {
            let bus = match bus {
                Ok(bus) => bus,
                Err(error) => return self.fail(&error.into()),
            };
            match review.write(&bus).await {
                Ok(report) => {
                    let is_left = |index: &PointIndex| {
                        (report.values.iter()).any(|value| {
                            value.point == review.device.point(*index).id
                                && !value.verdict.is_success()
                        })
                    };
                    self.drafts.write().retain(|index, _| is_left(index));
                    self.conclude(report, review.relocation);
                }
                Err(error) => self.fail(&error),
            }
        });
    }

    fn work(self, what: &'static str) {
        self.message.set(None);
        self.stage.set(EditStage::Working(what));
    }

    fn fail(self, error: &ReviewError) {
        self.stop(Tone::Error, format!("Nothing was written: {error}."));
    }

    pub fn stop(self, tone: Tone, text: String) {
        self.message.set(Some(Note { tone, text }));
        self.stage.set(EditStage::Editing);
    }
}
