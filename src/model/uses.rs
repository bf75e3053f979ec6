//! The channels and devices that a process may come to use, read off its text.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{NodeId, NodeKind, Program};
use crate::syntax::Prefix;
use crate::value::{Name, Value};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Use {
    Sends(Name),
    Receives(Name),
    /// By the index of the sensor or actuator.
    Reads(usize),
    Writes(usize),
    /// A `tau`.
    Nothing,
}

/// How far ahead to look.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Horizon {
    /// Up to the next tick.
    Slot,
    Ever,
}

impl NodeKind {
    pub fn used(&self) -> Option<Use> {
        let NodeKind::Prefix { prefix, device, .. } = self else { return None };
        Some(match prefix {
            Prefix::Output(channel, _) => Use::Sends(channel.name.clone()),
            Prefix::Input(channel, _) => Use::Receives(channel.name.clone()),
            Prefix::Read(..) => Use::Reads(*device),
            Prefix::Write(..) => Use::Writes(*device),
            Prefix::Tau(_) => Use::Nothing,
        })
    }

    /// What may follow without a tick.
    pub(super) fn prompt_successors(&self) -> Vec<NodeId> {
        match self {
            NodeKind::Prefix { then, .. } => vec![*then],
            NodeKind::Delay { count, .. }
                if count.as_ref().is_none_or(|count| {
                    count.as_literal().and_then(Value::known).is_some_and(|ticks| ticks.is_positive())
                }) =>
            {
                Vec::new()
            }
            other => other.successors(),
        }
    }
}

impl Program {
    /// The given nodes and all that may follow them, in the order of a search depth first.
    pub fn ahead(&self, from: impl IntoIterator<Item = NodeId>, horizon: Horizon) -> Vec<NodeId> {
        let (mut pending, mut seen): (Vec<NodeId>, FxHashSet<NodeId>) =
            (from.into_iter().collect(), FxHashSet::default());
        let mut found: Vec<NodeId> = Vec::new();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                crate::budget::spend(1);
                found.push(id);
                pending.extend(if horizon == Horizon::Ever {
                    self[id].kind.successors()
                } else {
                    self[id].kind.prompt_successors()
                });
            }
        }
        found
    }

    pub fn uses(&self, from: NodeId, horizon: Horizon) -> BTreeSet<Use> {
        self.ahead([from], horizon).into_iter().filter_map(|id| self[id].kind.used()).collect()
    }
}
