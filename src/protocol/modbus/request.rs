//! What a master can ask.

use thiserror::Error;

use super::parts::{
    DEVICE_IDENTIFICATION, FILE_REFERENCE, MaskWrite, coil_word, with_byte_count, words,
    write_file_pdu,
};
use super::{
    AddressRange, EXCEPTION_FLAG, FileRecord, FileSpan, Table, bytes_to_registers,
    registers_to_bytes,
};
use super::{MAX_READ_REGISTERS, MAX_READ_WRITE_REGISTERS, MAX_WRITE_COILS, MAX_WRITE_REGISTERS};
use crate::protocol::checksum::with_crc;
use crate::protocol::field::{self, Cursor, Decoded};
use crate::protocol::{DecodeError, FieldKind, MAX_FRAME_LEN, hex};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Request {
    Read {
        table: Table,
        range: AddressRange,
    },
    WriteCoil {
        address: u16,
        on: bool,
    },
    WriteRegister {
        address: u16,
        value: u16,
    },
    ExceptionStatus,
    Diagnostic {
        sub_function: u16,
        data: Vec<u8>,
    },
    EventCounter,
    EventLog,
    /// `packed` is as on the wire, since not every device keeps to the standard bit order.
    WriteCoils {
        range: AddressRange,
        packed: Vec<u8>,
    },
    WriteRegisters {
        start: u16,
        values: Vec<u16>,
    },
    ServerId,
    ReadFile(Vec<FileSpan>),
    WriteFile(Vec<FileRecord>),
    MaskWrite {
        address: u16,
        and: u16,
        or: u16,
    },
    ReadWrite {
        read: AddressRange,
        write_start: u16,
        values: Vec<u16>,
    },
    ReadFifo {
        address: u16,
    },
    DeviceIdentification {
        mode: u8,
        object: u8,
    },
    Other {
        function: u8,
        data: Vec<u8>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Error)]
pub enum LimitError {
    #[error("the quantity must be from 1 to {max}, not {count}")]
    Quantity { count: usize, max: u16 },
    #[error("the range runs past address 65535")]
    PastLastAddress,
    #[error("the frame would be {len} bytes, and the limit is {MAX_FRAME_LEN}")]
    FrameTooLong { len: usize },
}

impl Request {
    pub fn read(table: Table, start: u16, count: u16) -> Self {
        Self::Read {
            table,
            range: AddressRange { start, count },
        }
    }

    pub fn decode(pdu: &[u8]) -> Result<Self, DecodeError> {
        field::decode(pdu, parse)
    }

    pub fn function(&self) -> u8 {
        match self {
            Self::Read { table, .. } => table.read_function(),
            Self::WriteCoil { .. } => 0x05,
            Self::WriteRegister { .. } => 0x06,
            Self::ExceptionStatus => 0x07,
            Self::Diagnostic { .. } => 0x08,
            Self::EventCounter => 0x0B,
            Self::EventLog => 0x0C,
            Self::WriteCoils { .. } => 0x0F,
            Self::WriteRegisters { .. } => 0x10,
            Self::ServerId => 0x11,
            Self::ReadFile(_) => 0x14,
            Self::WriteFile(_) => 0x15,
            Self::MaskWrite { .. } => 0x16,
            Self::ReadWrite { .. } => 0x17,
            Self::ReadFifo { .. } => 0x18,
            Self::DeviceIdentification { .. } => 0x2B,
            Self::Other { function, .. } => *function,
        }
    }

    pub fn pdu(&self) -> Vec<u8> {
        let function = self.function();
        match self {
            Self::ExceptionStatus | Self::EventCounter | Self::EventLog | Self::ServerId => {
                vec![function]
            }
            Self::Read { range, .. } => words(function, &[range.start, range.count]),
            Self::WriteCoil { address, on } => words(function, &[*address, coil_word(*on)]),
            Self::WriteRegister { address, value } => words(function, &[*address, *value]),
            Self::Diagnostic { sub_function, data } => {
                [words(function, &[*sub_function]), data.clone()].concat()
            }
            Self::WriteCoils { range, packed } => {
                with_byte_count(&words(function, &[range.start, range.count]), packed)
            }
            Self::WriteRegisters { start, values } => {
                let head = words(function, &[*start, values.len() as u16]);
                with_byte_count(&head, &registers_to_bytes(values))
            }
            Self::ReadFile(spans) => {
                let group =
                    |span: &FileSpan| words(FILE_REFERENCE, &[span.file, span.record, span.count]);
                with_byte_count(
                    &[function],
                    &spans.iter().flat_map(group).collect::<Vec<_>>(),
                )
            }
            Self::WriteFile(records) => write_file_pdu(records),
            Self::MaskWrite { address, and, or } => words(function, &[*address, *and, *or]),
            Self::ReadWrite {
                read,
                write_start,
                values,
            } => {
                let head = [read.start, read.count, *write_start, values.len() as u16];
                with_byte_count(&words(function, &head), &registers_to_bytes(values))
            }
            Self::ReadFifo { address } => words(function, &[*address]),
            Self::DeviceIdentification { mode, object } => {
                vec![function, DEVICE_IDENTIFICATION, *mode, *object]
            }
            Self::Other { data, .. } => [&[function], &data[..]].concat(),
        }
    }

    pub fn frame(&self, unit: u8) -> Vec<u8> {
        with_crc([vec![unit], self.pdu()].concat())
    }

    /// The limits of the specification, section 6.
    pub fn check_limits(&self) -> Result<(), LimitError> {
        let check = |start: u16, count: usize, max: u16| {
            if !(1..=usize::from(max)).contains(&count) {
                Err(LimitError::Quantity { count, max })
            } else if usize::from(start) + count > 0x1_0000 {
                Err(LimitError::PastLastAddress)
            } else {
                Ok(())
            }
        };
        match self {
            Self::Read { table, range } => {
                check(range.start, range.count.into(), table.read_limit())?
            }
            Self::WriteCoils { range, .. } => {
                check(range.start, range.count.into(), MAX_WRITE_COILS)?
            }
            Self::WriteRegisters { start, values } => {
                check(*start, values.len(), MAX_WRITE_REGISTERS)?
            }
            Self::ReadWrite {
                read,
                write_start,
                values,
            } => {
                check(read.start, read.count.into(), MAX_READ_REGISTERS)?;
                check(*write_start, values.len(), MAX_READ_WRITE_REGISTERS)?;
            }
            _ => {}
        }
        match self.pdu().len() + 3 {
            len if len > MAX_FRAME_LEN => Err(LimitError::FrameTooLong { len }),
            _ => Ok(()),
        }
    }

    /// Whether the specification promises that the device stays as it was.
    pub fn only_reads(&self) -> bool {
        match self {
            Self::Read { .. }
            | Self::ExceptionStatus
            | Self::EventCounter
            | Self::EventLog
            | Self::ServerId
            | Self::ReadFile(_)
            | Self::ReadFifo { .. }
            | Self::DeviceIdentification { .. } => true,
            Self::Diagnostic { sub_function, .. } => {
                matches!(sub_function, 0x00 | 0x02 | 0x0B..=0x12)
            }
            _ => false,
        }
    }

    pub(crate) fn reply_pdu_len(&self) -> Option<usize> {
        match self {
            Self::Read { table, range } => Some(2 + table.byte_count(range.count)),
            Self::ReadWrite { read, .. } => Some(2 + Table::Holding.byte_count(read.count)),
            Self::ReadFile(spans) => Some(
                spans
                    .iter()
                    .fold(2, |len, span| len + 2 + 2 * usize::from(span.count)),
            ),
            Self::ExceptionStatus => Some(2),
            Self::EventCounter | Self::WriteCoils { .. } | Self::WriteRegisters { .. } => Some(5),
            Self::WriteCoil { .. }
            | Self::WriteRegister { .. }
            | Self::Diagnostic { .. }
            | Self::WriteFile(_)
            | Self::MaskWrite { .. } => Some(self.pdu().len()),
            _ => None,
        }
    }

    pub(crate) fn is_listen_only(&self) -> bool {
        matches!(
            self,
            Self::Diagnostic {
                sub_function: 4,
                ..
            }
        )
    }
}

pub(super) fn parse(cursor: &mut Cursor) -> Decoded<Request> {
    let function = cursor.function()?;
    if let Some(table) = Table::read_by(function) {
        return Ok(Request::Read {
            table,
            range: cursor.range(table)?,
        });
    }
    Ok(match function {
        0x05 => {
            let (address, on) = cursor.coil_write()?;
            Request::WriteCoil { address, on }
        }
        0x06 => Request::WriteRegister {
            address: cursor.address(Table::Holding, "Address")?,
            value: cursor.register()?,
        },
        0x07 => Request::ExceptionStatus,
        0x08 => {
            let (sub_function, data) = cursor.diagnostic()?;
            Request::Diagnostic { sub_function, data }
        }
        0x0B => Request::EventCounter,
        0x0C => Request::EventLog,
        0x0F => {
            let range = cursor.range(Table::Coil)?;
            cursor.byte_count()?;
            Request::WriteCoils {
                range,
                packed: cursor.exact_entries(Table::Coil, range.count)?,
            }
        }
        0x10 => {
            let (start, values) = register_write(cursor)?;
            Request::WriteRegisters { start, values }
        }
        0x11 => Request::ServerId,
        0x14 => Request::ReadFile(cursor.groups(Cursor::file_span)?),
        0x15 => Request::WriteFile(cursor.groups(Cursor::file_record)?),
        0x16 => {
            let MaskWrite { address, and, or } = cursor.mask_write()?;
            Request::MaskWrite { address, and, or }
        }
        0x17 => {
            let read = AddressRange {
                start: cursor.address(Table::Holding, "Read address")?,
                count: cursor.number(FieldKind::Count, "Read quantity")?,
            };
            let (write_start, values) = register_write(cursor)?;
            Request::ReadWrite {
                read,
                write_start,
                values,
            }
        }
        0x18 => Request::ReadFifo {
            address: cursor.address(Table::Holding, "Queue address")?,
        },
        0x2B if cursor.is_at_identification() => Request::DeviceIdentification {
            mode: cursor.identification_mode()?,
            object: cursor.object_id()?,
        },
        0 | EXCEPTION_FLAG.. => {
            return Err(DecodeError::Value {
                field: "Request function",
                value: function.into(),
            });
        }
        _ => Request::Other {
            function,
            data: cursor.rest(FieldKind::Data, "Data", hex::spaced),
        },
    })
}

fn register_write(cursor: &mut Cursor) -> Decoded<(u16, Vec<u16>)> {
    let range = cursor.range(Table::Holding)?;
    cursor.byte_count()?;
    let data = cursor.exact_entries(Table::Holding, range.count)?;
    Ok((range.start, bytes_to_registers(&data)))
}
