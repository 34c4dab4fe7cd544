//! From bytes to transactions: find the sound frames, make what can be made of the rest, and pair.

mod damage;
mod origin;
mod pair;
mod scan;
mod shape;
mod stream;
mod turn;

pub use damage::is_garbage;
pub use origin::{Direction, Origin, SourceSpan, Stamp};
pub use pair::Pairer;
pub use scan::{FoundFrame, Scanner, Strictness};
pub use shape::{ROLES, is_sensible, is_standard};
pub use stream::{Edge, Stream};
