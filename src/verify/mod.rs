//! Answers to queries, exact over the reals. `docs/queries.md` says why each can be trusted.

mod answer;
mod automaton;
mod goal;
mod grid;
mod reach;
mod run;
mod task;

pub use answer::{Answer, Verdict};
pub use goal::Goal;
pub use grid::sampled;
pub use reach::{Finding, bands, find};
pub use run::Run;
pub use task::Task;

#[cfg(test)]
mod tests;
