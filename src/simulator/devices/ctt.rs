//! The CTT-4 and CTT-8 temperature monitors: see docs/devices/ctt.md.

use std::time::Duration;

use crate::protocol::modbus::exception::{ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE};
use crate::protocol::modbus::{Request, Response, Table};
use crate::simulator::device::{
    Answer, Device, Link, Served, gather, holding_reply, swing, written_range,
};

const RESET_MAXIMA: u16 = 0xA55A;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Probe {
    Good = 0,
    Shorted = 1,
    Open = 2,
    Faulty = 3,
}

/// Temperatures and thresholds are in °C. A CTT-4 uses the first four of each array.
#[derive(Debug, Clone)]
pub struct Ctt {
    pub link: Link,
    pub temperatures: [i16; 8],
    pub maxima: [i16; 8],
    pub probes: [Probe; 8],
    pub alarms: [i16; 8],
    pub trips: [i16; 8],
    pub fan_off: i16,
    pub fan_on: i16,
    /// 0 for channels 1-3, 1 for all.
    pub probes_in_use: u8,
    /// 0 by channels 1-3, 1 disabled, 2 by channel 4.
    pub fan_control: u8,
    pub fan_running: bool,
    pub hold: bool,
    /// A longer read is refused with `read_limit_exception`.
    pub read_limit: u16,
    pub read_limit_exception: u8,
    channels: usize,
}

impl Ctt {
    pub fn four(unit: u8) -> Self {
        Self {
            channels: 4,
            ..Self::eight(unit)
        }
    }

    pub fn eight(unit: u8) -> Self {
        Self {
            link: Link::new(unit, 9600, 15, 300),
            temperatures: [61, 64, 58, 42, 25, 30, -5, 0],
            maxima: [81, 84, 78, 52, 35, 40, 12, 9],
            probes: [Probe::Good; 8],
            alarms: [90; 8],
            trips: [110; 8],
            fan_off: 70,
            fan_on: 90,
            probes_in_use: 1,
            fan_control: 0,
            fan_running: false,
            hold: false,
            read_limit: 125,
            read_limit_exception: ILLEGAL_ADDRESS,
            channels: 8,
        }
    }

    /// The channels in use that pass `test`, channel 1 in bit 0.
    fn mask(&self, test: &dyn Fn(usize) -> bool) -> u8 {
        let in_use = match self.probes_in_use {
            0 => 3,
            _ => self.channels,
        };
        (0..in_use).fold(0, |mask, n| mask | u8::from(test(n)) << n)
    }

    fn reaching(&self, thresholds: [i16; 8]) -> u8 {
        self.mask(&|n| self.probes[n] == Probe::Good && self.temperatures[n] >= thresholds[n])
    }

    fn relays(&self) -> u8 {
        // The FAULT relay is energised, which reads as 0, until a probe fails.
        u8::from(self.mask(&|n| self.probes[n] != Probe::Good) != 0)
            | u8::from(self.fan_running) << 1
            | u8::from(self.reaching(self.alarms) != 0) << 2
            | u8::from(self.reaching(self.trips) != 0) << 3
            | u8::from(!self.hold) << 5
    }

    fn follow_temperatures(&mut self) {
        for n in (0..8).filter(|&n| self.probes[n] == Probe::Good) {
            self.maxima[n] = self.maxima[n].max(self.temperatures[n]);
        }
        let watched = match self.fan_control {
            0 => 0b0111,
            2 => 0b1000,
            _ => 0,
        };
        let threshold = match self.fan_running {
            true => self.fan_off.saturating_add(1),
            false => self.fan_on,
        };
        self.fan_running = self.reaching([threshold; 8]) & watched != 0;
    }

    fn register(&self, address: u16) -> Option<u16> {
        let n = usize::from(address % 8);
        let pair = |high, low| i16::from_be_bytes([high, low]);
        let value = match address {
            0x0270 => pair(self.reaching(self.trips), self.reaching(self.alarms)),
            0x0271 => pair(self.relays(), 0),
            0x0272 => self.fan_off,
            0x0273 => self.fan_on,
            0x0274 => pair(self.probes_in_use, self.fan_control),
            _ if n >= self.channels => return None,
            0x0258..=0x025F => match self.probes[n] {
                Probe::Good => self.temperatures[n].saturating_add(25),
                Probe::Shorted => 0,
                Probe::Open | Probe::Faulty => 1,
            },
            0x0260..=0x0267 => self.maxima[n].saturating_add(25),
            0x0280..=0x0287 => self.temperatures[n],
            0x0288..=0x028F => self.maxima[n],
            0x0290..=0x0297 => self.probes[n] as i16,
            0x0300..=0x0307 => self.alarms[n],
            0x0310..=0x0317 => self.trips[n],
            _ => return None,
        };
        Some(value as u16)
    }

    fn store(&mut self, address: u16, value: u16) -> Result<(), u8> {
        let n = usize::from(address % 8);
        match address {
            0x0272 => self.fan_off = value as i16,
            0x0273 => self.fan_on = value as i16,
            0x0274 => [self.probes_in_use, self.fan_control] = value.to_be_bytes(),
            0x027F if value == RESET_MAXIMA => self.maxima = self.temperatures,
            0x027F => return Err(ILLEGAL_VALUE),
            0x0300..=0x0307 if n < self.channels => self.alarms[n] = value as i16,
            0x0310..=0x0317 if n < self.channels => self.trips[n] = value as i16,
            _ => return Err(ILLEGAL_ADDRESS),
        }
        Ok(())
    }

    fn is_in_range(&self, address: u16) -> bool {
        let n = usize::from(address % 8);
        match address {
            0x0272 => (25..self.fan_on).contains(&self.fan_off),
            0x0273 => self.fan_off < self.fan_on && self.fan_on <= 200,
            0x0274 => self.probes_in_use <= 1 && self.fan_control <= 2,
            0x0300..=0x0307 => (-25..self.trips[n]).contains(&self.alarms[n]),
            0x0310..=0x0317 => self.alarms[n] < self.trips[n] && self.trips[n] <= 200,
            _ => true,
        }
    }

    /// Each register is checked as it is stored, the strictest reading of the manual, and a
    /// refusal changes nothing.
    fn write(&mut self, start: u16, values: &[u16]) -> Result<(), u8> {
        if !(1..=2).contains(&values.len()) {
            return Err(ILLEGAL_VALUE);
        }
        let mut changed = self.clone();
        for (address, &value) in (start..=u16::MAX).zip(values) {
            changed.store(address, value)?;
            if !changed.is_in_range(address) {
                return Err(ILLEGAL_VALUE);
            }
        }
        *self = changed;
        Ok(())
    }

    fn serve(&mut self, request: Request) -> Served {
        self.follow_temperatures();
        match request {
            Request::Read { range, .. } if range.count > self.read_limit => {
                Err(self.read_limit_exception)
            }
            Request::Read { range, .. } => {
                let registers = gather(range, 125, &|address| self.register(address))?;
                Ok(holding_reply(&registers))
            }
            Request::WriteRegisters { start, values } => {
                self.write(start, &values)?;
                Ok(Response::WriteRegisters(written_range(start, &values)))
            }
            Request::Diagnostic { sub_function, data } => match (sub_function, data.len()) {
                (0, ..=10) => Ok(Response::Diagnostic { sub_function, data }),
                (0, _) => Err(ILLEGAL_VALUE),
                _ => Err(ILLEGAL_FUNCTION),
            },
            Request::ServerId => {
                let kind = if self.channels == 4 { 0x54 } else { 0x55 };
                let id = [kind, 0xFF, 0, 0, 0, 0, 0, 0, 0x84, 0x80];
                Ok(Response::ServerId(id.to_vec()))
            }
            _ => Err(ILLEGAL_FUNCTION),
        }
    }
}

impl Device for Ctt {
    fn link(&mut self) -> &mut Link {
        &mut self.link
    }

    fn hear(&mut self, frame: &[u8]) -> Option<Answer> {
        (self.link).serve_modbus(frame, &[0x03, 0x08, 0x10, 0x11], &mut |request| {
            self.serve(request)
        })
    }

    fn usual_request(&self) -> Vec<u8> {
        Request::read(Table::Holding, 0x0280, 4).frame(self.link.unit)
    }

    fn animate(&mut self, time: Duration) {
        // The second winding passes the factory ALARM threshold now and then, and none trips.
        let swing = |period, low, high| swing(time, period, low, high) as i16;
        self.temperatures = [
            swing(110, 58, 82),
            swing(90, 62, 95),
            swing(130, 55, 79),
            swing(170, 44, 57),
            swing(70, 36, 48),
            swing(150, 38, 52),
            swing(200, 21, 27),
            swing(240, 18, 23),
        ];
    }
}
