//! A run that decides a query. One can only be made by replaying it through the exact rules.

use std::sync::Arc;

use super::Goal;
use crate::model::{Fault, System};
use crate::number::Number;
use crate::semantics::{Action, Move, Rigour, State, Step};

#[derive(Debug, Clone)]
pub struct Run {
    pub system: Arc<System>,
    pub start: State,
    pub steps: Vec<(Move, Step)>,
    /// The target's own step, where the target is an event.
    pub event: Option<(Move, Step)>,
    /// No run with fewer ticks reaches the target.
    pub shortest: bool,
    /// Found by trial, in a model whose numbers may be rounded.
    pub approximate: bool,
}

impl Run {
    /// Takes the moves from `start`, and checks that they end at the goal.
    pub fn replay(system: &Arc<System>, start: State, moves: Vec<Move>, goal: &Goal) -> Result<Run, Fault> {
        let mut run =
            Run { system: system.clone(), start, steps: Vec::new(), event: None, shortest: true, approximate: false };
        for step in moves {
            let result = run.end().apply(system, &step)?;
            run.steps.push((step, result));
        }
        let hit = goal.hits(system, run.end(), 0, Rigour::Witness).0.into_iter().next();
        let hit =
            hit.ok_or_else(|| Fault::Error("a run that was found did not replay; please report this".to_owned()))?;
        if let Some(offer) = hit.event {
            let order: Vec<usize> = (0..system.variables.len().max(1)).collect();
            let choices = hit.set.pick(&order, |_, range| range.shortest(&Number::ZERO)).unwrap_or_default();
            let step = Move::new(offer.action, offer.nth, choices);
            run.event = Some((step.clone(), run.end().apply(system, &step)?));
        }
        Ok(run)
    }

    /// The state that is at the target.
    pub fn end(&self) -> &State {
        self.steps.last().map_or(&self.start, |(_, step)| &step.next)
    }

    pub fn ticks(&self) -> usize {
        self.steps.iter().filter(|(step, _)| step.action == Action::Tick).count()
    }

    /// Every step, the event included.
    pub fn all_steps(&self) -> impl Iterator<Item = &(Move, Step)> {
        self.steps.iter().chain(&self.event)
    }

    /// One row for each time slot: its number, the variables in it, and its steps. The first row is the heading.
    pub fn table(&self, show: impl Fn(&crate::value::Value) -> String) -> Vec<Vec<String>> {
        let names = self.system.variables.iter().map(|variable| variable.name.to_string());
        let mut rows: Vec<Vec<String>> =
            vec![["tick".to_owned()].into_iter().chain(names).chain(["steps".to_owned()]).collect()];
        let slot = |time: usize, state: &State| {
            let values = state.variables.iter().map(|real| show(&crate::value::Value::Real(real.clone())));
            [time.to_string()].into_iter().chain(values).chain([String::new()]).collect::<Vec<String>>()
        };
        rows.push(slot(0, &self.start));
        for (step, result) in self.all_steps() {
            if step.action == Action::Tick {
                rows.push(slot(rows.len() - 1, &result.next));
            } else if let Some(steps) = rows.last_mut().and_then(|row| row.last_mut()) {
                *steps += &format!(
                    "{}{}",
                    if steps.is_empty() { "" } else { ", " },
                    step.action.text(result.value.as_ref().map(&show))
                );
            }
        }
        rows
    }
}
