//! What an expression evaluates to.

use std::fmt;
use std::sync::Arc;

use crate::number::Number;
use crate::polyhedra::Linear;

pub type Name = Arc<str>;

/// A real number, known or still *open*: an affine form over choices that have not been made yet.
/// A state of a run holds known numbers only; open ones let one state stand for a set of them.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct Real {
    pub form: Linear,
    /// It came through `sqrt` or its kin, so its digits are not all true.
    pub approximate: bool,
}

impl Real {
    pub fn known(&self) -> Option<&Number> {
        self.form.as_constant()
    }

    /// The number itself, for a state of a run.
    pub fn number(&self) -> &Number {
        &self.form.constant
    }

    /// A short text for the screen.
    pub fn brief(&self) -> String {
        let digits = self.number().brief();
        if self.approximate { format!("≈{}", digits.replace('…', "")) } else { digits }
    }
}

impl From<Linear> for Real {
    fn from(form: Linear) -> Real {
        Real { form, approximate: false }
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
}

impl Value {
    pub fn real(&self) -> Option<&Real> {
        if let Value::Real(real) = self { Some(real) } else { None }
    }

    pub fn known(&self) -> Option<&Number> {
        self.real()?.known()
    }

    pub fn is_open(&self) -> bool {
        self.real().is_some_and(|real| real.known().is_none())
    }

    /// A short text for the screen.
    pub fn brief(&self) -> String {
        self.real().filter(|_| !self.is_open()).map_or_else(|| self.to_string(), Real::brief)
    }

    /// Every digit of an exact number; those of an approximate one mean little.
    pub fn in_full(&self) -> String {
        if self.real().is_some_and(|real| real.approximate) { self.brief() } else { self.to_string() }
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
        }
    }
}
