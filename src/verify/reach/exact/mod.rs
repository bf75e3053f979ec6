//! The exact method: unions of polyhedra, searched forwards, and backwards inside an inductive invariant.

mod accelerate;
mod invariant;
mod method;
mod probe;
mod prover;
mod search;
mod template;
mod universe;
mod witness;

pub use method::Exact;
pub use probe::Probe;
pub use search::Search;
pub use universe::Universe;
