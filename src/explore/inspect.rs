//! What can be said of an environment without taking a step.

use crate::diagnostic::Error;
use crate::model::{Certain, Fault, Given, Model, System};
use crate::polyhedra::{Interval, Intervals, Linear, Polyhedron};
use crate::semantics::{Move, Rigour, State, branches};
use crate::syntax::Expr;

const MAX_CASES: usize = 50;

/// The values around its present one that a variable could have under the invariant, the others staying as they are.
pub fn safe_range(system: &System, state: &State, variable: usize) -> Option<Interval> {
    let mut open = state.clone();
    open.variables[variable] = Linear::dim(0).into();
    let own = system.invariants.iter().filter(|invariant| invariant.mentions(crate::syntax::Slot::Variable(variable)));
    let cases = branches(&Polyhedron::default(), 1, Rigour::Display, MAX_CASES, |oracle| {
        own.clone().try_fold(true, |holds, invariant| Ok(holds && open.bindings().truth(invariant, oracle)?))
    })?;
    if cases.iter().any(|(_, holds)| holds.is_err()) {
        return None;
    }
    let safe: Intervals =
        cases.iter().filter(|(_, holds)| *holds == Ok(true)).map(|(piece, _)| piece.bound(0).clone()).collect();
    safe.parts().iter().find(|part| part.contains(state.variables[variable].number())).cloned().or_else(|| safe.hull())
}

/// `read_sensor(E, s)`, and whether it is approximate; none where it is not piecewise linear in the noise.
pub fn readings(system: &System, state: &State, sensor: usize) -> Option<(Intervals, bool)> {
    let cases = branches(&Polyhedron::default(), 0, Rigour::Display, MAX_CASES, |oracle| {
        state.read_sensor(system, sensor, oracle)
    })?;
    let approximate = cases.iter().any(|(_, reading)| reading.as_ref().is_ok_and(|real| real.is_rounded()));
    let ranges: Option<Intervals> =
        cases.iter().map(|(piece, reading)| piece.range(&reading.as_ref().ok()?.form)).collect();
    Some((ranges?, approximate))
}

/// What midpoints decided on the last step into a state, or at the start, or now decide of its invariant.
pub fn doubt(system: &System, last: Option<(&State, &Move)>, state: &State) -> Option<Fault> {
    (!system.is_linear()).then_some(())?;
    let starting = || State::initial(system, &mut Certain::default()).err();
    let arriving = last.map_or_else(starting, |(before, step)| before.doubt(system, step));
    arriving
        .or_else(|| state.invariant(system, &mut Certain::default()).err())
        .filter(|fault| matches!(fault, Fault::Doubt(_)))
}

/// A typed expression over the system's variables, actuators and constants.
pub fn watch(model: &Model, system: &System, typed: &str) -> Result<Expr, Error> {
    let resolved = Model::parser(typed).whole_expr().and_then(|expr| system.resolve(&expr));
    resolved.map_err(|problem| model.explain(vec![problem], typed))
}

impl State {
    /// The value of a resolved expression in a state of a run.
    pub fn evaluate(&self, expr: &Expr) -> Result<crate::value::Value, Fault> {
        self.bindings().value(expr, &mut Given(&[]))
    }
}
