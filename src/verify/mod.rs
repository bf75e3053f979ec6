//! Answers to queries, exact over the reals. `docs/queries.md` says why each can be trusted.

mod answer;
mod automaton;
mod bisim;
mod goal;
mod grid;
mod logic;
mod reach;
mod run;
mod satisfies;
mod space;
mod task;

pub use answer::{Answer, Verdict};
pub use bisim::{Classes, Member, compare_finite};
pub use goal::Goal;
pub use grid::sampled;
pub use reach::{Finding, bands, find};
pub use run::Run;
pub use satisfies::check_finite;
pub use space::Finite;
pub use task::Task;

#[cfg(test)]
mod tests;
