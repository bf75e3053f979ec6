//! What is asked.

use std::sync::Arc;

use crate::model::{Certain, Fault, System};
use crate::semantics::{Move, State};
use crate::verify::{Goal, Run};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Aim {
    /// A run to the goal with the fewest ticks, or a proof that there is none.
    Run,
    /// The exact set of values of the goal's measure. Under a sweep that is the swept constant.
    Values,
}

pub struct Problem {
    pub system: Arc<System>,
    /// Where runs start, if not in the initial state.
    pub from: Option<State>,
    pub goal: Goal,
    pub aim: Aim,
}

impl Problem {
    pub fn new(system: &Arc<System>, from: Option<&State>, goal: &Goal, aim: Aim) -> Problem {
        Problem { system: system.clone(), from: from.cloned(), goal: goal.clone(), aim }
    }

    pub fn start(&self) -> Result<State, Fault> {
        self.from.clone().map_or_else(|| State::initial(&self.system, &mut Certain::default()), Ok)
    }

    pub fn replay(&self, moves: &[Move]) -> Result<Run, Fault> {
        Run::replay(&self.system, self.from.as_ref(), moves, &self.goal)
    }
}
