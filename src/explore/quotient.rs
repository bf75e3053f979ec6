//! The classes of any machine, for showing where a position lies among them.

use super::{Machine, Position};
use crate::lts::{Lts, StateId, UNREACHED};
use crate::syntax::Equivalence;
use crate::verify::Classes;

pub enum Quotient {
    Real(Box<Classes>),
    /// With the class of each state.
    Finite(Lts, Vec<StateId>),
}

impl Quotient {
    /// May run for ever, so it belongs under `budget::watched`. The error is the reason why there is none.
    pub fn new(machine: Machine, equivalence: Equivalence) -> Result<Quotient, String> {
        Ok(match machine {
            Machine::Ccps(system) => Quotient::Real(Box::new(Classes::new(&system, equivalence == Equivalence::Weak)?)),
            Machine::Finite(_, finite) => {
                let quotient = Lts::tidied(std::sync::Arc::unwrap_or_clone(finite.0).minimised(equivalence));
                Quotient::Finite(quotient.lts, quotient.class)
            }
        })
    }

    /// Its states are the classes.
    pub fn lts(&self) -> &Lts {
        match self {
            Quotient::Real(classes) => &classes.lts,
            Quotient::Finite(lts, _) => lts,
        }
    }

    pub fn class_of(&self, position: &Position) -> Option<StateId> {
        match (self, position) {
            (Quotient::Real(classes), Position::Ccps(state)) => classes.class_of(state),
            (Quotient::Finite(_, class), Position::Finite(state)) => {
                class.get(*state as usize).copied().filter(|class| *class != UNREACHED)
            }
            _ => None,
        }
    }

    /// What a class holds, as lines. For a file this goes through all its states.
    pub fn members(&self, class: StateId) -> Vec<String> {
        match self {
            Quotient::Real(classes) => classes.members(class).iter().map(ToString::to_string).collect(),
            Quotient::Finite(_, classes) => {
                let mut states =
                    classes.iter().enumerate().filter(|(_, own)| **own == class).map(|(state, _)| state.to_string());
                let shown: Vec<String> = states.by_ref().take(20).collect();
                vec![format!("states {}{}", shown.join(", "), if states.next().is_some() { ", …" } else { "" })]
            }
        }
    }
}
