//! The order within each layer, with few crossings.

use rand::seq::SliceRandom;

use super::layers::Layers;
use crate::budget::spend;
use crate::explore::dice;

const SWEEPS: usize = 8;
const MAX_RESTARTS: usize = 10;
/// The restarts times the strands.
const RESTART_WORK: usize = 1_500;

pub fn crossings(layers: &Layers) -> usize {
    let mut count: usize = 0;
    for row in &layers.rows {
        let mut earlier: Vec<usize> = Vec::new();
        for item in row {
            let ends: Vec<usize> = layers.neighbours(*item, false).map(|end| layers.items[end].place).collect();
            count +=
                ends.iter().map(|end| earlier.len() - earlier.partition_point(|other| other <= end)).sum::<usize>();
            ends.into_iter().for_each(|end| earlier.insert(earlier.partition_point(|other| *other <= end), end));
        }
    }
    count
}

/// In the order of a depth-first walk, which draws a tree without a crossing.
fn start(layers: &mut Layers) {
    let mut seen: Vec<bool> = vec![false; layers.items.len()];
    let mut pending: Vec<usize> = (0..layers.items.len()).rev().collect();
    while let Some(item) = pending.pop() {
        if !std::mem::replace(&mut seen[item], true) {
            let row = &mut layers.rows[layers.items[item].layer];
            layers.items[item].place = row.len();
            row.push(item);
            let below: Vec<usize> = layers.neighbours(item, false).collect();
            pending.extend(below.into_iter().rev());
        }
    }
}

/// Sorts a layer by the mean place of each item's neighbours on one side. An item with none there keeps its place.
fn sort(layers: &mut Layers, layer: usize, above: bool) {
    let mean = |item: &usize| {
        let places = layers.neighbours(*item, above).map(|other| layers.items[other].place);
        (1_000 * places.clone().sum::<usize>()).checked_div(places.count())
    };
    let mut movable: Vec<usize> = layers.rows[layer].iter().copied().filter(|item| mean(item).is_some()).collect();
    movable.sort_by_cached_key(mean);
    let mut sorted = movable.into_iter();
    let row = layers.rows[layer].iter().filter_map(|item| mean(item).map_or(Some(*item), |_| sorted.next())).collect();
    layers.set_row(layer, row);
}

/// How many strands of `left` cross those of `right`, if they stand in that order.
fn between(layers: &Layers, left: usize, right: usize) -> usize {
    let on_side = |above: bool| {
        let places = |item: usize| layers.neighbours(item, above).map(|other| layers.items[other].place);
        places(left).map(|own| places(right).filter(|other| *other < own).count()).sum::<usize>()
    };
    on_side(true) + on_side(false)
}

/// Swaps neighbours where that saves crossings. With `restless`, also where it only moves some.
fn swap(layers: &mut Layers, layer: usize, restless: bool) {
    for place in 1..layers.rows[layer].len() {
        let (left, right) = (layers.rows[layer][place - 1], layers.rows[layer][place]);
        let (now, swapped) = (between(layers, left, right), between(layers, right, left));
        if swapped < now || (restless && now > 0 && swapped == now) {
            layers.rows[layer].swap(place - 1, place);
            (layers.items[left].place, layers.items[right].place) = (place, place - 1);
        }
    }
}

/// Sorts down and up in turn, and notes the best order that it comes to.
fn sweep(layers: &mut Layers, best: &mut (usize, Vec<Vec<usize>>)) {
    let count = layers.rows.len();
    for sweep in 0..SWEEPS {
        spend(20 * layers.strands.len());
        let down = sweep % 2 == 0;
        for layer in (0..count).map(|step| if down { step } else { count - 1 - step }) {
            sort(layers, layer, down);
            swap(layers, layer, sweep % 4 >= 2);
        }
        (0..count).for_each(|layer| swap(layers, layer, false));
        let now = crossings(layers);
        if now < best.0 {
            *best = (now, layers.rows.clone());
        }
    }
}

pub fn untangle(layers: &mut Layers) {
    start(layers);
    let (mut best, mut dice) = ((crossings(layers), layers.rows.clone()), dice(1));
    // Sweeps get stuck, so a small picture is shuffled and swept again.
    for _ in 0..(RESTART_WORK / layers.strands.len().max(1)).clamp(1, MAX_RESTARTS) {
        if best.0 == 0 {
            break;
        }
        sweep(layers, &mut best);
        for (layer, mut row) in layers.rows.clone().into_iter().enumerate() {
            row.shuffle(&mut dice);
            layers.set_row(layer, row);
        }
    }
    best.1.into_iter().enumerate().for_each(|(layer, row)| layers.set_row(layer, row));
}
