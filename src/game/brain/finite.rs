//! The solved game of two `.aut` files.

use std::collections::BTreeSet;

use super::{Brain, Standing, route};
use crate::budget::{Fuel, with_fuel};
use crate::explore::Position;
use crate::lts::{Lts, StateId};
use crate::semantics::{Label, Move};
use crate::syntax::Equivalence;
use crate::verify::{Finite, Hml, Judge, PairSearch, Side, Space, distinguish};

/// For each question; what was found is kept, so the next one gets further.
const FUEL: Fuel = 20_000_000;

pub struct Listed {
    spaces: [Finite; 2],
    search: PairSearch,
    weak: bool,
}

fn states(pair: &[Position; 2]) -> Option<[StateId; 2]> {
    if let [Position::Finite(left), Position::Finite(right)] = pair { Some([*left, *right]) } else { None }
}

fn singles(pair: &[Position; 2]) -> Option<[BTreeSet<StateId>; 2]> {
    Some(states(pair)?.map(|state| [state].into()))
}

impl Listed {
    pub fn new(spaces: [Finite; 2], equivalence: Equivalence) -> Listed {
        let (classes, weak) = (
            Lts::joint_classes(spaces.each_ref().map(|space| (*space.0).clone()), equivalence).1,
            equivalence == Equivalence::Weak,
        );
        Listed { search: PairSearch::new(spaces.clone(), classes, weak), spaces, weak }
    }
}

impl Brain for Listed {
    fn standing(&mut self, pair: &[Position; 2]) -> Standing {
        if self.class(pair).is_some() {
            return Standing::Defender;
        }
        with_fuel(FUEL, || self.search.rounds(states(pair)?))
            .flatten()
            .map_or(Standing::Unknown, |rounds| Standing::Attacker { rounds, exact: true })
    }

    fn class(&mut self, pair: &[Position; 2]) -> Option<usize> {
        self.search.shared_class(states(pair)?).map(|class| class as usize)
    }

    fn attack(&mut self, pair: &[Position; 2]) -> Option<(Side, Move)> {
        let singles = singles(pair)?;
        let attack = with_fuel(FUEL, || self.search.attack(&mut self.spaces, singles.each_ref()))??;
        Some((attack.side, self.spaces[attack.side].step(&singles[attack.side], &attack.label, &attack.to)?.0))
    }

    fn answer(&mut self, pair: &[Position; 2], side: Side, label: &Label) -> Option<Option<Vec<Move>>> {
        let singles = singles(pair)?;
        let (space, search) = (&mut self.spaces[side], &mut self.search);
        with_fuel(FUEL, || {
            route(space, &singles[side], label, self.weak, |answers| search.hardest(side, answers, &singles[1 - side]))
        })?
    }

    fn formula(&mut self, pair: &[Position; 2]) -> Option<Hml> {
        let singles = singles(pair)?;
        with_fuel(FUEL, || distinguish(&mut self.search, &mut self.spaces, singles.each_ref(), self.weak))?
    }
}
