//! What the first bytes of a frame say about it, before any checksum.

use std::ops::RangeInclusive;

use crate::protocol::modbus::{EXCEPTION_FLAG, MAX_WRITE_COILS, Table, names};
use crate::protocol::{Length, MAX_FRAME_LEN, Protocol, Role, myio};

pub const ROLES: [Role; 2] = [Role::Request, Role::Response];
/// The unit and the CRC.
pub const RTU_OVERHEAD: usize = 3;

/// The lengths that a PDU of a standard function may have, given its first bytes.
pub fn pdu_lengths(protocol: Protocol, role: Role, pdu: &[u8]) -> Option<RangeInclusive<usize>> {
    match (protocol.pdu_length(role, pdu), protocol, role, pdu) {
        // Some devices fill all 255 bytes that a byte count allows.
        (Length::Exactly(len), ..) if len <= MAX_FRAME_LEN + 1 => Some(len..=len),
        (Length::Unknown, Protocol::Modbus, _, [0x08, ..]) => Some(5..=13),
        (Length::Unknown, Protocol::MyIo, Role::Response, [1, ..]) => Some(3..=4),
        (Length::Unknown, Protocol::MyIo, Role::Response, [myio::FAILURE, ..]) => Some(1..=3),
        _ => None,
    }
}

/// Whether a whole PDU has the length that its function calls for.
pub fn is_standard(protocol: Protocol, role: Role, pdu: &[u8]) -> bool {
    pdu_lengths(protocol, role, pdu).is_some_and(|lengths| lengths.contains(&pdu.len()))
}

/// Whether the fields, as far as `pdu` has them, hold what working equipment sends.
pub fn is_sensible(protocol: Protocol, role: Role, pdu: &[u8]) -> bool {
    if protocol == Protocol::MyIo {
        return !is_standard(protocol, role, pdu) || protocol.is_well_formed(role, pdu);
    }
    let word = |high, low| u16::from_be_bytes([high, low]);
    match (role, pdu) {
        (Role::Request, &[function @ 1..=4, _, _, high, low, ..]) => Table::read_by(function)
            .is_some_and(|table| (1..=table.read_limit()).contains(&word(high, low))),
        (Role::Request, &[0x0F, _, _, high, low, bytes, ..]) => {
            bytes > 0 && word(high, low).div_ceil(8) == u16::from(bytes)
        }
        (Role::Request, &[0x10, _, _, high, low, bytes, ..])
        | (Role::Request, &[0x17, _, _, _, _, _, _, high, low, bytes, ..]) => {
            bytes > 0 && u32::from(word(high, low)) * 2 == u32::from(bytes)
        }
        (Role::Response, &[3 | 4 | 0x17, bytes, ..]) => bytes > 0 && bytes % 2 == 0,
        (Role::Response, &[1 | 2 | 0x0C | 0x11, bytes, ..]) => bytes > 0,
        (Role::Response, &[0x0F | 0x10, _, _, high, low, ..]) => {
            (1..=MAX_WRITE_COILS).contains(&word(high, low))
        }
        (Role::Response, &[function @ EXCEPTION_FLAG..=0xFF, code, ..]) => {
            names::function(function & !EXCEPTION_FLAG).is_some() && (1..=0x0B).contains(&code)
        }
        (_, &[0x05, _, _, high, low, ..]) => matches!(word(high, low), 0 | 0xFF00),
        (_, &[0x08, high, low, ..]) => word(high, low) <= 0x14,
        (Role::Request, &[0x14, _, reference, ..])
        | (Role::Response, &[0x14, _, _, reference, ..])
        | (_, &[0x15, _, reference, ..]) => reference == 6,
        (_, &[0x14 | 0x15, bytes]) => bytes > 0,
        _ => true,
    }
}

/// The length of the RTU frame that would answer `request`, where the request alone tells.
pub fn expected_reply_len(protocol: Protocol, request: &[u8]) -> Option<usize> {
    match (protocol, request) {
        (Protocol::Modbus, &[_, function @ (1..=4 | 0x17), _, _, high, low, ..]) => {
            let table = Table::read_by(function).unwrap_or(Table::Holding);
            Some(5 + table.byte_count(u16::from_be_bytes([high, low])))
        }
        (Protocol::Modbus, [_, 0x05 | 0x06 | 0x0B | 0x0F | 0x10, ..]) => Some(8),
        (Protocol::Modbus, [_, 0x08 | 0x15 | 0x16, ..]) | (Protocol::MyIo, [_, 2 | 4, ..]) => {
            Some(request.len())
        }
        _ => None,
    }
}

/// Whether `bytes` start with the unit and function of a reply to `request`.
pub fn addresses_reply(protocol: Protocol, request: &[u8], bytes: &[u8]) -> bool {
    match (request, bytes) {
        (&[asked, function, ..], &[unit, got, ..]) => {
            asked == unit && (got == function || got == protocol.refusal_function(function))
        }
        _ => false,
    }
}

/// The length of the Modbus TCP frame whose header `bytes` start with.
pub fn tcp_len(bytes: &[u8]) -> Option<usize> {
    match *bytes {
        [_, _, 0, 0, 0, len @ 2..=0xFF, _, 1..=0xFF, ..] => Some(6 + usize::from(len)),
        _ => None,
    }
}
