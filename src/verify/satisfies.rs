//! `M : satisfies F`: the formula's actions resolved, then checked.

use std::sync::Arc;

use indexmap::IndexSet;

use super::automaton::{Automaton, Counters};
use super::goal::{check_channel, stray_symbol};
use super::logic::Hml;
use super::space::{Finite, States};
use super::{Answer, Verdict};
use crate::lts::Lts;
use crate::model::{Fault, Model, System};
use crate::semantics::Label;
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
            Ok(make(channel.name.clone(), value))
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

pub fn check(system: &Arc<System>, formula: &Hml) -> Answer {
    // A formula looks only so deep, so counters can stay what they are.
    let mut space = Automaton::new(system.clone(), Counters::Never);
    answer(space.initial().and_then(|start| formula.holds(&mut space, &start.into_iter().collect::<States>())))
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
    Ok(Answer { warnings, ..answer(formula.holds(&mut Finite(lts.clone()), &[lts.initial].into())) })
}
