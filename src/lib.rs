//! An exact explorer for CCPS, Lanotte and Merro's calculus of cyber-physical systems.

mod budget;
mod cli;
mod diagnostic;
mod examples;
mod explore;
mod files;
mod game;
mod limits;
mod lts;
mod model;
mod number;
mod polyhedra;
mod semantics;
mod session;
mod simulate;
mod syntax;
mod text;
mod tui;
mod value;
mod verify;
mod yaml;

#[cfg(test)]
mod testing;

pub use cli::main;

/// Terms are walked by recursion. The limits on nesting fit in a stack of this size with room to spare.
const STACK_BYTES: usize = 64 << 20;

/// For the benchmarks only. Nothing here is stable.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::explore::dice;
    pub use crate::files::Input;
    pub use crate::model::Model;
    pub use crate::session::{Session, Stored, Subject};
    pub use crate::simulate::{Campaign, Plan, generator};
    pub use crate::syntax::Equivalence;
    pub use crate::tui::{App, Theme};
    pub use crate::verify::Task;
}
