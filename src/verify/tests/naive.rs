//! An explicit-state checker over a grid. It shares the rules with the verifier, and nothing else.

use std::collections::VecDeque;

use crate::lts::Lts;
use crate::model::{Model, System};
use crate::number::Number;
use crate::semantics::State;

pub struct Explicit {
    pub system: std::sync::Arc<System>,
    pub lts: Lts,
    pub states: Vec<State>,
}

impl Explicit {
    pub fn new(model: &Model, system: &str) -> Explicit {
        let system = model.open(system).unwrap();
        let (lts, states) = crate::verify::sampled(&system, &Number::ratio(1, 2)).unwrap();
        Explicit { system, lts, states }
    }

    /// The fewest ticks to a state that `wanted` accepts.
    pub fn fewest_ticks(&self, wanted: impl Fn(u32, &State) -> bool) -> Option<usize> {
        let (mut queue, mut done) = (VecDeque::from([(0, 0)]), vec![false; self.states.len()]);
        while let Some((state, ticks)) = queue.pop_front() {
            if wanted(state, &self.states[state as usize]) {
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
