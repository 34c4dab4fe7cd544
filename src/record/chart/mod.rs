//! What a trend chart shows: a lane for each unit of measure, over one stretch of time.

mod window;

pub use window::Window;

use super::channel::measure;
use super::scaling::rescaled;
use super::{Channels, Frame, History, Trace};
use crate::master::Quality;
use crate::profile::{Device, PointIndex, significant};

/// More could not be told apart.
pub const MAX_SERIES: usize = 12;
const COLUMNS: u32 = 600;
const SHORTEST_SPARKLINE_MS: f64 = 20_000.0;
const LONGEST_SPARKLINE_MS: f64 = 120_000.0;

/// A label, and its place as a share of the height from the top or of the width from the left.
pub type Mark = (f64, String);

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lane {
    /// The unit of measure, or a digital channel's name.
    pub title: String,
    pub is_digital: bool,
    pub ticks: Vec<Mark>,
    pub thresholds: Vec<Mark>,
    /// Each line's place among the series, and its path.
    pub lines: Vec<(usize, String)>,
    /// Each line's number, where it ends, so that colour is not all that tells lines apart.
    pub numbers: Vec<Mark>,
}

/// The series that share a lane, by their places.
struct Group {
    title: String,
    is_digital: bool,
    places: Vec<usize>,
}

/// The settings that stand at one level.
struct Threshold<'a> {
    level: f64,
    names: Vec<&'a str>,
}

struct Axis {
    low: f64,
    high: f64,
    /// Each value with its label.
    ticks: Vec<(f64, String)>,
}

/// Thresholds are left out without `channels` to read them from.
pub fn lanes(
    series: &[(Device, PointIndex)],
    history: &History,
    (from, to): (f64, f64),
    channels: Option<Channels>,
) -> Vec<Lane> {
    let mut groups: Vec<Group> = Vec::new();
    for (place, (device, index)) in series.iter().enumerate() {
        let is_digital = device.point(*index).is_digital();
        let title = match is_digital {
            true => device.channel_name(*index).into(),
            false => measure(device, *index),
        };
        let analog = groups.partition_point(|group| !group.is_digital);
        match groups[..analog]
            .iter_mut()
            .find(|group| group.title == title)
        {
            _ if is_digital => groups.push(Group {
                title,
                is_digital,
                places: vec![place],
            }),
            Some(group) => group.places.push(place),
            None => groups.insert(
                analog,
                Group {
                    title,
                    is_digital,
                    places: vec![place],
                },
            ),
        }
    }
    let lane = |group: Group| {
        let Group {
            title,
            is_digital,
            places,
        } = group;
        let (mut traces, mut levels, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for place in places {
            let (device, index) = &series[place];
            if let Some(trace) = history.trace(device.unit(), *index) {
                values.extend(trace.range(from, to).into_iter().flat_map(<[f64; 2]>::from));
                traces.push((place, trace));
            }
            if let Some(channels) = channels.filter(|_| !is_digital) {
                add_thresholds(&mut levels, device, *index, channels);
            }
        }
        values.extend(levels.iter().map(|threshold| threshold.level));
        let Axis { low, high, ticks } = match is_digital {
            true => Axis {
                low: -0.3,
                high: 1.3,
                ticks: vec![(0.0, "Off".into()), (1.0, "On".into())],
            },
            false => scale(&values),
        };
        let frame = Frame {
            from,
            to,
            low,
            high,
        };
        let threshold = |Threshold { level, names }: Threshold| {
            let names = match names.len() {
                ..=2 => names.join(", "),
                count => format!("{} and {} more", names[0], count - 1),
            };
            let label = format!("{names}: {} {title}", significant(level, 6));
            (frame.depth_of(level), label)
        };
        Lane {
            is_digital,
            ticks: (ticks
                .into_iter()
                .map(|(value, text)| (frame.depth_of(value), text)))
            .collect(),
            thresholds: levels.into_iter().map(threshold).collect(),
            numbers: (traces.iter())
                .filter_map(|(place, trace)| {
                    Some((
                        frame.depth_of(trace.last(from, to)?),
                        (place + 1).to_string(),
                    ))
                })
                .collect(),
            lines: (traces.into_iter())
                .map(|(place, trace)| (place, trace.path(frame, COLUMNS, is_digital)))
                .collect(),
            title,
        }
    };
    groups.into_iter().map(lane).collect()
}

/// The settings that watch a channel, scaled as it is, and gathered by level.
fn add_thresholds<'a>(
    levels: &mut Vec<Threshold<'a>>,
    device: &'a Device,
    index: PointIndex,
    channels: Channels,
) {
    let id = &device.point(index).id;
    let scaling = device.channel(index).and_then(|own| own.scaling.as_ref());
    let watchers = device.profile.indices_where(&|point| {
        (point.operates.as_ref()).is_some_and(|operates| operates.watch.contains(id))
    });
    for watcher in watchers {
        let channel = channels(device.unit(), watcher);
        let sample = channel.sample.filter(|_| channel.quality == Quality::Good);
        let reading =
            sample.map(|sample| rescaled(device, watcher, scaling).reading(watcher, &sample));
        let Some(level) = reading.and_then(|reading| reading.value()?.number) else {
            continue;
        };
        let name = device.point(watcher).name.as_str();
        match levels.iter_mut().find(|known| known.level == level) {
            Some(Threshold { names, .. }) if names.contains(&name) => {}
            Some(Threshold { names, .. }) => names.push(name),
            None => levels.push(Threshold {
                level,
                names: vec![name],
            }),
        }
    }
}

/// A range that holds `values` with a margin, and the round numbers within it.
fn scale(values: &[f64]) -> Axis {
    let ends = |pick: fn(f64, f64) -> f64| values.iter().copied().reduce(pick);
    let Some((low, high)) = ends(f64::min).zip(ends(f64::max)) else {
        return Axis {
            low: 0.0,
            high: 1.0,
            ticks: Vec::new(),
        };
    };
    let (low, high) = with_margin(low, high);
    let rough = (high - low) / 6.0;
    let power = 10f64.powi(rough.log10().floor() as i32);
    let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * power);
    let step = steps
        .into_iter()
        .find(|step| *step >= rough)
        .unwrap_or(rough);
    let ticks = (0..7).map(|count| ((low / step).ceil() + f64::from(count)) * step);
    let ticks = ticks.filter(|tick| *tick <= high);
    Axis {
        low,
        high,
        ticks: ticks.map(|tick| (tick, significant(tick, 12))).collect(),
    }
}

fn with_margin(low: f64, high: f64) -> (f64, f64) {
    let margin = match (high - low, high.abs()) {
        (0.0, 0.0) => 1.0,
        (0.0, size) => size * 0.05,
        (range, _) => range * 0.12,
    };
    (low - margin, high + margin)
}

/// The last two minutes, or what there is of them, as a small tile draws them.
pub fn sparkline(trace: &Trace, now: f64) -> Option<String> {
    let from = now - (now - trace.start()?).clamp(SHORTEST_SPARKLINE_MS, LONGEST_SPARKLINE_MS);
    let (low, high) = trace.range(from, now)?;
    // Noise in the last digit must not fill the tile.
    let calm = ((high.abs() * 0.01 - (high - low)) / 2.0).max(0.0);
    let (low, high) = with_margin(low - calm, high + calm);
    let frame = Frame {
        from,
        to: now,
        low,
        high,
    };
    Some(trace.path(frame, 60, false))
}

/// What the channel read at `time`, in words.
pub fn reading_at(history: &History, device: &Device, index: PointIndex, time: f64) -> String {
    let trace = history.trace(device.unit(), index);
    let Some((low, high)) = trace.and_then(|trace| trace.at(time)) else {
        return "no data".into();
    };
    let text = |value: f64| match device.point(index).is_digital() {
        true => if value == 0.0 { "Off" } else { "On" }.into(),
        false => significant(value, 15),
    };
    let range = match low == high {
        true => text(low),
        false => format!("{} to {}", text(low), text(high)),
    };
    format!("{range} {}", measure(device, index))
        .trim_end()
        .into()
}
