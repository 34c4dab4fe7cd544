//! The MR-DI16 input module: see docs/devices/mr-di16.md.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::protocol::modbus::exception::{ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE};
use crate::protocol::modbus::{Request, Response, Table};
use crate::protocol::{Parity, StopBits};
use crate::simulator::device::{
    Answer, Device, Link, Served, contacts, gather, holding_reply, written_range,
};

const BAUDS: [u32; 6] = [4800, 9600, 19200, 38400, 57600, 115_200];
const PARITIES: [Parity; 3] = [Parity::None, Parity::Odd, Parity::Even];
const COMMUNICATION_LIMITS: [RangeInclusive<u32>; 5] = [1..=247, 0..=5, 0..=1, 0..=2, 5..=100];
const MAX_REGISTERS: u16 = 32;

#[derive(Debug, Clone)]
pub struct MrDi16 {
    pub link: Link,
    /// Input 1 in bit 0.
    pub physical: u16,
    pub logical: u16,
    /// In steps of 10 ms.
    pub on_delays: [u32; 16],
    /// Whether written communication settings wait for a power cycle.
    pub needs_power_cycle: bool,
    pub reply_delay_setting: u32,
    /// The five registers from 1400h, while they differ from the settings in force.
    pending: Option<[u32; 5]>,
}

impl MrDi16 {
    pub fn new(unit: u8) -> Self {
        Self {
            link: Link::new(unit, 38400, 150, 900),
            physical: 0xFFFE,
            logical: 0xFFFE,
            on_delays: [3; 16],
            needs_power_cycle: false,
            reply_delay_setting: 10,
            pending: None,
        }
    }

    /// The stored unit, speed, stop bits, parity and reply delay, coded as in the registers.
    pub fn communication(&self) -> [u32; 5] {
        let line = self.link.line;
        let baud = BAUDS.iter().position(|&baud| baud == line.baud());
        let parity = PARITIES.iter().position(|&parity| parity == line.parity);
        self.pending.unwrap_or([
            self.link.unit.into(),
            baud.unwrap_or(3) as u32,
            line.stop_bits as u32 - 1,
            parity.unwrap_or(0) as u32,
            self.reply_delay_setting,
        ])
    }

    fn register(&self, address: u16) -> Option<u16> {
        let from = |first: u16| usize::from(address - first) / 2;
        let value = match address {
            // The manual's example has the unused upper half set.
            0x0100..=0x0101 => 0xFFFF_0000 | u32::from(self.physical),
            0x0102..=0x0103 => 0xFFFF_0000 | u32::from(self.logical),
            0x0104..=0x0123 => u32::from(self.physical >> from(0x0104) & 1),
            0x0124..=0x0143 => u32::from(self.logical >> from(0x0124) & 1),
            0x0200..=0x021F => self.on_delays[from(0x0200)],
            0x1400..=0x1409 => self.communication()[from(0x1400)],
            _ => return None,
        };
        Some((value >> (16 - address % 2 * 16)) as u16)
    }

    fn write(&mut self, start: u16, registers: &[u16]) -> Result<(), u8> {
        let range = written_range(start, registers);
        gather(range, MAX_REGISTERS, &|address| self.register(address))?;
        if start < 0x0200 || (start | range.count) & 1 == 1 {
            return Err(ILLEGAL_ADDRESS);
        }
        let (mut on_delays, mut communication) = (self.on_delays, self.communication());
        for (index, pair) in (usize::from(start & 0xFF) / 2..).zip(registers.chunks_exact(2)) {
            let (slot, limits) = match start {
                0x1400.. => (
                    &mut communication[index],
                    COMMUNICATION_LIMITS[index].clone(),
                ),
                _ => (&mut on_delays[index], 0..=999_999_999),
            };
            *slot = u32::from(pair[0]) << 16 | u32::from(pair[1]);
            if !limits.contains(slot) {
                return Err(ILLEGAL_VALUE);
            }
        }
        self.on_delays = on_delays;
        if start >= 0x1400 {
            self.pending = Some(communication);
            if !self.needs_power_cycle {
                self.power_cycle();
            }
        }
        Ok(())
    }

    fn serve(&mut self, request: Request) -> Served {
        match request {
            Request::Read { range, .. } => {
                let registers = gather(range, MAX_REGISTERS, &|address| self.register(address))?;
                Ok(holding_reply(&registers))
            }
            Request::WriteRegisters { start, values } => {
                self.write(start, &values)?;
                Ok(Response::WriteRegisters(written_range(start, &values)))
            }
            Request::ServerId => Ok(Response::ServerId(vec![0x74, 0xFF])),
            _ => Err(ILLEGAL_FUNCTION),
        }
    }
}

impl Device for MrDi16 {
    fn link(&mut self) -> &mut Link {
        &mut self.link
    }

    fn hear(&mut self, frame: &[u8]) -> Option<Answer> {
        (self.link).serve_modbus(frame, &[0x03, 0x10, 0x11], &mut |request| {
            self.serve(request)
        })
    }

    fn usual_request(&self) -> Vec<u8> {
        Request::read(Table::Holding, 0x0100, 4).frame(self.link.unit)
    }

    fn animate(&mut self, time: Duration) {
        self.physical = contacts(time);
        self.logical = self.physical;
        for (n, &steps) in self.on_delays.iter().enumerate() {
            let earlier = time.saturating_sub(Duration::from_millis(u64::from(steps) * 10));
            self.logical &= contacts(earlier) | !(1 << n);
        }
    }

    fn power_cycle(&mut self) {
        let Some([unit, baud, stop_bits, parity, delay]) = self.pending.take() else {
            return;
        };
        let line = &mut self.link.line;
        *line = line.with_baud(BAUDS[baud as usize]).unwrap_or(*line);
        line.stop_bits = [StopBits::One, StopBits::Two][stop_bits as usize];
        line.parity = PARITIES[parity as usize];
        self.link.unit = unit as u8;
        self.reply_delay_setting = delay;
    }
}
