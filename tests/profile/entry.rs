use twinwire::profile::{Device, EnteredValue, EntryError, Raw};

use crate::device;

fn enter(device: &Device, id: &str, typed: &str) -> Result<EnteredValue, EntryError> {
    device.entry(device.profile.find(id).unwrap(), typed, None)
}

#[test]
fn five_volts_is_127_with_either_decimal_mark() {
    let board = device("collineio");
    let expected = EnteredValue {
        raw: Raw::Integer(127),
        text: "4.98 V".into(),
        is_rounded: true,
    };
    for typed in ["5", "5,0", " 5.0 V"] {
        assert_eq!(enter(&board, "ao-1", typed).unwrap(), expected);
    }
    assert_eq!(enter(&board, "ao-1", "4,5"), enter(&board, "ao-1", "4.5"));
    assert_eq!(enter(&board, "ao-1", "10").unwrap().raw, Raw::Integer(255));
}

#[test]
fn nothing_doubtful_becomes_a_number() {
    let board = device("collineio");
    assert_eq!(enter(&board, "ao-1", "  "), Err(EntryError::Empty));
    for typed in [
        "abc", "1e1", "NaN", "inf", "-", ".", "1.2.3", "1,2.3", "4 5", "--1", "5 mA", "V", "٥",
    ] {
        assert!(enter(&board, "ao-1", typed).is_err(), "{typed}");
    }
    for typed in [
        "10.01",
        "-0.01",
        "1000000000000000000000000000000000000000000",
    ] {
        assert_eq!(
            enter(&board, "ao-1", typed).unwrap_err().to_string(),
            "Must be from 0.00 to 10.00 V."
        );
    }
}

#[test]
fn delays_go_in_steps_of_ten_milliseconds() {
    let module = device("mr-di16");
    let delay = |typed| enter(&module, "on-delay-1", typed);
    assert_eq!(
        delay("126").unwrap(),
        EnteredValue {
            raw: Raw::Integer(13),
            text: "130 ms".into(),
            is_rounded: true
        }
    );
    assert!(!delay("30").unwrap().is_rounded);
    assert_eq!(delay("9999999990").unwrap().raw, Raw::Integer(999_999_999));
    assert!(delay("9999999991").is_err());
    assert_eq!(delay("1,000"), Err(EntryError::Ambiguous("1,000".into())));
}

#[test]
fn choices_are_picked_by_label() {
    let module = device("mr-di16");
    assert_eq!(
        enter(&module, "baud", "19200").unwrap().raw,
        Raw::Integer(2)
    );
    assert_eq!(
        enter(&module, "baud", "2"),
        Err(EntryError::NotAChoice("2".into()))
    );
}

#[test]
fn thresholds_keep_their_sign_and_limits() {
    let monitor = device("ctt-4");
    assert_eq!(
        enter(&monitor, "alarm-1", "−25").unwrap().raw,
        Raw::Integer(-25)
    );
    assert!(enter(&monitor, "alarm-1", "-26").is_err());
    assert!(enter(&monitor, "trip-1", "201").is_err());
    assert!(enter(&monitor, "fan-off", "24").is_err());
}
