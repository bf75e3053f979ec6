//! One folder for each view. No view knows another.

pub mod checks;
pub mod explore;
pub mod game;
pub mod graph;
pub mod simulate;
