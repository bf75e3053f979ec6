//! Gives the methods their turns. Counted work decides whose turn it is, so an answer does not depend on the machine.

use std::rc::Rc;

use super::knowledge::Knowledge;
use super::method::{Method, Turn};
use super::problem::Problem;
use crate::budget::Fuel;

const FIRST_FUEL: Fuel = 200_000;
/// A doubtful method gets this many times less, while a hopeful one is left.
const DOUBTFUL_SHARE: Fuel = 4;

/// The methods for a problem, in the order of their turns.
pub type Methods = fn(&Problem) -> Vec<Box<dyn Method>>;

pub struct Schedule {
    pub problem: Rc<Problem>,
    methods: Vec<(Box<dyn Method>, Turn)>,
    pub known: Knowledge,
    /// Of each turn of the next round. It doubles, so that starting afresh costs no more than the last try.
    fuel: Fuel,
}

impl Schedule {
    pub fn new(problem: &Rc<Problem>, methods: Vec<Box<dyn Method>>) -> Schedule {
        let methods = methods.into_iter().map(|method| (method, Turn::Hopeful)).collect();
        Schedule { problem: problem.clone(), methods, known: Knowledge::new(problem), fuel: FIRST_FUEL }
    }

    pub fn of(problem: Problem, methods: Methods) -> Schedule {
        let methods = methods(&problem);
        Schedule::new(&Rc::new(problem), methods)
    }

    /// Whether some method expects to gain from more time.
    pub fn is_hopeful(&self) -> bool {
        self.methods.iter().any(|(_, prospect)| *prospect == Turn::Hopeful)
    }

    /// Whether the problem is settled, or no method can go on.
    pub fn is_over(&self) -> bool {
        self.known.settles() || self.methods.iter().all(|(_, prospect)| matches!(prospect, Turn::Waiting | Turn::Done))
    }

    /// Goes on until it is over, or `enough` says so after a turn.
    pub fn run(&mut self, mut enough: impl FnMut(&Schedule) -> bool) {
        while !self.is_over() && !self.round(&mut enough) {}
    }

    /// Goes on up to the round with this much fuel.
    pub fn catch_up(&mut self, fuel: Fuel) {
        while !self.is_over() && self.fuel <= fuel {
            self.round(&mut |_| false);
        }
    }

    /// Says whether it was cut short.
    fn round(&mut self, enough: &mut impl FnMut(&Schedule) -> bool) -> bool {
        for index in 0..self.methods.len() {
            let share = if self.methods[index].1 == Turn::Doubtful && self.is_hopeful() { DOUBTFUL_SHARE } else { 1 };
            let (method, prospect) = &mut self.methods[index];
            *prospect = method.turn(&self.problem, &mut self.known, self.fuel / share);
            self.known.is_inexact =
                !self.methods.iter().any(|(method, prospect)| method.is_exact() && *prospect != Turn::Done);
            if self.known.settles() || enough(self) {
                return true;
            }
        }
        self.methods.retain(|(_, prospect)| *prospect != Turn::Done);
        self.fuel = self.fuel.saturating_mul(2);
        false
    }
}
