//! The sets of a finite system.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Labels, Set, Space};
use crate::budget::spend;
use crate::lts::{LabelId, Lts, StateId, TAU};
use crate::model::Fault;
use crate::semantics::{Action, Label, Move};

impl Set for BTreeSet<StateId> {
    fn is_empty(&self) -> bool {
        BTreeSet::is_empty(self)
    }

    fn absorb(&mut self, other: &Self) {
        self.extend(other);
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn within(&self, other: &Self) -> Self {
        self & other
    }

    fn beyond(&self, other: &Self) -> Self {
        self - other
    }
}

#[derive(Debug, Clone)]
pub struct Finite(pub Arc<Lts>);

impl Finite {
    pub fn label(&self, id: LabelId) -> Label {
        if id == TAU { Label::Tau } else { Label::Text(self.0.labels[id as usize].clone()) }
    }

    /// A transition as a step. Its target tells it from others with the same label.
    pub fn as_move(&self, label: LabelId, target: StateId) -> Move {
        Move::new(Action::Listed(self.label(label)), target as usize, Vec::new())
    }

    fn steps<'a>(&'a self, state: StateId, label: &'a Label) -> impl Iterator<Item = (LabelId, StateId)> + 'a {
        spend(2 + self.0.from(state).len() / 2);
        self.0.from(state).filter(move |(own, _)| match label {
            Label::Text(text) => *own != TAU && self.0.labels[*own as usize] == *text,
            other => *own == TAU && *other == Label::Tau,
        })
    }
}

impl Space for Finite {
    type Set = BTreeSet<StateId>;

    fn post(&mut self, from: &Self::Set, label: &Label) -> Result<Self::Set, Fault> {
        Ok(from.iter().flat_map(|state| self.steps(*state, label)).map(|(_, target)| target).collect())
    }

    fn pre(&mut self, within: &Self::Set, label: &Label, to: &Self::Set) -> Self::Set {
        within
            .iter()
            .copied()
            .filter(|state| self.steps(*state, label).any(|(_, target)| to.contains(&target)))
            .collect()
    }

    fn labels(&mut self, from: &Self::Set) -> Labels {
        let ids: BTreeSet<LabelId> =
            from.iter().flat_map(|state| self.0.from(*state)).map(|(label, _)| label).collect();
        ids.into_iter().map(|id| (self.label(id), Default::default())).collect()
    }

    fn pick(&mut self, from: &Self::Set) -> Self::Set {
        from.first().into_iter().copied().collect()
    }

    fn step(&mut self, from: &Self::Set, label: &Label, to: &Self::Set) -> Option<(Move, Self::Set)> {
        let (label, target) = self.steps(*from.first()?, label).find(|(_, target)| to.contains(target))?;
        Some((self.as_move(label, target), [target].into()))
    }
}
