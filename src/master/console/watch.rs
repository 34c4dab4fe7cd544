//! Any range of registers or bits, read without a profile.

use super::{Fields, FormError, Input};
use crate::capture::Outcome;
use crate::master::refusal::Refusal;
use crate::master::{Bus, BusError};
use crate::profile::{ByteOrder, DataType, Raw, significant};
use crate::protocol::Protocol;
use crate::protocol::checksum::pdu_of;
use crate::protocol::modbus::{
    AddressRange, Request, Response, Table, bytes_to_registers, unpack_bits,
};

const MAX_ENTRIES: u16 = 1000;
/// A multiple of every type's length, so that no value is put together from two replies.
const ENTRIES_PER_READ: u16 = 120;
const TEXT_REGISTERS_PER_ROW: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Watch {
    unit: u8,
    table: Table,
    range: AddressRange,
    /// Each entry's value from the last refresh, or why it has none.
    entries: Vec<Result<u16, String>>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TableRow {
    pub address: String,
    pub hex: String,
    pub value: String,
}

pub fn watch_range(fields: &Fields, table: Table) -> Result<Watch, FormError> {
    let (unit, range) = (fields.single_unit(Protocol::Modbus)?, fields.range(table)?);
    let most = u32::from(MAX_ENTRIES).min(0x1_0000 - u32::from(range.start));
    if !(1..=most).contains(&range.count.into()) {
        return Err(FormError {
            input: Input::Quantity,
            message: format!("Must be from 1 to {most}."),
        });
    }
    Ok(Watch {
        unit,
        table,
        range,
        entries: Vec::new(),
    })
}

impl Watch {
    pub async fn refresh(&mut self, bus: &Bus) -> Result<(), BusError> {
        self.entries.clear();
        for offset in (0..self.range.count).step_by(ENTRIES_PER_READ.into()) {
            let count = ENTRIES_PER_READ.min(self.range.count - offset);
            let request = Request::read(self.table, self.range.start + offset, count);
            let transaction = bus.send(bus.exchange_for(request.frame(self.unit))).await?;
            let reply = transaction
                .reply()
                .filter(|_| transaction.outcome == Outcome::Answered);
            let values = match reply.map(|reply| Response::decode(pdu_of(&reply.bytes))) {
                Some(Ok(Response::Read { table, data })) if table.holds_bits() => {
                    unpack_bits(&data).map(u16::from).collect()
                }
                Some(Ok(Response::Read { data, .. })) => bytes_to_registers(&data),
                _ => Vec::new(),
            };
            let reason =
                Refusal::of(&transaction).map_or("no sound reply".into(), |refusal| refusal.reason);
            self.entries.extend(
                (0..usize::from(count))
                    .map(|place| values.get(place).copied().ok_or_else(|| reason.clone())),
            );
        }
        Ok(())
    }

    pub fn rows(&self, data_type: DataType, order: ByteOrder) -> Vec<TableRow> {
        let width = match data_type {
            _ if self.table.holds_bits() => 1,
            DataType::Text => TEXT_REGISTERS_PER_ROW,
            _ => data_type.registers().into(),
        };
        let row = |(place, entries): (usize, &[Result<u16, String>])| {
            let words: Result<Vec<u16>, String> = entries.iter().cloned().collect();
            let value = match &words {
                Err(reason) => reason.clone(),
                Ok(bits) if self.table.holds_bits() => {
                    (if bits[0] == 0 { "Off" } else { "On" }).into()
                }
                Ok(words) if words.len() < width && data_type != DataType::Text => {
                    "too few registers for this type".into()
                }
                Ok(words) => match data_type.decode(order, words) {
                    Raw::Float(float) if float.is_finite() => {
                        significant(float, if data_type == DataType::F32 { 7 } else { 15 })
                    }
                    raw => raw.to_string(),
                },
            };
            TableRow {
                address: self
                    .table
                    .address_forms(self.range.start + (place * width) as u16),
                hex: words
                    .unwrap_or_default()
                    .iter()
                    .map(|word| format!("{word:04X}"))
                    .collect::<Vec<_>>()
                    .join(" "),
                value,
            }
        };
        self.entries.chunks(width).enumerate().map(row).collect()
    }
}
