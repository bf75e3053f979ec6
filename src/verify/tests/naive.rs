//! An explicit-state checker over a grid. It shares the rules and the grid with the verifier, and nothing else.

use std::collections::VecDeque;

use indexmap::IndexSet;

use crate::lts::{Builder, Lts};
use crate::model::{Given, Model, System};
use crate::number::Number;
use crate::semantics::{Label, State};
use crate::verify::discrete::Sampler;
use crate::verify::grid::Grid;
use crate::verify::logic::Hml;

pub struct Explicit {
    pub system: std::sync::Arc<System>,
    pub lts: Lts,
    pub states: Vec<State>,
}

impl Explicit {
    pub fn new(model: &Model, system: &str) -> Explicit {
        let system = model.open(system).unwrap();
        let mut states: IndexSet<State> = [State::initial(&system, &mut Given(&[])).unwrap()].into();
        let mut builder = Builder::default();
        for from in 0.. {
            let Some(state) = states.get_index(from).cloned() else { break };
            for offer in
                state.offers(&system).enabled.iter().filter(|_| state.invariant(&system, &mut Given(&[])).unwrap())
            {
                for way in Grid(Number::ratio(1, 2)).ways(&system, &state, offer, None) {
                    let step = way.unwrap().step;
                    let label = builder.label(&Label::of(&offer.action, step.value.as_ref()).to_string());
                    builder.add(from as u32, label, states.insert_full(step.next).0 as u32);
                }
            }
        }
        Explicit { system, lts: builder.finish(states.len(), 0), states: states.into_iter().collect() }
    }

    /// The fewest ticks to a state that `wanted` accepts.
    pub fn fewest_ticks(&self, wanted: impl Fn(u32, &State) -> bool) -> Option<usize> {
        let (mut queue, mut done) = (VecDeque::from([(0, 0)]), vec![false; self.states.len()]);
        while let Some((state, ticks)) = queue.pop_front() {
            if !self.states[state as usize].awaits_start && wanted(state, &self.states[state as usize]) {
                return Some(ticks);
            }
            if !std::mem::replace(&mut done[state as usize], true) {
                for (label, next) in self.lts.from(state) {
                    if &*self.lts.labels[label as usize] == "tick" {
                        queue.push_back((next, ticks + 1))
                    } else {
                        queue.push_front((next, ticks))
                    }
                }
            }
        }
        None
    }
}

impl Explicit {
    pub fn satisfies(&self, formula: &Hml) -> Vec<bool> {
        satisfies(&self.lts, formula)
    }
}

/// For each state, by the definition.
pub fn satisfies(lts: &Lts, formula: &Hml) -> Vec<bool> {
    let states = || 0..lts.states() as u32;
    let some = |label: &str, to: &[bool]| -> Vec<bool> {
        states()
            .map(|state| lts.from(state).any(|(own, next)| &*lts.labels[own as usize] == label && to[next as usize]))
            .collect()
    };
    let silently = |mut to: Vec<bool>| loop {
        let more: Vec<bool> = some("tau", &to).iter().zip(&to).map(|(a, b)| *a || *b).collect();
        if std::mem::replace(&mut to, more) == to {
            return to;
        }
    };
    match formula {
        Hml::Junction(all, parts) => {
            parts.iter().map(|part| satisfies(lts, part)).fold(vec![*all; lts.states()], |a, b| {
                a.iter().zip(b).map(|(a, b)| if *all { *a && b } else { *a || b }).collect()
            })
        }
        Hml::Modal(modal) => {
            let flip = |all: Vec<bool>| all.into_iter().map(|holds| holds == modal.possibly).collect::<Vec<bool>>();
            let (after, label) = (flip(satisfies(lts, &modal.rest())), modal.label.to_string());
            flip(match modal.weak {
                true if label == "tau" => silently(after),
                true => silently(some(&label, &silently(after))),
                false => some(&label, &after),
            })
        }
    }
}
