//! Gives the methods their turns. Counted work decides whose turn it is, so an answer does not depend on the machine.

use super::knowledge::Knowledge;
use super::method::{Method, Turn};
use super::problem::Problem;
use crate::budget::{self, Fuel};

const FIRST_FUEL: Fuel = 200_000;
/// A doubtful method gets this many times less, while a hopeful one is left.
const DOUBTFUL_SHARE: Fuel = 4;

pub struct Schedule<'a> {
    problem: &'a Problem,
    methods: Vec<(Box<dyn Method>, Turn)>,
    pub known: Knowledge,
}

impl<'a> Schedule<'a> {
    pub fn new(problem: &'a Problem, methods: Vec<Box<dyn Method>>) -> Schedule<'a> {
        let methods = methods.into_iter().map(|method| (method, Turn::Hopeful)).collect();
        Schedule { problem, methods, known: Knowledge::new(problem.aim.clone()) }
    }

    /// Whether some method expects to gain from more time.
    pub fn is_hopeful(&self) -> bool {
        self.methods.iter().any(|(_, prospect)| *prospect == Turn::Hopeful)
    }

    /// Goes on until the problem is settled, every method is done, or `enough` says so after a turn.
    pub fn run(&mut self, mut enough: impl FnMut(&Schedule<'a>) -> bool) {
        for (_, fuel) in budget::rounds(FIRST_FUEL) {
            for index in 0..self.methods.len() {
                let share =
                    if self.methods[index].1 == Turn::Doubtful && self.is_hopeful() { DOUBTFUL_SHARE } else { 1 };
                let (method, prospect) = &mut self.methods[index];
                *prospect = method.turn(self.problem, &mut self.known, fuel / share);
                if self.known.settles() || enough(self) {
                    return;
                }
            }
            self.methods.retain(|(_, prospect)| *prospect != Turn::Done);
            if self.methods.iter().all(|(_, prospect)| *prospect == Turn::Waiting) {
                return;
            }
        }
    }
}
