//! Exact convex sets with strict and non-strict bounds, and their unions. Knows nothing of CCPS.

mod echelon;
mod interval;
mod linear;
mod polyhedron;
mod project;
mod region;
mod row;
mod simplex;

pub use echelon::Echelon;
pub use interval::{Bound, Interval, Intervals};
pub use linear::{Dim, Linear};
pub use polyhedron::Polyhedron;
pub use region::Region;

#[cfg(test)]
mod tests;
