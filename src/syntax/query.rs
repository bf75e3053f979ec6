//! Queries.

use super::{Expr, Formula, Ident, SystemExpr, Target};

#[derive(Debug, Clone)]
pub struct Query {
    /// As written, on one line and without comments.
    pub text: String,
    /// Under an odd number of `not`.
    pub negated: bool,
    pub kind: QueryKind,
    /// The ticks after `within`.
    pub horizon: Option<Expr>,
    pub sweep: Option<Sweep>,
}

#[derive(Debug, Clone)]
pub enum QueryKind {
    Reach(SystemExpr, Property),
    Range(SystemExpr, Expr, Option<Target>),
    /// With the target after `at`, and the tolerance after `to`.
    Bounds(SystemExpr, Expr, Option<Target>, Option<Expr>),
    /// With the target after `after`.
    Eventually(SystemExpr, Option<Target>, Target),
    Bisimilar(SystemExpr, SystemExpr, Equivalence),
    Satisfies(SystemExpr, Formula),
}

#[derive(Debug, Clone)]
pub enum Property {
    /// With the target after `at`.
    Always(Expr, Option<Target>),
    Never(Target),
    Possibly(Target),
}

/// `for k in [low, high]`.
#[derive(Debug, Clone)]
pub struct Sweep {
    pub constant: Ident,
    pub low: Expr,
    pub high: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Equivalence {
    Weak,
    Strong,
}

impl Query {
    pub fn systems(&self) -> Vec<&SystemExpr> {
        match &self.kind {
            QueryKind::Reach(system, ..)
            | QueryKind::Range(system, ..)
            | QueryKind::Bounds(system, ..)
            | QueryKind::Eventually(system, ..)
            | QueryKind::Satisfies(system, _) => {
                vec![system]
            }
            QueryKind::Bisimilar(left, right, _) => vec![left, right],
        }
    }
}
