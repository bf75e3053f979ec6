//! The transitions into each state.

use super::{LabelId, Lts, StateId, TAU};

/// One word for each transition, made by the caller from its source and label.
pub struct Incoming<T> {
    offsets: Vec<u32>,
    entries: Vec<T>,
}

impl<T: Copy + Default> Incoming<T> {
    /// The silent transitions into a state come before its others.
    pub fn new(lts: &Lts, entry: impl Fn(StateId, LabelId) -> T) -> Incoming<T> {
        let mut offsets: Vec<u32> = vec![0; lts.states() + 1];
        lts.all().for_each(|(_, _, target)| offsets[target as usize] += 1);
        (1..offsets.len()).for_each(|state| offsets[state] += offsets[state - 1]);
        let mut entries: Vec<T> = vec![T::default(); lts.transition_count()];
        // Each list fills from its end.
        for silent in [false, true] {
            lts.all().filter(|(_, label, _)| (*label == TAU) == silent).for_each(|(source, label, target)| {
                offsets[target as usize] -= 1;
                entries[offsets[target as usize] as usize] = entry(source, label);
            });
        }
        Incoming { offsets, entries }
    }

    #[inline]
    pub fn to(&self, state: StateId) -> &[T] {
        &self.entries[self.offsets[state as usize] as usize..self.offsets[state as usize + 1] as usize]
    }
}
