//! The system of some classes of another.

use super::{Builder, LabelId, Lts, StateId, TAU};
use crate::budget::spend;

/// In place of the class of a state that cannot be reached.
pub const UNREACHED: StateId = StateId::MAX;

/// A system whose states are the classes of another's.
pub struct Quotient {
    pub lts: Lts,
    /// By state of the other system.
    pub class: Vec<StateId>,
}

impl Quotient {
    /// Merges classes further.
    pub(super) fn then(mut self, reduce: impl FnOnce(Lts) -> Quotient) -> Quotient {
        let next = reduce(self.lts);
        self.class
            .iter_mut()
            .filter(|class| **class != UNREACHED)
            .for_each(|class| *class = next.class[*class as usize]);
        Quotient { lts: next.lts, class: self.class }
    }
}

impl Lts {
    /// `class` numbers its classes from 0 up to `count`. With `representatives`, one member of each class shows all
    /// that the class can do; else the members' transitions are joined.
    pub(super) fn merged(
        &self,
        class: Vec<StateId>,
        count: usize,
        drop_silent_loops: bool,
        representatives: bool,
    ) -> Quotient {
        // Members are chained in rising order.
        let mut first: Vec<StateId> = vec![UNREACHED; count];
        let mut next: Vec<StateId> = vec![UNREACHED; if representatives { 0 } else { self.states() }];
        for (state, class) in class.iter().enumerate().rev().filter(|(_, class)| **class != UNREACHED) {
            let later = std::mem::replace(&mut first[*class as usize], state as StateId);
            next.get_mut(state).into_iter().for_each(|next| *next = later);
        }
        let mut builder = Builder::new(&self.labels, count, self.transition_count().min(count.saturating_mul(64)));
        let mut own: Vec<(LabelId, StateId)> = Vec::new();
        for (source, first) in (0..).zip(first) {
            for member in std::iter::successors(Some(first), |member| next.get(*member as usize).copied())
                .take_while(|member| *member != UNREACHED)
            {
                own.extend(self.from(member).map(|(label, target)| (label, class[target as usize])));
            }
            spend(1 + own.len() / 8);
            own.sort_unstable();
            own.dedup();
            own.drain(..)
                .filter(|step| !drop_silent_loops || *step != (TAU, source))
                .for_each(|(label, target)| builder.add(source, label, target));
        }
        Quotient { lts: builder.finish(count, class[self.initial as usize]), class }
    }

    /// The reachable states in breadth-first order, as numbers by state, and how many they are.
    pub(super) fn reachable(&self, roots: &[StateId]) -> (Vec<StateId>, usize) {
        let (mut number, mut order): (Vec<StateId>, Vec<StateId>) = (vec![UNREACHED; self.states()], Vec::new());
        let mut visit = |state: StateId, order: &mut Vec<StateId>| {
            if number[state as usize] == UNREACHED {
                number[state as usize] = order.len() as StateId;
                order.push(state);
            }
        };
        roots.iter().for_each(|root| visit(*root, &mut order));
        for index in 0.. {
            let Some(state) = order.get(index) else { break };
            self.from(*state).for_each(|(_, target)| visit(target, &mut order));
        }
        (number, order.len())
    }

    /// Drops what cannot be reached from the roots, without a copy if that is nothing and the first root is 0.
    pub(super) fn trimmed(self, roots: &[StateId]) -> Quotient {
        let (number, count) = self.reachable(roots);
        if count == self.states() && roots[0] == 0 {
            return Quotient { class: (0..count as StateId).collect(), lts: self };
        }
        self.merged(number, count, false, true)
    }
}
