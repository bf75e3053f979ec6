//! `<=`, `<~` and `tolerates`: whether one system does only what another allows.

mod decide;
mod search;
mod silence;
pub mod tolerance;

pub use decide::{Comparing, check, compare_files};
pub use search::Mark;
