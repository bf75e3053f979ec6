//! The constants and renamings that are in force in one part of a system.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use indexmap::IndexMap;

use super::{Bindings, Certain, Given, Model};
use crate::budget;
use crate::syntax::{Estimate, Expr, ExprKind, Op, Problem, Setting};
use crate::value::{Name, Value};

/// Computes what does not depend on the state. What would fail is left for the step that needs it.
pub fn fold(expr: &Expr) -> Expr {
    let ExprKind::Apply(op, operands) = &*expr.kind else { return expr.clone() };
    let mut operands: Vec<Expr> = operands.iter().map(fold).collect();
    match (op, operands[0].as_literal()) {
        (Op::If, Some(&Value::Bool(test))) => return operands.swap_remove(if test { 1 } else { 2 }),
        (Op::And, Some(Value::Bool(false))) | (Op::Or, Some(Value::Bool(true))) => return operands.swap_remove(0),
        _ => {}
    }
    let is_closed = |operand: &Expr| match &*operand.kind {
        // Only a test can make something exact of rounded operands, and looking deeper at every level is quadratic.
        ExprKind::Apply(..) => {
            matches!(op, Op::Compare(_))
                && !operand.any_leaf(|leaf| !matches!(leaf, ExprKind::Literal(_) | ExprKind::Estimate(_)))
        }
        leaf => matches!(leaf, ExprKind::Literal(_) | ExprKind::Estimate(_)),
    };
    let closed = operands.iter().all(is_closed);
    let applied = Expr::new(ExprKind::Apply(op.clone(), operands), expr.span);
    let value = closed.then(|| Bindings::default().value(&applied, &mut Certain::default()).ok()).flatten();
    // A rounded value keeps its expression, which can give more digits and tell a proof what stopped it.
    let value = value.filter(|value| !value.is_rounded());
    value.map_or(applied, |value| Expr::new(ExprKind::Literal(value), expr.span))
}

#[derive(Debug, Clone, Default)]
pub struct Scope {
    settings: IndexMap<Name, Expr>,
    pub constants: IndexMap<Name, Expr>,
    /// What each renamed name becomes, step by step from the innermost renaming outwards.
    renames: IndexMap<Name, Vec<Name>>,
}

/// Constants that do not fold are copied into their uses, which must not double at every step.
const MAX_CONSTANT_SIZE: usize = 2_000;
/// A longer one that needs no state is replaced by its rounded value.
const MAX_COPIED_SIZE: usize = 60;

impl Scope {
    pub fn root(model: &Model, settings: IndexMap<Name, Expr>) -> Result<Scope, Problem> {
        budget::spend(10 * model.constants.len() + model.symbols.len());
        let mut scope = Scope { settings, ..Scope::default() };
        for (name, default) in &model.constants {
            let value =
                scope.settings.get(name).map_or_else(|| scope.constant(model, default), |set| Ok(set.clone()))?;
            scope.constants.insert(name.clone(), value);
        }
        Ok(scope)
    }

    /// The scope inside `M[settings]`. The settings are read in this scope, and all at once.
    pub fn with(&self, model: &Model, settings: &[Setting]) -> Result<Scope, Problem> {
        let (mut constants, mut renames) = (self.settings.clone(), self.renames.clone());
        for setting in settings {
            match setting {
                Setting::Constant(name, value) => {
                    drop(constants.insert(name.name.clone(), self.constant(model, value)?))
                }
                Setting::Rename(old, new) => {
                    drop(renames.insert(old.name.clone(), self.names(&new.name).cloned().collect()))
                }
            }
        }
        Ok(Scope { renames, ..Scope::root(model, constants)? })
    }

    pub fn rename(&self, name: &Name) -> Name {
        self.names(name).next_back().unwrap_or(name).clone()
    }

    /// The name as it is written, then after each renaming that changes it.
    pub fn names<'a>(&'a self, name: &'a Name) -> impl DoubleEndedIterator<Item = &'a Name> {
        [name].into_iter().chain(self.renames.get(name).into_iter().flatten())
    }

    /// The constant or symbol of this name.
    pub fn lookup(&self, model: &Model, name: &Name) -> Option<Expr> {
        self.constants
            .get(name)
            .cloned()
            .or_else(|| model.symbols.contains(name).then(|| Expr::literal(Value::Symbol(name.clone()))))
    }

    /// The value of an expression over constants and symbols.
    pub fn constant(&self, model: &Model, expr: &Expr) -> Result<Expr, Problem> {
        let named = |leaf: &Expr| if let ExprKind::Name(name) = &*leaf.kind { self.lookup(model, name) } else { None };
        let folded = fold(&expr.map_leaves(&mut |leaf| named(leaf)));
        if folded.as_literal().is_some() {
            return Ok(folded);
        }
        // An unknown name has been reported already, and must not hide the model's other mistakes.
        if folded.any_leaf(|leaf| matches!(leaf, ExprKind::Name(_) | ExprKind::Noise(_))) {
            return Ok(Expr::new(ExprKind::Name("?".into()), expr.span));
        }
        let size = folded.to_string().len();
        if folded.any_leaf(|leaf| matches!(leaf, ExprKind::Slot(..))) {
            let message = "this constant depends on the swept one in too many ways";
            return if size <= MAX_CONSTANT_SIZE { Ok(folded) } else { Err(Problem::new(expr.span, message)) };
        }
        let value = Bindings::default()
            .value(&folded, &mut Given(&[]))
            .map_err(|fault| Problem::new(expr.span, fault.to_string()))?;
        if size <= MAX_COPIED_SIZE {
            return Ok(folded);
        }
        let doubtful = Bindings::default().value(&folded, &mut Certain::default()).is_err();
        if !doubtful && !value.is_rounded() {
            return Ok(Expr::new(ExprKind::Literal(value), expr.span));
        }
        let source = BuildHasherDefault::<DefaultHasher>::default().hash_one(folded.fingerprint());
        Ok(Expr::new(ExprKind::Estimate(Estimate { value, doubtful, source }), expr.span))
    }
}
