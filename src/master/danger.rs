//! Whether a new threshold would switch a relay at the present readings.

use crate::profile::{Change, Device, Reading, Snapshot};

pub(super) fn danger(device: &Device, change: &Change, present: &Snapshot) -> Option<String> {
    let operates = device.point(change.point).operates.as_ref()?;
    let old = present.sample(device, change.point)?;
    let new = change.sample_after(Some(&old));
    let (before, threshold) = (
        device.number_of(change.point, &old)?,
        device.number_of(change.point, &new)?,
    );
    let reading = |id: &String| {
        let index = device.profile.find(id)?;
        Some((
            device.channel_name(index),
            device.unscaled_reading(index, &present.sample(device, index)?),
        ))
    };
    let number = |reading: &Reading| reading.value().and_then(|value| value.number);
    let (relay, relay_state) = reading(&operates.relay)?;
    let is_energised = number(&relay_state) == Some(1.0);
    let watched: Vec<(&str, Reading)> = operates.watch.iter().filter_map(reading).collect();
    let setting = format!(
        "{} at {}",
        device.channel_name(change.point),
        device.unscaled_reading(change.point, &new)
    );
    // Which of several channels count may depend on other settings.
    let verb = if watched.len() == 1 { "will" } else { "can" };
    if operates.releases {
        let all_are_under = watched
            .iter()
            .filter_map(|(_, reading)| number(reading))
            .all(|value| value <= threshold);
        return (all_are_under && is_energised).then(|| {
            format!("{setting} {verb} release the {relay} at once: no channel is above it.")
        });
    } else if is_energised && threshold > before {
        return None;
    }
    if let Some((name, reading)) = watched
        .iter()
        .find(|(_, reading)| number(reading) >= Some(threshold))
    {
        return Some(format!(
            "{setting} {verb} operate the {relay} at once: {name} is {reading} now."
        ));
    }
    let (name, fault) = watched
        .iter()
        .find(|(_, reading)| number(reading).is_none() && threshold < before)?;
    Some(format!(
        "{setting} could operate the {relay}: {name} cannot be read ({fault})."
    ))
}
