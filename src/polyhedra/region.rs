//! Finite unions of polyhedra.

use super::{Intervals, Linear, Polyhedron};
use crate::budget::spend;
use crate::number::Number;

/// A union of simplified, non-empty pieces, which may overlap. Pieces whose union is convex are merged.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Region {
    pieces: Vec<Polyhedron>,
    /// A box around several pieces, so that what lies clear of them all costs one test.
    around: Option<Box<Polyhedron>>,
}

impl From<Polyhedron> for Region {
    fn from(piece: Polyhedron) -> Region {
        Region { pieces: vec![piece], around: None }
    }
}

impl Region {
    pub fn pieces(&self) -> &[Polyhedron] {
        &self.pieces
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// A set whose bounds hold for the whole region.
    pub fn bounds(&self) -> Option<&Polyhedron> {
        self.around.as_deref().or(self.pieces.first())
    }

    /// The pieces that may touch `other`, the newest first.
    fn near<'a>(&'a self, other: &'a Polyhedron) -> impl Iterator<Item = (usize, &'a Polyhedron)> {
        let count = if self.bounds().is_some_and(|bounds| bounds.boxes_touch(other)) { self.pieces.len() } else { 0 };
        spend(1 + count / 4);
        self.pieces[..count].iter().enumerate().rev().filter(|(_, own)| own.boxes_touch(other))
    }

    /// Adds a simplified piece.
    pub fn add(&mut self, mut piece: Polyhedron) {
        if self.near(&piece).any(|(_, own)| own.includes(&piece)) {
            return;
        }
        // Nothing is removed until the end, so that running out of fuel leaves the region as it was.
        let mut absorbed: Vec<usize> = Vec::new();
        loop {
            let mut others = self.near(&piece).filter(|(index, _)| !absorbed.contains(index));
            let merged = others.find_map(|(index, own)| {
                Some((index, if piece.includes(own) { None } else { Some(own.convex_union(&piece)?) }))
            });
            drop(others);
            let Some((index, union)) = merged else { break };
            absorbed.push(index);
            piece = union.unwrap_or(piece);
        }
        absorbed.sort_unstable();
        self.around = self
            .bounds()
            .filter(|_| absorbed.len() < self.pieces.len())
            .map(|bounds| Box::new(bounds.box_hull(&piece)));
        absorbed.into_iter().rev().for_each(|index| drop(self.pieces.remove(index)));
        self.pieces.push(piece);
    }

    /// Adds a simplified piece without looking for merges, for a caller that knows it to be new.
    pub fn push(&mut self, piece: Polyhedron) {
        self.around = self.bounds().map(|bounds| Box::new(bounds.box_hull(&piece)));
        self.pieces.push(piece);
    }

    pub fn contains(&self, point: &[Number]) -> bool {
        self.pieces.iter().any(|piece| piece.contains(point))
    }

    pub fn range(&self, form: &Linear) -> Intervals {
        self.pieces.iter().filter_map(|piece| piece.range(form)).collect()
    }

    pub fn meets(&self, other: &Region) -> bool {
        other.pieces.iter().any(|piece| self.near(piece).any(|(_, own)| own.meets(piece)))
    }

    pub fn intersection(&self, other: &Region) -> Region {
        other.pieces.iter().flat_map(|piece| self.near(piece).filter_map(|(_, own)| own.intersection(piece))).collect()
    }

    pub fn minus(&self, other: &Region) -> Region {
        self.pieces.iter().flat_map(|piece| other.outside(piece)).filter_map(Polyhedron::simplified).collect()
    }

    /// The parts of a simplified piece that lie outside the region, found one by one and not simplified.
    pub fn outside<'a>(&'a self, piece: &'a Polyhedron) -> impl Iterator<Item = Polyhedron> + 'a {
        let cutters: Vec<&Polyhedron> = self.near(piece).map(|(_, own)| own).collect();
        let inside = cutters.iter().any(|own| own.includes(piece));
        let mut pending: Vec<(Polyhedron, usize)> = if inside { Vec::new() } else { vec![(piece.clone(), 0)] };
        std::iter::from_fn(move || {
            loop {
                let (part, from) = pending.pop()?;
                let Some(cutter) = (from..cutters.len()).find(|index| cutters[*index].meets(&part)) else {
                    return Some(part);
                };
                pending.extend(part.minus(cutters[cutter]).into_iter().map(|rest| (rest, cutter + 1)));
            }
        })
    }

    /// Whether a set lies inside the union.
    pub fn covers(&self, piece: &Polyhedron) -> bool {
        let cutters: Vec<&Polyhedron> = self.near(piece).map(|(_, own)| own).collect();
        let dims = cutters.iter().chain([&piece]).map(|set| set.dims()).max().unwrap_or(0);
        let mut pending: Vec<Polyhedron> = vec![piece.clone()];
        // Trying a point first means that only the pieces which matter are ever subtracted.
        while let Some(part) = pending.pop() {
            let Some(point) = part.witness(dims) else { continue };
            let Some(cutter) = cutters.iter().find(|own| own.has_witness(&point)) else { return false };
            if !cutter.includes(&part) {
                pending.extend(part.minus(cutter));
            }
        }
        true
    }
}

impl Extend<Polyhedron> for Region {
    /// The pieces must be simplified.
    fn extend<I: IntoIterator<Item = Polyhedron>>(&mut self, pieces: I) {
        pieces.into_iter().for_each(|piece| self.add(piece));
    }
}

impl FromIterator<Polyhedron> for Region {
    fn from_iter<I: IntoIterator<Item = Polyhedron>>(pieces: I) -> Region {
        let mut region = Region::default();
        region.extend(pieces);
        region
    }
}
