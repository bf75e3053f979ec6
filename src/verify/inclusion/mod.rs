//! `<=` and `tolerates`: whether every weak trace of one system is one of another.

mod decide;
mod search;
mod silence;
pub mod tolerance;

pub use decide::{Comparing, check, compare_files};
pub use search::Mark;
