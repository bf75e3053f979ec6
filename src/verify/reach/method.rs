//! The one shape of a method.

use super::knowledge::Knowledge;
use super::problem::Problem;
use crate::budget::Fuel;

/// What a method expects of more fuel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Hopeful,
    /// It can go on, but seldom gets anywhere from here.
    Doubtful,
    /// It has nothing to do until another method has learnt more.
    Waiting,
    Done,
}

pub trait Method {
    /// Spends about `fuel`, and tells `known` each fact as soon as it has been checked.
    fn turn(&mut self, problem: &Problem, known: &mut Knowledge, fuel: Fuel) -> Turn;
}
