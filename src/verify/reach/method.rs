//! The one shape of a method.

use super::knowledge::Knowledge;
use super::problem::Problem;
pub use super::problem::Turn;
use crate::budget::Fuel;

pub trait Method {
    /// Spends about `fuel`, and tells `known` each fact as soon as it has been checked.
    fn turn(&mut self, problem: &Problem, known: &mut Knowledge, fuel: Fuel) -> Turn;

    /// Whether it may yet find an exact set of values.
    fn is_exact(&self) -> bool {
        false
    }
}
