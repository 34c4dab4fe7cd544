//! The state that all views share, and the commands that change it.

mod connection;
mod live;
mod long_task;
mod notices;
mod route;
mod stored;

use std::rc::Rc;

use leptos::prelude::*;

pub use connection::Access;
pub use notices::{Note, Notice, NoticeButton, Notices, Tone};
pub use route::{Route, View};
pub use stored::Stored;

use crate::browser::driver::{Driver, Status};
use crate::browser::serial::Adapter;
use crate::master::Journal;
use crate::profile::{Device, DeviceSetup, Library, PointIndex, Setup};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SelectedChannel {
    pub unit: u8,
    pub point: PointIndex,
}

#[derive(Clone, Copy)]
pub struct Session {
    /// While the demo runs this is the demo's, and the user's own is set aside.
    pub setup: RwSignal<Setup>,
    pub library: RwSignal<Library>,
    /// The set-up's devices whose profiles are known.
    pub devices: Memo<Vec<Device>>,
    pub journal: RwSignal<Journal>,
    pub route: RwSignal<Route>,
    pub notices: Notices,
    pub status: RwSignal<Status>,
    pub is_demo: RwSignal<bool>,
    pub access: RwSignal<Access>,
    /// The granted adapters, and which of them Connect opens; none means the chooser.
    pub adapters: RwSignal<Vec<Adapter>, LocalStorage>,
    pub chosen_adapter: RwSignal<Option<usize>>,
    /// The channel whose details are open.
    pub selected: RwSignal<Option<SelectedChannel>>,
    pub long_task: long_task::LongTask,
    own_setup: RwSignal<Setup>,
    live: live::Live,
    driver: StoredValue<Option<Rc<Driver>>, LocalStorage>,
    root: StoredValue<Owner>,
}

pub fn use_session() -> Session {
    expect_context()
}

impl Session {
    pub fn start() -> Self {
        let (setup, library) = (
            RwSignal::new(Setup::default()),
            RwSignal::new(Library::default()),
        );
        let devices = Memo::new(move |_| {
            setup
                .read()
                .devices
                .iter()
                .filter_map(|device| library.read().device(device))
                .collect()
        });
        let session = Self {
            setup,
            library,
            devices,
            journal: RwSignal::default(),
            route: RwSignal::default(),
            notices: Notices::default(),
            status: RwSignal::default(),
            is_demo: RwSignal::default(),
            access: RwSignal::default(),
            adapters: RwSignal::new_local(Vec::new()),
            chosen_adapter: RwSignal::default(),
            selected: RwSignal::default(),
            long_task: long_task::LongTask::default(),
            own_setup: RwSignal::default(),
            live: live::Live::default(),
            driver: StoredValue::new_local(None),
            root: StoredValue::new(Owner::current().unwrap_or_default()),
        };
        provide_context(session);
        session
            .driver
            .set_value(Some(Driver::new(Box::new(move |event| {
                session.handle_event(event)
            }))));
        session.load_stored();
        session.watch_adapters();
        session.watch_the_clock();
        Effect::new(move || session.configure_master());
        session
    }

    /// State that outlives its view: made once, and the same from then on.
    pub fn page_state<T: Clone + Send + Sync + 'static>(self, make: impl FnOnce() -> T) -> T {
        self.at_root(|| {
            use_context().unwrap_or_else(|| {
                let made = untrack(make);
                provide_context(made.clone());
                made
            })
        })
    }

    /// Signals made in here live as long as the page.
    pub fn at_root<T>(self, make: impl FnOnce() -> T) -> T {
        self.root.get_value().with(make)
    }

    pub fn device(self, unit: u8) -> Option<Device> {
        self.devices
            .read()
            .iter()
            .find(|device| device.unit() == unit)
            .cloned()
    }

    pub fn update_device(self, unit: u8, change: &dyn Fn(&mut DeviceSetup)) {
        self.setup
            .update(|setup| setup.device_mut(unit).into_iter().for_each(change));
    }

    /// Puts `setup` in place of the user's own, as a link or a workspace file does. Writes go off,
    /// because they were allowed for other devices.
    pub fn replace_setup(self, setup: Setup) {
        if self.is_demo.get_untracked() || setup.protocol != self.setup.read_untracked().protocol {
            self.disconnect();
        }
        self.allow_writes(false);
        self.selected.set(None);
        self.setup.set(setup);
    }

    fn configure_master(self) {
        let (setup, library) = (self.setup.get(), self.library.get());
        self.command(&|master| master.configure(&setup, &library));
        self.refresh_all();
    }

    fn driver(self) -> Rc<Driver> {
        self.driver
            .get_value()
            .expect("the driver is made with the session")
    }
}
