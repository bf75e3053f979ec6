//! The one evaluator. Where a number is still open it asks an oracle, which is what makes a run exact or symbolic.

use crate::number::Number;
use crate::polyhedra::Linear;
use crate::syntax::{Comparison, Expr, ExprKind, Op, Slot};
use crate::value::{Real, Value};

/// A longer exact result is rounded and marked approximate: repeated squaring would otherwise never finish.
const EXACT_BITS: usize = 1 << 16;
const APPROXIMATE_DIGITS: i64 = 15;
/// Approximate numbers that differ by less than one part in this many cannot be told apart with any confidence.
const CLOSE: i64 = 1_000_000_000;
const MAX_MAGNITUDE: i64 = 10_000;

/// Why a step has no result.
#[derive(Debug, Clone, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Fault {
    /// The model went wrong: a division by zero, a negative uncertainty.
    #[error("{0}")]
    Error(String),
    /// The step is fine, but linear constraints cannot describe this expression.
    #[error("`{0}` is outside exact linear arithmetic")]
    NonLinear(String),
    /// The step is fine, but too large to carry out.
    #[error("{0}")]
    Limit(String),
}

impl Fault {
    pub fn close_call() -> Fault {
        Fault::Error("rounding decides a comparison".to_owned())
    }

    pub fn at(expr: &Expr, cause: impl std::fmt::Display) -> Fault {
        Fault::Error(format!("{cause} in `{expr}`"))
    }
}

/// Makes the choices of a step, and settles what depends on open numbers.
pub trait Oracle {
    /// The step's choice number `index`, from `[low, high]`.
    fn draw(&mut self, index: usize, low: &Real, high: &Real) -> Result<Real, Fault>;

    /// Whether an open form is at least zero.
    fn non_negative(&mut self, form: &Linear) -> Result<bool, Fault>;

    /// A result that is not affine in its open operands.
    fn opaque(&mut self, expr: &Expr, _op: &Op, _operands: &[Real]) -> Result<Real, Fault> {
        Err(Fault::NonLinear(expr.to_string()))
    }

    /// Told of each comparison that rounding may have decided.
    fn close_call(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// Told of each expression whose value is approximate.
    fn approximate(&mut self, _expr: &Expr) -> Result<(), Fault> {
        Ok(())
    }
}

/// The oracle of an exact step, whose choices are given. A missing one is zero.
pub struct Given<'a>(pub &'a [Number]);

impl Oracle for Given<'_> {
    fn draw(&mut self, index: usize, low: &Real, high: &Real) -> Result<Real, Fault> {
        let choice = self.0.get(index).cloned().unwrap_or_default();
        if choice < *low.number() || choice > *high.number() {
            return Err(Fault::Error(format!(
                "the choice {} is outside [{}, {}]",
                choice.brief(),
                low.brief(),
                high.brief()
            )));
        }
        Ok(choice.into())
    }

    fn non_negative(&mut self, _: &Linear) -> Result<bool, Fault> {
        Err(Fault::Error("an exact step met an open number".to_owned()))
    }
}

/// The values of the slots.
#[derive(Clone, Copy, Default)]
pub struct Bindings<'a> {
    pub locals: &'a [Option<Value>],
    pub variables: &'a [Real],
    pub actuators: &'a [Value],
    pub noise: &'a [Real],
}

fn non_negative(form: &Linear, oracle: &mut dyn Oracle) -> Result<bool, Fault> {
    form.as_constant().map_or_else(|| oracle.non_negative(form), |number| Ok(!number.is_negative()))
}

impl Real {
    pub fn at_least(&self, other: &Real, oracle: &mut dyn Oracle) -> Result<bool, Fault> {
        let difference = self.form.minus(&other.form);
        let size = || self.number().abs().max(other.number().abs()).max(Number::ONE);
        if (self.approximate || other.approximate)
            && difference.as_constant().is_some_and(|gap| gap.abs() <= &size() * &Number::ratio(1, CLOSE))
        {
            oracle.close_call()?;
        }
        non_negative(&difference, oracle)
    }

    pub fn plus(&self, other: &Real) -> Real {
        Real { form: self.form.plus(&other.form), approximate: self.approximate || other.approximate }
    }

    pub fn negated(&self) -> Real {
        Real { form: self.form.scaled(&Number::from(-1)), approximate: self.approximate }
    }
}

impl Value {
    /// Values of different kinds are unequal.
    pub fn equals(&self, other: &Value, oracle: &mut dyn Oracle) -> Result<bool, Fault> {
        let (Value::Real(a), Value::Real(b)) = (self, other) else { return Ok(self == other) };
        Ok(a.at_least(b, oracle)? && b.at_least(a, oracle)?)
    }
}

impl Bindings<'_> {
    pub fn truth(&self, expr: &Expr, oracle: &mut dyn Oracle) -> Result<bool, Fault> {
        match self.value(expr, oracle)? {
            Value::Bool(truth) => Ok(truth),
            other => Err(Fault::at(expr, format_args!("expected true or false, found {}", other.brief()))),
        }
    }

    pub fn real(&self, expr: &Expr, oracle: &mut dyn Oracle) -> Result<Real, Fault> {
        match self.value(expr, oracle)? {
            Value::Real(real) => Ok(real),
            other => Err(Fault::at(expr, format_args!("expected a number, found `{other}`"))),
        }
    }

    pub fn value(&self, expr: &Expr, oracle: &mut dyn Oracle) -> Result<Value, Fault> {
        let found = match &*expr.kind {
            ExprKind::Literal(value) => Some(value.clone()),
            ExprKind::Slot(Slot::Local(level), _) => self.locals.get(*level).cloned().flatten(),
            ExprKind::Slot(Slot::Variable(index), _) => self.variables.get(*index).cloned().map(Value::Real),
            ExprKind::Slot(Slot::Actuator(index), _) => self.actuators.get(*index).cloned(),
            ExprKind::Slot(Slot::Noise(index), _) => self.noise.get(*index).cloned().map(Value::Real),
            ExprKind::Name(_) | ExprKind::Noise(_) => None,
            ExprKind::Apply(op, operands) => Some(self.apply(expr, op, operands, oracle)?),
        };
        let value = found.ok_or_else(|| Fault::Error(format!("`{expr}` has no value here")))?;
        if value.real().is_some_and(|real| real.approximate) {
            oracle.approximate(expr)?;
        }
        Ok(value)
    }

    fn apply(&self, expr: &Expr, op: &Op, operands: &[Expr], oracle: &mut dyn Oracle) -> Result<Value, Fault> {
        Ok(match op {
            Op::If => self.value(&operands[if self.truth(&operands[0], oracle)? { 1 } else { 2 }], oracle)?,
            Op::Or => Value::Bool(self.truth(&operands[0], oracle)? || self.truth(&operands[1], oracle)?),
            Op::And => Value::Bool(self.truth(&operands[0], oracle)? && self.truth(&operands[1], oracle)?),
            Op::Not => Value::Bool(!self.truth(&operands[0], oracle)?),
            Op::Compare(signs) => Value::Bool(self.chain(expr, signs, operands, oracle)?),
            _ => {
                let reals: Vec<Real> =
                    operands.iter().map(|operand| self.real(operand, oracle)).collect::<Result<_, _>>()?;
                let mut result = arithmetic(expr, op, &reals, oracle)?;
                // A least or greatest value is as exact as the operand that it is.
                result.approximate |= !matches!(op, Op::Min | Op::Max) && reals.iter().any(|real| real.approximate);
                Value::Real(tidy(expr, result)?)
            }
        })
    }

    fn chain(
        &self,
        expr: &Expr,
        signs: &[Comparison],
        operands: &[Expr],
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Fault> {
        let mut left = self.value(&operands[0], oracle)?;
        for (sign, operand) in signs.iter().zip(&operands[1..]) {
            let right = self.value(operand, oracle)?;
            let holds = match (sign, &left, &right) {
                (Comparison::Equal, ..) => left.equals(&right, oracle)?,
                (Comparison::Unequal, ..) => !left.equals(&right, oracle)?,
                (Comparison::AtLeast, Value::Real(a), Value::Real(b))
                | (Comparison::AtMost, Value::Real(b), Value::Real(a)) => a.at_least(b, oracle)?,
                (Comparison::Less, Value::Real(a), Value::Real(b))
                | (Comparison::Greater, Value::Real(b), Value::Real(a)) => !a.at_least(b, oracle)?,
                (_, Value::Real(_), other) | (_, other, _) => {
                    return Err(Fault::at(expr, format_args!("`{other}` has no order")));
                }
            };
            if !holds {
                return Ok(false);
            }
            left = right;
        }
        Ok(true)
    }
}

fn arithmetic(expr: &Expr, op: &Op, reals: &[Real], oracle: &mut dyn Oracle) -> Result<Real, Fault> {
    let (first, last) = (&reals[0], &reals[reals.len() - 1]);
    Ok(match (op, first.known(), last.known()) {
        (Op::Add, ..) => first.plus(last),
        (Op::Subtract, ..) => first.plus(&last.negated()),
        (Op::Negate, ..) => first.negated(),
        (Op::Abs, ..) if non_negative(&first.form, oracle)? => first.clone(),
        (Op::Abs, ..) => first.negated(),
        (Op::Min | Op::Max, ..) => {
            let better = |best: &Real, next: &Real, oracle: &mut dyn Oracle| {
                Ok(non_negative(&best.form.minus(&next.form), oracle)? != (*op == Op::Max))
            };
            reals[1..]
                .iter()
                .try_fold(first, |best, next| Ok::<_, Fault>(if better(best, next, oracle)? { next } else { best }))?
                .clone()
        }
        (Op::Multiply, Some(factor), _) => last.form.scaled(factor).into(),
        (Op::Multiply, _, Some(factor)) => first.form.scaled(factor).into(),
        (Op::Divide, _, Some(divisor)) if divisor.is_zero() => return Err(Fault::at(expr, "division by zero")),
        (Op::Divide, _, Some(divisor)) => first.form.scaled(&divisor.recip()).into(),
        (Op::Power, None, Some(exponent)) if *exponent == Number::ONE => first.clone(),
        (Op::Power, Some(base), Some(exponent)) => power(expr, base, exponent)?,
        (Op::Sqrt | Op::Exp | Op::Ln | Op::Sin | Op::Cos, Some(argument), _) => transcendental(expr, op, argument)?,
        _ => oracle.opaque(expr, op, reals)?,
    })
}

fn too_large(expr: &Expr) -> Fault {
    let text = expr.to_string();
    Fault::Limit(if text.len() > 200 {
        "a result is too large".to_owned()
    } else {
        format!("the result of `{text}` is too large")
    })
}

fn rounded(expr: &Expr, value: f64) -> Result<Real, Fault> {
    let number = Number::from_f64(value, APPROXIMATE_DIGITS as usize).ok_or_else(|| match value.is_nan() {
        true => Fault::at(expr, "no real result"),
        false => too_large(expr),
    })?;
    Ok(Real { form: number.into(), approximate: true })
}

fn power(expr: &Expr, base: &Number, exponent: &Number) -> Result<Real, Fault> {
    if base.is_zero() && exponent.is_negative() {
        return Err(Fault::at(expr, "division by zero"));
    }
    let affordable = |whole: &i64| whole.unsigned_abs().saturating_mul(base.bits() as u64 - 1) <= EXACT_BITS as u64;
    match exponent.to_i64().filter(affordable) {
        Some(whole) => Ok(base.pow(whole).into()),
        None => rounded(expr, base.to_f64().powf(exponent.to_f64())),
    }
}

fn transcendental(expr: &Expr, op: &Op, argument: &Number) -> Result<Real, Fault> {
    let x = argument.to_f64();
    let result = match op {
        Op::Sqrt if argument.is_negative() => return Err(Fault::at(expr, "square root of a negative number")),
        Op::Ln if !argument.is_positive() => return Err(Fault::at(expr, "logarithm of a number that is not positive")),
        Op::Sqrt => rounded(expr, x.sqrt())?,
        Op::Ln => rounded(expr, x.ln())?,
        Op::Exp => rounded(expr, x.exp())?,
        Op::Sin => rounded(expr, x.sin())?,
        _ => rounded(expr, x.cos())?,
    };
    let exact = match op {
        Op::Sqrt => result.number().pow(2) == *argument,
        Op::Ln => *argument == Number::ONE,
        _ => argument.is_zero(),
    };
    Ok(Real { approximate: !exact, ..result })
}

/// Keeps a known result to a size that the next step can afford.
fn tidy(expr: &Expr, real: Real) -> Result<Real, Fault> {
    let Some(number) = real.known().filter(|number| number.bits() > if real.approximate { 64 } else { EXACT_BITS })
    else {
        return Ok(real);
    };
    let short = match number.magnitude() {
        magnitude if magnitude > MAX_MAGNITUDE => {
            return Err(too_large(expr));
        }
        magnitude if magnitude < -MAX_MAGNITUDE => Number::ZERO,
        magnitude => number.round_to(&Number::power_of_ten(magnitude + 1 - APPROXIMATE_DIGITS)),
    };
    Ok(Real { form: short.into(), approximate: true })
}
