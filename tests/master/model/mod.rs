//! Random users, on generated profiles, with a device that changes by itself and a bus that fails.
//! Every write is judged against the device's memory.

mod field;
mod generate;

use std::collections::BTreeMap;

use fastrand::Rng;
use twinwire::master::{Quality, Verdict};
use twinwire::protocol::modbus::Table;
use twinwire::simulator::{Faults, Handle, RegisterBank};

use crate::bench::{Bench, ms};
use crate::plant::{Habit, Memory, Plant};
use crate::routes::Written;
use field::{Field, Role};
use generate::{EXPONENT, Generated, generate};

const SEEDS: u64 = 100;
const ACTIONS: usize = 14;

/// By place among the fields, the bits that the user means. Nothing for what must be refused.
type Asked = BTreeMap<usize, Option<u64>>;

struct Run {
    random: Rng,
    made: Generated,
    bench: Bench,
    plant: Handle<Plant>,
    /// The device's memory when the action began.
    before: Memory,
    is_healthy: bool,
    /// How many values were written as asked.
    successes: usize,
}

#[test]
fn only_what_was_meant_is_written_and_every_verdict_is_true() {
    let seeds = std::env::var("TWINWIRE_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let mut successes = 0;
    for seed in 0..seeds {
        let mut run = Run::new(seed);
        println!("seed {seed}");
        (0..ACTIONS).for_each(|_| run.act());
        successes += run.successes;
    }
    assert!(
        successes as u64 > seeds * 5,
        "refusing everything would pass too"
    );
}

impl Run {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let made = generate(&mut random);
        let mut bench = Bench::new("baud=115200");
        bench.add_own(1, &made.json);
        let bank = RegisterBank::new(1)
            .with(Table::Holding, 0, &vec![0; made.registers.into()])
            .with(Table::Holding, 0, &[EXPONENT as u16])
            .with(Table::Coil, 0, &vec![0; made.coils.into()]);
        let plant = Plant::attach(&mut bench, bank);
        bench.master.borrow_mut().allow_writes(true);
        let mut run = Self {
            random,
            made,
            bench,
            plant,
            before: Memory::new(),
            is_healthy: true,
            successes: 0,
        };
        run.drift(1.0);
        run
    }

    fn act(&mut self) {
        self.bench.open_settings();
        self.drift(0.2);
        match self.random.u8(..10) {
            0..=2 => self.change_settings(),
            3..=5 => self.set_outputs(),
            6 => self.give_command(),
            7 => self.all_off(),
            8 => self.back_up_and_restore(),
            _ => self.use_console(),
        }
    }

    fn memory(&self) -> Memory {
        self.plant.borrow().bank.entries.clone()
    }

    fn places(&self, roles: &[Role]) -> Vec<usize> {
        (0..self.made.fields.len())
            .filter(|&place| roles.contains(&self.made.fields[place].role))
            .collect()
    }

    /// The front panel, or the process: any bits at all, whatever the limits.
    fn drift(&mut self, chance: f32) {
        for place in self.places(&[Role::Setting, Role::Output, Role::Measurement, Role::Spare]) {
            let field = &self.made.fields[place];
            let bits = [u64::MAX, 0, self.random.u64(..2000), self.random.u64(..)]
                [self.random.usize(..6).min(3)];
            if self.random.f32() < chance && self.is_in_readable_register(field) {
                field.put(&mut self.plant.borrow_mut().bank.entries, bits);
            }
        }
        self.begin();
    }

    fn is_in_readable_register(&self, field: &Field) -> bool {
        let mut sharing = self
            .made
            .fields
            .iter()
            .filter(|other| (other.table, other.address) == (field.table, field.address));
        sharing.any(|other| matches!(other.role, Role::Setting | Role::Output | Role::Measurement))
    }

    fn begin(&mut self) {
        self.before = self.memory();
        self.plant.borrow_mut().history.clear();
    }

    fn maybe_misbehave(&mut self, asked: &Asked) {
        let delay = ms(self.random.u64(100..3000));
        // Where nothing can be read, an acknowledgement is all there is to go by.
        let may_lie = asked.keys().all(|&place| {
            !matches!(
                self.made.fields[place].role,
                Role::BlindOutput | Role::Command
            )
        });
        let chance = self.random.f32() * 0.3;
        let mut plant = self.plant.borrow_mut();
        match self.random.u8(..12) {
            0 if may_lie => plant.habit = Habit::Late(delay),
            1 if may_lie => plant.habit = Habit::StillWorking(delay),
            2 if may_lie => plant.habit = Habit::Forgets,
            3 => plant.habit = Habit::Refuses,
            4 => {
                self.bench.wire.faults = Faults {
                    dropped_request: chance,
                    dropped_reply: chance,
                    bad_crc: chance,
                    ..Faults::default()
                }
            }
            5 => {
                self.bench.wire.faults = Faults {
                    late_reply: chance,
                    late_delay: Some(ms(90)),
                    refused_write: chance,
                    ..Faults::default()
                }
            }
            _ => return,
        }
        self.is_healthy = false;
    }

    fn type_into(&mut self, places: &[usize]) -> (Vec<(String, String)>, Asked) {
        let mut entries = (Vec::new(), Asked::new());
        for &place in places {
            let field = &self.made.fields[place];
            let typing = field.typing(&mut self.random);
            entries.0.push((field.id.clone(), typing.text));
            entries.1.insert(place, typing.meant);
        }
        entries
    }

    fn some_of(&mut self, roles: &[Role]) -> Vec<usize> {
        let mut places = self.places(roles);
        self.random.shuffle(&mut places);
        places.truncate(self.random.usize(1..=3));
        places
    }

    fn change_settings(&mut self) {
        let places = self.some_of(&[Role::Setting]);
        let (typed, asked) = self.type_into(&places);
        // The page has seen the very values that are then typed, and the device moves on.
        if self.random.u8(..4) == 0 {
            for (&place, meant) in &asked {
                self.made.fields[place].put(
                    &mut self.plant.borrow_mut().bank.entries,
                    meant.unwrap_or(0),
                );
            }
            self.bench.open_settings();
            self.drift(1.0);
        }
        let review = self.bench.review_typed(&borrowed(&typed));
        let is_disturbed = self.random.u8(..4) == 0;
        if is_disturbed {
            self.drift(0.3);
        }
        self.maybe_misbehave(&asked);
        let (was_healthy, before) = (self.is_healthy, self.before.clone());
        let written = self.bench.press_write(review);
        let [lower, upper] = self.made.pair.map(|place| match asked.get(&place) {
            Some(&Some(meant)) => meant,
            _ => self.made.fields[place].get(&before),
        });
        let is_crossed =
            lower >= upper && self.made.pair.iter().any(|place| asked.contains_key(place));
        let changed = self.judge(&asked, &written, !is_disturbed && !is_crossed);
        let pair = |memory: &Memory| {
            self.made
                .pair
                .map(|place| self.made.fields[place].get(memory))
        };
        assert!(
            !is_crossed || pair(&self.memory()) == pair(&before),
            "a pair was crossed"
        );
        if was_healthy && changed > 0 {
            let review = self.bench.review_undo();
            let undone = self.bench.press_write(review);
            assert_eq!(
                self.memory(),
                before,
                "undo gave back other bits: {undone:?}"
            );
        }
    }

    fn set_outputs(&mut self) {
        let mut places = self.some_of(&[Role::Output, Role::BlindOutput]);
        let states_all = self.random.bool();
        let is_blind = |place: &usize| !self.is_in_readable_register(&self.made.fields[*place]);
        let is_complete = states_all || !places.iter().any(is_blind);
        if states_all {
            places.extend(
                self.places(&[Role::BlindOutput])
                    .into_iter()
                    .filter(is_blind)
                    .take(40),
            );
            places.sort_unstable();
            places.dedup();
        }
        let (typed, asked) = self.type_into(&places);
        self.maybe_misbehave(&asked);
        let written = self.bench.set_outputs(&borrowed(&typed), states_all);
        self.judge(&asked, &written, is_complete);
    }

    fn give_command(&mut self) {
        if let Some(&place) = self.some_of(&[Role::Command]).first() {
            let asked = Asked::from([(place, Some(1))]);
            self.maybe_misbehave(&asked);
            let written = self.bench.give_command(&self.made.fields[place].id);
            self.judge(&asked, &written, true);
            self.made.fields[place].put(&mut self.plant.borrow_mut().bank.entries, 0);
        }
    }

    fn all_off(&mut self) {
        let outputs = self.places(&[Role::Output, Role::BlindOutput]);
        let asked: Asked = outputs
            .iter()
            .map(|&place| (place, self.made.fields[place].off()))
            .collect();
        self.maybe_misbehave(&asked);
        let was_healthy = self.is_healthy;
        let written = self.bench.press_all_off();
        self.judge(&asked, &written, false);
        let values = written.unwrap().values;
        for (&place, off) in &asked {
            let field = &self.made.fields[place];
            let told = values
                .iter()
                .find(|value| value.point == field.id)
                .expect("All off kept quiet about an output");
            let must_go_off = was_healthy && off.is_some() && field.role == Role::Output;
            assert!(
                told.verdict.is_success() || !must_go_off,
                "All off left {field:?}: {told:?}"
            );
        }
    }

    fn back_up_and_restore(&mut self) {
        let (backup, saved) = (self.bench.save_backup(), self.memory());
        self.drift(0.7);
        let settings = self.places(&[Role::Setting]).into_iter();
        let asked: Asked = settings
            .map(|place| (place, Some(self.made.fields[place].get(&saved))))
            .collect();
        let review = self.bench.review_restore(&backup);
        let written = self.bench.press_write(review);
        self.judge(&asked, &written, true);
        for (&place, &bits) in &asked {
            let field = &self.made.fields[place];
            assert_eq!(
                Some(field.get(&self.memory())),
                bits,
                "restore gave back other bits of {field:?}"
            );
        }
    }

    fn use_console(&mut self) {
        let field = self.made.fields[self.made.pair[self.random.usize(..2)]].clone();
        self.bench.open_settings();
        self.plant.borrow_mut().habit = Habit::Late(ms(self.random.u64(..3000)));
        let (unit, value) = (self.random.u8(..2), self.random.u16(..));
        let request = ["06", "16"][self.random.usize(..2)];
        let and_mask = if request == "16" { "0000" } else { "" };
        self.bench.send_from_console(&format!(
            "0{unit} {request} {:04X} {and_mask} {value:04X}",
            field.address
        ));
        self.recover();
        let channel = self.bench.channel(1, &field.id);
        assert_eq!(
            (
                channel.quality,
                channel.sample.and_then(|sample| sample.raw.integer())
            ),
            (Quality::Good, Some(value.into())),
            "after the console"
        );
    }

    fn recover(&mut self) {
        self.bench.wire.faults = Faults::default();
        self.bench.run(ms(6500));
        let mut plant = self.plant.borrow_mut();
        plant.finish_work();
        (plant.habit, self.is_healthy) = (Habit::Prompt, true);
    }

    /// Returns how many values changed. With `must_succeed`, a healthy device must take valid values.
    fn judge(&mut self, asked: &Asked, written: &Written, must_succeed: bool) -> usize {
        let must_succeed = must_succeed && self.is_healthy && asked.values().all(Option::is_some);
        self.recover();
        let (after, history) = (self.memory(), self.plant.borrow().history.clone());
        assert!(
            written.is_ok() || history.is_empty(),
            "it says that nothing was written"
        );
        let mut changed = 0;
        for (place, field) in self.made.fields.iter().enumerate() {
            let (old, new) = (field.get(&self.before), field.get(&after));
            for bits in history
                .iter()
                .map(|memory| field.get(memory))
                .filter(|&bits| bits != old)
            {
                match asked.get(&place) {
                    None => panic!(
                        "bits changed that nobody asked for: {field:?} from {old:X} to {bits:X}"
                    ),
                    Some(None) => panic!(
                        "a value was written that must be refused: {field:?} became {bits:X}"
                    ),
                    Some(&Some(meant)) => assert_eq!(
                        bits, meant,
                        "another value was written than was meant: {field:?}"
                    ),
                }
            }
            let is_as_meant = asked
                .get(&place)
                .copied()
                .flatten()
                .is_some_and(|meant| field.is_same_value(meant, new));
            assert!(
                is_as_meant || !must_succeed || !asked.contains_key(&place),
                "a valid value was not written: {field:?}, {written:?}"
            );
            for value in written
                .iter()
                .flat_map(|report| &report.values)
                .filter(|value| value.point == field.id)
            {
                let is_true = match value.verdict {
                    Verdict::Changed | Verdict::Acknowledged => is_as_meant,
                    Verdict::Unchanged | Verdict::NotSent => new == old,
                    Verdict::Different | Verdict::Broadcast => false,
                    Verdict::Unknown => true,
                };
                assert!(
                    is_true,
                    "the verdict is untrue: {field:?} went from {old:X} to {new:X}, {value:?}"
                );
            }
            changed += usize::from(new != old);
        }
        self.successes += changed;
        changed
    }
}

fn borrowed(typed: &[(String, String)]) -> Vec<(&str, &str)> {
    typed
        .iter()
        .map(|(id, text)| (id.as_str(), text.as_str()))
        .collect()
}
