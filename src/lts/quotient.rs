//! Minimisation: the classes of a system, and the system of its classes.

use super::{Builder, LabelId, Lts, StateId, TAU, cycles, signatures, weak};
use crate::budget::spend;
use crate::syntax::Equivalence;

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
    fn then(mut self, reduce: impl FnOnce(Lts) -> Quotient) -> Quotient {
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
    fn reachable(&self, roots: &[StateId]) -> (Vec<StateId>, usize) {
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
    fn trimmed(self, roots: &[StateId]) -> Quotient {
        let (number, count) = self.reachable(roots);
        if count == self.states() && roots[0] == 0 {
            return Quotient { class: (0..count as StateId).collect(), lts: self };
        }
        self.merged(number, count, false, true)
    }

    fn minimised_from(self, roots: &[StateId], equivalence: Equivalence) -> Quotient {
        let by_signatures = |lts: Lts, branching: bool| {
            let (class, count) = signatures::refine(&lts, branching);
            // The least member of a class has no silent step within it, so it has every transition of the class.
            if count == lts.states() {
                Quotient { class: (0..count as StateId).collect(), lts }
            } else {
                lts.merged(class, count, branching, true)
            }
        };
        match equivalence {
            Equivalence::Strong => self.trimmed(roots).then(|lts| by_signatures(lts, false)),
            // Branching bisimilarity is finer than weak and far cheaper, so it goes first.
            Equivalence::Weak => {
                cycles::collapsed(self, roots).then(|lts| by_signatures(lts, true)).then(weak::reduced)
            }
        }
    }

    /// The least system that is bisimilar to this one.
    pub fn minimised(self, equivalence: Equivalence) -> Quotient {
        let initial = self.initial;
        self.minimised_from(&[initial], equivalence)
    }

    /// Numbered breadth first from the initial state, which is then 0.
    pub fn tidied(quotient: Quotient) -> Quotient {
        quotient.then(|lts| {
            let (number, count) = lts.reachable(&[lts.initial]);
            lts.merged(number, count, false, true)
        })
    }

    /// The classes of two systems together: one quotient, and for each system the class of each of its states.
    pub fn joint_classes(systems: [Lts; 2], equivalence: Equivalence) -> (Lts, [Vec<StateId>; 2]) {
        let [left, right] = systems.map(|lts| lts.minimised(equivalence));
        let offset = left.lts.states() as StateId;
        let states = left.lts.states() + right.lts.states();
        let mut builder =
            Builder::new(&left.lts.labels, states, left.lts.transition_count() + right.lts.transition_count());
        let renamed: Vec<LabelId> =
            [TAU].into_iter().chain(right.lts.labels[1..].iter().map(|label| builder.visible_label(label))).collect();
        left.lts.all().for_each(|(source, label, target)| builder.add(source, label, target));
        right
            .lts
            .all()
            .for_each(|(source, label, target)| builder.add(source + offset, renamed[label as usize], target + offset));
        let roots = [left.lts.initial, right.lts.initial + offset];
        let mut classes = [left, right].map(|side| side.class);
        let joint = builder.finish(states, roots[0]).minimised_from(&roots, equivalence);
        for (side, offset) in classes.iter_mut().zip([0, offset]) {
            side.iter_mut()
                .filter(|class| **class != UNREACHED)
                .for_each(|class| *class = joint.class[(*class + offset) as usize]);
        }
        (joint.lts, classes)
    }
}
