//! Weak bisimilarity by splitters. Each splitter's weak predecessors are found by a search backwards and then
//! forgotten, so the silent closure is never stored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::incoming::Incoming;
use super::quotient::Quotient;
use super::{LabelId, Lts, StateId, TAU};
use crate::budget::spend;

/// Each block is a stretch of `states`, and its marked states stand at its front.
struct Partition {
    states: Vec<StateId>,
    place: Vec<u32>,
    block: Vec<u32>,
    stretches: Vec<std::ops::Range<u32>>,
    marked: Vec<u32>,
    /// The blocks that are yet to be splitters, the smallest first. An entry whose size is out of date is skipped.
    pending: BinaryHeap<Reverse<(usize, u32)>>,
}

impl Partition {
    /// Splits each block into the states that are among these distinct ones and the rest.
    fn split(&mut self, by: &[StateId]) {
        let mut touched: Vec<u32> = Vec::new();
        for &state in by {
            let block = self.block[state as usize] as usize;
            touched.extend((self.marked[block] == 0).then_some(block as u32));
            let (from, to) = (self.place[state as usize], self.stretches[block].start + self.marked[block]);
            self.place.swap(state as usize, self.states[to as usize] as usize);
            self.states.swap(from as usize, to as usize);
            self.marked[block] += 1;
        }
        for old in touched {
            let (whole, new) = (self.stretches[old as usize].clone(), self.stretches.len() as u32);
            let middle = whole.start + std::mem::take(&mut self.marked[old as usize]);
            if middle < whole.end {
                (whole.start..middle).for_each(|place| self.block[self.states[place as usize] as usize] = new);
                self.stretches[old as usize].start = middle;
                self.stretches.push(whole.start..middle);
                self.marked.push(0);
                self.pending.extend([old, new].map(|block| Reverse((self.stretches[block as usize].len(), block))));
            }
        }
    }
}

/// Adds to a list the states that silently reach it, and drops its repeats.
fn close(states: &mut Vec<StateId>, incoming: &Incoming<(LabelId, StateId)>, seen: &mut [bool]) {
    let mut fresh = |state: StateId| !std::mem::replace(&mut seen[state as usize], true);
    states.retain(|state| fresh(*state));
    let mut index: usize = 0;
    while let Some(state) = states.get(index) {
        let silent = incoming.to(*state).iter().take_while(|(label, _)| *label == TAU);
        states.extend(silent.map(|(_, source)| *source).filter(|source| fresh(*source)));
        index += 1;
    }
    spend(1 + states.len() / 4);
    states.iter().for_each(|state| seen[*state as usize] = false);
}

/// The weak quotient of a system that is minimal for branching bisimilarity.
pub fn reduced(lts: Lts) -> Quotient {
    let count = lts.states();
    let identity = || (0..count as u32).collect::<Vec<u32>>();
    if lts.all().all(|(_, label, _)| label != TAU) {
        return Quotient { lts, class: identity() };
    }
    let incoming = Incoming::new(&lts, |source, label| (label, source));
    let (stretches, pending) = (Vec::from_iter(std::iter::once(0..count as u32)), [Reverse((count, 0))].into());
    let mut partition =
        Partition { states: identity(), place: identity(), block: vec![0; count], stretches, marked: vec![0], pending };
    let (mut seen, mut before): (Vec<bool>, Vec<Vec<StateId>>) =
        (vec![false; count], vec![Vec::new(); lts.labels.len()]);
    while let Some(Reverse((size, block))) = partition.pending.pop().filter(|_| partition.stretches.len() < count) {
        let stretch = partition.stretches[block as usize].clone();
        if stretch.len() != size {
            continue;
        }
        let mut after = partition.states[stretch.start as usize..stretch.end as usize].to_vec();
        close(&mut after, &incoming, &mut seen);
        partition.split(&after);
        let mut labels: Vec<LabelId> = Vec::new();
        for (label, source) in after.iter().flat_map(|state| incoming.to(*state)).filter(|(label, _)| *label != TAU) {
            labels.extend(before[*label as usize].is_empty().then_some(label));
            before[*label as usize].push(*source);
        }
        for label in labels {
            let mut sources = std::mem::take(&mut before[label as usize]);
            close(&mut sources, &incoming, &mut seen);
            partition.split(&sources);
        }
    }
    lts.merged(partition.block, partition.stretches.len(), true, false)
}
