//! What the chart, the tiles' small trends and the recordings share.

use leptos::prelude::*;

use crate::browser::clock;
use crate::profile::{Device, Kind, PointIndex};
use crate::record::chart::{MAX_SERIES, Window};
use crate::record::{ChannelId, History, Recorder};
use crate::ui::session::Session;
use crate::ui::site::Site;

/// Tiles take turns to redraw, so that many devices make no long task.
const TURNS: usize = 4;

#[derive(Clone, Copy)]
pub struct Trends {
    pub session: Session,
    pub site: Site,
    pub history: StoredValue<History>,
    /// The charted channels that the set-up has.
    pub series: Memo<Vec<(Device, PointIndex)>>,
    pub recorded: Memo<Vec<ChannelId>>,
    /// The time of the last beat, in milliseconds since 1970.
    pub now: RwSignal<f64>,
    pub window: RwSignal<Window>,
    /// A recording that the chart shows, and its traces.
    pub reviewed: RwSignal<Option<Recorder>>,
    pub replayed: RwSignal<History>,
    pub shows_thresholds: RwSignal<bool>,
    turns: [Trigger; TURNS],
}

impl Trends {
    pub fn of(session: Session) -> Self {
        let site = Site::of(session);
        session.page_state(|| Self {
            session,
            site,
            history: StoredValue::default(),
            series: Memo::new(move |_| {
                let (devices, record) = (session.devices.read(), site.record().read());
                let found = record.charted.iter().filter_map(|id| id.find(&devices));
                found
                    .take(MAX_SERIES)
                    .map(|(device, index)| (device.clone(), index))
                    .collect()
            }),
            recorded: Memo::new(move |_| site.record().read().recorded.clone()),
            now: RwSignal::new(clock::now().as_millis() as f64),
            window: RwSignal::default(),
            reviewed: RwSignal::default(),
            replayed: RwSignal::default(),
            shows_thresholds: RwSignal::new(true),
            turns: std::array::from_fn(|_| Trigger::new()),
        })
    }

    /// Once a second.
    pub fn track_turn(self, unit: u8) {
        self.turns[usize::from(unit) % TURNS].track();
    }

    pub(super) fn notify_turn(self, turn: usize) {
        self.turns[turn % TURNS].notify();
    }

    pub fn charted(self) -> Vec<ChannelId> {
        let id = |(device, index): &(Device, PointIndex)| ChannelId::of(device, *index);
        self.series.read().iter().map(id).collect()
    }

    pub fn set_charted(self, id: &ChannelId, is_on: bool) {
        set_member(&mut self.site.record().write().charted, id, is_on);
    }

    pub fn set_recorded(self, id: &ChannelId, is_on: bool) {
        set_member(&mut self.site.record().write().recorded, id, is_on);
    }

    /// The first measurement of each device, so that the demo's chart has something to show.
    pub(super) fn chart_examples(self) {
        for device in self.session.devices.read().iter() {
            let measurements =
                (device.profile).indices_where(&|point| point.kind == Kind::Measurement);
            if let Some(&index) = measurements.first() {
                self.set_charted(&ChannelId::of(device, index), true);
            }
        }
    }
}

fn set_member(list: &mut Vec<ChannelId>, id: &ChannelId, is_on: bool) {
    list.retain(|other| other != id);
    list.extend(is_on.then(|| id.clone()));
}
