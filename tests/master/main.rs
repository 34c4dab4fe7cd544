//! The master against the simulator, on a virtual clock.

mod all_off;
mod bench;
mod console;
mod dangers;
mod field_reports;
mod findings;
mod journal;
mod model;
mod myio;
mod plant;
mod polling;
mod relocation;
mod routes;
mod scan;
mod soak;
mod write_cases;
mod writes;
