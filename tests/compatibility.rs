//! Public names that have been replaced still compile, and mean the same.
#![allow(deprecated)]

use std::time::Duration;

use twinwire::master::console::Input;
use twinwire::master::{Journal, LinkTest};
use twinwire::profile::{Backup, DataType, Device, Entry, Library, Order, Raw, versioned};
use twinwire::record::Shelf;

#[test]
fn renamed_types_keep_their_old_names() {
    let low_word_first = DataType::U32.decode(Order::Cdab, &[0x5678, 0x1234]);
    assert_eq!(low_word_first, Raw::Integer(0x1234_5678));

    let monitor = Device::new(1, Library::default().get("ctt-4").unwrap());
    let alarm = monitor.profile.find("alarm-1").unwrap();
    let Entry { raw, .. } = monitor.entry(alarm, "85", None).unwrap();
    assert_eq!(raw, Raw::Integer(85));

    let stored = Shelf::from_json(r#"{"version": 1, "workspaces": []}"#);
    assert_eq!(stored.unwrap(), Shelf::default());
}

#[test]
fn tuples_that_have_become_structs_keep_their_order() {
    assert_eq!(Input::Unit.words(), ("Unit", "0-255", "1"));

    let [short, middle, long] = [5, 8, 30].map(Duration::from_millis);
    let test = LinkTest {
        latencies: vec![short, middle, long],
        ..LinkTest::default()
    };
    assert_eq!(test.latency_spread(), Some([short, middle, long]));
}

#[test]
fn undo_and_backups_still_give_their_values_as_text() {
    let monitor = Device::new(1, Library::default().get("ctt-4").unwrap());
    let journal: Journal =
        versioned::open(include_str!("samples/journal-v1.json"), Journal::VERSION).unwrap();
    assert_eq!(
        journal.undo(&monitor, false),
        [("alarm-1".into(), "90".into())]
    );

    let backup = Backup::open(include_str!("samples/settings-v1.json")).unwrap();
    let alarm = monitor.profile.find("alarm-1").unwrap();
    assert!(
        backup
            .values_for(&monitor)
            .unwrap()
            .contains(&(alarm, "85".into()))
    );
}
