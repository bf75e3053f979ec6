//! A goal as alternatives, each with all that can affect it.

use indexmap::IndexMap;

use crate::syntax::{Event, Expr, ExprKind, Op, Target};
use crate::verify::Goal;
use crate::verify::parts::{Items, Network, merged};

/// The conditions of which one must hold for this one to have the given truth.
fn disjuncts(test: &Expr, truth: bool) -> Vec<Expr> {
    match (&*test.kind, truth) {
        (ExprKind::Apply(Op::Not, operands), _) => disjuncts(&operands[0], !truth),
        (ExprKind::Apply(Op::Or, operands), true) | (ExprKind::Apply(Op::And, operands), false) => {
            operands.iter().flat_map(|operand| disjuncts(operand, truth)).collect()
        }
        (_, true) => vec![test.clone()],
        (_, false) => vec![Expr::applied(Op::Not, vec![test.clone()])],
    }
}

/// The cone of each seed that is not within an earlier one's.
fn cones(network: &Network, seeds: impl Iterator<Item = Items>) -> Vec<Items> {
    let mut cones: Vec<Items> = Vec::new();
    for seed in seeds {
        if !cones.iter().any(|cone| seed.is_subset(cone)) {
            cones.push(network.cone(seed));
        }
    }
    cones
}

/// A state is at the goal exactly if it is at one of these. There is at least one.
pub fn cases(network: &Network, goal: &Goal) -> Vec<(Items, Goal)> {
    let whole = |cones: Vec<Items>| cones.into_iter().map(|cone| (cone, goal.clone())).collect();
    let mut cases: Vec<(Items, Goal)> = match &goal.target {
        None | Some(Target::Event(Event::Tick)) => Vec::new(),
        Some(Target::Deadlock) => {
            whole(cones(network, network.invariants.iter().map(|(_, mentioned)| mentioned.clone())))
        }
        Some(Target::Event(event)) => whole(cones(network, network.actors(event).map(|actor| [actor].into()))),
        // One test may guard another.
        Some(Target::Condition(test)) if network.may_fail_to_test(test) => Vec::new(),
        Some(Target::Condition(test)) => {
            let mut by_cone: IndexMap<Items, Vec<Expr>> = IndexMap::new();
            for (mentioned, tests) in
                merged(disjuncts(test, true).into_iter().map(|test| (network.mentioned([&test]), test)))
            {
                by_cone.entry(network.cone(mentioned)).or_default().extend(tests);
            }
            let any =
                |tests: Vec<Expr>| tests.into_iter().reduce(|first, second| Expr::applied(Op::Or, vec![first, second]));
            by_cone
                .into_iter()
                .map(|(cone, tests)| (cone, Goal { target: any(tests).map(Target::Condition), ..goal.clone() }))
                .collect()
        }
    };
    if cases.is_empty() {
        cases.push((Items::new(), goal.clone()));
    }
    cases.iter_mut().for_each(|(cone, goal)| cone.extend(network.cone(network.mentioned(goal.expressions()))));
    cases
}
