//! Hennessy–Milner formulas.

use std::sync::Arc;

use super::{Expr, Ident, Subject, Target};

/// Parts are shared, so a formula that is built up from others stays small.
#[derive(Debug, Clone)]
pub enum Formula {
    Constant(bool),
    Not(Arc<Formula>),
    And(Arc<[Formula]>),
    Or(Arc<[Formula]>),
    /// `<a>F`: some step leads to `F`.
    Diamond(Arc<Modality>, Arc<Formula>),
    /// `[a]F`: every step does.
    Box(Arc<Modality>, Arc<Formula>),
    /// `possibly F` if the flag is set, else `always F`.
    Ever(bool, Arc<Formula>),
    /// `{b}`.
    State(Target),
}

#[derive(Debug, Clone)]
pub struct Modality {
    /// Silent steps may come before and after.
    pub weak: bool,
    pub observation: Observation,
    pub repeat: u64,
}

/// A label. A channel without a value matches any value.
#[derive(Debug, Clone)]
pub enum Observation {
    Tick,
    Tau,
    Output(Subject, Option<Expr>),
    Input(Subject, Option<Expr>),
    /// A label of an `.aut` file: a bare name, or any text in quotes.
    Text(Ident),
}
