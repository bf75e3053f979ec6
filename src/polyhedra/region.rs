//! Finite unions of polyhedra.

use super::{Intervals, Linear, Polyhedron};
use crate::number::Number;

/// A union of simplified, non-empty pieces, which may overlap. Pieces whose union is convex are merged.
#[derive(Debug, Clone, Default)]
pub struct Region {
    pieces: Vec<Polyhedron>,
}

impl Region {
    pub fn pieces(&self) -> &[Polyhedron] {
        &self.pieces
    }

    /// Adds a simplified piece.
    pub fn add(&mut self, mut piece: Polyhedron) {
        if self.pieces.iter().any(|own| own.includes(&piece)) {
            return;
        }
        self.pieces.retain(|own| !piece.includes(own));
        while let Some((index, union)) =
            self.pieces.iter().enumerate().rev().find_map(|(index, own)| Some((index, own.convex_union(&piece)?)))
        {
            self.pieces.remove(index);
            piece = union;
        }
        self.pieces.push(piece);
    }

    pub fn contains(&self, point: &[Number]) -> bool {
        self.pieces.iter().any(|piece| piece.contains(point))
    }

    pub fn range(&self, form: &Linear) -> Intervals {
        self.pieces.iter().filter_map(|piece| piece.range(form)).collect()
    }
}

impl FromIterator<Polyhedron> for Region {
    /// The pieces must be simplified.
    fn from_iter<I: IntoIterator<Item = Polyhedron>>(pieces: I) -> Region {
        let mut region = Region::default();
        pieces.into_iter().for_each(|piece| region.add(piece));
        region
    }
}
