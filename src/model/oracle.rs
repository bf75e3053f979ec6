//! What the evaluator and the rules ask of their caller, and why a step may have no result.

use crate::number::{DIGITS, Number};
use crate::polyhedra::Linear;
use crate::syntax::{Expr, Op};
use crate::value::Real;

/// Why a step has no result.
#[derive(Debug, Clone, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Fault {
    /// The model went wrong: a division by zero, a negative uncertainty.
    #[error("{0}")]
    Error(String),
    /// The step is fine, but linear constraints cannot describe this expression.
    #[error("`{0}` is outside exact linear arithmetic")]
    NonLinear(String),
    /// The step may be fine, but turns on a test, in this expression if one is known, that the enclosures leave open.
    #[error("rounded numbers cannot decide {}", .0.as_ref().map_or("a test".to_owned(), |text| format!("`{text}`")))]
    Doubt(Option<String>),
    /// The step is fine, but too large to carry out.
    #[error("{0}")]
    Limit(String),
}

impl Fault {
    pub fn at(expr: &Expr, cause: impl std::fmt::Display) -> Fault {
        Fault::Error(format!("{cause} in `{expr}`"))
    }
}

/// Makes the choices of a step, and settles what depends on open or rounded numbers.
pub trait Oracle {
    /// The step's choice number `index`, from `[low, high]`.
    fn draw(&mut self, index: usize, low: &Real, high: &Real) -> Result<Real, Fault>;

    /// Whether an open form is at least zero.
    fn non_negative(&mut self, _form: &Linear) -> Result<bool, Fault> {
        Err(Fault::Error("an exact step met an open number".to_owned()))
    }

    /// Whether only the cases that runs come to are worked out, so that a split into very many costs little.
    fn follows_one_run(&self) -> bool {
        false
    }

    /// A result that is not affine in its open operands.
    fn opaque(&mut self, expr: &Expr, _op: &Op, _operands: &[Real]) -> Result<Real, Fault> {
        Err(Fault::NonLinear(expr.to_string()))
    }

    /// Asked before midpoints decide what the enclosures leave open. Nothing that leads to a verdict may allow it.
    fn doubt(&mut self) -> Result<(), Fault> {
        Err(Fault::Doubt(None))
    }

    /// What stands for the rounded value of an expression from here on.
    fn rounded(&mut self, _expr: &Expr, real: Real) -> Result<Real, Fault> {
        Ok(real)
    }

    /// How many digits a rounded number keeps.
    fn digits(&self) -> i64 {
        DIGITS
    }
}

/// The oracle of a step whose choices are given; a missing one is zero. What rounding leaves open, midpoints decide.
pub struct Given<'a>(pub &'a [Number]);

/// The same for a verdict: what rounding leaves open is a fault.
pub struct Certain<'a> {
    pub choices: &'a [Number],
    pub digits: i64,
}

impl Default for Certain<'_> {
    fn default() -> Self {
        Certain { choices: &[], digits: DIGITS }
    }
}

fn chosen(choice: Option<&Number>, low: &Real, high: &Real, oracle: &mut dyn Oracle) -> Result<Real, Fault> {
    let choice = Real::from(choice.cloned().unwrap_or_default());
    if choice.at_least(low, oracle)? && high.at_least(&choice, oracle)? {
        return Ok(choice);
    }
    Err(Fault::Error(format!("the choice {} is outside [{}, {}]", choice.brief(), low.brief(), high.brief())))
}

impl Oracle for Given<'_> {
    fn draw(&mut self, index: usize, low: &Real, high: &Real) -> Result<Real, Fault> {
        chosen(self.0.get(index), low, high, self)
    }

    fn doubt(&mut self) -> Result<(), Fault> {
        Ok(())
    }
}

impl Oracle for Certain<'_> {
    fn draw(&mut self, index: usize, low: &Real, high: &Real) -> Result<Real, Fault> {
        chosen(self.choices.get(index), low, high, self)
    }

    fn digits(&self) -> i64 {
        self.digits
    }
}
