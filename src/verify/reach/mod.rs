//! Reachability. Methods of one shape take turns on a problem, and tell what they have checked to one body of knowledge.

mod apart;
mod bands;
mod exact;
mod explicit;
mod guided;
mod inquiry;
mod knowledge;
mod limit;
mod lockstep;
mod method;
mod paving;
mod pieces;
mod plan;
mod portfolio;
mod problem;
mod random;
mod schedule;
mod tube;

pub use apart::Slice;
pub use bands::bands;
pub use exact::Universe;
pub use inquiry::{Bounds, Finding, Measurement, Shortfall, bounds, find, find_first, range, sweep};
pub use knowledge::Obstacle;
pub use portfolio::{cases, slice};

#[cfg(test)]
mod tests;
