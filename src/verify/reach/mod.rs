//! Reachability. Methods of one shape take turns on a problem, and tell what they have checked to one body of knowledge.

mod bands;
mod exact;
mod inquiry;
mod knowledge;
mod method;
mod problem;
mod random;
mod schedule;

pub use bands::bands;
pub use exact::Universe;
pub use inquiry::{Finding, find, range};
