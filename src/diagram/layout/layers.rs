//! Which layer each node goes in, and the items and strands that links become.

use std::collections::VecDeque;
use std::ops::Range;

/// A node, a label or a waypoint. The nodes come first, in their own order.
#[derive(Debug, Clone, Default)]
pub struct Item {
    pub layer: usize,
    /// Its place in its layer.
    pub place: usize,
    /// Its middle column; for a label, that of its link.
    pub x: i32,
    /// How far its frame reaches to each side, and how far all of it does.
    pub half: i32,
    pub left: i32,
    pub right: i32,
    /// Its strands.
    pub above: Vec<usize>,
    pub below: Vec<usize>,
}

/// One link, from top to bottom.
#[derive(Debug, Clone)]
pub struct Chain {
    pub strands: Range<usize>,
    pub label: usize,
    pub target: usize,
    pub points_up: bool,
}

#[derive(Debug, Default)]
pub struct Layers {
    pub items: Vec<Item>,
    /// Each joins an item to one in the layer below.
    pub strands: Vec<(usize, usize)>,
    pub chains: Vec<Chain>,
    /// The items of each layer, from left to right.
    pub rows: Vec<Vec<usize>>,
}

impl Layers {
    pub fn new(ranks: &[usize], links: &[(usize, usize)]) -> Layers {
        let items = ranks.iter().map(|rank| Item { layer: 2 * rank, ..Item::default() }).collect();
        let rows = vec![Vec::new(); ranks.iter().max().map_or(0, |last| 2 * last + 1)];
        let mut layers = Layers { items, rows, ..Layers::default() };
        for &(from, to) in links {
            let points_up = ranks[from] > ranks[to];
            let (mut above, end) = if points_up { (to, from) } else { (from, to) };
            let (first, waypoints) = (layers.strands.len(), layers.items.len());
            for layer in 2 * ranks[above] + 1..2 * ranks[end] {
                layers.items.push(Item { layer, ..Item::default() });
                above = layers.join(above, layers.items.len() - 1);
            }
            layers.join(above, end);
            // A label stays near the source, where the choice is made.
            let label = if points_up { above } else { waypoints };
            layers.chains.push(Chain { strands: first..layers.strands.len(), label, target: to, points_up });
        }
        layers
    }

    fn join(&mut self, upper: usize, lower: usize) -> usize {
        self.items[upper].below.push(self.strands.len());
        self.items[lower].above.push(self.strands.len());
        self.strands.push((upper, lower));
        lower
    }

    /// The items at the other ends of an item's strands on one side.
    pub fn neighbours(&self, item: usize, above: bool) -> impl Iterator<Item = usize> + Clone {
        let own = if above { &self.items[item].above } else { &self.items[item].below };
        own.iter().map(move |strand| if above { self.strands[*strand].0 } else { self.strands[*strand].1 })
    }

    /// How far from an item's middle a strand can meet it.
    pub fn reach(&self, item: usize) -> i32 {
        (self.items[item].half - 1).max(0)
    }

    /// The columns at which an item's strands on one side meet it, each as near to its other end as there is room.
    pub fn ports(&self, item: usize, above: bool) -> Vec<(usize, i32)> {
        let (own, reach) = (&self.items[item], self.reach(item));
        let ends = self.neighbours(item, above).map(|other| self.items[other].x);
        let mut ports: Vec<(usize, i32)> =
            if above { &own.above } else { &own.below }.iter().copied().zip(ends).collect();
        ports.sort_by_key(|(_, x)| *x);
        // A strand that jogs in any case gives way to the others, keeps clear of the corner, and alone takes the middle.
        let (bent, mut next) = (if ports.len() == 1 { 0 } else { (reach - 1).max(0) }, i32::MAX);
        for (_, x) in ports.iter_mut().rev() {
            *x = match *x - own.x {
                offset if offset < -reach => (own.x - bent).min(next - 2),
                offset if offset > reach => own.x + bent,
                _ => *x,
            };
            next = *x;
        }
        let (mut least, mut most) = (own.x - reach, own.x + reach);
        for (_, x) in &mut ports {
            *x = (*x).max(least);
            least = *x + 2;
        }
        for (_, x) in ports.iter_mut().rev() {
            *x = (*x).min(most);
            most = *x - 2;
        }
        ports
    }

    pub fn set_row(&mut self, layer: usize, row: Vec<usize>) {
        row.iter().enumerate().for_each(|(place, item)| self.items[*item].place = place);
        self.rows[layer] = row;
    }

    /// Whether a label's link is the leftmost of several at a node, so that the label is best put on its left.
    pub fn is_first_of_several(&self, label: usize) -> bool {
        let siblings = |above: bool| self.neighbours(label, above).flat_map(move |node| self.neighbours(node, !above));
        let side = [true, false].into_iter().find(|above| siblings(*above).count() > 1);
        side.is_some_and(|above| siblings(above).all(|other| self.items[other].place >= self.items[label].place))
    }
}

fn breadth_first(next: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut seen): (Vec<usize>, Vec<bool>) = (Vec::new(), vec![false; next.len()]);
    for root in 0..next.len() {
        let mut pending: VecDeque<usize> = [root].into();
        while let Some(node) = pending.pop_front() {
            if !std::mem::replace(&mut seen[node], true) {
                order.push(node);
                pending.extend(&next[node]);
            }
        }
    }
    order
}

/// The reverse of the order in which a depth-first search leaves the nodes: only links that close a cycle point back.
fn along_the_flow(next: &[Vec<usize>]) -> Vec<usize> {
    fn visit(node: usize, next: &[Vec<usize>], seen: &mut [bool], left: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[node], true) {
            next[node].iter().for_each(|target| visit(*target, next, seen, left));
            left.push(node);
        }
    }
    let (mut order, mut seen): (Vec<usize>, Vec<bool>) = (Vec::new(), vec![false; next.len()]);
    (0..next.len()).for_each(|root| visit(root, next, &mut seen, &mut order));
    order.reverse();
    order
}

/// Each node as high as it can be while every link joins an earlier node to a later one below it.
fn ranks(order: &[usize], linked: &[Vec<usize>]) -> Vec<usize> {
    let mut ranks: Vec<Option<usize>> = vec![None; order.len()];
    for node in order {
        ranks[*node] =
            Some(linked[*node].iter().filter_map(|other| ranks[*other]).map(|rank| rank + 1).max().unwrap_or(0));
    }
    let mut ranks: Vec<usize> = ranks.into_iter().flatten().collect();
    // A node with more links below than above sinks, which shortens them. The first stays on top.
    for node in order.iter().rev().filter(|node| **node > 0) {
        let below: Vec<usize> =
            linked[*node].iter().map(|other| ranks[*other]).filter(|rank| *rank > ranks[*node]).collect();
        if let Some(nearest) = below.iter().min().filter(|_| 2 * below.len() > linked[*node].len()) {
            ranks[*node] = nearest - 1;
        }
    }
    ranks
}

/// Ways to give each node a rank: with the flow, by the distance from the first node, and by that distance along
/// links in either direction, which folds a long cycle into two columns.
pub fn rankings(nodes: usize, links: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut next: Vec<Vec<usize>> = vec![Vec::new(); nodes];
    links.iter().for_each(|(from, to)| next[*from].push(*to));
    let mut linked = next.clone();
    links.iter().for_each(|(from, to)| linked[*to].push(*from));
    let orders = [along_the_flow(&next), breadth_first(&next), breadth_first(&linked)];
    let all: indexmap::IndexSet<Vec<usize>> = orders.iter().map(|order| ranks(order, &linked)).collect();
    all.into_iter().collect()
}
