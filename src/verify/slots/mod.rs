//! A system prepared as a relation from tick to tick. The steps of a time slot are composed, readings are noise
//! terms and not dimensions, and whatever cannot matter to the goal is forgotten. So a loop that is written with
//! `read` and `write` looks like its closed form.

mod path;
mod places;
mod prepare;
mod sight;
mod sketch;
mod trace;

pub use path::{End, Path, Slot, SlotId, Slots, Stride, Term};
pub use prepare::prepare;
pub use sight::Sight;
pub use sketch::{Form, Part, Route, Sketch, Test};
