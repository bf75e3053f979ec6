//! Every operation is compared with point membership, or with a naive elimination that shares no code with it.

use proptest::prelude::*;

use super::*;
use crate::number::Number;
use crate::testing::{number, seeded};

const DIMS: usize = 3;

/// `Σ weights · x + constant ≥ 0`, or `> 0`.
#[derive(Debug, Clone)]
struct Half {
    weights: Vec<Number>,
    constant: Number,
    strict: bool,
}

fn form(weights: &[Number], constant: &Number) -> Linear {
    weights
        .iter()
        .enumerate()
        .fold(constant.clone().into(), |sum: Linear, (dim, a)| sum.plus_scaled(a, &Linear::dim(dim)))
}

fn build(halves: &[Half]) -> Polyhedron {
    halves.iter().fold(Polyhedron::default(), |set, half| {
        set.with(&form(&half.weights, &half.constant), &Interval::above(Number::ZERO, half.strict))
    })
}

fn satisfies(halves: &[Half], point: &[Number]) -> bool {
    halves.iter().all(|half| {
        let value = half.weights.iter().zip(point).fold(half.constant.clone(), |sum, (a, x)| &sum + &(a * x));
        value.is_positive() || (value.is_zero() && !half.strict)
    })
}

fn eliminate(halves: &[Half], dim: usize) -> Vec<Half> {
    let mut kept: Vec<Half> = halves.iter().filter(|half| half.weights[dim].is_zero()).cloned().collect();
    for up in halves.iter().filter(|half| half.weights[dim].is_positive()) {
        for down in halves.iter().filter(|half| half.weights[dim].is_negative()) {
            let mix = |a: &Number, b: &Number| &(a * &down.weights[dim].abs()) + &(b * &up.weights[dim]);
            let weights = up.weights.iter().zip(&down.weights).map(|(a, b)| mix(a, b)).collect();
            kept.push(Half { weights, constant: mix(&up.constant, &down.constant), strict: up.strict || down.strict });
        }
    }
    kept
}

fn feasible(halves: &[Half]) -> bool {
    satisfies(&(0..DIMS).fold(halves.to_vec(), |rest, dim| eliminate(&rest, dim)), &[])
}

fn equation(weights: &[Number], constant: Number) -> [Half; 2] {
    let negated = Half { weights: weights.iter().map(|a| -a).collect(), constant: -&constant, strict: false };
    [negated, Half { weights: weights.to_vec(), constant, strict: false }]
}

fn weights() -> impl Strategy<Value = Vec<Number>> {
    prop::collection::vec(prop_oneof![Just(0), -2..=2_i64].prop_map(Number::from), DIMS)
}

fn halves() -> impl Strategy<Value = Vec<Half>> {
    let one = (weights(), -2..=3_i64, 0..7).prop_map(|(weights, constant, kind)| match kind {
        0 => equation(&weights, constant.into()).to_vec(),
        _ => vec![Half { weights, constant: constant.into(), strict: kind > 3 }],
    });
    prop::collection::vec(one, 0..6).prop_map(|parts| parts.concat())
}

fn grid() -> Vec<Vec<Number>> {
    let axis = || [-4, -2, -1, 0, 1, 2, 4].into_iter().map(|n| Number::ratio(n, 2));
    axis()
        .flat_map(|x| {
            axis().flat_map(|y| axis().map(|z| vec![x.clone(), y.clone(), z]).collect::<Vec<_>>()).collect::<Vec<_>>()
        })
        .collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn simplifying_keeps_the_points_and_finds_emptiness(a in halves()) {
        let simple = build(&a).simplified();
        prop_assert_eq!(simple.is_some(), feasible(&a));
        prop_assert_eq!(build(&a).is_empty(), !feasible(&a));
        for point in grid() {
            prop_assert_eq!(simple.as_ref().is_some_and(|set| set.contains(&point)), satisfies(&a, &point));
        }
    }

    #[test]
    fn a_range_holds_exactly_the_values_taken(a in halves(), objective in weights()) {
        let Some(range) = build(&a).range(&form(&objective, &Number::ZERO)) else { return Ok(()) };
        let ends = range.low.iter().chain(&range.high).map(|end| end.value.clone());
        for base in ends.chain([Number::from(-99), Number::from(99)]) {
            for value in [-1, 0, 1].map(|n| &base + &Number::ratio(n, 1000)) {
                prop_assert_eq!(range.contains(&value), feasible(&[&a[..], &equation(&objective, -&value)].concat()));
            }
        }
    }

    #[test]
    fn projection_is_the_shadow(a in halves(), dim in 0..DIMS) {
        let (shadow, naive) = (build(&a).project(|kept| kept != dim), eliminate(&a, dim));
        for point in grid() {
            prop_assert_eq!(shadow.as_ref().is_some_and(|set| set.contains(&point)), satisfies(&naive, &point));
        }
    }

    #[test]
    fn an_image_holds_exactly_the_points_with_a_source(a in halves(), f in weights(), g in weights()) {
        let image = build(&a).image(&[form(&f, &Number::ONE), form(&g, &Number::ZERO)]);
        for point in grid().into_iter().step_by(21) {
            let sources = [&a[..], &equation(&f, &Number::ONE - &point[0]), &equation(&g, -&point[1])].concat();
            prop_assert_eq!(image.as_ref().is_some_and(|set| set.contains(&point)), feasible(&sources));
        }
    }

    #[test]
    fn set_operations_agree_with_membership(a in halves(), b in halves()) {
        let (Some(left), Some(right)) = (build(&a).simplified(), build(&b).simplified()) else { return Ok(()) };
        let rest = left.minus(&right);
        prop_assert_eq!(left.meets(&right), feasible(&[&a[..], &b].concat()));
        prop_assert_eq!(right.includes(&left), rest.is_empty());
        let union: Region = [left.clone(), right.clone()].into_iter().collect();
        for point in grid() {
            let (in_a, in_b) = (satisfies(&a, &point), satisfies(&b, &point));
            prop_assert_eq!(rest.iter().filter(|piece| piece.contains(&point)).count(), usize::from(in_a && !in_b));
            prop_assert_eq!(union.contains(&point), in_a || in_b);
            prop_assert!(left.envelope(&right).contains(&point) || !(in_a || in_b));
        }
    }

    #[test]
    fn the_two_sides_of_a_cut_merge_again(a in halves(), cut in weights()) {
        let Some(whole) = build(&a).simplified() else { return Ok(()) };
        let sides = [Interval::above(Number::ZERO, true), Interval::below(Number::ZERO, false)];
        let union: Region = sides.iter().filter_map(|side| whole.clone().with(&form(&cut, &Number::ZERO), side).simplified()).collect();
        prop_assert!(union.pieces().iter().all(|piece| whole.includes(piece)));
        for point in grid() {
            prop_assert_eq!(union.contains(&point), whole.contains(&point));
        }
        prop_assert!(union.covers(&whole));
    }

    #[test]
    fn what_a_union_leaves_outside_agrees_with_membership(a in halves(), others in prop::collection::vec(halves(), 0..4)) {
        let Some(piece) = build(&a).simplified() else { return Ok(()) };
        let union: Region = others.iter().filter_map(|other| build(other).simplified()).collect();
        let outside: Vec<Polyhedron> = union.outside(&piece).collect();
        prop_assert!(outside.iter().all(|part| !part.is_empty()));
        prop_assert_eq!(union.covers(&piece), outside.is_empty());
        for point in grid() {
            let covered = others.iter().any(|other| satisfies(other, &point));
            prop_assert_eq!(outside.iter().any(|part| part.contains(&point)), satisfies(&a, &point) && !covered);
        }
    }

    #[test]
    fn a_picked_point_is_a_member(a in halves()) {
        let point = build(&a).pick(&[2, 0, 1], |_, range| range.shortest(&Number::ZERO));
        prop_assert_eq!(point.is_some_and(|point| satisfies(&a, &point)), feasible(&a));
    }
}

fn open_closed(low: &str, high: &str) -> Interval {
    Interval { low: Interval::above(number(low), true).low, ..Interval::point(number(high)) }
}

#[test]
fn the_shortest_member_has_the_fewest_decimals() {
    assert_eq!(open_closed("10", "10.15").shortest(&number("10")), number("10.1"));
    assert_eq!(open_closed("0.1234", "0.1236").shortest(&number("5")), number("0.1236"));
    assert_eq!(open_closed("-3", "7").shortest(&number("0.2")), number("0"));
}

#[test]
fn intervals_merge_only_where_they_touch() {
    let parts =
        [open_closed("2", "3"), Interval::below(number("0"), true), open_closed("0", "1"), open_closed("1", "2")];
    assert_eq!(parts.into_iter().collect::<Intervals>().to_string(), "(-inf, 0) u (0, 3]");
    assert_eq!(Intervals::default().to_string(), "{}");
    let holes: Intervals = [open_closed("0", "1"), open_closed("2", "3"), open_closed("7", "8")].into_iter().collect();
    assert_eq!(holes.gaps(&Interval::closed(number("0"), number("4"))).to_string(), "[0, 0] u (1, 2] u (3, 4]");
}
