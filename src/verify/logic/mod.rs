//! Hennessy–Milner logic, with `always`, `possibly` and conditions.

mod checker;
mod formula;
mod sentence;

pub use formula::{Condition, Hml, Vocabulary};
