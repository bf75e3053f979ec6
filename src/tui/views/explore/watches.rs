//! What is shown beside the state: watched expressions, definitions and plotted series.

use super::{Explore, PROCESS};
use crate::diagnostic::Error;
use crate::explore::Watch;
use crate::syntax::{Expr, Slot};
use crate::tui::kit::{Context, Outcome};

const DEEPEST_UNFOLDING: usize = 3;

impl Explore {
    pub fn resolve_watches(&mut self, cx: &Context) {
        let (model, system) = (cx.session.subject.model(), cx.session.exploration().machine.system());
        let resolve = |text: &String| Watch::new(model?, system?, text).ok();
        self.watches = cx.session.watches.iter().map(|text| (text.clone(), resolve(text))).collect();
    }

    pub fn watch(&mut self, cx: &mut Context, typed: &str) -> Outcome {
        let model = cx.model()?;
        cx.session.exploration().machine.system().map(|system| Watch::new(model, system, typed)).transpose()?;
        cx.session.watches.retain(|old| old != typed);
        cx.session.watches.push(typed.to_owned());
        self.system_changed(cx);
        self.series = self.series(cx).iter().position(|(name, _)| name == typed).unwrap_or(self.series);
        Ok(())
    }

    pub fn unwatch(&mut self, cx: &mut Context, typed: &str) -> Outcome {
        let index = cx.session.watches.iter().rposition(|own| typed.is_empty() || own == typed);
        cx.session.watches.remove(index.ok_or_else(|| Error::new("There is no such watch."))?);
        self.system_changed(cx);
        Ok(())
    }

    pub fn unfold(&mut self, cx: &mut Context, _: &str) -> Outcome {
        self.unfolding = (self.unfolding + 1) % (DEEPEST_UNFOLDING + 1);
        cx.scroll_back(PROCESS);
        Ok(())
    }

    pub fn next_series(&mut self, cx: &mut Context, _: &str) -> Outcome {
        self.series = (self.series + 1) % self.series(cx).len().max(1);
        Ok(())
    }

    /// What can be plotted: variables, watches, and actuators that start as numbers.
    pub fn series(&self, cx: &Context) -> Vec<(String, Watch)> {
        let Some(system) = cx.session.exploration().machine.system() else { return Vec::new() };
        let slot = |slot: Slot, name: &crate::value::Name| {
            (name.to_string(), Watch { expr: Expr::slot(slot, name), definition: None })
        };
        let variables = system.variables.iter().enumerate().map(|(index, one)| slot(Slot::Variable(index), &one.name));
        let numeric = system
            .actuators
            .iter()
            .enumerate()
            .filter(|(_, one)| one.init.as_literal().is_some_and(|value| value.real().is_some()));
        let watches = self.watches.iter().filter_map(|(text, expr)| Some((text.clone(), expr.clone()?)));
        variables.chain(watches).chain(numeric.map(|(index, one)| slot(Slot::Actuator(index), &one.name))).collect()
    }
}
