//! Families of parts, and copies of a system.

use rustc_hash::FxHashSet;

use super::{Builder, Indices, ScopeId};
use crate::model::NodeId;
use crate::model::expand::{index, whole};
use crate::number::Number;
use crate::syntax::{Expr, ExprKind, Problem, Range, Setting, Span, SystemExpr};
use crate::value::{Name, Value};

/// No process can run with more parts than this.
const MAX_MEMBERS: i64 = 10_000;

fn with_index(expr: &Expr, indices: &Indices) -> Expr {
    expr.map_leaves(&mut |leaf| {
        let ExprKind::Name(name) = &*leaf.kind else { return None };
        indices.iter().rfind(|(own, _)| own == name).map(|(_, value)| Expr::literal(value.clone()))
    })
}

pub fn with_indices(settings: &[Setting], indices: &Indices) -> Vec<Setting> {
    let setting = |setting: &Setting| match setting {
        Setting::Constant(name, value) => Setting::Constant(name.clone(), with_index(value, indices)),
        rename => rename.clone(),
    };
    settings.iter().map(setting).collect()
}

/// The values of an index, given its ends as they are resolved.
pub fn values(range: &Range, [low, high]: [Expr; 2]) -> Result<impl Iterator<Item = Value> + use<>, Problem> {
    let (low, high) = (whole(&low, &range.ends[0])?, whole(&high, &range.ends[1])?);
    if high.saturating_sub(low) >= MAX_MEMBERS {
        let span = Span { end: range.ends[1].span.end, ..range.index.span };
        return Err(Problem::new(span, format!("this family is too large: the limit is {MAX_MEMBERS} members")));
    }
    Ok((low..=high).map(|index| Number::from(index).into()))
}

impl Builder<'_> {
    fn constant(&mut self, expr: &Expr, scope: ScopeId) -> Expr {
        self.resolve(&with_index(expr, &self.indices), scope, |_| None)
    }

    /// What `build` makes for each value of the index.
    pub(super) fn each_system(
        &mut self,
        range: &Range,
        scope: ScopeId,
        build: impl Fn(&mut Self) -> Result<NodeId, Problem>,
    ) -> Result<Vec<NodeId>, Problem> {
        let ends = range.ends.each_ref().map(|end| self.constant(end, scope));
        let member = |value: Value| {
            self.check_size(range.index.span)?;
            self.indices.push((range.index.name.clone(), value));
            let node = build(self);
            self.indices.pop();
            node
        };
        values(range, ends)?.map(member).collect()
    }

    /// What `build` makes of `inner` in the scope of its copy.
    pub(super) fn copy(
        &mut self,
        inner: &SystemExpr,
        written: &Expr,
        scope: ScopeId,
        build: impl FnOnce(&mut Self, ScopeId) -> Result<NodeId, Problem>,
    ) -> Result<NodeId, Problem> {
        let value = index(&self.constant(written, scope), written)?;
        let name = if let SystemExpr::Name(name) = inner { &name.name } else { "" };
        self.within.push(format!("{name}@{value}").into());
        let node = self.enter(&[], scope).and_then(|inside| {
            self.scopes[inside].copies.insert(0, value);
            build(self, inside)
        });
        self.within.pop();
        node
    }

    /// Whether two copies are the same shows only once their indices are known.
    pub(super) fn shared_device(&self, span: Span) -> Option<Problem> {
        let system = &self.system;
        let mut seen: FxHashSet<(bool, &Name)> = FxHashSet::default();
        let states = system.variables.iter().map(|one| &one.name).chain(system.actuators.iter().map(|one| &one.name));
        let mut all = states.map(|name| (false, name)).chain(system.sensors.iter().map(|one| (true, &one.name)));
        let (_, name) = all.find(|own| !seen.insert(*own))?;
        let problem = Problem::new(span, format!("two parts of this system both have `{name}`"));
        Some(problem.help("plants must be disjoint; give each copy its own index, as in `++ i in 1..n : M@i`"))
    }
}
