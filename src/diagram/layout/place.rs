//! The column of each item: first balanced among its neighbours, then nudged so that strands run straight.

use indexmap::IndexSet;

use super::layers::Layers;
use crate::budget::spend;

/// The free columns between two items of a layer.
const GAP: i32 = 2;
const BALANCING_SWEEPS: usize = 24;
const NUDGING_ROUNDS: usize = 6;
/// A jog, and any slant at all, cost as much as this many columns of slant.
const JOG: i64 = 40;
const OFF_CENTRE: i64 = 4;
/// How much a node may grow on each side to meet a strand head on.
const MAX_GROWTH: i32 = 3;
/// Nudging a larger picture takes long, and nobody takes it in at a glance.
const MAX_NUDGED: usize = 600;

/// The least distance between the middles of two neighbours.
fn distance(layers: &Layers, left: usize, right: usize) -> i32 {
    layers.items[left].right + layers.items[right].left + GAP + 1
}

/// Puts a layer's items as near to the wished columns as their order allows, by pooling those that would collide.
fn settle(layers: &mut Layers, layer: usize, wishes: &[f64]) {
    let row = layers.rows[layer].clone();
    let mut offsets: Vec<i32> = vec![0; row.len()];
    (1..row.len()).for_each(|place| offsets[place] = offsets[place - 1] + distance(layers, row[place - 1], row[place]));
    // Each pool is a sum of wishes, less their offsets, and their number.
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for (wish, offset) in wishes.iter().zip(&offsets) {
        let mut pool = (wish - f64::from(*offset), 1);
        while let Some(before) = pools.pop_if(|before| before.0 / before.1 as f64 > pool.0 / pool.1 as f64) {
            pool = (pool.0 + before.0, pool.1 + before.1);
        }
        pools.push(pool);
    }
    let starts =
        pools.iter().flat_map(|(sum, count)| std::iter::repeat_n((sum / *count as f64).round() as i32, *count));
    for ((item, offset), start) in row.iter().zip(offsets).zip(starts) {
        layers.items[*item].x = start + offset;
    }
}

fn balance(layers: &mut Layers) {
    let count = layers.rows.len();
    for sweep in 0..BALANCING_SWEEPS {
        spend(5 * layers.items.len());
        let down = sweep % 2 == 0;
        // The first sweeps look one way only, which carries a shift through all layers at once.
        let sides: &[bool] = if sweep < 5 { &[down] } else { &[true, false] };
        for layer in (0..count).map(|step| if down { step } else { count - 1 - step }) {
            let wish = |item: &usize| {
                let columns =
                    sides.iter().flat_map(|above| layers.neighbours(*item, *above)).map(|other| layers.items[other].x);
                let (sum, count) = columns.fold((0.0, 0.0), |(sum, count), x| (sum + f64::from(x), count + 1.0));
                if count > 0.0 { sum / count } else { f64::from(layers.items[*item].x) }
            };
            let wishes: Vec<f64> = layers.rows[layer].iter().map(wish).collect();
            settle(layers, layer, &wishes);
        }
    }
}

/// Of the strands on some sides of items.
fn cost(layers: &Layers, sides: &[(usize, bool)]) -> i64 {
    let of_side = |(item, above): &(usize, bool)| {
        let strand = |(strand, port): (usize, i32)| {
            let other = if *above { layers.strands[strand].0 } else { layers.strands[strand].1 };
            let slant = i64::from((layers.items[*item].x - layers.items[other].x).abs());
            slant + if slant > 0 { OFF_CENTRE } else { 0 } + if port != layers.items[other].x { JOG } else { 0 }
        };
        layers.ports(*item, *above).into_iter().map(strand).sum::<i64>()
    };
    sides.iter().map(of_side).sum()
}

/// What the cost of moving some items depends on. Each strand has one end in an even layer, and counts there.
fn sides(layers: &Layers, moved: impl Iterator<Item = usize>) -> Vec<(usize, bool)> {
    let mut sides: Vec<(usize, bool)> = Vec::new();
    for (item, above) in moved.flat_map(|item| [(item, true), (item, false)]) {
        if layers.items[item].layer.is_multiple_of(2) {
            sides.push((item, above));
        } else {
            sides.extend(layers.neighbours(item, above).map(|other| (other, !above)));
        }
    }
    sides.sort_unstable();
    sides.dedup();
    sides
}

/// Moves an item, pushes its neighbours out of the way, and notes where each was.
fn shove(layers: &mut Layers, item: usize, x: i32, undo: &mut Vec<(usize, i32)>) {
    let (layer, step) = (layers.items[item].layer, if x > layers.items[item].x { 1 } else { -1 });
    let mut moving = Some((item, x));
    while let Some((item, x)) = moving {
        undo.push((item, std::mem::replace(&mut layers.items[item].x, x)));
        let next =
            layers.items[item].place.checked_add_signed(step).and_then(|place| layers.rows[layer].get(place).copied());
        moving = next.and_then(|next| match step {
            1 => Some((next, x + distance(layers, item, next))).filter(|(_, least)| layers.items[next].x < *least),
            _ => Some((next, x - distance(layers, next, item))).filter(|(_, most)| layers.items[next].x > *most),
        });
    }
}

/// Makes some moves, each in a layer of its own, and keeps them if they lower the cost.
fn attempt(layers: &mut Layers, moves: &[(usize, i32)]) -> bool {
    if moves.iter().all(|(item, x)| layers.items[*item].x == *x) {
        return false;
    }
    let mut undo: Vec<(usize, i32)> = Vec::new();
    moves.iter().for_each(|(item, x)| shove(layers, *item, *x, &mut undo));
    let sides = sides(layers, undo.iter().map(|(item, _)| *item));
    spend(5 * sides.len());
    let mut exchange =
        |layers: &mut Layers| undo.iter_mut().for_each(|(item, x)| std::mem::swap(&mut layers.items[*item].x, x));
    let after = cost(layers, &sides);
    exchange(layers);
    let before = cost(layers, &sides);
    if after < before {
        exchange(layers);
    }
    after < before
}

/// An item with all that follow it on one side in a single file.
fn file(layers: &Layers, item: usize, above: bool) -> Vec<usize> {
    let next = |item: &usize| {
        let mut neighbours = layers.neighbours(*item, above);
        neighbours.next().filter(|next| neighbours.next().is_none() && layers.neighbours(*next, !above).count() == 1)
    };
    std::iter::successors(Some(item), next).collect()
}

/// Tries to bring an item, alone or with the file behind it, in line with each neighbour.
fn nudge(layers: &mut Layers, item: usize) -> bool {
    let mut improved = false;
    for above in [true, false] {
        let behind = file(layers, item, !above);
        let counts: IndexSet<usize> = [behind.len(), behind.len() - 1, 2, 1]
            .into_iter()
            .filter(|count| (1..=behind.len()).contains(count))
            .collect();
        for other in layers.neighbours(item, above).collect::<Vec<usize>>() {
            let (own, middle, reach) =
                (layers.items[item].x, layers.items[other].x, layers.reach(item) + layers.reach(other));
            let port = layers.ports(other, !above).into_iter().map(|(_, x)| x).min_by_key(|x| (x - own).abs());
            let columns: IndexSet<i32> =
                [middle, own.clamp(middle - reach, middle + reach), own - 1, own + 1].into_iter().chain(port).collect();
            for (x, count) in columns.iter().flat_map(|x| counts.iter().map(move |count| (*x, *count))) {
                let moves: Vec<(usize, i32)> = behind[..count].iter().map(|item| (*item, x)).collect();
                improved |= attempt(layers, &moves);
            }
        }
    }
    improved
}

/// Widens a node into free room, if that saves a jog.
fn grow(layers: &mut Layers, node: usize) {
    let (own, row) = (layers.items[node].clone(), &layers.rows[layers.items[node].layer]);
    let slack =
        |left: usize, right: usize| layers.items[right].x - layers.items[left].x - distance(layers, left, right);
    let beside = [
        own.place.checked_sub(1).map(|place| slack(row[place], node)),
        row.get(own.place + 1).map(|next| slack(node, *next)),
    ];
    let room = beside.into_iter().flatten().fold(MAX_GROWTH, i32::min);
    let mut widen = |by: i32| {
        let item = &mut layers.items[node];
        (item.half, item.left, item.right) = (own.half + by, own.left + by, own.right + by);
        cost(layers, &[(node, true), (node, false)])
    };
    let best = (0..=room).min_by_key(|by| widen(*by)).unwrap_or(0);
    widen(best);
}

pub fn spread(layers: &mut Layers) {
    balance(layers);
    let rounds = if layers.items.len() <= MAX_NUDGED { NUDGING_ROUNDS } else { 0 };
    for _ in 0..rounds {
        if !(0..layers.items.len()).fold(false, |improved, item| nudge(layers, item) | improved) {
            break;
        }
    }
    for node in 0..layers.items.len() {
        if layers.items[node].half > 0 {
            grow(layers, node);
        }
    }
    let leftmost = layers.items.iter().map(|item| item.x - item.left).min().unwrap_or(0);
    layers.items.iter_mut().for_each(|item| item.x -= leftmost);
}
