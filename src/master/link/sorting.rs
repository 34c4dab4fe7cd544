//! Naming the bytes that are not the reply, for the inspector and for the diagnosis.

use std::time::Duration;

use super::damage::{damaged_reply, ends_in_spoiled_reply};
use super::echo::fragment_at;
use super::outstanding::OutstandingRequests;
use crate::capture::{Piece, PieceKind};
use crate::master::Exchange;
use crate::protocol::checksum::{Checksum, check_crc, pdu_of};
use crate::protocol::{Length, Protocol, Role, modbus, myio};

pub(super) struct Sorter<'a> {
    pub protocol: Protocol,
    /// The request that these bytes came after, while its reply is awaited.
    pub awaiting: Option<&'a Exchange>,
    pub last_sent: &'a [u8],
    pub outstanding: &'a mut OutstandingRequests,
    pub now: Duration,
}

impl Sorter<'_> {
    /// Appends pieces that cover `bytes`. `may_hold_reply` is false once the reply has been found.
    pub fn sort(&mut self, mut bytes: &[u8], may_hold_reply: bool, pieces: &mut Vec<Piece>) {
        let mut seeks_reply = may_hold_reply;
        while !bytes.is_empty() {
            let piece = (self.whole_frame(bytes))
                .or_else(|| {
                    damaged_reply(self.protocol, self.awaiting.filter(|_| seeks_reply)?, bytes)
                })
                .or_else(|| self.echo_fragment(bytes));
            seeks_reply &= piece
                .as_ref()
                .is_none_or(|piece| piece.kind != PieceKind::Reply);
            let len = piece.as_ref().map_or(1, |piece| piece.bytes.len());
            match (piece, pieces.last_mut()) {
                (Some(piece), _) => pieces.push(piece),
                (None, Some(noise)) if noise.kind == PieceKind::Noise => noise.bytes.push(bytes[0]),
                (None, _) => pieces.push(Piece::new(PieceKind::Noise, &bytes[..1], Checksum::None)),
            }
            bytes = &bytes[len..];
        }
    }

    fn whole_frame(&mut self, bytes: &[u8]) -> Option<Piece> {
        let piece = |kind, frame| Some(Piece::new(kind, frame, Checksum::Ok));
        let is_own = !self.last_sent.is_empty() && bytes.starts_with(self.last_sent);
        let own = || {
            Some(Piece::new(
                PieceKind::Echo,
                self.last_sent,
                check_crc(self.last_sent),
            ))
        };
        if is_own && self.awaiting.is_some() {
            return own();
        }
        // A reply is tried first, because one with a stray 00 after it can pass for a request.
        let reply = self.frame_at(Role::Response, bytes);
        if let Some(frame) = reply
            && let latency @ Some(_) =
                self.outstanding
                    .match_late_reply(self.protocol, frame, self.now)
        {
            return piece(PieceKind::LateReply { latency }, frame);
        }
        let request = self
            .frame_at(Role::Request, bytes)
            .filter(|frame| self.is_plausible_request(frame));
        match (reply, request, self.awaiting) {
            _ if is_own => own(),
            (Some(frame), _, _)
                if self.protocol == Protocol::MyIo
                    && pdu_of(frame) == myio::Reply::Present.pdu() =>
            {
                piece(PieceKind::Reply, frame)
            }
            (Some(reply), Some(request), None) if reply == request => {
                piece(PieceKind::ForeignRequest, request)
            }
            (Some(frame), _, None) => piece(PieceKind::Reply, frame),
            (Some(frame), _, Some(exchange)) if frame[0] == exchange.unit() => {
                piece(PieceKind::Mismatch, frame)
            }
            (Some(frame), _, Some(_)) => piece(PieceKind::WrongUnit, frame),
            // A reply whose CRC ends in 00 passes for a request when that last byte is spoiled.
            (None, Some(request), Some(exchange))
                if bytes.len() == request.len() + 1
                    && ends_in_spoiled_reply(self.protocol, exchange, bytes)
                    && bytes.get(..2) == exchange.frame.get(..2) =>
            {
                None
            }
            (None, request, _) => piece(PieceKind::ForeignRequest, request?),
        }
    }

    /// Modbus frames of unstated length are left out: among noise, some length would pass the CRC.
    fn frame_at<'b>(&self, role: Role, bytes: &'b [u8]) -> Option<&'b [u8]> {
        let is_open_ended = self.protocol.pdu_length(role, bytes.get(1..)?) == Length::Unknown;
        let is_known_myio =
            self.protocol == Protocol::MyIo && myio::function_name(*bytes.get(1)?).is_some();
        let longest = if is_open_ended {
            myio::MAX_PAYLOAD + 4
        } else {
            bytes.len()
        };
        let len = (!is_open_ended || is_known_myio).then(|| {
            self.protocol
                .frame_at(role, &bytes[..longest.min(bytes.len())])
        });
        let len = len??;
        // The long form of a MyIO read's reply passes without its last byte, if that is 00.
        let is_long_form = is_open_ended
            && len == myio::READ_REPLY_LEN
            && bytes.get(len) == Some(&0)
            && myio::repeats_register(self.last_sent, bytes);
        Some(&bytes[..len + usize::from(is_long_form)])
    }

    fn is_plausible_request(&self, frame: &[u8]) -> bool {
        self.protocol == Protocol::MyIo
            || modbus::Request::decode(pdu_of(frame))
                .is_ok_and(|request| request.check_limits().is_ok())
    }

    fn echo_fragment(&self, bytes: &[u8]) -> Option<Piece> {
        let len = fragment_at(&self.awaiting?.frame, bytes)?;
        Some(Piece::new(
            PieceKind::Echo,
            &bytes[..len],
            Checksum::Missing,
        ))
    }
}
