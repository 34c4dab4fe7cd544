//! What a device can answer.

use super::parts::{
    DEVICE_IDENTIFICATION, FILE_REFERENCE, MaskWrite, coil_word, with_byte_count, words,
    write_file_pdu,
};
use super::{
    AddressRange, EXCEPTION_FLAG, FileRecord, Request, Table, bytes_to_registers, names,
    registers_to_bytes,
};
use crate::protocol::checksum::with_crc;
use crate::protocol::field::{self, Cursor, Decoded, binary, decimal};
use crate::protocol::{DecodeError, FieldKind, hex};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Response {
    /// `data` is as on the wire: packed bits, or two bytes to a register.
    Read {
        table: Table,
        data: Vec<u8>,
    },
    WriteCoil {
        address: u16,
        on: bool,
    },
    WriteRegister {
        address: u16,
        value: u16,
    },
    ExceptionStatus(u8),
    Diagnostic {
        sub_function: u16,
        data: Vec<u8>,
    },
    EventCounter {
        status: u16,
        count: u16,
    },
    EventLog {
        status: u16,
        event_count: u16,
        message_count: u16,
        events: Vec<u8>,
    },
    WriteCoils(AddressRange),
    WriteRegisters(AddressRange),
    /// The ID's length is the device's own, so the run indicator cannot be told from the rest.
    ServerId(Vec<u8>),
    ReadFile(Vec<Vec<u16>>),
    WriteFile(Vec<FileRecord>),
    MaskWrite {
        address: u16,
        and: u16,
        or: u16,
    },
    ReadWrite(Vec<u16>),
    ReadFifo(Vec<u16>),
    DeviceIdentification(DeviceIdentification),
    /// `function` is the refused one, without the exception flag.
    Exception {
        function: u8,
        code: u8,
    },
    Other {
        function: u8,
        data: Vec<u8>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeviceIdentification {
    pub mode: u8,
    pub conformity: u8,
    /// FFh when another request, for `next_object`, would bring more.
    pub more: u8,
    pub next_object: u8,
    pub objects: Vec<(u8, Vec<u8>)>,
}

impl Response {
    pub fn decode(pdu: &[u8]) -> Result<Self, DecodeError> {
        field::decode(pdu, parse)
    }

    pub fn pdu(&self) -> Vec<u8> {
        match self {
            Self::Read { table, data } => with_byte_count(&[table.read_function()], data),
            Self::WriteCoil { address, on } => words(0x05, &[*address, coil_word(*on)]),
            Self::WriteRegister { address, value } => words(0x06, &[*address, *value]),
            Self::ExceptionStatus(status) => vec![0x07, *status],
            Self::Diagnostic { sub_function, data } => {
                [words(0x08, &[*sub_function]), data.clone()].concat()
            }
            Self::EventCounter { status, count } => words(0x0B, &[*status, *count]),
            Self::EventLog {
                status,
                event_count,
                message_count,
                events,
            } => {
                let counters = registers_to_bytes(&[*status, *event_count, *message_count]);
                with_byte_count(&[0x0C], &[&counters[..], events].concat())
            }
            Self::WriteCoils(range) => words(0x0F, &[range.start, range.count]),
            Self::WriteRegisters(range) => words(0x10, &[range.start, range.count]),
            Self::ServerId(data) => with_byte_count(&[0x11], data),
            Self::ReadFile(records) => {
                let group =
                    |record: &Vec<u16>| with_byte_count(&[], &words(FILE_REFERENCE, record));
                with_byte_count(&[0x14], &records.iter().flat_map(group).collect::<Vec<_>>())
            }
            Self::WriteFile(records) => write_file_pdu(records),
            Self::MaskWrite { address, and, or } => words(0x16, &[*address, *and, *or]),
            Self::ReadWrite(values) => with_byte_count(&[0x17], &registers_to_bytes(values)),
            Self::ReadFifo(values) => {
                let counts = [(values.len() * 2 + 2) as u16, values.len() as u16];
                words(0x18, &[&counts[..], values].concat())
            }
            Self::DeviceIdentification(page) => {
                let mut pdu = vec![0x2B, DEVICE_IDENTIFICATION, page.mode, page.conformity];
                pdu.extend([page.more, page.next_object, page.objects.len() as u8]);
                pdu.extend(
                    page.objects
                        .iter()
                        .flat_map(|(id, value)| with_byte_count(&[*id], value)),
                );
                pdu
            }
            Self::Exception { function, code } => vec![function | EXCEPTION_FLAG, *code],
            Self::Other { function, data } => [&[*function], &data[..]].concat(),
        }
    }

    pub fn frame(&self, unit: u8) -> Vec<u8> {
        with_crc([vec![unit], self.pdu()].concat())
    }

    /// Whether function, length and every repeated field fit `request`.
    pub fn answers(&self, request: &Request) -> bool {
        use Request as Asked;
        match (request, self) {
            (_, Self::Exception { function, .. })
            | (Asked::Other { .. }, Self::Other { function, .. }) => {
                *function == request.function()
            }
            (
                Asked::Read {
                    table: asked,
                    range,
                },
                Self::Read { table, data },
            ) => asked == table && data.len() == table.byte_count(range.count),
            (
                Asked::WriteCoil { .. }
                | Asked::WriteRegister { .. }
                | Asked::WriteFile(_)
                | Asked::MaskWrite { .. },
                _,
            )
            | (
                Asked::Diagnostic {
                    sub_function: 0, ..
                },
                _,
            ) => self.pdu() == request.pdu(),
            (
                Asked::Diagnostic {
                    sub_function: asked,
                    ..
                },
                Self::Diagnostic { sub_function, .. },
            ) => asked == sub_function,
            (Asked::WriteCoils { range: asked, .. }, Self::WriteCoils(range)) => asked == range,
            (Asked::WriteRegisters { start, values }, Self::WriteRegisters(range)) => {
                *start == range.start && values.len() == usize::from(range.count)
            }
            (Asked::ReadFile(spans), Self::ReadFile(records)) => {
                (spans.iter().map(|span| usize::from(span.count))).eq(records.iter().map(Vec::len))
            }
            (Asked::ReadWrite { read, .. }, Self::ReadWrite(values)) => {
                values.len() == usize::from(read.count)
            }
            (Asked::ExceptionStatus, Self::ExceptionStatus(_))
            | (Asked::EventCounter, Self::EventCounter { .. })
            | (Asked::EventLog, Self::EventLog { .. })
            | (Asked::ServerId, Self::ServerId(_))
            | (Asked::ReadFifo { .. }, Self::ReadFifo(_))
            | (Asked::DeviceIdentification { .. }, Self::DeviceIdentification(_)) => true,
            _ => false,
        }
    }
}

pub(super) fn parse(cursor: &mut Cursor) -> Decoded<Response> {
    let function = cursor.function()?;
    if let Some(table) = Table::read_by(function) {
        cursor.byte_count()?;
        return Ok(Response::Read {
            table,
            data: cursor.entries(table)?,
        });
    }
    Ok(match function {
        0x05 => {
            let (address, on) = cursor.coil_write()?;
            Response::WriteCoil { address, on }
        }
        0x06 => Response::WriteRegister {
            address: cursor.address(Table::Holding, "Address")?,
            value: cursor.register()?,
        },
        0x07 => Response::ExceptionStatus(cursor.byte(FieldKind::Data, "Status", binary)?),
        0x08 => {
            let (sub_function, data) = cursor.diagnostic()?;
            Response::Diagnostic { sub_function, data }
        }
        0x0B => Response::EventCounter {
            status: busy_status(cursor)?,
            count: cursor.number(FieldKind::Data, "Event count")?,
        },
        0x0C => {
            cursor.byte_count()?;
            Response::EventLog {
                status: busy_status(cursor)?,
                event_count: cursor.number(FieldKind::Data, "Event count")?,
                message_count: cursor.number(FieldKind::Data, "Message count")?,
                events: cursor.rest(FieldKind::Data, "Events, newest first", hex::spaced),
            }
        }
        0x0F => Response::WriteCoils(cursor.range(Table::Coil)?),
        0x10 => Response::WriteRegisters(cursor.range(Table::Holding)?),
        0x11 => {
            cursor.byte_count()?;
            Response::ServerId(cursor.rest(FieldKind::Data, "ID and run state", hex::spaced))
        }
        0x14 => Response::ReadFile(cursor.groups(file_data)?),
        0x15 => Response::WriteFile(cursor.groups(Cursor::file_record)?),
        0x16 => {
            let MaskWrite { address, and, or } = cursor.mask_write()?;
            Response::MaskWrite { address, and, or }
        }
        0x17 => {
            cursor.byte_count()?;
            Response::ReadWrite(bytes_to_registers(&cursor.entries(Table::Holding)?))
        }
        0x18 => {
            let stated = cursor.number(FieldKind::Count, "Byte count")?;
            cursor.expect_remaining(stated.into());
            let count = cursor.number(FieldKind::Count, "Quantity")?;
            Response::ReadFifo(bytes_to_registers(
                &cursor.exact_entries(Table::Holding, count)?,
            ))
        }
        0x2B if cursor.is_at_identification() => {
            Response::DeviceIdentification(identification(cursor)?)
        }
        0 => {
            return Err(DecodeError::Value {
                field: "Function",
                value: 0,
            });
        }
        EXCEPTION_FLAG.. => Response::Exception {
            function: function & !EXCEPTION_FLAG,
            code: cursor.byte(FieldKind::Exception, "Exception", |code| {
                format!("{code:02X} · {}", names::exception(code))
            })?,
        },
        _ => Response::Other {
            function,
            data: cursor.rest(FieldKind::Data, "Data", hex::spaced),
        },
    })
}

fn busy_status(cursor: &mut Cursor) -> Decoded<u16> {
    cursor.word(FieldKind::Data, "Status", &|status| {
        format!(
            "{status:04X} · {}",
            if status == 0xFFFF { "busy" } else { "ready" }
        )
    })
}

fn file_data(cursor: &mut Cursor) -> Decoded<Vec<u16>> {
    let field = "Record length";
    let len = u16::from(cursor.byte(FieldKind::Count, field, decimal)?);
    if len % 2 == 0 {
        return Err(DecodeError::Value { field, value: len });
    }
    cursor.file_reference()?;
    cursor.registers(len / 2)
}

fn identification(cursor: &mut Cursor) -> Decoded<DeviceIdentification> {
    let mode = cursor.identification_mode()?;
    let conformity = cursor.byte(FieldKind::Data, "Conformity level", |level| {
        format!("{level:02X}")
    })?;
    let more = cursor.byte(FieldKind::Data, "More follows", |more| {
        (if more == 0 { "no" } else { "yes" }).into()
    })?;
    let next_object = cursor.byte(FieldKind::Address, "Next object", decimal)?;
    let count = cursor.byte(FieldKind::Count, "Number of objects", decimal)?;
    let object = |_| {
        let id = cursor.object_id()?;
        let len = cursor.byte(FieldKind::Count, "Object length", decimal)?;
        let name = names::identification_object(id);
        Ok((
            id,
            cursor
                .take(len.into(), FieldKind::Data, name, &hex::printable)?
                .to_vec(),
        ))
    };
    let objects = (0..count).map(object).collect::<Decoded<_>>()?;
    Ok(DeviceIdentification {
        mode,
        conformity,
        more,
        next_object,
        objects,
    })
}
