//! Answers to queries, exact over the reals. `docs/queries.md` says why each can be trusted.

mod answer;
mod automaton;
mod bisim;
mod discrete;
mod goal;
mod grid;
mod inclusion;
mod liveness;
mod logic;
mod order;
mod parts;
mod reach;
mod run;
mod satisfies;
mod slots;
mod space;
mod survey;
mod task;
mod ticks;
mod values;
mod wording;

pub use answer::{Answer, Exhibit, ON_REQUEST, Sorting, Verdict};
pub use automaton::{Automaton, Counters};
pub use bisim::{
    Classes, Contest, Judge, Member, PairSearch, Partition, Relation, Ruling, Side, Traces, distinguish, ordered,
    separates, settled,
};
pub use discrete::{Approach, Lister, Listing, by_size};
pub use goal::{Goal, Site};
pub use grid::sampled;
pub use inclusion::compare_files;
pub use logic::Hml;
pub use reach::{Finding, bands, find, range};
pub use run::Run;
pub use satisfies::check_finite;
pub use space::{Finite, Set, Space, States, Symbolic, shortest_run};
pub use survey::{Crossing, Survey};
pub use task::Task;

#[cfg(test)]
mod tests;
