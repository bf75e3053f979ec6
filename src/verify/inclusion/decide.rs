//! The ways to decide an inclusion, and their turns.

use std::sync::Arc;

use super::search::{Mark, Search, plainly};
use super::silence;
use crate::budget::{self, Fuel, with_fuel};
use crate::lts::Lts;
use crate::model::{Fault, Model, System};
use crate::semantics::Action;
use crate::syntax::{Preorder, SystemExpr};
use crate::verify::automaton::{Automaton, Counters};
use crate::verify::bisim::{self, Comparison, MAX_MODALITIES};
use crate::verify::discrete::{Approach, Lister, Listing, by_size};
use crate::verify::logic::Hml;
use crate::verify::order::Order;
use crate::verify::space::States;
use crate::verify::{Answer, Run, Verdict};

const FIRST_FUEL: Fuel = 2_000_000;
const SILENCE_FUEL: Fuel = 15_000_000;
const COVERED: &str = "each trace of the left was followed on the right";
const SAMPLED: &str =
    "a label has a continuum of values; no trace with sampled ones differs, but no simulation proves it";

/// Two systems, and the search through their traces.
pub struct Comparing {
    pub spaces: [Automaton; 2],
    pub starts: [States; 2],
    pub search: Search<States>,
}

impl Comparing {
    pub fn new(systems: [&Arc<System>; 2], marks: &[Mark]) -> Result<Comparing, Fault> {
        let order = |system: &Arc<System>| bisim::is_wide(system).then(|| Order::for_weak_bisimilarity(system));
        let mut spaces =
            System::aligned(systems).map(|own| Automaton::new(own.clone(), Counters::Late).in_order(order(&own)));
        let [left, right] = spaces.each_mut().map(|space| Ok::<States, Fault>(space.initial()?.into_iter().collect()));
        let starts = [left?, right?];
        Ok(Comparing { search: Search::new(starts.clone(), marks.to_vec()), spaces, starts })
    }

    /// A run of the left system with the trace that a formula describes.
    pub fn run(&mut self, left: &Arc<System>, formula: &Hml) -> Option<Run> {
        let (mut steps, _) = formula.witness(&mut self.spaces[0], &self.starts[0])?;
        steps.retain(|step| left.has_start || step.action != Action::Start);
        Some(Run { shortest: !self.search.is_sampled, ..Run::along(left, &steps).ok()? })
    }

    fn refuted(&mut self, systems: [&Arc<System>; 2], formula: Hml) -> Answer {
        let run = budget::stoppable(|| self.run(systems[0], &formula)).ok().flatten();
        Answer { run, ..refutation(formula, systems.map(|system| &*system.name)) }
    }
}

fn refutation(formula: Hml, names: [&str; 2]) -> Answer {
    let answer = Answer { ticks: Some(formula.ticks()), ..Answer::new(Verdict::Fails, formula.sentence(names)) };
    Answer { formula: Some(formula).filter(|formula| formula.size() <= MAX_MODALITIES), ..answer }
}

fn only_left(systems: [Lts; 2]) -> Option<Hml> {
    let (mut spaces, starts) = bisim::joined(systems, Preorder::Traces);
    let mut search = Search::new(starts.map(|start| [start].into()), Vec::new());
    let difference = (starts[0] != starts[1]).then(|| search.next(&mut spaces, &plainly).ok()?)??;
    Some(search.formula(&difference))
}

/// Any of the relations between two files.
pub fn compare_files(systems: [Lts; 2], names: [&str; 2], preorder: Preorder) -> Answer {
    if preorder != Preorder::Traces {
        return Answer::of_comparison(bisim::compare_finite(systems, preorder), names);
    }
    only_left(systems).map_or_else(|| Answer::new(Verdict::Holds, COVERED), |formula| refutation(formula, names))
}

/// The search takes turns with what settles the matter where its sets do not come round.
pub fn by_sets(systems: [&Arc<System>; 2], marks: &[Mark]) -> Answer {
    let mut comparing = Comparing::new(systems, marks);
    let (mut tries_silence, mut tries_simulation) = (true, true);
    // A run that may not be the shortest waits for the search, for a while.
    let mut fallback: Option<Answer> = None;
    for (round, fuel) in budget::rounds(FIRST_FUEL) {
        if let Ok(own) = &mut comparing {
            match with_fuel(2 * fuel, || own.search.next(&mut own.spaces, &plainly)) {
                Some(Ok(Some(difference))) => return own.refuted(systems, own.search.formula(&difference)),
                Some(Ok(None)) if !own.search.is_sampled => return Answer::new(Verdict::Holds, COVERED),
                Some(Ok(None)) => comparing = Err(Fault::Limit(SAMPLED.to_owned())),
                Some(Err(fault)) => comparing = Err(fault),
                None => {}
            }
        }
        if let Err(Fault::Error(cause)) = &comparing {
            return Answer::unknown(format!("a step can fail: {cause}"));
        }
        match tries_silence.then(|| with_fuel(fuel, || silence::by_silence(systems, marks))).flatten() {
            Some(Some(answer)) if answer.verdict == Verdict::Holds => return answer,
            Some(answer) => (fallback, tries_silence) = (answer, false),
            None => {}
        }
        let is_final =
            |answer: &mut Answer| comparing.is_err() || round > 1 || answer.run.iter().all(|run| run.shortest);
        if let Some(answer) = fallback.take_if(is_final) {
            return answer;
        }
        match (tries_simulation && fallback.is_none()).then(|| with_fuel(fuel, || simulates(systems, marks))).flatten()
        {
            Some(true) => return Answer::new(Verdict::Holds, "the right one even simulates the left"),
            done => tries_simulation &= done.is_none(),
        }
        if let Some(fault) = comparing.as_ref().err().filter(|_| !tries_silence && !tries_simulation) {
            return Answer::unknown(fault);
        }
    }
    unreachable!("the rounds never end")
}

/// Marks that the left never has make no difference.
fn simulates(systems: [&Arc<System>; 2], marks: &[Mark]) -> bool {
    marks.iter().all(|mark| silence::never(systems[0], &mark[0].goal))
        && matches!(bisim::as_wholes(systems, Preorder::Simulation, false), Comparison::Equal(..))
}

fn as_wholes(systems: [&Arc<System>; 2]) -> Answer {
    let listers = System::aligned(systems)
        .map(|system| Lister::exact(&system, Some(Order::for_weak_bisimilarity(&system)), None));
    let listings = match by_size(listers, || by_sets(systems, &[])) {
        Approach::Listed(listings) => listings,
        Approach::Other(answer) => return answer,
    };
    let Some(formula) = only_left(listings.each_ref().map(|listing| Lts::clone(&listing.lts))) else {
        return Answer::new(Verdict::Holds, COVERED);
    };
    match (Listing::formula(&*listings, &formula), Comparing::new(systems, &[])) {
        (Some(formula), Ok(mut comparing)) => comparing.refuted(systems, formula),
        _ => refutation(formula, systems.map(|system| &*system.name)),
    }
}

/// Decides `<=` or `<~`.
pub fn check(model: &Model, exprs: [&SystemExpr; 2], systems: [&Arc<System>; 2], preorder: Preorder) -> Answer {
    // Single questions about a system of many parts are asked of each part alone, and sets of states are not.
    let is_wide = systems.iter().any(|system| bisim::is_wide(system));
    let by_parts = is_wide.then(|| with_fuel(SILENCE_FUEL, || silence::by_silence(systems, &[]))?).flatten();
    if let Some(answer) = by_parts.filter(|answer| answer.run.iter().all(|run| run.shortest)) {
        return answer;
    }
    let names = systems.map(|system| &*system.name);
    let wholes = || match preorder {
        Preorder::Traces => as_wholes(systems),
        _ => Answer::of_comparison(bisim::as_wholes(systems, preorder, true), names),
    };
    bisim::unless_bisimilar(model, exprs, systems, wholes).unwrap_or_else(|how| Answer::new(Verdict::Holds, how))
}
