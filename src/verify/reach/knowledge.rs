//! What the methods have established between them. A verdict is read from here and from nowhere else.

use super::problem::{Aim, Problem};
use crate::model::Fault;
use crate::polyhedra::{Interval, Intervals};
use crate::text::counted;
use crate::verify::Run;

/// A reachable step that a method could not follow, and after how many ticks.
#[derive(Debug, Clone)]
pub struct Obstacle {
    pub fault: Fault,
    pub ticks: usize,
}

impl Obstacle {
    /// Whether runs go on beyond it, unseen.
    pub fn hides_runs(&self) -> bool {
        !matches!(self.fault, Fault::Error(_))
    }

    pub fn reason(&self) -> String {
        match &self.fault {
            Fault::Error(cause) => format!("a step can fail after {}: {cause}", counted(self.ticks, "tick")),
            Fault::Limit(cause) => format!("{cause} after {}", counted(self.ticks, "tick")),
            other => other.to_string(),
        }
    }
}

pub enum Fact {
    /// It reaches the goal.
    Run(Run),
    /// No run reaches the goal in fewer ticks.
    NoneBefore(usize),
    /// The measure takes each of these values at the goal.
    Reached(Interval),
    /// It takes no other, and no step fails unless one is known to. With how that was shown.
    Within(Intervals, &'static str),
    Obstacle(Obstacle),
}

#[derive(Default)]
pub struct Knowledge {
    /// The one with the fewest ticks so far.
    pub run: Option<Run>,
    /// No run reaches the goal in fewer ticks.
    pub clear: usize,
    pub reached: Intervals,
    pub outer: Option<Intervals>,
    /// How `outer` was last narrowed.
    pub proof: &'static str,
    /// The earliest step that is known to go wrong.
    pub failure: Option<Obstacle>,
    /// What ended the exact search, though runs go on.
    pub obstacle: Option<Obstacle>,
}

impl Knowledge {
    pub fn learn(&mut self, fact: Fact) {
        match fact {
            Fact::Run(run) if self.run.as_ref().is_none_or(|known| run.ticks() < known.ticks()) => self.run = Some(run),
            Fact::Run(_) => {}
            Fact::NoneBefore(ticks) => self.clear = self.clear.max(ticks),
            Fact::Reached(values) => self.reached.insert(values),
            Fact::Within(values, proof) => {
                let narrowed = self.outer.as_ref().map_or(values.clone(), |outer| outer.intersection(&values));
                if self.outer.as_ref() != Some(&narrowed) {
                    (self.outer, self.proof) = (Some(narrowed), proof);
                }
            }
            Fact::Obstacle(met) => {
                let known = if met.hides_runs() { &mut self.obstacle } else { &mut self.failure };
                *known = known.take().filter(|known| known.ticks <= met.ticks).or(Some(met));
            }
        }
    }

    /// Whether every value that the measure can take is known to be taken.
    pub fn is_complete(&self) -> bool {
        self.outer.as_ref().is_some_and(|outer| outer.parts().iter().all(|part| self.reached.includes(part)))
    }

    /// Whether no further fact could change the answer.
    pub fn settles(&self, problem: &Problem) -> bool {
        match problem.aim {
            Aim::Run => self.is_complete() || self.run.as_ref().is_some_and(|run| run.ticks() <= self.clear),
            Aim::Values => self.is_complete() || self.failure.is_some(),
        }
    }
}
