//! The values of one variable that are unsafe whatever the others are.

use super::{Rigour, State, branches};
use crate::model::System;
use crate::polyhedra::{Bound, Intervals, Linear, Polyhedron};
use crate::syntax::{Expr, ExprKind, Op, Slot};

const MAX_CASES: usize = 50;

fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    if let ExprKind::Apply(Op::And, operands) = &*expr.kind {
        operands.iter().flat_map(conjuncts).collect()
    } else {
        vec![expr]
    }
}

/// For a plot, so an end may be infinite.
pub fn unsafe_zones(system: &System, variable: usize) -> Vec<(f64, f64)> {
    let open = State::environment(vec![Linear::dim(0).into(); variable + 1], Vec::new());
    let own = system
        .safes
        .iter()
        .flat_map(conjuncts)
        .filter(|test| test.slots().iter().all(|slot| *slot == Slot::Variable(variable)));
    let cases = own.filter_map(|test| {
        branches(&Polyhedron::default(), 1, Rigour::Display, MAX_CASES, |oracle| open.bindings().truth(test, oracle))
    });
    let zones: Intervals =
        cases.flatten().filter(|(_, holds)| *holds == Ok(false)).map(|(piece, _)| piece.bound(0).clone()).collect();
    let end = |end: &Option<Bound>, none: f64| end.as_ref().map_or(none, |end| end.value.to_f64());
    zones.parts().iter().map(|zone| (end(&zone.low, f64::NEG_INFINITY), end(&zone.high, f64::INFINITY))).collect()
}
