//! `M : satisfies F`: the formula's actions resolved, then checked.

use std::sync::Arc;

use indexmap::IndexSet;

use super::automaton::{Automaton, Counters};
use super::goal::{check_channel, stray_symbol};
use super::logic::Hml;
use super::space::{Finite, Space, States};
use super::{Answer, Run, Verdict};
use crate::budget;
use crate::lts::Lts;
use crate::model::{Fault, Model, System};
use crate::semantics::{Action, Label, Move};
use crate::syntax::{Formula, Ident, Observation, Problem};

pub fn resolve(
    model: &Model,
    system: &System,
    formula: &Formula,
    warnings: &mut IndexSet<String>,
) -> Result<Hml, Problem> {
    Hml::from_syntax(formula, &mut |observation| match observation {
        Observation::Tick => Ok(Label::Tick),
        Observation::Tau => Ok(Label::Tau),
        Observation::Text(name) if &*name.name == "start" => Ok(Label::Start),
        Observation::Text(name) => {
            let problem = Problem::new(name.span, format!("`{}` is not an action", name.name));
            Err(problem.help(format!("an action is `tick`, `tau`, an output `{0}!` or an input `{0}?`", name.name)))
        }
        Observation::Output(channel, value) | Observation::Input(channel, value) => {
            check_channel(model, system, channel, value.as_ref())?;
            let constant = |expr: &crate::syntax::Expr| {
                system
                    .resolve(expr)?
                    .as_literal()
                    .cloned()
                    .ok_or_else(|| Problem::new(expr.span, "the value of an action must be an exact constant"))
            };
            let make = if matches!(observation, Observation::Output(..)) { Label::Output } else { Label::Input };
            let value = value.as_ref().map(constant).transpose()?;
            warnings.extend(stray_symbol(system, &channel.name, value.as_ref()));
            Ok(make(system.subject(channel)?.name.clone(), value))
        }
    })
}

fn answer(holds: Result<bool, Fault>) -> Answer {
    match holds {
        Ok(holds) => Answer::new(
            Verdict::of(holds),
            format!("the initial state {} the formula", if holds { "satisfies" } else { "does not satisfy" }),
        ),
        Err(Fault::Error(cause)) => Answer::unknown(format!("a step that the formula looks at can fail: {cause}")),
        Err(fault) => Answer::unknown(fault),
    }
}

/// The answer for a single state, with the steps of a run where one run decides it.
fn decided<S: Space>(formula: &Hml, space: &mut S, start: &S::Set) -> (Answer, Vec<Move>) {
    let mut answer = answer(formula.holds(space, start));
    let (truth, holds) = match answer.verdict {
        Verdict::Holds => (formula.clone(), true),
        Verdict::Fails => (formula.negated(), false),
        Verdict::Unknown => return (answer, Vec::new()),
    };
    // The verdict stands even if there is no time left for its run.
    let witness = budget::stoppable(|| truth.witness(space, start)).ok().flatten();
    let Some((steps, rest)) = witness.filter(|(steps, _)| !steps.is_empty()) else { return (answer, Vec::new()) };
    answer.summary += &match (rest == Hml::constant(true), holds) {
        (true, true) => ": this run shows it".to_owned(),
        (true, false) => ": this run refutes it".to_owned(),
        (false, true) => format!(": this run ends where {rest} holds"),
        (false, false) => format!(": this run ends where {} does not hold", rest.negated()),
    };
    (answer, steps)
}

pub fn check(own: &Arc<System>, formula: &Hml) -> Answer {
    let is_about_all = own.has_start && !formula.chooses_start();
    let system = &if formula.chooses_start() { own.with_start() } else { own.clone() };
    let formula = &if is_about_all { Hml::modal(false, false, Label::Start, formula.clone()) } else { formula.clone() };
    // A formula looks only so deep, so counters can stay what they are.
    let mut space = Automaton::new(system.clone(), Counters::Never);
    let (answer, mut steps) = match space.initial() {
        Ok(start) => decided(formula, &mut space, &start.into_iter().collect::<States>()),
        Err(fault) => return answer(Err(fault)),
    };
    steps.retain(|step| own.has_start || step.action != Action::Start);
    let run = (!steps.is_empty()).then(|| Run::along(own, &steps).ok()).flatten();
    let subject = if answer.verdict == Verdict::Holds { "every initial state" } else { "some initial state" };
    let summary = if is_about_all { answer.summary.replacen("the initial state", subject, 1) } else { answer.summary };
    Answer { run, summary, ..answer }
}

/// The same for a system from a file, whose labels are just text.
pub fn check_finite(lts: &Arc<Lts>, formula: &Formula) -> Result<Answer, Problem> {
    let mut warnings: IndexSet<String> = IndexSet::new();
    let formula = Hml::from_syntax(formula, &mut |observation| {
        let name = match observation {
            Observation::Tau => return Ok(Label::Tau),
            Observation::Text(name) => name.clone(),
            Observation::Output(channel, _) | Observation::Input(channel, _) => {
                Ident { name: observation.to_string().into(), span: channel.span }
            }
            Observation::Tick => Ident::from(&"tick".into()),
        };
        // A formula that tells two files apart may well name an action that only the other has.
        if !lts.labels[1..].contains(&name.name) {
            let help = Problem::unknown("action", &name, &lts.labels[1..]).help.map(|help| format!("; {help}"));
            warnings.insert(format!("the file has no action `{}`{}", name.name, help.unwrap_or_default()));
        }
        Ok::<Label, Problem>(Label::Text(name.name))
    })?;
    let (answer, path) = decided(&formula, &mut Finite(lts.clone()), &[lts.initial].into());
    Ok(Answer { warnings, path, ..answer })
}
