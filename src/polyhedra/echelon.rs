//! The span of some forms, in reduced echelon form. Their constants are ignored.

use super::{Dim, Linear};
use crate::budget::spend;

/// Each member has a 1 at its own pivot and a 0 at every other, so a form of the span is the sum of the members,
/// each times the form's coefficient at that member's pivot.
#[derive(Debug, Clone, Default)]
pub struct Echelon(Vec<(Dim, Linear)>);

impl Echelon {
    /// Each with its pivot.
    pub fn members(&self) -> &[(Dim, Linear)] {
        &self.0
    }

    /// What is left of a form once the span has cleared its pivots.
    pub fn remainder(&self, form: &Linear) -> Linear {
        self.0.iter().fold(form.part(|_| true), |rest, (pivot, member)| rest.cleared(*pivot, member))
    }

    pub fn spans(&self, form: &Linear) -> bool {
        self.remainder(form).terms().is_empty()
    }

    /// Says whether the span grew.
    pub fn insert(&mut self, form: &Linear) -> bool {
        let new = self.remainder(form).leading_one();
        let Some(pivot) = new.dims().next() else { return false };
        self.0.iter_mut().for_each(|(_, member)| *member = member.clone().cleared(pivot, &new));
        self.0.push((pivot, new));
        true
    }
}

impl Linear {
    fn cleared(self, pivot: Dim, member: &Linear) -> Linear {
        let Some(weight) = self.coefficient(pivot) else { return self };
        spend(member.terms().len() * weight.cost());
        self.plus_scaled(&-weight, member)
    }
}
