//! Which methods work on each kind of question, and what their knowledge amounts to.

use std::sync::Arc;

use super::exact::Exact;
use super::knowledge::Knowledge;
use super::problem::{Aim, Problem};
use super::random::Random;
use super::schedule::Schedule;
use crate::budget;
use crate::model::System;
use crate::number::Number;
use crate::polyhedra::Intervals;
use crate::semantics::State;
use crate::text::counted;
use crate::verify::{Goal, Run};

pub enum Finding {
    Found(Box<Run>),
    /// With how that was shown.
    Unreachable(String),
    Unknown(String),
}

fn reason(known: &Knowledge) -> String {
    known.failure.as_ref().or(known.obstacle.as_ref()).map_or("no method can go on".to_owned(), |met| met.reason())
}

/// The shortest run to the goal from `from`, or else from the initial state.
pub fn find(system: &Arc<System>, from: Option<&State>, goal: &Goal) -> Finding {
    let problem = Problem::new(system, from, goal, Aim::Run);
    if let Err(fault) = problem.start() {
        return Finding::Unknown(format!("the system cannot start: {fault}"));
    }
    if let Some(reason) = goal.plainly_unreachable(system) {
        return Finding::Unreachable(reason.to_owned());
    }
    let mut schedule = Schedule::new(vec![Box::new(Exact::default()), Box::new(Random)]);
    schedule.run(&problem, |known| {
        budget::note(format!("none within {}", counted(known.clear.saturating_sub(1), "tick")));
        false
    });
    let known = schedule.known;
    match known.run {
        Some(run) => Finding::Found(Box::new(Run { shortest: run.ticks() <= known.clear, ..run })),
        None if known.is_complete() && known.failure.is_none() => Finding::Unreachable(known.proof.to_owned()),
        None => Finding::Unknown(reason(&known)),
    }
}

/// Under a sweep the measure is the swept constant.
pub fn range(system: &Arc<System>, goal: &Goal) -> Result<Intervals, String> {
    let mut schedule = Schedule::new(vec![Box::new(Exact::default())]);
    schedule.run(&Problem::new(system, None, goal, Aim::Values), |known| {
        budget::note(format!(
            "so far the values span {}",
            known.reached.hull().unwrap_or_default().render(Number::brief)
        ));
        false
    });
    let known = schedule.known;
    if known.is_complete() && known.failure.is_none() { Ok(known.reached) } else { Err(reason(&known)) }
}
