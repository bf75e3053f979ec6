//! What an expression evaluates to.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::number::{Enclosure, Number};
use crate::polyhedra::Linear;

pub type Name = Arc<str>;

/// A real number, known or still *open*: an affine form over choices that have not been made yet.
/// A state of a run holds known numbers only; open ones let one state stand for a set of them.
#[derive(Debug, Clone, Default)]
pub struct Real {
    pub form: Linear,
    /// The true value is at most this far from the form. It is zero only for a number that was never rounded.
    error: f64,
}

impl Real {
    pub fn known(&self) -> Option<&Number> {
        self.form.as_constant()
    }

    /// The number itself, for a state of a run.
    pub fn number(&self) -> &Number {
        &self.form.constant
    }

    /// Whether it came through `sqrt` or its kin, so that its digits are not all true.
    pub fn is_rounded(&self) -> bool {
        self.error != 0.0
    }

    /// Around the true value less the form.
    pub fn error(&self) -> Enclosure {
        Enclosure::within(self.error)
    }

    /// Around the true value of a known number.
    pub fn enclosure(&self) -> Enclosure {
        self.number().enclosure() + self.error()
    }

    /// With a further error, which may be none.
    pub fn off_by(self, more: Enclosure) -> Real {
        if more == Enclosure::ZERO { self } else { self.rounded_by(more) }
    }

    /// With a further error. It counts as rounded even if that is zero.
    pub fn rounded_by(self, more: Enclosure) -> Real {
        Real { error: (self.error() + more).magnitude().max(f64::MIN_POSITIVE), ..self }
    }

    /// The size of the error is left out, so that a run whose digits come round is seen to repeat. Two rounded
    /// numbers that are equal in this sense need not be equal in truth, and no proof compares them.
    fn identity(&self) -> (&Linear, bool) {
        (&self.form, self.is_rounded())
    }

    /// A short text for the screen.
    pub fn brief(&self) -> String {
        let digits = self.number().brief();
        if self.is_rounded() { format!("≈{}", digits.replace('…', "")) } else { digits }
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Real {}

impl Hash for Real {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Real) -> Ordering {
        self.identity().cmp(&other.identity())
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Real) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Linear> for Real {
    fn from(form: Linear) -> Real {
        Real { form, error: 0.0 }
    }
}

impl From<Number> for Real {
    fn from(number: Number) -> Real {
        Linear::from(number).into()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Real(Real),
    Bool(bool),
    Symbol(Name),
    /// A message of several values. It is taken apart when it arrives, so no state holds one.
    Tuple(Arc<[Value]>),
}

impl Value {
    pub fn real(&self) -> Option<&Real> {
        if let Value::Real(real) = self { Some(real) } else { None }
    }

    pub fn known(&self) -> Option<&Number> {
        self.real()?.known()
    }

    pub fn is_rounded(&self) -> bool {
        self.parts().iter().filter_map(Value::real).any(Real::is_rounded)
    }

    pub fn is_open(&self) -> bool {
        self.parts().iter().filter_map(Value::real).any(|real| real.known().is_none())
    }

    /// Those of a tuple, or else itself.
    pub fn parts(&self) -> &[Value] {
        if let Value::Tuple(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    fn listed(&self, show: impl Fn(&Value) -> String) -> String {
        format!("({})", self.parts().iter().map(show).collect::<Vec<String>>().join(", "))
    }

    /// Whether it can name one of a family: it is a symbol or a whole number.
    pub fn is_index(&self) -> bool {
        matches!(self, Value::Symbol(_))
            || (!self.is_rounded() && self.known().is_some_and(|number| number.to_i64().is_some()))
    }

    /// A short text for the screen.
    pub fn brief(&self) -> String {
        match self {
            Value::Real(real) if !self.is_open() => real.brief(),
            Value::Tuple(_) => self.listed(Value::brief),
            other => other.to_string(),
        }
    }

    /// Every digit of an exact number; those of a rounded one mean little, and nobody reads hundreds.
    pub fn in_full(&self) -> String {
        if self.is_rounded() || self.known().is_some_and(|number| number.bits() > 80) {
            self.brief()
        } else {
            self.to_string()
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Real(number.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Real(real) => match real.known() {
                Some(number) => number.fmt(f),
                None => f.write_str("·"),
            },
            Value::Bool(truth) => truth.fmt(f),
            Value::Symbol(name) => f.write_str(name),
            Value::Tuple(_) => f.write_str(&self.listed(Value::to_string)),
        }
    }
}

/// The name of one of a family, as in `up[2]`.
pub fn member(family: &str, indices: &[Value]) -> Name {
    indices.iter().fold(family.to_owned(), |name, index| format!("{name}[{index}]")).into()
}

/// A name without its indices.
pub fn family(name: &str) -> &str {
    name.split_once('[').map_or(name, |(family, _)| family)
}
