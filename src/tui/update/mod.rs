//! What the commands do, by the group that they have in the table.

mod band;
mod checks;
mod classes;
mod general;
mod history;
mod model;
mod stepping;

pub use checks::{Check, Checks};
pub use classes::ClassView;
