use twinwire::profile::{ByteOrder, DataType, Device, Library, Profile, Raw, Scaling, versioned};
use twinwire::protocol::hex;

use crate::{custom, device};

/// Each value as `id=reading`, from PDUs.
fn read(device: &Device, request: &str, reply: &str) -> Vec<String> {
    let entries =
        (device.profile).entries_read(&hex::parse(request).unwrap(), &hex::parse(reply).unwrap());
    let values = device.values_read(&entries.unwrap());
    (values.iter())
        .map(|value| format!("{}={}", device.point(value.point).id, value.reading))
        .collect()
}

fn only_on(values: Vec<String>) -> Vec<String> {
    values
        .into_iter()
        .filter(|value| value.contains("=On"))
        .collect()
}

#[test]
fn every_built_in_profile_survives_saving() {
    let ids: Vec<_> = Library::built_in()
        .iter()
        .map(|profile| profile.id())
        .collect();
    assert_eq!(ids, ["collineio", "mr-di16", "ctt-4", "ctt-8", "myio-dio8"]);
    for profile in Library::built_in() {
        assert_eq!(
            Profile::from_json(&versioned::to_json(profile.file())).unwrap(),
            **profile
        );
    }
}

#[test]
fn collineio_reads_as_its_manual_says() {
    let board = device("collineio");
    for (address, data, expected) in [
        ("0005", "000003D7", "ai-3=4.915 V"),
        ("0011", "000008C1", "t-2=22.41 °C"),
        ("0011", "FFFFFA82", "t-2=-14.06 °C, probe may be missing"),
        (
            "0011",
            "00014C09",
            "t-2=probe fault: outside -200 to 850 °C",
        ),
        ("0011", "FFFFB1E0", "t-2=-200.00 °C"),
        ("0015", "FFFFFF4B", "mv=-181 mV"),
        ("0019", "000000C7", "dc-2=199 Hz"),
        ("0033", "30312E34", "firmware=01.4"),
        ("0023", "000F491D", "conductivity-high=1001757"),
    ] {
        assert_eq!(
            read(
                &board,
                &format!("04 {address} 0002"),
                &format!("04 04 {data}")
            ),
            [expected]
        );
    }
}

#[test]
fn analog_modes_convert_raw_983() {
    let mut board = device("collineio");
    for (mode, expected) in [("0-5v", "ai-1=2.458 V"), ("0-20ma", "ai-1=9.85 mA")] {
        board.setup.channel_mut("ai-1").mode = mode.into();
        assert_eq!(read(&board, "04 0001 0002", "04 04 000003D7"), [expected]);
    }
}

#[test]
fn a_scaled_loop_reads_in_the_users_unit_and_knows_a_break() {
    let mut board = device("collineio");
    let channel = board.setup.channel_mut("ai-1");
    channel.mode = "0-20ma".into();
    channel.scaling = Some(Scaling {
        from_unit: "mA".into(),
        from: [4.0, 20.0],
        to: [0.0, 10.0],
        unit: "bar".into(),
    });
    let at = |board: &Device, raw: &str| {
        read(board, "04 0001 0002", &format!("04 04 0000{raw}")).remove(0)
    };
    assert_eq!(at(&board, "04AE"), "ai-1=5.00 bar");
    assert_eq!(at(&board, "0000"), "ai-1=broken loop (0.00 mA)");
    board.setup.channel_mut("ai-1").mode = "0-10v".into();
    assert!(at(&board, "04AE").contains("the scaling expects mA"));
}

#[test]
fn collineio_inputs_are_a_big_endian_word_or_one_byte() {
    let board = device("collineio");
    for (request, reply) in [
        ("02 0000 0010", "02 02 0040"),
        ("02 0000 0010", "02 01 40"),
        ("02 0000 0008", "02 01 40"),
    ] {
        assert_eq!(only_on(read(&board, request, reply)), ["di-7=On"]);
    }
}

#[test]
fn mr_di16_ignores_the_upper_half_of_its_mask() {
    let values = read(
        &device("mr-di16"),
        "03 0100 0004",
        "03 08 FFFF0005 00008000",
    );
    assert_eq!(values.len(), 32);
    assert_eq!(
        only_on(values),
        ["input-1=On", "input-3=On", "logical-16=On"]
    );
}

#[test]
fn ctt_hides_the_temperature_of_a_bad_probe() {
    let temperatures = format!("FFF6 00DC {}", "0000 ".repeat(6));
    let reply = format!(
        "03 30 {temperatures} {temperatures} 0000 0002 {}",
        "0000 ".repeat(6)
    );
    let values = read(&device("ctt-8"), "03 0280 0018", &reply);
    assert_eq!(values[..2], ["temp-1=-10 °C", "temp-2=probe open"]);
    assert_eq!(
        read(&device("ctt-4"), "03 0258 0002", "03 04 0000 0041"),
        ["coded-temp-1=probe shorted", "coded-temp-2=40 °C"]
    );
}

#[test]
fn ctt_lamps_and_inverted_relays() {
    let values = read(&device("ctt-8"), "03 0270 0002", "03 04 0201 2400");
    let expected = [
        "alarm-lamp-1=On",
        "trip-lamp-2=On",
        "relay-fault=On (energised)",
        "relay-alarm=On (energised)",
    ];
    assert_eq!(only_on(values), expected);
}

#[test]
fn word_orders_follow_the_usual_names() {
    let layouts = [
        [0x47F1, 0x2000],
        [0x2000, 0x47F1],
        [0xF147, 0x0020],
        [0x0020, 0xF147],
    ];
    for (order, registers) in ByteOrder::ALL.into_iter().zip(layouts) {
        assert_eq!(
            DataType::F32.decode(order, &registers),
            Raw::Float(123_456.0)
        );
    }
}

#[test]
fn wide_and_odd_values_are_shown_exactly_or_as_faults() {
    let meter = custom(
        "",
        r#"{"id": "count", "name": "C", "table": "input", "address": 0, "type": "u64"},
           {"id": "volts", "name": "V", "table": "input", "address": 4, "type": "f32"},
           {"id": "amps", "name": "A", "table": "input", "address": 6, "type": "u16", "exponent_from": "sf"},
           {"id": "sf", "name": "Factor", "table": "input", "address": 7, "type": "i16"}"#,
    );
    let values = read(
        &meter,
        "04 0000 0008",
        "04 10 FFFFFFFFFFFFFFFE 4366199A 04D2 FFFE",
    );
    assert_eq!(
        values[..3],
        ["count=18446744073709551614", "volts=230.1", "amps=12.34"]
    );
    let values = read(&meter, "04 0004 0004", "04 08 7FC00000 04D2 8000");
    assert_eq!(
        values[..2],
        ["volts=not a number", "amps=no scale factor in Factor"]
    );
}
