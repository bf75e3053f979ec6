//! Reachability: an exact search forwards, in turns with proofs that it need go no further.

mod accelerate;
mod invariant;
mod probe;
mod prover;
mod random;
mod range;
mod search;
mod template;
mod universe;
mod witness;

use std::sync::Arc;

pub use range::{bands, range};
pub use universe::Universe;

use super::automaton::{Automaton, Counters};
use super::{Goal, Run};
use crate::budget::{self, Fuel};
use crate::model::{Certain, Fault, System};
use crate::semantics::State;
use crate::text::counted;
use probe::Probe;
use prover::{Proof, Prover};
use search::Search;

const FIRST_FUEL: Fuel = 200_000;

pub enum Finding {
    Found(Box<Run>),
    /// With how that was shown.
    Unreachable(String),
    Unknown(String),
}

/// A step that the search could not follow, and after how many ticks.
#[derive(Clone)]
struct Obstacle {
    fault: Fault,
    ticks: usize,
}

impl Obstacle {
    /// Whether runs go on beyond it, unseen.
    fn hides_runs(&self) -> bool {
        !matches!(self.fault, Fault::Error(_))
    }

    fn reason(&self) -> String {
        match &self.fault {
            Fault::Error(cause) => format!("a step can fail after {}: {cause}", counted(self.ticks, "tick")),
            Fault::Limit(cause) => format!("{cause} after {}", counted(self.ticks, "tick")),
            other => other.to_string(),
        }
    }
}

/// A counter that became a dimension may be multiplied by another, so that attempt is repeated without.
fn lifting_counters<T>(
    system: &Arc<System>,
    attempt: impl Fn(&mut Automaton) -> Result<T, Obstacle>,
) -> Result<T, Obstacle> {
    let mut automaton = Automaton::new(system.clone(), Counters::Soon);
    match attempt(&mut automaton) {
        Err(Obstacle { fault: Fault::NonLinear(_), .. }) if automaton.lifted => {
            attempt(&mut Automaton::new(system.clone(), Counters::Never))
        }
        other => other,
    }
}

/// The shortest run to the goal from `from`, or else from the initial state.
pub fn find(system: &Arc<System>, from: Option<&State>, goal: &Goal) -> Finding {
    let start = match from.map_or_else(|| State::initial(system, &mut Certain::default()), |state| Ok(state.clone())) {
        Ok(start) => start,
        Err(fault) => return Finding::Unknown(format!("the system cannot start: {fault}")),
    };
    if let Some(reason) = goal.plainly_unreachable(system) {
        return Finding::Unreachable(reason.to_owned());
    }
    lifting_counters(system, |automaton| exactly(automaton, &start, from.is_some(), goal)).unwrap_or_else(|obstacle| {
        match &obstacle.fault {
            Fault::NonLinear(_) => {
                budget::note(format!("{}, and random runs found nothing", obstacle.reason()));
                random::search(system, from, goal).map_or_else(
                    |failure| {
                        Finding::Unknown(failure.map_or_else(
                            || format!("{}, and random runs found nothing", obstacle.reason()),
                            |failure| failure.reason(),
                        ))
                    },
                    |run| Finding::Found(Box::new(run)),
                )
            }
            _ => Finding::Unknown(obstacle.reason()),
        }
    })
}

fn exactly(automaton: &mut Automaton, start: &State, given: bool, goal: &Goal) -> Result<Finding, Obstacle> {
    let at_once = |fault: Fault| Obstacle { fault, ticks: 0 };
    if given && start.is_rounded() {
        return Err(at_once(Fault::NonLinear("this state's rounded values".to_owned())));
    }
    let starts = if given { vec![automaton.single(start)] } else { automaton.initial().map_err(at_once)? };
    let (mut probe, mut prover) = (Probe::new(goal), Prover::default());
    let mut search = Search::new(starts.clone());
    let mut obstacle: Option<Obstacle> = None;
    let conclude =
        |obstacle: Option<Obstacle>, proof: &str| obstacle.map_or(Ok(Finding::Unreachable(proof.to_owned())), Err);
    for (round, fuel) in budget::rounds(FIRST_FUEL) {
        let until = budget::spent() + fuel;
        // Beyond a limit the sets only get dearer.
        while budget::spent() < until && !matches!(obstacle, Some(Obstacle { fault: Fault::Limit(_), .. })) {
            let ticks = search.ticks;
            let Some(id) = search.forwards(automaton) else {
                return conclude(obstacle, "every reachable state was covered");
            };
            let node = &search.nodes[id];
            if node.ticks > ticks && obstacle.as_ref().is_none_or(|met| !met.hides_runs()) {
                budget::note(format!("none within {}", counted(ticks, "tick")));
            }
            if let Some((last, _)) = probe.hits(automaton, node.location, &node.set).into_iter().next() {
                let mut run = witness::from_forward(automaton, &search, id, last, start, goal).map_err(at_once)?;
                run.shortest = obstacle.is_none_or(|met| !met.hides_runs() || met.ticks >= node.ticks);
                return Ok(Finding::Found(Box::new(run)));
            }
            if obstacle.as_ref().is_none_or(|met| !met.hides_runs()) {
                let met =
                    probe.fault(automaton, node.location, &node.set).map(|fault| Obstacle { fault, ticks: node.ticks });
                if met.is_some() && obstacle.is_none() {
                    prover.restart();
                }
                obstacle = met.filter(|met| obstacle.is_none() || met.hides_runs()).or(obstacle);
            }
        }
        if let Some(met) = obstacle.take_if(|met| met.hides_runs()) {
            return Err(met);
        }
        // One large set can overrun the turn, and then the proofs get as much.
        let fuel = fuel + budget::spent().saturating_sub(until);
        // Once a step is known to fail, only the other reasons for doubt are still worth ruling out.
        let ignore_errors = obstacle.is_some();
        let mut bad = |automaton: &mut Automaton, location| probe.bad(automaton, location, ignore_errors, None);
        match prover.attempt(automaton, &starts, &search, &mut bad, round, fuel) {
            Some(Proof::Safe(how)) => return conclude(obstacle, how),
            Some(Proof::Reaches(backward, id)) => {
                match witness::from_backward(automaton, &backward.nodes, id, start, goal) {
                    Ok(run) => return Ok(Finding::Found(Box::new(run))),
                    // The run ends at a fault instead, which the search forwards will meet.
                    Err(_) => continue,
                }
            }
            None => {}
        }
    }
    unreachable!("the rounds never end")
}
