//! Groups of fields that requests and replies share.

use super::{AddressRange, EXCEPTION_FLAG, Table, names};
use crate::protocol::field::{Cursor, Decoded, binary, decimal, hex_and_decimal};
use crate::protocol::{DecodeError, FieldKind, hex};

pub(super) const DEVICE_IDENTIFICATION: u8 = 0x0E;
pub(super) const FILE_REFERENCE: u8 = 0x06;
const COIL_ON: u16 = 0xFF00;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileSpan {
    pub file: u16,
    pub record: u16,
    pub count: u16,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileRecord {
    pub file: u16,
    pub record: u16,
    pub registers: Vec<u16>,
}

pub fn registers_to_bytes(registers: &[u16]) -> Vec<u8> {
    registers
        .iter()
        .flat_map(|word| word.to_be_bytes())
        .collect()
}

pub fn bytes_to_registers(bytes: &[u8]) -> Vec<u16> {
    let pairs = bytes.chunks_exact(2);
    pairs
        .map(|pair| u16::from_be_bytes([pair[0], pair[1]]))
        .collect()
}

/// The lowest address goes in bit 0 of the first byte.
pub fn pack_bits(bits: &[bool]) -> Vec<u8> {
    let byte = |bits: &[bool]| {
        bits.iter()
            .rev()
            .fold(0, |byte, &on| byte << 1 | u8::from(on))
    };
    bits.chunks(8).map(byte).collect()
}

pub fn unpack_bits(bytes: &[u8]) -> impl Iterator<Item = bool> {
    bytes
        .iter()
        .flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1))
}

pub(super) fn words(function: u8, words: &[u16]) -> Vec<u8> {
    [vec![function], registers_to_bytes(words)].concat()
}

pub(super) fn with_byte_count(head: &[u8], data: &[u8]) -> Vec<u8> {
    [head, &[data.len() as u8], data].concat()
}

pub(super) fn coil_word(on: bool) -> u16 {
    if on { COIL_ON } else { 0 }
}

pub(super) fn write_file_pdu(records: &[FileRecord]) -> Vec<u8> {
    let group = |record: &FileRecord| {
        let head = [record.file, record.record, record.registers.len() as u16];
        words(FILE_REFERENCE, &[&head[..], &record.registers].concat())
    };
    with_byte_count(&[0x15], &records.iter().flat_map(group).collect::<Vec<_>>())
}

/// The fields that the request and the reply of a mask write share.
pub(super) struct MaskWrite {
    pub address: u16,
    pub and: u16,
    pub or: u16,
}

impl Cursor<'_> {
    pub(super) fn function(&mut self) -> Decoded<u8> {
        self.byte(FieldKind::Function, "Function", |code| {
            let plain = code & !EXCEPTION_FLAG;
            let name = names::function(plain).unwrap_or(match names::is_user_defined(plain) {
                true => "user-defined function",
                false => "unknown function",
            });
            let prefix = if code == plain { "" } else { "exception to " };
            format!("{code:02X} · {prefix}{name}")
        })
    }

    pub(super) fn address(&mut self, table: Table, name: &'static str) -> Decoded<u16> {
        self.word(FieldKind::Address, name, &|address| {
            table.address_forms(address)
        })
    }

    pub(super) fn range(&mut self, table: Table) -> Decoded<AddressRange> {
        let start = self.address(table, "Start address")?;
        Ok(AddressRange {
            start,
            count: self.number(FieldKind::Count, "Quantity")?,
        })
    }

    pub(super) fn coil_write(&mut self) -> Decoded<(u16, bool)> {
        let address = self.address(Table::Coil, "Address")?;
        let field = "Coil state";
        let describe = |value| match value {
            COIL_ON => "on".into(),
            0 => "off".into(),
            _ => hex_and_decimal(value),
        };
        match self.word(FieldKind::Data, field, &describe)? {
            COIL_ON => Ok((address, true)),
            0 => Ok((address, false)),
            value => Err(DecodeError::Value { field, value }),
        }
    }

    pub(super) fn mask_write(&mut self) -> Decoded<MaskWrite> {
        Ok(MaskWrite {
            address: self.address(Table::Holding, "Address")?,
            and: self.word(FieldKind::Data, "AND mask", &hex_and_decimal)?,
            or: self.word(FieldKind::Data, "OR mask", &hex_and_decimal)?,
        })
    }

    pub(super) fn diagnostic(&mut self) -> Decoded<(u16, Vec<u8>)> {
        let describe = |sub| format!("{sub:04X} · {}", names::diagnostic(sub));
        let sub_function = self.word(FieldKind::Function, "Sub-function", &describe)?;
        Ok((
            sub_function,
            self.rest(FieldKind::Data, "Data", hex::spaced),
        ))
    }

    /// Reads a count of the bytes that follow, and notes when it is wrong.
    pub(super) fn byte_count(&mut self) -> Decoded<()> {
        let stated = self.byte(FieldKind::Count, "Byte count", decimal)?;
        self.expect_remaining(stated.into());
        Ok(())
    }

    pub(super) fn expect_remaining(&mut self, stated: usize) {
        let present = self.remaining().len();
        if stated != present {
            self.note(DecodeError::ByteCount { stated, present });
        }
    }

    /// The rest of the PDU as entries of `table`.
    pub(super) fn entries(&mut self, table: Table) -> Decoded<Vec<u8>> {
        let data = self.remaining();
        while !self.remaining().is_empty() {
            if table.holds_bits() {
                self.byte(FieldKind::Bits, "Bits", binary)?;
            } else {
                self.register()?;
            }
        }
        Ok(data.to_vec())
    }

    /// The rest of the PDU, which must be `count` entries of `table`.
    pub(super) fn exact_entries(&mut self, table: Table, count: u16) -> Decoded<Vec<u8>> {
        let bytes = self.remaining().len();
        if bytes != table.byte_count(count) {
            self.note(DecodeError::Quantity {
                quantity: count.into(),
                bytes,
            });
        }
        self.entries(table)
    }

    pub(super) fn registers(&mut self, count: u16) -> Decoded<Vec<u16>> {
        (0..count).map(|_| self.register()).collect()
    }

    /// A byte count, then as many groups as the rest of the PDU holds.
    pub(super) fn groups<T>(&mut self, group: fn(&mut Self) -> Decoded<T>) -> Decoded<Vec<T>> {
        self.byte_count()?;
        let mut groups = Vec::new();
        while !self.remaining().is_empty() {
            groups.push(group(self)?);
        }
        Ok(groups)
    }

    pub(super) fn file_reference(&mut self) -> Decoded<()> {
        let field = "Reference type";
        match self.byte(FieldKind::Function, field, decimal)? {
            FILE_REFERENCE => Ok(()),
            other => Err(DecodeError::Value {
                field,
                value: other.into(),
            }),
        }
    }

    pub(super) fn file_span(&mut self) -> Decoded<FileSpan> {
        self.file_reference()?;
        Ok(FileSpan {
            file: self.number(FieldKind::Address, "File")?,
            record: self.number(FieldKind::Address, "Record")?,
            count: self.number(FieldKind::Count, "Quantity")?,
        })
    }

    pub(super) fn file_record(&mut self) -> Decoded<FileRecord> {
        let FileSpan {
            file,
            record,
            count,
        } = self.file_span()?;
        Ok(FileRecord {
            file,
            record,
            registers: self.registers(count)?,
        })
    }

    pub(super) fn is_at_identification(&self) -> bool {
        matches!(
            self.remaining().first(),
            Some(&DEVICE_IDENTIFICATION) | None
        )
    }

    pub(super) fn identification_mode(&mut self) -> Decoded<u8> {
        self.byte(FieldKind::Function, "Interface type", |_| {
            "0E · device identification".into()
        })?;
        self.byte(FieldKind::Data, "Mode", |mode| {
            format!("{mode} · {}", names::identification_mode(mode))
        })
    }

    pub(super) fn object_id(&mut self) -> Decoded<u8> {
        self.byte(FieldKind::Address, "Object", |id| {
            format!("{id} · {}", names::identification_object(id))
        })
    }
}
