//! The part of a tree that fits on a screen: the line through the cursor, with each other branch on one row.

use super::{Id, Tree};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    /// On the line from the root through the cursor to where redo ends.
    Node(Id),
    /// The first node of another branch, and how many follow it there.
    Branch(Id, usize),
    /// This many nodes of the line are folded away.
    Folded(usize),
}

impl<T: Clone> Tree<T> {
    /// What stands between two nodes of the line: the branches that leave at the upper one, then any fold.
    fn between(&self, above: Id, below: Id, most: usize) -> Vec<Entry> {
        let taken = self.child_towards(above, below);
        let others = self[above].children.iter().rev().filter(|child| **child != taken).take(most);
        let length = |id: Id| self[self.tip(self[id].branch)].depth - self[id].depth;
        let mut entries: Vec<Entry> = others.map(|child| Entry::Branch(*child, length(*child))).collect();
        entries.reverse();
        match self[below].depth - self[above].depth - 1 {
            0 => {}
            1 => entries.push(Entry::Node(taken)),
            hidden => entries.push(Entry::Folded(hidden)),
        }
        entries
    }

    /// The shown node that lies `count` above or below the cursor, or the last one that way.
    pub fn stride(&self, down: bool, folded: bool, count: usize) -> Id {
        std::iter::successors(Some(self.current()), |id| self.shown(*id, down, folded))
            .take(count + 1)
            .last()
            .unwrap_or(0)
    }

    fn shown(&self, from: Id, down: bool, folded: bool) -> Option<Id> {
        match (down, folded) {
            (true, true) => self.landmark_below(from),
            (true, false) => self[from].redo,
            (false, true) => self.landmark_above(from),
            (false, false) => self[from].parent,
        }
    }

    /// At most `rows` entries around the cursor. The work depends on `rows`, not on the size of the tree.
    pub fn outline(&self, rows: usize, folded: bool) -> Vec<Entry> {
        let (mut upwards, mut downwards): (Vec<Entry>, Vec<Entry>) = (Vec::new(), Vec::new());
        let mut at = self.current();
        while let Some(above) = self.shown(at, false, folded).filter(|_| upwards.len() < rows) {
            upwards.extend(self.between(above, at, rows).into_iter().rev());
            upwards.push(Entry::Node(above));
            at = above;
        }
        at = self.current();
        while let Some(below) = self.shown(at, true, folded).filter(|_| downwards.len() < rows) {
            downwards.extend(self.between(at, below, rows));
            downwards.push(Entry::Node(below));
            at = below;
        }
        let room = rows.saturating_sub(1);
        downwards.truncate((room / 2).max(room.saturating_sub(upwards.len())));
        upwards.truncate(room - downwards.len());
        upwards.into_iter().rev().chain([Entry::Node(self.current())]).chain(downwards).collect()
    }
}
