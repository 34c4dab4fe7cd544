//! Keeping state in the browser. What cannot be read is set aside, and never written over.

use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;

use super::{Notice, NoticeButton, Session, Tone};
use crate::browser::driver::Status;
use crate::browser::tabs::{self, News};
use crate::browser::{clock, files, storage};
use crate::master::Journal;
use crate::profile::versioned::{self, OpenError};
use crate::profile::{Library, Setup};

type Opener = Rc<dyn Fn(&str) -> Result<(), OpenError>>;

/// One entry of the browser's storage.
pub struct Stored {
    pub key: &'static str,
    /// As a sentence would name it: "the set-up".
    pub name: &'static str,
    /// Takes saved text into the page's state, at the start and when another tab has saved.
    pub open: Opener,
    /// The text to save. It runs again whenever a signal that it reads has changed.
    pub save: Box<dyn Fn() -> String>,
}

impl Session {
    pub fn keep(
        self,
        Stored {
            key,
            name,
            open,
            save,
        }: Stored,
    ) {
        let is_writable = StoredValue::new(true);
        let last_text = StoredValue::new(String::new());
        let take_in = move |text: String| match untrack(|| open(&text)) {
            Ok(()) => last_text.set_value(text),
            Err(error) => is_writable.set_value(self.set_aside(key, name, text, &error)),
        };
        match storage::load(key) {
            Ok(text) => text.into_iter().for_each(&take_in),
            Err(error) => self.say_unsaved(error.to_string()),
        }
        storage::on_change(key, Box::new(take_in));
        last_text.set_value(untrack(&save));
        Effect::new(move || {
            let text = save();
            if is_writable.get_value() && text != *last_text.read_value() {
                match storage::save(key, &text) {
                    Ok(()) => last_text.set_value(text),
                    Err(error) => self.say_unsaved(format!("{error}, so {name} was not saved")),
                }
            }
        });
    }

    fn say_unsaved(self, reason: String) {
        let text = format!(
            "Changes will be lost when this tab closes: {reason}. Save the workspace to a file, under Site, to keep them."
        );
        self.notices.show("storage", Tone::Warning, text);
    }

    /// Returns whether the entry may now be written over.
    fn set_aside(self, key: &'static str, name: &str, text: String, error: &OpenError) -> bool {
        let is_newer = matches!(error, OpenError::Newer { .. });
        let copy = format!("{key}.damaged-{}", clock::now().as_secs());
        let is_copied =
            !is_newer && storage::save(&copy, &text).is_ok() && storage::remove(key).is_ok();
        let fate = match is_copied {
            true => "A copy has been set aside in the browser.",
            false => "It stays as it is, and changes made here will not be saved.",
        };
        let download = move || {
            files::download(
                &format!("twinwire-{key}.json"),
                "application/json",
                text.as_bytes(),
            )
        };
        self.notices.add(Notice {
            topic: key,
            tone: Tone::Error,
            text: format!("The stored copy of {name} could not be opened: {error}. {fate}"),
            action: Some(NoticeButton {
                label: "Download it",
                act: Arc::new(download),
            }),
        });
        is_copied
    }

    /// Every tab greets the others as it opens, and they answer.
    fn watch_tabs(self) {
        tabs::on_news(Box::new(move |news| {
            match news {
            News::Opened => tabs::send(News::Present),
            News::Present => self.notices.show(
                "tabs",
                Tone::Info,
                "Twinwire is also open in another tab. What you change in one appears in the other, and only one can use an adapter at a time.".into(),
            ),
            News::Closed => self.notices.clear("tabs"),
            News::RecordingsChanged => {}
        }
        }));
        tabs::greet();
    }

    pub(super) fn load_stored(self) {
        self.watch_tabs();
        self.keep(Stored {
            key: "profiles",
            name: "your profiles",
            open: Rc::new(move |text| {
                Library::from_json(text).map(|library| self.library.set(library))
            }),
            save: Box::new(move || self.library.read().to_json()),
        });
        self.keep(Stored {
            key: "journal",
            name: "the journal",
            open: Rc::new(move |text| {
                versioned::open(text, Journal::VERSION).map(|journal| self.journal.set(journal))
            }),
            save: Box::new(move || versioned::to_compact_json(&*self.journal.read())),
        });
        let adopted = StoredValue::new(Setup::default());
        self.keep(Stored {
            key: "setup",
            name: "the set-up",
            open: Rc::new(move |text| {
                Setup::from_json(text).map(|setup| self.adopt(setup, adopted))
            }),
            save: Box::new(move || versioned::to_compact_json(&*self.own_setup.read())),
        });
        Effect::new(move || {
            if !self.is_demo.get() {
                self.own_setup.set(self.setup.get());
            }
        });
    }

    /// Another tab must not change what a connected one is polling or writing.
    fn adopt(self, setup: Setup, last_adopted: StoredValue<Setup>) {
        let (own, is_offline) = (self.own_setup.get(), self.status.get() == Status::Offline);
        let is_edited = own != std::mem::replace(&mut *last_adopted.write_value(), setup.clone());
        if is_edited && own != setup && (is_offline || self.is_demo.get()) {
            self.notices.add(Notice {
                topic: "setup",
                tone: Tone::Info,
                text: "Another tab has changed the set-up that you made here.".into(),
                action: Some(NoticeButton {
                    label: "Bring mine back",
                    act: Arc::new(move || self.replace_setup(own.clone())),
                }),
            });
        }
        if self.is_demo.get() {
            self.own_setup.set(setup);
        } else if is_offline {
            self.own_setup.set(setup.clone());
            self.setup.set(setup);
        } else if setup != self.setup.get() {
            self.notices.add(Notice {
                topic: "setup",
                tone: Tone::Warning,
                text: "Another tab has saved a different set-up. This tab is connected, so it keeps its own.".into(),
                action: Some(NoticeButton { label: "Use the other", act: Arc::new(move || self.replace_setup(setup.clone())) }),
            });
        }
    }
}
