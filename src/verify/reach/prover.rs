//! Proofs for a search forwards that does not end: an invariant, and an exact search backwards inside it.

use super::invariant::{Invariant, incoming, invariant};
use super::search::Search;
use super::template::LEVELS;
use crate::budget::{self, Fuel};
use crate::polyhedra::Polyhedron;
use crate::verify::automaton::{Automaton, Location};

pub enum Proof {
    /// With how that was shown.
    Safe(&'static str),
    /// The search backwards, and its node that holds an initial state.
    Reaches(Search, usize),
}

/// The states of a location that must not be reachable.
pub type Bad<'a> = dyn FnMut(&mut Automaton, Location) -> Vec<Polyhedron> + 'a;

#[derive(Default)]
pub struct Prover {
    /// All that were found so far, intersected; that is inductive too.
    invariant: Option<Invariant>,
    /// The level to try next.
    level: usize,
}

impl Prover {
    /// Spends about `fuel` on a better invariant. Early rounds keep to coarse ones.
    pub fn improve(
        &mut self,
        automaton: &mut Automaton,
        starts: &[(Location, Polyhedron)],
        known: &Search,
        round: usize,
        fuel: Fuel,
    ) -> Option<&Invariant> {
        let level = LEVELS.get(self.level).filter(|_| self.level <= round);
        if let Some(found) =
            level.and_then(|level| budget::with_fuel(fuel, || invariant(automaton, starts, known, *level)))
        {
            self.level += 1;
            self.invariant = match (&self.invariant, found) {
                (Some(old), Some(new)) => {
                    Some(new.into_iter().filter_map(|(at, set)| Some((at, set.intersection(old.get(&at)?)?))).collect())
                }
                (old, new) => new.or_else(|| old.clone()),
            };
        }
        self.invariant.as_ref()
    }

    /// None if the fuel decides nothing.
    pub fn attempt(
        &mut self,
        automaton: &mut Automaton,
        starts: &[(Location, Polyhedron)],
        known: &Search,
        bad: &mut Bad<'_>,
        round: usize,
        fuel: Fuel,
    ) -> Option<Proof> {
        let invariant = self.improve(automaton, starts, known, round, 2 * fuel)?;
        budget::with_fuel(fuel, || backwards(automaton, starts, invariant, bad))
    }
}

/// Only the part of a set inside the invariant counts, but sets are kept without it: their predecessors inside
/// the invariant are the same, and far simpler to compute.
fn backwards(
    automaton: &mut Automaton,
    starts: &[(Location, Polyhedron)],
    invariant: &Invariant,
    bad: &mut Bad<'_>,
) -> Proof {
    let incoming = incoming(automaton, invariant.keys().copied());
    let mut search = Search::default();
    for (location, within) in invariant {
        bad(automaton, *location)
            .into_iter()
            .filter(|set| set.meets(within))
            .for_each(|set| search.push(*location, set, false, None));
    }
    while let Some(id) = search.pop(|location, set| set.intersection(&invariant[&location]).into_iter().collect()) {
        let (location, set) = (search.nodes[id].location, search.nodes[id].set.clone());
        if starts.iter().any(|(start, initial)| *start == location && initial.meets(&set)) {
            return Proof::Reaches(search, id);
        }
        for (source, index) in incoming.get(&location).into_iter().flatten() {
            let edge = &automaton.expand(*source).edges[*index];
            if let Some(before) = edge.pre(&set).filter(|before| before.meets(&invariant[source])) {
                search.push(*source, before, edge.is_tick(), Some((id, *index)));
            }
        }
    }
    Proof::Safe(if search.nodes.is_empty() {
        "a checked inductive invariant rules it out"
    } else {
        "an exact search backwards never meets the start"
    })
}
