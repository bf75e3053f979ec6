//! The exact set of values of a measure. Only states that are known to be reachable add to it; an invariant may
//! only show that nothing is missing.

use std::sync::Arc;

use super::accelerate::Accelerator;
use super::probe::Probe;
use super::prover::{Proof, Prover};
use super::search::Search;
use super::{FIRST_FUEL, Obstacle, lifting_counters};
use crate::budget;
use crate::model::{Fault, System};
use crate::number::Number;
use crate::polyhedra::{Interval, Intervals, Linear, Polyhedron};
use crate::text::counted;
use crate::verify::Goal;
use crate::verify::automaton::{Automaton, Counters};

/// Under a sweep the measure is the swept constant.
pub fn range(system: &Arc<System>, goal: &Goal) -> Result<Intervals, String> {
    lifting_counters(system, |automaton| measure(automaton, goal)).map_err(|obstacle| obstacle.reason())
}

fn so_far(found: &Intervals, ticks: usize, swept: Option<&str>) -> String {
    let mut shown: Vec<String> = found.parts().iter().take(4).map(|part| part.render(Number::brief)).collect();
    shown.extend(
        found
            .parts()
            .last()
            .filter(|_| found.parts().len() > 4)
            .map(|last| format!("… u {}", last.render(Number::brief))),
    );
    let what = swept.map_or("the values are".to_owned(), |name| format!("the target is reached for {name} in"));
    format!(
        "within {} {what} {}",
        counted(ticks, "tick"),
        if shown.is_empty() { "{}".to_owned() } else { shown.join(" u ") }
    )
}

fn measure(automaton: &mut Automaton, goal: &Goal) -> Result<Intervals, Obstacle> {
    let system = automaton.system.clone();
    let swept = system.sweep.as_ref().map(|_| &*system.variables[0].name);
    let starts = automaton.initial().map_err(|fault| Obstacle { fault, ticks: 0 })?;
    let (mut probe, mut prover, mut accelerator) = (Probe::new(goal), Prover::default(), Accelerator::default());
    let (mut search, mut found) = (Search::new(starts.clone()), Intervals::default());
    // A swept constant never changes, so once a value of it is found, its states have nothing more to tell.
    let untold = |set: &Polyhedron, found: &Intervals| match swept {
        None => vec![set.clone()],
        Some(_) => found
            .gaps(set.bound(0))
            .parts()
            .iter()
            .filter_map(|gap| set.clone().with(&Linear::dim(0), gap).simplified())
            .collect(),
    };
    for (round, fuel) in budget::rounds(FIRST_FUEL) {
        let until = budget::spent() + fuel;
        let mut changed_at: budget::Fuel = 0;
        while budget::spent() < until {
            let ticks = search.ticks;
            let Some(id) = search.pop(|_, set| untold(set, &found)) else { return Ok(found) };
            if search.ticks > ticks {
                budget::note(so_far(&found, ticks, swept));
            }
            let (location, set) = (search.nodes[id].location, search.nodes[id].set.clone());
            for values in probe.hits(automaton, location, &set).iter().filter_map(|(part, measure)| part.range(measure))
            {
                if !found.gaps(&values).parts().is_empty() {
                    changed_at = budget::spent();
                    found.insert(values);
                    prover.restart();
                }
            }
            for part in untold(&set, &found) {
                if let Some(fault) = probe.fault(automaton, location, &part) {
                    return Err(Obstacle { fault, ticks: search.ticks });
                }
                search.follow(automaton, id, &part);
            }
            accelerator.observe(automaton, &mut search, id);
        }
        // While the set still grows, a proof that it is complete would be wasted.
        if changed_at + fuel / 2 < until {
            let mut bad = |automaton: &mut Automaton, location| probe.bad(automaton, location, false, Some(&found));
            if let Some(Proof::Safe(_)) = prover.attempt(automaton, &starts, &search, &mut bad, round, fuel) {
                return Ok(found);
            }
        }
    }
    unreachable!("the rounds never end")
}

/// Gives `each` the least interval around the measure's values at tick 0, 1, 2 and so on, for as long as it says
/// true and any run lasts.
pub fn bands(system: &Arc<System>, goal: &Goal, mut each: impl FnMut(Interval) -> bool) -> Result<(), Fault> {
    let (mut automaton, mut probe) = (Automaton::new(system.clone(), Counters::Never), Probe::new(goal));
    let mut search = Search::new(automaton.initial()?);
    search.by_tick = true;
    let (mut ticks, mut band): (usize, Intervals) = (0, Intervals::default());
    loop {
        let node = search.forwards(&mut automaton).and_then(|_| search.nodes.pop());
        if node.as_ref().is_none_or(|node| node.ticks > ticks)
            && !std::mem::take(&mut band).hull().is_some_and(&mut each)
        {
            return Ok(());
        }
        let Some(node) = node else { return Ok(()) };
        ticks = node.ticks;
        probe.fault(&mut automaton, node.location, &node.set).map_or(Ok(()), Err)?;
        probe
            .hits(&mut automaton, node.location, &node.set)
            .iter()
            .filter_map(|(part, measure)| part.range(measure))
            .for_each(|values| band.insert(values));
    }
}
