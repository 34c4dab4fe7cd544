use twinwire::master::{ReviewError, Verdict, Whereabouts};
use twinwire::protocol::modbus::Table;
use twinwire::simulator::{Ctt, Handle, MrDi16, RegisterBank};

use crate::bench::{Bench, line};
use crate::plant::{Plant, plant};
use crate::writes::{review, verdicts, write};

fn module(others: &str) -> (Bench, Handle<MrDi16>) {
    let mut bench = Bench::new(&format!("baud=38400&devices=1:mr-di16{others}"));
    let module = bench.wire.add(MrDi16::new(1));
    bench.master.borrow_mut().allow_writes(true);
    (bench, module)
}

#[test]
fn a_device_that_moves_at_once_is_found_at_its_new_place() {
    let (mut bench, module) = module("");
    let report = write(
        &mut bench,
        &[
            ("parity", "Even"),
            ("unit-address", "17"),
            ("on-delay-1", "50"),
        ],
    );
    let expected = [
        "01 10 02 00 00 02 04 00 00 00 05",
        "01 10 14 00 00 08 10 00 00 00 11 00 00 00 03 00 00 00 00 00 00 00 02",
    ];
    assert_eq!(bench.sent_writes(), expected);
    assert_eq!(
        (report.whereabouts, verdicts(&report)),
        (Some(Whereabouts::Moved), vec![Verdict::Changed; 3])
    );
    assert_eq!(
        (module.borrow().link.unit, module.borrow().link.line),
        (17, line(38400, "8E1"))
    );
}

#[test]
fn a_device_that_waits_for_a_power_cycle_is_found_after_it() {
    let (mut bench, module) = module("");
    module.borrow_mut().needs_power_cycle = true;
    let review = review(&mut bench, &[("baud", "9600")]).unwrap();
    let report = bench.task(async |bus| review.write(bus).await).unwrap();
    assert_eq!(report.whereabouts, Some(Whereabouts::NeedsPowerCycle));
    bench.await_good(1, "input-1");
    bench.wire.power_cycle();
    let (found, _) =
        bench.task(async |bus| review.relocation.unwrap().locate(bus, &review.device).await);
    assert_eq!(found, Whereabouts::Moved);
}

#[test]
fn a_refusal_leaves_it_in_place_and_silence_leaves_it_lost() {
    let (mut bench, module) = module("");
    bench.wire.faults.refused_write = 1.0;
    assert_eq!(
        write(&mut bench, &[("unit-address", "5")]).whereabouts,
        Some(Whereabouts::Stayed)
    );
    bench.wire.faults.refused_write = 0.0;
    let review = review(&mut bench, &[("unit-address", "5")]).unwrap();
    let cut_power =
        |bench: &mut Bench| module.borrow_mut().link.powered = bench.sent_writes().len() < 2;
    let report = bench
        .task_with(async |bus| review.write(bus).await, cut_power)
        .unwrap();
    assert_eq!(
        (report.whereabouts, verdicts(&report)),
        (Some(Whereabouts::Lost), vec![Verdict::Unknown])
    );
    let words = review.relocation.unwrap().describe(Whereabouts::Lost);
    assert!(words.contains("unit 5 at 38400 8N1") && words.contains("unit 1 at 38400 8N1"));
}

#[test]
fn the_new_address_must_be_free_and_neighbours_are_named() {
    let (mut bench, _) = module(",2:ctt-8");
    bench.wire.add(Ctt::eight(2));
    bench.wire.add(Ctt::four(6));
    bench.wire.add(Ctt::four(7)).borrow_mut().link.line = line(9600, "8N1");
    assert_eq!(
        review(&mut bench, &[("unit-address", "2")]),
        Err(ReviewError::AddressListed(2))
    );
    for typed in [
        &[("unit-address", "6")][..],
        &[("unit-address", "7"), ("baud", "9600")],
    ] {
        assert!(matches!(
            review(&mut bench, typed),
            Err(ReviewError::AddressTaken(_))
        ));
    }
    let warnings = review(&mut bench, &[("baud", "19200")]).unwrap().warnings;
    assert!(warnings[0].starts_with("CTT-8 (unit 2) will stay at 38400 8N1"));
    assert!(bench.sent_writes().is_empty());
    bench.await_good(2, "temp-1");
}

#[test]
fn a_like_device_that_ignores_unknown_addresses_is_found_at_the_new_one() {
    let address = r#"{"id": "unit", "name": "Unit", "kind": "setting", "communication": "unit", "table": "holding", "address": 256, "type": "u16"}"#;
    let (mut bench, first) = plant(address, &[]);
    first.borrow_mut().bank.set(Table::Holding, 256, &[1]);
    let second = Plant::attach(
        &mut bench,
        RegisterBank::new(2).with(Table::Holding, 256, &[2]),
    );
    second.borrow_mut().ignores_unknown = true;
    assert!(matches!(
        bench.review_typed(&[("unit", "2")]),
        Err(ReviewError::AddressTaken(_))
    ));
    // Also one that comes on between the review and the write.
    second.borrow_mut().bank.link.powered = false;
    let review = bench.review_typed(&[("unit", "2")]);
    assert!(review.is_ok());
    second.borrow_mut().bank.link.powered = true;
    assert!(matches!(
        bench.press_write(review),
        Err(ReviewError::AddressTaken(_))
    ));
    assert!(bench.sent_writes().is_empty());
}

#[test]
fn stop_bits_alone_prove_no_move() {
    let (mut bench, module) = module("");
    module.borrow_mut().needs_power_cycle = true;
    let review = bench.review_typed(&[("stop-bits", "2")]).unwrap();
    let relocation = review.relocation.unwrap();
    assert!(!relocation.announcement().contains("Nothing"));
    // A real receiver looks only at the first stop bit.
    let ignore_stop_bits = |bench: &mut Bench| module.borrow_mut().link.line = bench.wire.line();
    let report = bench
        .task_with(async |bus| review.write(bus).await, ignore_stop_bits)
        .unwrap();
    assert_eq!(report.whereabouts, Some(Whereabouts::AnswersAtBoth));
    assert!(
        relocation
            .describe(Whereabouts::AnswersAtBoth)
            .contains("may need a power cycle")
    );
}

#[test]
fn a_device_that_could_not_be_looked_for_is_not_called_lost() {
    let (mut bench, _) = module("");
    let review = bench.review_typed(&[("unit-address", "5")]).unwrap();
    let unplug = |bench: &mut Bench| {
        if !bench.sent_writes().is_empty() {
            bench.unplug();
        }
    };
    let report = bench
        .task_with(async |bus| review.write(bus).await, unplug)
        .unwrap();
    assert_eq!(
        (report.whereabouts, verdicts(&report)),
        (Some(Whereabouts::Unknown), vec![Verdict::Unknown])
    );
}

#[test]
fn a_word_that_holds_the_address_is_a_move_too() {
    let place = r#""kind": "setting", "table": "holding", "address": 0, "type": "u16""#;
    let points = format!(
        r#"{{"id": "word", "name": "Word", {place}}}, {{"id": "unit", "name": "Unit", "communication": "unit", "bit": 0, "bits": 8, {place}}}"#
    );
    let (mut bench, _) = plant(&points, &[1]);
    bench.wire.add(Ctt::four(2));
    assert!(matches!(
        bench.review_typed(&[("word", "2")]),
        Err(ReviewError::AddressTaken(_))
    ));
}
