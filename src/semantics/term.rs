//! A running process in normal form: threads that each stand at a delay or a prefix, under `||` and `\`.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::model::{Locals, NodeId};
use crate::value::{Name, Value};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Thread(Arc<Thread>),
    /// `nil` has no parts. No part is `nil` or itself parallel.
    Parallel(Arc<[Term]>),
    Restrict(Arc<Term>, Arc<[Name]>),
}

#[derive(Debug, Clone)]
pub struct Thread {
    pub node: NodeId,
    pub locals: Locals,
    /// The ticks that a delay still has to go, so `tick^1000000000` is one small term.
    pub wait: u64,
    /// The computed delays that came out as zero in this time slot.
    pub skipped: Vec<NodeId>,
    /// The call that led here, with its arguments. It is for display only, and no part of the thread's identity.
    pub called: Option<(NodeId, Vec<Value>)>,
}

impl Thread {
    fn identity(&self) -> (NodeId, &Locals, u64, &[NodeId]) {
        (self.node, &self.locals, self.wait, &self.skipped)
    }
}

impl PartialEq for Thread {
    fn eq(&self, other: &Thread) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Thread {}

impl Hash for Thread {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl From<Thread> for Term {
    fn from(thread: Thread) -> Term {
        Term::Thread(Arc::new(thread))
    }
}

impl Term {
    pub fn nil() -> Term {
        Term::Parallel(Arc::new([]))
    }

    pub fn is_nil(&self) -> bool {
        matches!(self, Term::Parallel(parts) if parts.is_empty())
    }

    /// Up to `P || nil ≡ P` and associativity, which keep a recursive term from growing.
    pub fn parallel(parts: impl IntoIterator<Item = Term>) -> Term {
        let mut flat: Vec<Term> = Vec::new();
        for part in parts {
            match part {
                Term::Parallel(inner) => flat.extend(inner.iter().cloned()),
                other => flat.push(other),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Term::Parallel(flat.into()) }
    }

    /// Up to `nil \ c ≡ nil` and `P \ C \ D ≡ P \ (C ∪ D)`.
    pub fn restrict(self, channels: &Arc<[Name]>) -> Term {
        match self {
            Term::Restrict(inner, hidden) => {
                let more = channels.iter().filter(|channel| !hidden.contains(channel));
                Term::Restrict(inner, hidden.iter().chain(more).cloned().collect())
            }
            nil if nil.is_nil() => nil,
            other => Term::Restrict(Arc::new(other), channels.clone()),
        }
    }

    /// From left to right. An offer names a thread by its index here.
    pub fn threads(&self) -> Vec<&Arc<Thread>> {
        let (mut threads, mut pending): (Vec<&Arc<Thread>>, Vec<&Term>) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term {
                Term::Thread(thread) => threads.push(thread),
                Term::Parallel(parts) => pending.extend(parts.iter().rev()),
                Term::Restrict(inner, _) => pending.push(inner),
            }
        }
        threads
    }

    /// The number of threads, and how deep they lie.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Term::Thread(_) => (1, 0),
            Term::Parallel(parts) => {
                parts.iter().map(Term::size).fold((0, 0), |(count, depth), part| (count + part.0, depth.max(part.1)))
            }
            Term::Restrict(inner, _) => {
                let (count, depth) = inner.size();
                (count, depth + 1)
            }
        }
    }

    /// The term with each thread, from left to right, replaced by what `replace` makes of it.
    pub fn map_threads<E>(&self, replace: &mut impl FnMut(&Arc<Thread>) -> Result<Term, E>) -> Result<Term, E> {
        Ok(match self {
            Term::Thread(thread) => replace(thread)?,
            Term::Parallel(parts) => {
                Term::parallel(parts.iter().map(|part| part.map_threads(replace)).collect::<Result<Vec<Term>, E>>()?)
            }
            Term::Restrict(inner, channels) => inner.map_threads(replace)?.restrict(channels),
        })
    }

    /// The term with each value that it holds, from left to right, replaced.
    pub fn map_values(&self, replace: &mut impl FnMut(&Value) -> Value) -> Term {
        let mapped = self.map_threads::<std::convert::Infallible>(&mut |thread| {
            let called = thread.called.clone().filter(|(_, arguments)| arguments.is_empty());
            if thread.locals.is_empty() && called == thread.called {
                return Ok(Term::Thread(thread.clone()));
            }
            let locals = thread.locals.iter().map(|local| local.as_ref().map(&mut *replace)).collect();
            Ok(Thread { node: thread.node, locals, wait: thread.wait, skipped: thread.skipped.clone(), called }.into())
        });
        mapped.unwrap_or_else(|never| match never {})
    }
}
