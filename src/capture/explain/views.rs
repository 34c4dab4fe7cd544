//! Registers with no profile, in every type and order that they could be.

use crate::profile::{ByteOrder, DataType, Raw, significant};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct View {
    pub name: &'static str,
    /// One text, or one for each of `ByteOrder::ALL` when a value spans several registers.
    pub texts: Vec<String>,
}

/// The ways to read the start of `registers`. Text takes them all.
pub fn views(registers: &[u16]) -> Vec<View> {
    let Some(&first) = registers.first() else {
        return Vec::new();
    };
    let single = |name, text| View {
        name,
        texts: vec![text],
    };
    let nibbles = [12, 8, 4, 0].map(|shift| format!("{:04b}", first >> shift & 0xF));
    let text = |order| {
        DataType::Text
            .decode(order, registers)
            .to_string()
            .replace('\u{FFFD}', "·")
    };
    let mut views = vec![
        single("Unsigned", first.to_string()),
        single("Signed", first.cast_signed().to_string()),
        single("Bits", nibbles.join(" ")),
        single("Text", text(ByteOrder::Abcd)),
        single("Text, bytes swapped", text(ByteOrder::Badc)),
    ];
    for (name, data_type) in [
        ("Unsigned 32-bit", DataType::U32),
        ("Signed 32-bit", DataType::I32),
        ("Float 32-bit", DataType::F32),
        ("Unsigned 64-bit", DataType::U64),
        ("Signed 64-bit", DataType::I64),
        ("Float 64-bit", DataType::F64),
    ] {
        if let Some(own) = registers.get(..data_type.registers().into()) {
            let texts = ByteOrder::ALL.map(|order| number(data_type.decode(order, own), data_type));
            views.push(View {
                name,
                texts: texts.into(),
            });
        }
    }
    views
}

fn number(raw: Raw, data_type: DataType) -> String {
    let Raw::Float(float) = raw else {
        return raw.to_string();
    };
    let digits = if data_type == DataType::F32 { 7 } else { 15 };
    match float.is_finite() {
        true => significant(float, digits),
        false if float.is_nan() => "not a number".into(),
        false => "infinite".into(),
    }
}
