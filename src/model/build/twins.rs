//! Names for the parts of a system that run the same definitions, such as the two engines of an airplane.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Builder, ScopeId};
use crate::model::program::Twin;
use crate::syntax::Style;
use crate::value::Name;

/// How many of the systems around a part can go into its name.
pub const NAMES_KEPT: usize = 6;

impl Builder<'_> {
    /// The scopes that share a definition with another, from left to right.
    fn twin_scopes(&self) -> IndexSet<ScopeId> {
        let mut builds: FxHashMap<&Name, usize> = FxHashMap::default();
        self.bodies.keys().for_each(|(_, name)| *builds.entry(name).or_default() += 1);
        let mut scopes: IndexSet<ScopeId> =
            self.bodies.keys().filter(|(_, name)| builds[name] > 1).map(|(scope, _)| *scope).collect();
        scopes.sort_unstable();
        scopes
    }

    /// For each twin the outermost system that holds no other, or else all that not every twin is in.
    fn twin_names(&self, twins: &IndexSet<ScopeId>) -> Vec<String> {
        let mut holds: FxHashMap<&Name, usize> = FxHashMap::default();
        twins.iter().flat_map(|scope| &self.surroundings[*scope]).for_each(|name| *holds.entry(name).or_default() += 1);
        let name = |(index, scope): (usize, &ScopeId)| {
            let telling: Vec<&str> =
                self.surroundings[*scope].iter().filter(|name| holds[name] < twins.len()).map(|name| &**name).collect();
            match self.surroundings[*scope].iter().find(|name| holds[name] == 1) {
                Some(own) => own.to_string(),
                None if telling.is_empty() => format!("part {}", index + 1),
                None => telling.join("."),
            }
        };
        twins.iter().enumerate().map(name).collect()
    }

    pub(super) fn name_twins(&mut self) {
        let twins = self.twin_scopes();
        let value = |scope: &ScopeId, name: &Name| &self.scopes[*scope].constants[name];
        let differs = |name: &&Name| {
            twins.iter().any(|scope| value(scope, name).as_literal() != value(&twins[0], name).as_literal())
        };
        let differing: Vec<&Name> = self.model.constants.keys().filter(differs).collect();
        let twin = |(scope, name): (&ScopeId, String)| {
            let settings = differing.iter().map(|name| format!("{name} = {}", value(scope, name).text(Style::Brief)));
            Arc::new(Twin { name, constants: settings.collect::<Vec<String>>().join(", ") })
        };
        let named: Vec<Arc<Twin>> = twins.iter().zip(self.twin_names(&twins)).map(twin).collect();
        for (origin, scope) in self.system.program.origins.iter_mut().zip(&self.homes) {
            origin.twin = twins.get_index_of(scope).map(|index| named[index].clone());
        }
    }
}
