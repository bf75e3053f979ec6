//! Two finite systems: their verdict from the classes, and their game by search.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::explain::{distinguish, separates};
use super::traces::Traces;
use super::{Attack, Comparison, Judge, Side, ordered};
use crate::budget::{self, with_fuel};
use crate::lts::{Lts, StateId};
use crate::syntax::Equivalence;
use crate::text::counted;
use crate::verify::space::{Finite, Space};

/// The search recurses once for each round.
const MAX_ROUNDS: usize = 1 << 14;
const FORMULA_FUEL: budget::Fuel = 30_000_000;

type Single = BTreeSet<StateId>;

/// The game on two finite systems, solved as far as it is asked about.
pub struct PairSearch {
    spaces: [Finite; 2],
    classes: [Vec<StateId>; 2],
    weak: bool,
    /// The attacker cannot win in the first number of rounds, and can in the second.
    bounds: FxHashMap<[StateId; 2], (usize, usize)>,
}

impl PairSearch {
    pub fn new(spaces: [Finite; 2], classes: [Vec<StateId>; 2], weak: bool) -> PairSearch {
        PairSearch { spaces, classes, weak, bounds: FxHashMap::default() }
    }

    pub fn shared_class(&self, pair: [StateId; 2]) -> Option<StateId> {
        self.are_equal(pair).then(|| self.classes[0][pair[0] as usize])
    }

    fn are_equal(&self, pair: [StateId; 2]) -> bool {
        self.classes[0][pair[0] as usize] == self.classes[1][pair[1] as usize]
    }

    /// A step after which the attacker wins within `rounds - 1` more, whatever the answer.
    fn winning(&mut self, pair: [StateId; 2], rounds: usize) -> Option<Attack<Single>> {
        (0..2).find_map(|side| {
            let own = self.spaces[side].clone();
            own.0.from(pair[side]).find_map(|(label, target)| {
                let label = own.label(label);
                let answers = self.spaces[1 - side].moves(&[pair[1 - side]].into(), &label, self.weak).ok()?.after;
                let pairs = || answers.iter().map(|answer| ordered(side, target, *answer));
                (!pairs().any(|pair| self.are_equal(pair)) && pairs().all(|pair| self.wins(pair, rounds - 1)))
                    .then(|| Attack { side, label, to: [target].into() })
            })
        })
    }

    fn wins(&mut self, pair: [StateId; 2], rounds: usize) -> bool {
        budget::spend(2);
        let (too_few, enough) = self.bounds.get(&pair).copied().unwrap_or((0, usize::MAX));
        if rounds <= too_few || rounds >= enough {
            return rounds >= enough;
        }
        let wins = self.winning(pair, rounds).is_some();
        let bounds = self.bounds.entry(pair).or_insert((0, usize::MAX));
        *bounds = if wins { (bounds.0, bounds.1.min(rounds)) } else { (bounds.0.max(rounds), bounds.1) };
        wins
    }

    /// The least number of rounds in which the attacker wins; none if it cannot, or needs too many.
    pub fn rounds(&mut self, pair: [StateId; 2]) -> Option<usize> {
        let doubling =
            std::iter::successors(Some(1), |rounds| Some(2 * rounds)).take_while(|rounds| *rounds <= MAX_ROUNDS);
        let mut enough =
            (!self.are_equal(pair)).then(|| doubling.into_iter().find(|rounds| self.wins(pair, *rounds)))??;
        let mut too_few = enough / 2;
        while too_few + 1 < enough {
            let middle = (too_few + enough) / 2;
            *(if self.wins(pair, middle) { &mut enough } else { &mut too_few }) = middle;
        }
        Some(enough)
    }
}

impl Judge<Finite> for PairSearch {
    fn attack(&mut self, _: &mut [Finite; 2], pair: [&Single; 2]) -> Option<Attack<Single>> {
        let pair = [*pair[0].first()?, *pair[1].first()?];
        let rounds = self.rounds(pair)?;
        self.winning(pair, rounds)
    }

    fn hardest(&mut self, side: Side, answers: &Single, other: &Single) -> Single {
        let Some(&other) = other.first() else { return answers.clone() };
        let equal: Single =
            answers.iter().copied().filter(|answer| self.are_equal(ordered(side, *answer, other))).collect();
        if !equal.is_empty() {
            return equal;
        }
        answers
            .iter()
            .copied()
            .max_by_key(|answer| self.rounds(ordered(side, *answer, other)).unwrap_or(usize::MAX))
            .into_iter()
            .collect()
    }
}

pub fn compare_finite(systems: [Lts; 2], equivalence: Equivalence) -> Comparison {
    let initial = systems.each_ref().map(|lts| lts.initial as usize);
    let (joint, classes) = Lts::joint_classes(systems, equivalence);
    let starts = [0, 1].map(|side| Single::from([classes[side][initial[side]]]));
    if starts[0] == starts[1] {
        return Comparison::Equal(format!("their states fall into {}", counted(joint.states(), "class")), Vec::new());
    }
    // A class satisfies the same formulas as its members, so the quotient will do.
    let (weak, identity) = (equivalence == Equivalence::Weak, (0..joint.states() as StateId).collect::<Vec<StateId>>());
    let space = Finite(Arc::new(joint));
    let mut spaces = [space.clone(), space];
    let (mut traces, mut search) =
        (Traces::new(starts.clone(), weak), PairSearch::new(spaces.clone(), [identity.clone(), identity], weak));
    let formula = budget::stoppable(|| {
        let found = budget::rounds(200_000).take_while(|(_, fuel)| *fuel <= FORMULA_FUEL).find_map(|(_, fuel)| {
            let by_trace = with_fuel(fuel, || traces.search(&mut spaces).ok()?).flatten();
            by_trace.or_else(|| with_fuel(fuel, || distinguish(&mut search, &mut spaces, starts.each_ref(), weak))?)
        });
        found.filter(|formula| separates(formula, &mut spaces, starts.each_ref()))
    });
    Comparison::Different(formula.ok().flatten())
}
