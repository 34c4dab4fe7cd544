//! What a CTT's settings do to its relays, and that none of it happens unaccepted.

use fastrand::Rng;
use twinwire::master::{Consent, Review, ReviewError, Verdict};
use twinwire::profile::Effect;
use twinwire::simulator::Ctt;

use crate::bench::Bench;
use crate::writes::{monitor, verdicts};

/// As in `relay-trip Operates temp-4`.
fn dangers(review: &Review) -> Vec<String> {
    let id = |index: usize| review.device.point(index).id.as_str();
    let dangers = review.full_consent().dangers.into_iter();
    dangers
        .map(|danger| {
            format!(
                "{} {:?} {}",
                id(danger.relay),
                danger.effect,
                danger.channel.map_or("", id)
            )
            .trim()
            .into()
        })
        .collect()
}

fn write_unticked(bench: &mut Bench, review: &Review) -> crate::routes::Written {
    let consent = Consent {
        has_made_first_write_check: true,
        ..Consent::default()
    };
    bench.task(async |bus| review.write_with(bus, &consent).await)
}

#[test]
fn a_danger_that_was_not_accepted_stops_the_write() {
    let (mut bench, monitor) = monitor();
    monitor.borrow_mut().temperatures[..2].copy_from_slice(&[60, 60]);
    let review = bench.review_typed(&[("alarm-1", "55"), ("alarm-2", "55"), ("trip-2", "63")]);
    assert_eq!(
        dangers(review.as_ref().unwrap()),
        ["relay-alarm Operates temp-1", "relay-alarm Operates temp-2"]
    );
    monitor.borrow_mut().temperatures[..2].copy_from_slice(&[50, 63]);
    assert_eq!(
        bench.press_write(review),
        Err(ReviewError::Outdated("the effect on the relays".into()))
    );
    assert!(bench.sent_writes().is_empty());
}

#[test]
fn an_accepted_danger_stays_accepted_while_its_reading_moves() {
    let (mut bench, monitor) = monitor();
    let review = bench.review_typed(&[("alarm-1", "30")]);
    monitor.borrow_mut().temperatures[0] = 45;
    assert!(bench.press_write(review).unwrap().is_success());
}

#[test]
fn bringing_a_hot_channel_into_use_needs_a_tick_also_by_restore() {
    let (mut bench, monitor) = monitor();
    let backup = bench.save_backup();
    monitor.borrow_mut().probes_in_use = 0;
    monitor.borrow_mut().temperatures[3] = 120;
    for review in [
        bench.review_typed(&[("probes-in-use", "All channels")]),
        bench.review_restore(&backup),
    ] {
        let review = review.unwrap();
        assert_eq!(
            dangers(&review),
            ["relay-alarm Operates temp-4", "relay-trip Operates temp-4"]
        );
        assert_eq!(
            review.dangers[1],
            "Probes in use set to “All channels” will operate the TRIP relay at once: Temperature 4 is 120 °C now, and TRIP 4 is 110 °C."
        );
        assert!(review.warnings[0].contains("may take 5 s"));
        assert!(matches!(
            write_unticked(&mut bench, &review),
            Err(ReviewError::Unaccepted(_))
        ));
    }
    assert!(bench.sent_writes().is_empty());
}

#[test]
fn disabling_fans_that_run_is_a_danger() {
    let (mut bench, monitor) = monitor();
    assert!(
        bench
            .review_typed(&[("fan-control", "Disabled")])
            .unwrap()
            .dangers
            .is_empty()
    );
    monitor.borrow_mut().temperatures[0] = 89;
    monitor.borrow_mut().fan_running = true;
    assert_eq!(
        dangers(&bench.review_typed(&[("fan-control", "Disabled")]).unwrap()),
        ["relay-fan Releases"]
    );
}

#[test]
fn taking_channels_out_of_use_drops_their_protection() {
    let review = monitor()
        .0
        .review_typed(&[("probes-in-use", "Channels 1-3")])
        .unwrap();
    let dangers = review.full_consent().dangers;
    assert_eq!((dangers.len(), review.dangers.len()), (10, 2));
    assert!(
        dangers
            .iter()
            .all(|danger| danger.effect == Effect::DropsProtection)
    );
}

#[test]
fn fan_off_is_weighed_against_the_channel_that_runs_the_fans() {
    let (mut bench, monitor) = monitor();
    {
        let mut monitor = monitor.borrow_mut();
        (monitor.fan_control, monitor.fan_off, monitor.fan_running) = (2, 50, true);
        monitor.temperatures[..4].copy_from_slice(&[80, 80, 80, 60]);
    }
    assert!(
        bench
            .review_typed(&[("fan-off", "55")])
            .unwrap()
            .dangers
            .is_empty()
    );
    assert_eq!(
        dangers(&bench.review_typed(&[("fan-off", "65")]).unwrap()),
        ["relay-fan Releases"]
    );
}

#[test]
fn a_hot_channel_comes_into_use_after_its_thresholds_have_risen() {
    let (mut bench, monitor) = monitor();
    monitor.borrow_mut().probes_in_use = 0;
    monitor.borrow_mut().temperatures[3] = 120;
    let review = bench
        .review_typed(&[
            ("probes-in-use", "All channels"),
            ("trip-4", "150"),
            ("alarm-4", "140"),
        ])
        .unwrap();
    assert!(write_unticked(&mut bench, &review).unwrap().is_success());
    assert_eq!(
        bench.sent_writes(),
        [
            "01 10 03 13 00 01 02 00 96",
            "01 10 03 03 00 01 02 00 8C",
            "01 10 02 74 00 01 02 01 00"
        ]
    );
}

#[test]
fn a_channel_that_warms_during_a_slow_write_stops_what_is_left() {
    let (mut bench, monitor) = monitor();
    monitor.borrow_mut().link.reply_delay = crate::bench::ms(190);
    let review = bench
        .review_typed(&[
            ("alarm-1", "80"),
            ("alarm-3", "80"),
            ("alarm-5", "80"),
            ("trip-7", "100"),
        ])
        .unwrap();
    let warm = |bench: &mut Bench| {
        monitor.borrow_mut().temperatures[6] = if bench.sent_writes().is_empty() {
            40
        } else {
            101
        }
    };
    let report = bench
        .task_with(async |bus| review.write(bus).await, warm)
        .unwrap();
    assert_eq!(
        (verdicts(&report)[3], monitor.borrow().trips[6]),
        (Verdict::NotSent, 110)
    );
}

#[test]
fn the_front_panel_check_is_a_tick_until_a_threshold_has_been_written() {
    let (mut bench, _) = monitor();
    let mut needs_tick = |typed| {
        let mut review = bench.review_typed(&[typed]).unwrap();
        review.recall(&bench.journal, false);
        let needs_tick = review.check_consent(&Consent::default()).is_err();
        assert!(bench.press_write(Ok(review)).unwrap().is_success());
        needs_tick
    };
    assert_eq!(
        [
            ("fan-control", "By channel 4"),
            ("alarm-1", "80"),
            ("alarm-1", "81")
        ]
        .map(&mut needs_tick),
        [false, true, false]
    );
}

#[test]
fn every_edit_is_compared_with_a_fresh_read() {
    let (mut bench, monitor) = monitor();
    bench.open_settings();
    monitor.borrow_mut().trips[0] = 200;
    let review = bench.review_typed(&[("trip-1", "110"), ("trip-2", "110")]);
    assert_eq!(bench.press_write(review).unwrap().values[0].old, "200 °C");
    assert_eq!(bench.sent_writes(), ["01 10 03 10 00 01 02 00 6E"]);
}

/// ALARM and TRIP for each channel.
fn operated(ctt: &Ctt) -> Vec<bool> {
    let in_use = if ctt.probes_in_use == 0 { 3 } else { 8 };
    let reached =
        |levels: [i16; 8]| (0..8).map(move |n| n < in_use && ctt.temperatures[n] >= levels[n]);
    reached(ctt.alarms).chain(reached(ctt.trips)).collect()
}

#[test]
fn a_write_with_no_danger_operates_nothing_and_stops_no_fan_at_any_step() {
    let mut safe_writes = 0;
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let (mut bench, monitor) = monitor();
        {
            let mut ctt = monitor.borrow_mut();
            ctt.temperatures = [0; 8].map(|_| random.i16(40..125));
            (ctt.probes_in_use, ctt.fan_control, ctt.fan_running) =
                (random.u8(..2), random.u8(..3), random.bool());
        }
        let [alarm, trip, fan_off, fan_on] =
            [60..130, 130..160, 40..85, 85..130].map(|range| random.i16(range).to_string());
        let mut typed = vec![
            ("alarm-4", &*alarm),
            ("trip-4", &trip),
            ("fan-off", &fan_off),
            ("fan-on", &fan_on),
            (
                "probes-in-use",
                ["Channels 1-3", "All channels"][random.usize(..2)],
            ),
            (
                "fan-control",
                ["By channels 1-3", "Disabled", "By channel 4"][random.usize(..3)],
            ),
        ];
        typed.retain(|_| random.bool());
        let Some(review) = bench
            .review_typed(&typed)
            .ok()
            .filter(|review| review.dangers.is_empty())
        else {
            continue;
        };
        let start = monitor.borrow().clone();
        let watch = |_: &mut Bench| {
            let now = monitor.borrow();
            assert!(
                operated(&now)
                    .iter()
                    .zip(operated(&start))
                    .all(|(&now, before)| before || !now),
                "seed {seed}"
            );
            assert!(
                now.fan_running == start.fan_running && now.probes_in_use >= start.probes_in_use,
                "seed {seed}"
            );
        };
        assert!(
            bench
                .task_with(async |bus| review.write(bus).await, watch)
                .unwrap()
                .is_success(),
            "seed {seed}"
        );
        safe_writes += 1;
    }
    assert!(safe_writes > 100);
}
