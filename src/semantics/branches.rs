//! Runs a rule on open numbers once for every way that its tests can go.

use crate::model::{Fault, Oracle};
use crate::number::Number;
use crate::polyhedra::{Dim, Interval, Linear, Polyhedron};
use crate::syntax::Expr;
use crate::value::Real;

/// How far rounded numbers are trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rigour {
    /// Not at all, because the result must be an exact set.
    Proof,
    /// As far as their enclosures decide.
    Witness,
    /// By their midpoints.
    Display,
}

/// The oracle of one run. It repeats the answers of an earlier run, then answers yes wherever both are possible.
pub struct Splitter {
    /// The points for which every answer so far is true.
    region: Polyhedron,
    /// Choice `i` is the dimension `first_choice + i`.
    first_choice: Dim,
    rigour: Rigour,
    answers: Vec<bool>,
    asked: usize,
}

impl Splitter {
    pub fn region(&mut self) -> &mut Polyhedron {
        &mut self.region
    }

    /// How many tests so far could have gone either way.
    pub fn splits(&self) -> usize {
        self.asked
    }
}

/// The ends of the part of an interval that lies in it however its own ends were rounded.
pub fn surely(low: &Real, high: &Real) -> Result<(Real, Real), Fault> {
    let error = |end: &Real| Number::exactly(end.error().high).map(Linear::from).ok_or(Fault::Doubt(None));
    let inner = (Real::from(low.form.plus(&error(low)?)), Real::from(high.form.minus(&error(high)?)));
    let crossed = inner.1.minus(&inner.0).known().is_some_and(Number::is_negative);
    if crossed { Err(Fault::Doubt(None)) } else { Ok(inner) }
}

impl Oracle for Splitter {
    fn draw(&mut self, index: usize, low: &Real, high: &Real) -> Result<Real, Fault> {
        let choice = Linear::dim(self.first_choice + index);
        let (low, high) = if self.rigour == Rigour::Display { (low.clone(), high.clone()) } else { surely(low, high)? };
        self.region.constrain(&choice.minus(&low.form), &Interval::above(Number::ZERO, false));
        self.region.constrain(&choice.minus(&high.form), &Interval::below(Number::ZERO, false));
        Ok(if low.form == high.form { low.form.clone() } else { choice }.into())
    }

    fn non_negative(&mut self, form: &Linear) -> Result<bool, Fault> {
        let sides = [Interval::below(Number::ZERO, true), Interval::above(Number::ZERO, false)];
        let range = self.region.range(form).unwrap_or_default();
        if let Some(only) = sides.iter().position(|side| side.includes(&range)) {
            return Ok(only == 1);
        }
        if self.asked == self.answers.len() {
            self.answers.push(true);
        }
        let answer = self.answers[self.asked];
        self.asked += 1;
        self.region.constrain(form, &sides[usize::from(answer)]);
        Ok(answer)
    }

    fn rounded(&mut self, expr: &Expr, real: Real) -> Result<Real, Fault> {
        if self.rigour == Rigour::Proof { Err(Fault::NonLinear(expr.to_string())) } else { Ok(real) }
    }

    fn doubt(&mut self) -> Result<(), Fault> {
        if self.rigour == Rigour::Display { Ok(()) } else { Err(Fault::Doubt(None)) }
    }
}

/// The results of `run`, each with the points of `within`, and the choices, that give it. The pieces are disjoint
/// and not simplified. None if there are more than `most`.
pub fn branches<T>(
    within: &Polyhedron,
    first_choice: Dim,
    rigour: Rigour,
    most: usize,
    mut run: impl FnMut(&mut Splitter) -> Result<T, Fault>,
) -> Option<Vec<(Polyhedron, Result<T, Fault>)>> {
    let mut results: Vec<(Polyhedron, Result<T, Fault>)> = Vec::new();
    let mut answers: Vec<bool> = Vec::new();
    while results.len() < most {
        let mut splitter = Splitter { region: within.clone(), first_choice, rigour, answers, asked: 0 };
        crate::budget::spend(30);
        let result = run(&mut splitter);
        results.push((splitter.region, result));
        answers = splitter.answers;
        let Some(last) = answers.iter().rposition(|answer| *answer) else { return Some(results) };
        answers.truncate(last);
        answers.push(false);
    }
    None
}
