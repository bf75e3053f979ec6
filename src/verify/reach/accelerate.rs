//! Limits that a search forwards only approaches, such as the 31 degrees of `temp' = 0.9 * temp + 3.1`.
//!
//! The limit of a creeping bound is guessed from its last three values. The states up to it are then *proved*
//! reachable, by induction: each has a predecessor that is known to be reachable, or that is itself among them and
//! further from the limit by a fixed factor (or, with no limit, by a fixed amount).

use indexmap::IndexMap;

use super::search::Search;
use crate::number::Number;
use crate::polyhedra::{Dim, Interval, Linear, Polyhedron, Region};
use crate::verify::automaton::{Automaton, Location};

/// One end of one dimension of one location.
type End = (Location, Dim, bool);

#[derive(Default)]
pub struct Accelerator {
    /// The last values of each end, and the tick at which it took them.
    history: IndexMap<End, Vec<(Number, usize)>>,
    /// How often each end has been tried; the wait doubles, because most never will succeed.
    tries: IndexMap<End, (u32, usize)>,
}

fn end_of(set: &Polyhedron, dim: Dim, upper: bool) -> Option<Number> {
    let bound = set.bound(dim);
    if upper { &bound.high } else { &bound.low }.as_ref().map(|end| end.value.clone())
}

impl Accelerator {
    /// Looks at the location of the newest node, and adds to the search what it can prove reachable there.
    pub fn observe(&mut self, automaton: &mut Automaton, search: &mut Search, location: Location) {
        for (dim, upper) in (0..automaton.dims(location)).flat_map(|dim| [(dim, false), (dim, true)]) {
            let Some(seen) = search.seen.get(&location) else { return };
            let Some(value) = seen.bounds().and_then(|bounds| end_of(bounds, dim, upper)) else { continue };
            let history = self.history.entry((location, dim, upper)).or_default();
            if history.last().is_some_and(|(last, _)| *last == value) {
                continue;
            }
            history.retain(|(_, ticks)| *ticks != search.ticks);
            history.push((value.clone(), search.ticks));
            history.drain(..history.len().saturating_sub(3));
            let (tries, not_before) = self.tries.entry((location, dim, upper)).or_insert((0, 16));
            let [(first, _), (second, then), _] = history.as_slice() else { continue };
            if search.ticks < *not_before {
                continue;
            }
            (*tries, *not_before) = (*tries + 1, search.ticks + (1 << (*tries).min(20)));
            let Some(edge) = seen.pieces().iter().find(|piece| end_of(piece, dim, upper).as_ref() == Some(&value))
            else {
                continue;
            };
            let creep = Creep {
                location,
                dim,
                upper,
                strides: [second - first, &value - second],
                value,
                period: search.ticks - then,
            };
            if let Some(beyond) =
                crate::budget::with_fuel(100_000 << (*tries).min(8), || creep.beyond(automaton, edge, seen)).flatten()
            {
                search.push(location, beyond, false, None);
            }
        }
    }
}

struct Creep {
    location: Location,
    dim: Dim,
    upper: bool,
    value: Number,
    /// The last two moves of the end.
    strides: [Number; 2],
    /// The ticks between them.
    period: usize,
}

impl Creep {
    /// `piece` stretched towards the limit, if all of that is reachable.
    fn beyond(&self, automaton: &mut Automaton, piece: &Polyhedron, known: &Region) -> Option<Polyhedron> {
        let ratio = &self.strides[1] / &self.strides[0];
        let limit =
            (ratio < Number::ONE).then(|| &self.value + &(&(&self.strides[1] * &ratio) / &(&Number::ONE - &ratio)));
        let ray = |from: &Number, outwards: bool, strict: bool| {
            if outwards == self.upper {
                Interval::above(from.clone(), strict)
            } else {
                Interval::below(from.clone(), strict)
            }
        };
        let mut stretch = ray(&self.value, true, false);
        limit.iter().for_each(|limit| stretch.intersect(&ray(limit, false, true)));
        let own = Linear::dim(self.dim);
        let others = piece.constraints().filter(|(form, _)| *form != own);
        let claim = others
            .fold(Polyhedron::default().with(&own, &stretch), |set, (form, range)| set.with(&form, range))
            .simplified()?;

        // The extra, last dimension remembers where the predecessor stood.
        let dims = automaton.dims(self.location);
        let before = Linear::dim(dims);
        let progress = match &limit {
            // limit - now ≤ factor · (limit - before), for a factor below 1
            Some(limit) => {
                let factor = &(&ratio + &Number::ONE) * &Number::ratio(1, 2);
                own.minus(&limit.clone().into()).plus_scaled(&-&factor, &before.minus(&limit.clone().into()))
            }
            None => own.minus(&before).minus(&(&self.strides[0] * &Number::ratio(1, 2)).into()),
        };
        let remember = |set: &Polyhedron| set.clone().with(&before.minus(&own), &Interval::point(Number::ZERO));
        let from_claim = self
            .returns(automaton, remember(&claim))
            .into_iter()
            .map(|set| set.with(&progress, &ray(&Number::ZERO, true, false)));
        let mut supported: Region = from_claim.filter_map(|set| set.project(|dim| dim < dims)).collect();
        supported.extend(
            self.returns(automaton, remember(piece)).into_iter().filter_map(|set| set.project(|dim| dim < dims)),
        );
        supported
            .outside(&claim)
            .all(|rest| rest.simplified().is_none_or(|rest| known.covers(&rest)))
            .then(|| claim.clone())
    }

    /// What comes back to the location within the period. Every set has one dimension more than its location.
    fn returns(&self, automaton: &mut Automaton, from: Polyhedron) -> Vec<Polyhedron> {
        let mut search = Search::new(from.simplified().map(|set| (self.location, set)));
        search.by_tick = true;
        let mut returned: Vec<Polyhedron> = Vec::new();
        while let Some(id) = search.pop(|_, set| vec![set.clone()]).filter(|id| search.nodes[*id].ticks <= self.period)
        {
            let (location, set) = (search.nodes[id].location, search.nodes[id].set.clone());
            for edge in &automaton.expand(location).edges {
                let aside = edge.dims + edge.draws;
                let moved = set.substitute(|dim| Linear::dim(if dim == edge.dims { aside } else { dim }));
                let update: Vec<Linear> = edge.update.iter().cloned().chain([Linear::dim(aside)]).collect();
                let Some(next) = moved.and(&edge.guard).image(&update) else { continue };
                returned.extend((edge.target == self.location).then(|| next.clone()));
                search.push(edge.target, next, edge.is_tick(), None);
            }
        }
        returned
    }
}
