//! A running process as a term of the language again, for printing.

use super::{Term, Thread};
use crate::model::{NodeId, NodeKind, Program, fold};
use crate::number::Number;
use crate::syntax::{Expr, ExprKind, Ident, Process, Slot};
use crate::value::Value;

fn substitute(expr: &Expr, locals: &[Option<Value>]) -> Expr {
    expr.map_leaves(&mut |leaf| match *leaf.kind {
        ExprKind::Slot(Slot::Local(level), _) => {
            locals.get(level)?.clone().filter(|value| !value.is_open()).map(Expr::literal)
        }
        _ => None,
    })
}

fn node(program: &Program, id: NodeId, locals: &[Option<Value>]) -> Process {
    let child = |id: &NodeId| Box::new(node(program, *id, locals));
    let expr = |expr: &Expr| substitute(expr, locals);
    match &program[id].kind {
        NodeKind::Nil => Process::Nil,
        NodeKind::Delay { count, then, .. } => Process::Delay(count.as_ref().map(expr), child(then)),
        NodeKind::Prefix { prefix, then, timeout, .. } => Process::Prefix {
            prefix: prefix.rebuilt(prefix.subject().clone(), expr),
            then: child(then),
            timeout: timeout.as_ref().map(child),
        },
        NodeKind::If(test, yes, no) => Process::If(expr(test), child(yes), child(no)),
        NodeKind::Let { name, value, then, .. } => Process::Let(name.clone(), expr(value), child(then)),
        NodeKind::Fix(name, body) => Process::Fix(name.clone(), child(body)),
        NodeKind::Loop(name, _) => Process::Call(name.clone(), Vec::new()),
        NodeKind::Call(name, _, arguments) => {
            Process::Call(name.clone(), arguments.iter().map(|argument| fold(&expr(argument))).collect())
        }
        NodeKind::Restrict(inner, channels) => {
            Process::Restrict(child(inner), channels.iter().map(Ident::from).collect())
        }
        NodeKind::Parallel(parts) => Process::Parallel(parts.iter().map(|part| *child(part)).collect()),
    }
}

impl Thread {
    /// The delay or prefix that the thread stands at, and all that follows.
    pub fn unfolded(&self, program: &Program) -> Process {
        match node(program, self.node, &self.locals) {
            Process::Delay(_, then) => {
                let count = i64::try_from(self.wait).ok().filter(|wait| *wait > 1);
                Process::Delay(count.map(|wait| Expr::literal(Number::from(wait).into())), then)
            }
            prefix => prefix,
        }
    }

    /// The name that the thread was just called by, with its arguments.
    pub fn name(&self, program: &Program) -> Option<Process> {
        let (call, arguments) = self.called.as_ref()?;
        let (NodeKind::Call(name, ..) | NodeKind::Loop(name, _)) = &program[*call].kind else { return None };
        Some(Process::Call(name.clone(), arguments.iter().cloned().map(Expr::literal).collect()))
    }

    pub fn folded(&self, program: &Program) -> Process {
        self.name(program).unwrap_or_else(|| self.unfolded(program))
    }

    /// The definitions of the names that the thread mentions, then of those that they mention, `levels` deep.
    pub fn definitions(&self, program: &Program, levels: usize) -> Vec<(String, Process)> {
        let mut found: indexmap::IndexMap<NodeId, (String, Process)> = indexmap::IndexMap::new();
        let mut frontier: Vec<NodeId> = vec![self.node];
        for _ in 0..levels {
            let mut pending: Vec<NodeId> = std::mem::take(&mut frontier);
            let mut inline: Vec<NodeId> = Vec::new();
            while let Some(id) = pending.pop() {
                let (name, body) = match &program[id].kind {
                    NodeKind::Call(name, body, _) => (name, *body),
                    NodeKind::Loop(name, fix) if !inline.contains(fix) => (name, program[*fix].kind.successors()[0]),
                    NodeKind::Loop(..) => continue,
                    other => {
                        inline.push(id);
                        pending.extend(other.successors().into_iter().rev());
                        continue;
                    }
                };
                found.entry(body).or_insert_with(|| {
                    frontier.push(body);
                    (program.heading(name, body), node(program, body, &[]))
                });
            }
        }
        found.into_values().collect()
    }
}

impl Term {
    /// With definition names kept where the threads have them.
    pub fn folded(&self, program: &Program) -> Process {
        match self {
            Term::Thread(thread) => thread.folded(program),
            Term::Parallel(parts) if parts.is_empty() => Process::Nil,
            Term::Parallel(parts) => Process::Parallel(parts.iter().map(|part| part.folded(program)).collect()),
            Term::Restrict(inner, channels) => {
                Process::Restrict(Box::new(inner.folded(program)), channels.iter().map(Ident::from).collect())
            }
        }
    }
}
