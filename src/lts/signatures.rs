//! Strong and branching bisimilarity by signatures.
//!
//! A round looks only at *dirty* states, those with a step into a block that is new. They are regrouped by what they
//! can do; the largest part of a block keeps its number, so that a state is seldom moved. For branching bisimilarity a
//! signature names the group behind a silent step instead of copying its signature, as in Martens and Laveaux's
//! inductive signatures.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::incoming::Incoming;
use super::{Lts, StateId, TAU};
use crate::budget::spend;

/// The label of a silent step within a block, whose "target" is then one more than a group, or 0 for the clean
/// states. It sorts last.
const INERT: u64 = (u32::MAX as u64) << 32;
/// The group of the states that are not dirty.
const CLEAN: u32 = u32::MAX;

/// The dirty states of one block that have one signature.
struct Group {
    block: u32,
    size: u32,
    /// Where its signature ends in the arena; it starts where that of the group before ends.
    end: u32,
}

#[derive(Default)]
struct Groups {
    all: Vec<Group>,
    arena: Vec<u64>,
    table: HashTable<u32>,
}

fn signature_of<'a>(all: &[Group], arena: &'a [u64], group: u32) -> &'a [u64] {
    &arena[group.checked_sub(1).map_or(0, |before| all[before as usize].end as usize)..all[group as usize].end as usize]
}

impl Groups {
    /// The group of a state with this sorted signature.
    fn join(&mut self, block: u32, signature: &[u64]) -> u32 {
        let Groups { all, arena, table } = self;
        // A state that can do nothing more than the group behind its silent step belongs to it. Only the newest
        // such group can qualify, since a signature names older ones only.
        let behind =
            signature.split_last().filter(|(last, _)| **last > INERT).map(|(last, rest)| (*last as u32 - 1, rest));
        let absorbed =
            behind.filter(|(group, rest)| is_subset(rest, signature_of(all, arena, *group))).map(|(group, _)| group);
        let group = absorbed.unwrap_or_else(|| {
            let hash = FxBuildHasher.hash_one((block, signature));
            let same =
                |group: &u32| all[*group as usize].block == block && signature_of(all, arena, *group) == signature;
            table.find(hash, same).copied().unwrap_or_else(|| {
                arena.extend(signature);
                all.push(Group { block, size: 0, end: arena.len() as u32 });
                let rehash = |group: &u32| {
                    FxBuildHasher.hash_one((all[*group as usize].block, signature_of(all, arena, *group)))
                };
                *table.insert_unique(hash, all.len() as u32 - 1, rehash).get()
            })
        });
        all[group as usize].size += 1;
        group
    }
}

fn is_subset(small: &[u64], large: &[u64]) -> bool {
    let mut rest = large.iter();
    small.iter().all(|item| rest.find(|other| *other >= item) == Some(item))
}

struct Refinement<'a> {
    lts: &'a Lts,
    branching: bool,
    /// Sources, doubled, plus one for a visible step.
    incoming: Incoming<u32>,
    block: Vec<u32>,
    sizes: Vec<u32>,
    /// For a dirty state its group, and `CLEAN` for the others.
    group: Vec<u32>,
    dirty: Vec<StateId>,
    marked: Vec<u64>,
    /// States that were moved although the clean part of their block was smaller.
    overpaid: usize,
}

/// The block of each state, and the number of blocks. For `branching`, every silent step must go to a lower state.
pub fn refine(lts: &Lts, branching: bool) -> (Vec<u32>, usize) {
    let states = lts.states();
    let mut refinement = Refinement {
        lts,
        branching,
        incoming: Incoming::new(lts, |source, label| source << 1 | u32::from(label != TAU)),
        block: vec![0; states],
        sizes: vec![states as u32],
        group: vec![CLEAN; states],
        dirty: (0..states as StateId).collect(),
        marked: vec![0; states.div_ceil(64)],
        overpaid: 0,
    };
    while !refinement.dirty.is_empty() {
        let groups = refinement.regroup();
        let moved = refinement.split(groups);
        refinement.soil(moved);
    }
    (refinement.block, refinement.sizes.len())
}

impl Refinement<'_> {
    fn regroup(&mut self) -> Vec<Group> {
        let (mut groups, mut signature): (Groups, Vec<u64>) = (Groups::default(), Vec::new());
        for &state in &self.dirty {
            let own = self.block[state as usize];
            signature.clear();
            signature.extend(self.lts.from(state).map(|(label, target)| match self.block[target as usize] {
                block if self.branching && label == TAU && block == own => {
                    INERT | u64::from(self.group[target as usize].wrapping_add(1))
                }
                block => u64::from(label) << 32 | u64::from(block),
            }));
            spend(1 + signature.len() / 8);
            signature.sort_unstable();
            signature.dedup();
            self.group[state as usize] = groups.join(own, &signature);
        }
        groups.all
    }

    /// Gives each group its block, and returns the states whose block is new.
    fn split(&mut self, mut groups: Vec<Group>) -> Vec<StateId> {
        // From here on `sizes` counts clean states only, and a group's `end` is its block to be.
        groups.iter().for_each(|group| self.sizes[group.block as usize] -= group.size);
        let mut order: Vec<u32> = (0..groups.len() as u32).collect();
        order.sort_unstable_by_key(|index| (groups[*index as usize].block, !groups[*index as usize].size));
        // Moving clean states takes a pass over all states, so it waits until leaving them has cost as much.
        let may_move_clean = self.overpaid + self.dirty.len() >= self.block.len() / 8;
        let mut clean_moves: rustc_hash::FxHashMap<u32, u32> = rustc_hash::FxHashMap::default();
        let mut last: Option<u32> = None;
        for index in order {
            let Group { block, size, end } = &mut groups[index as usize];
            let (largest, clean) = (last.replace(*block) != Some(*block), self.sizes[*block as usize]);
            if largest && (clean == 0 || (clean < *size && may_move_clean)) {
                if clean > 0 {
                    clean_moves.insert(*block, self.sizes.len() as u32);
                    self.sizes.push(clean);
                }
                (*end, self.sizes[*block as usize]) = (*block, *size);
            } else {
                self.overpaid += if largest && clean < *size { *size as usize } else { 0 };
                *end = self.sizes.len() as u32;
                self.sizes.push(*size);
            }
        }
        let mut moved: Vec<StateId> = Vec::new();
        if !clean_moves.is_empty() {
            self.overpaid = 0;
            for (state, block) in self.block.iter_mut().enumerate().filter(|(state, _)| self.group[*state] == CLEAN) {
                moved.extend(clean_moves.get(block).map(|new| *block = *new).map(|()| state as StateId));
            }
        }
        let mut dirty = std::mem::take(&mut self.dirty);
        dirty.retain(|state| {
            let new = groups[std::mem::replace(&mut self.group[*state as usize], CLEAN) as usize].end;
            std::mem::replace(&mut self.block[*state as usize], new) != new
        });
        dirty.append(&mut moved);
        dirty
    }

    /// Finds the dirty states of the next round, in rising order.
    fn soil(&mut self, moved: Vec<StateId>) {
        let Refinement { lts, incoming, block, sizes, dirty, marked, .. } = self;
        let mut mark = |state: StateId, dirty: &mut Vec<StateId>| {
            let (word, bit) = (&mut marked[state as usize / 64], 1 << (state % 64));
            if *word & bit == 0 {
                *word |= bit;
                dirty.push(state);
            }
        };
        for state in moved {
            let own = block[state as usize];
            let inert = |source: u32| self.branching && source & 1 == 0 && block[source as usize >> 1] == own;
            incoming.to(state).iter().filter(|source| !inert(**source)).for_each(|source| mark(source >> 1, dirty));
            // A silent step that stayed within the old block may now leave the new one.
            if self.branching && lts.from(state).any(|(label, target)| label == TAU && block[target as usize] != own) {
                mark(state, dirty);
            }
        }
        let mut index: usize = 0;
        while let Some(&state) = dirty.get(index).filter(|_| self.branching) {
            let silent = incoming.to(state).iter().take_while(|source| **source & 1 == 0).map(|source| source >> 1);
            silent
                .filter(|source| block[*source as usize] == block[state as usize])
                .for_each(|source| mark(source, dirty));
            index += 1;
        }
        if dirty.len() > marked.len() / 8 {
            dirty.clear();
            for (base, word) in (0..).step_by(64).zip(marked.iter_mut()) {
                while *word != 0 {
                    dirty.push(base + word.trailing_zeros());
                    *word &= *word - 1;
                }
            }
        } else {
            dirty.iter().for_each(|state| marked[*state as usize / 64] = 0);
            dirty.sort_unstable();
        }
        dirty.retain(|state| sizes[block[*state as usize] as usize] > 1);
    }
}
