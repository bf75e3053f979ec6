//! The finite system that results when every choice is a multiple of one step. It is a sample, and proves nothing.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::budget;
use crate::lts::{Builder, Lts};
use crate::model::{Fault, Given, Oracle, System};
use crate::number::Number;
use crate::semantics::{Label, State};
use crate::text::counted;
use crate::value::Real;

/// Takes each choice by its place among the multiples, and counts through all the combinations like an odometer.
struct Odometer<'a> {
    step: &'a Number,
    places: Vec<i64>,
    /// For each choice of the last run, whether it has a further multiple.
    more: Vec<bool>,
}

impl Oracle for Odometer<'_> {
    fn draw(&mut self, index: usize, low: &Real, high: &Real) -> Result<Real, Fault> {
        self.places.resize(self.places.len().max(index + 1), 0);
        let choice = &low.number().ceil_to(self.step) + &(self.step * &Number::from(self.places[index]));
        self.more.push(&choice + self.step <= *high.number());
        // An input's interval may hold no multiple at all.
        Ok(choice.min(high.number().clone()).into())
    }

    fn doubt(&mut self) -> Result<(), Fault> {
        Ok(())
    }
}

impl Odometer<'_> {
    fn advance(&mut self) -> bool {
        let Some(last) = std::mem::take(&mut self.more).iter().rposition(|more| *more) else { return false };
        self.places.truncate(last + 1);
        self.places[last] += 1;
        true
    }
}

/// The reachable states, by their numbers in the transition system.
pub fn sampled(system: &System, step: &Number) -> Result<(Lts, Vec<State>), Fault> {
    let mut states: IndexSet<State, FxBuildHasher> = [State::initial(system, &mut Given(&[]))?].into_iter().collect();
    let mut builder = Builder::default();
    for from in 0.. {
        let Some(state) = states.get_index(from).cloned() else { break };
        if from % 1_024 == 0 {
            budget::note(format!("{} so far", counted(states.len(), "state")));
        }
        if !state.invariant(system, &mut Given(&[]))? {
            continue;
        }
        for offer in state.offers(system).enabled {
            let mut odometer = Odometer { step, places: Vec::new(), more: Vec::new() };
            loop {
                let result = state.fire(system, &offer, &mut odometer)?;
                let label = builder.label(&Label::of(&offer.action, result.value.as_ref()).to_string());
                builder.add(from as u32, label, states.insert_full(result.next).0 as u32);
                if !odometer.advance() {
                    break;
                }
            }
        }
    }
    Ok((builder.finish(states.len(), 0), states.into_iter().collect()))
}
