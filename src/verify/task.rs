//! A query whose names are all resolved, and the wording of its answer.

use std::sync::Arc;

use indexmap::IndexSet;

use super::logic::Hml;
use super::reach::{self, Finding};
use super::{Answer, Goal, Run, Verdict, bisim, satisfies};
use crate::budget;
use crate::diagnostic::Error;
use crate::model::{Bindings, Certain, Model, System};
use crate::number::Number;
use crate::polyhedra::{Interval, Intervals};
use crate::syntax::{
    Expr, ExprKind, Op, Problem, Property, Query, QueryKind, Setting, Slot, Sweep, SystemExpr, Target,
};
use crate::text::counted;

/// An example for a sweep is a courtesy, and gets only this much.
const EXAMPLE_FUEL: budget::Fuel = 10_000_000;

#[derive(Debug, Clone)]
pub struct Task {
    pub model: Arc<Model>,
    pub query: Query,
    systems: Vec<Arc<System>>,
    goal: Goal,
    formula: Hml,
    warnings: IndexSet<String>,
}

/// What a property looks for.
fn sought(property: &Property) -> Target {
    match property {
        Property::Always(test) => Target::Condition(Expr::new(ExprKind::Apply(Op::Not, vec![test.clone()]), test.span)),
        Property::Never(target) | Property::Possibly(target) => target.clone(),
    }
}

/// As in "no run …".
fn reaching(property: &Property) -> String {
    match property {
        Property::Always(test) => format!("breaks {test}"),
        Property::Never(target) | Property::Possibly(target) => match target {
            Target::Deadlock => "deadlocks".to_owned(),
            other => format!("reaches {other}"),
        },
    }
}

impl Run {
    /// As in "a run … after 3 ticks".
    pub fn timing(&self) -> String {
        let standing = match (self.shortest, self.ticks()) {
            (_, 0) => "",
            (true, _) => ", and none sooner",
            (false, _) => " (a shorter run may exist)",
        };
        format!("after {}{standing}", counted(self.ticks(), "tick"))
    }
}

impl Task {
    /// `typed` is the query's text if that is not in the model's file.
    pub fn new(model: &Arc<Model>, query: Query, typed: &str) -> Result<Task, Error> {
        Task::prepare(model, query).map_err(|problems| model.explain(problems, typed))
    }

    pub fn parse(model: &Arc<Model>, typed: &str) -> Result<Task, Error> {
        Task::new(
            model,
            Model::parser(typed).whole_query().map_err(|problem| model.explain(vec![problem], typed))?,
            typed,
        )
    }

    fn prepare(model: &Arc<Model>, query: Query) -> Result<Task, Vec<Problem>> {
        let sweep = if let QueryKind::Reach(_, _, sweep) = &query.kind { sweep.as_ref() } else { None };
        let systems: Vec<Arc<System>> =
            query.systems().into_iter().map(|system| model.system(system, sweep)).collect::<Result<_, _>>()?;
        let goal = match &query.kind {
            QueryKind::Reach(_, property, _) => {
                let swept = sweep.map(|sweep| {
                    Expr::new(ExprKind::Slot(Slot::Variable(0), sweep.constant.name.clone()), sweep.constant.span)
                });
                Goal::new(model, &systems[0], Some(&sought(property)), swept.as_ref())?
            }
            QueryKind::Range(_, measure, at) => Goal::new(model, &systems[0], at.as_ref(), Some(measure))?,
            _ => Goal { target: None, measure: None },
        };
        let mut warnings: IndexSet<String> = goal.warning(&systems[0]).into_iter().collect();
        let formula = match &query.kind {
            QueryKind::Satisfies(_, formula) => {
                satisfies::resolve(model, &systems[0], formula, &mut warnings).map_err(|problem| vec![problem])?
            }
            _ => Hml::constant(true),
        };
        Ok(Task { model: model.clone(), query, systems, goal, formula, warnings })
    }

    /// May run for ever, so it belongs under `budget::watched`.
    pub fn answer(&self) -> Answer {
        let system = &self.systems[0];
        let answer = match &self.query.kind {
            QueryKind::Reach(_, property, None) => match reach::find(system, None, &self.goal) {
                Finding::Found(run) => {
                    let summary = format!("a run {} {}", reaching(property), run.timing());
                    Answer {
                        run: Some(*run),
                        ..Answer::new(Verdict::of(matches!(property, Property::Possibly(_))), summary)
                    }
                }
                Finding::Unreachable(proof) => Answer::new(
                    Verdict::of(!matches!(property, Property::Possibly(_))),
                    format!("no run {}: {proof}", reaching(property)),
                ),
                Finding::Unknown(reason) => Answer::unknown(reason),
            },
            QueryKind::Reach(expr, property, Some(sweep)) => {
                self.sweep(expr, property, sweep).unwrap_or_else(Answer::unknown)
            }
            QueryKind::Range(_, measure, _) => match reach::range(system, &self.goal) {
                Ok(range) => Answer {
                    range: Some(range.clone()),
                    ..Answer::new(Verdict::Holds, format!("{measure} ∈ {range}"))
                },
                Err(reason) => Answer::unknown(reason),
            },
            QueryKind::Bisimilar(left, right, equivalence) => {
                let (comparison, remark) =
                    bisim::compare(&self.model, [left, right], [system, &self.systems[1]], *equivalence);
                let mut answer = Answer::of_comparison(comparison, [&system.name, &self.systems[1].name]);
                answer.summary.extend(remark.map(|remark| format!(" ({remark})")));
                answer
            }
            QueryKind::Satisfies(..) => satisfies::check(system, &self.formula),
        };
        Answer { warnings: self.warnings.clone(), ..answer }.negated_if(self.query.negated)
    }

    /// The values of the constant for which some run reaches the target are its range at the target.
    fn sweep(&self, expr: &SystemExpr, property: &Property, sweep: &Sweep) -> Result<Answer, String> {
        let (system, name) = (&self.systems[0], &sweep.constant.name);
        let reaching = reach::range(system, &self.goal)?;
        let end = |end: &Expr| {
            Bindings::default()
                .real(end, &mut Certain::default())
                .map(|real| real.number().clone())
                .map_err(|fault| fault.to_string())
        };
        let whole = system
            .sweep
            .as_ref()
            .map_or(Ok(Interval::ALL), |(low, high)| Ok::<_, String>(Interval::closed(end(low)?, end(high)?)))?;
        let wanted = matches!(property, Property::Possibly(_));
        let good: Intervals = if wanted { reaching.clone() } else { reaching.gaps(&whole) };
        let bad = good.gaps(&whole);
        let mut summary = match (good.parts(), bad.parts()) {
            (_, []) => format!("it holds for every {name} in {whole}"),
            ([], _) => format!("it holds for no {name} in {whole}"),
            _ => format!("it holds exactly for {name} ∈ {good}"),
        };
        if system
            .constants
            .get(name)
            .is_some_and(|value| value.as_ref().is_some_and(|value| !value.mentions(Slot::Variable(0))))
        {
            summary += &format!(" (note that {expr} sets {name} itself, which wins)");
        }
        let example = reaching
            .parts()
            .first()
            .filter(|_| !wanted)
            .map(|part| part.shortest(&good.hull().map_or(Number::ZERO, |good| good.shortest(&Number::ZERO))));
        let run = example.and_then(|value| {
            budget::stoppable(|| budget::with_fuel(EXAMPLE_FUEL, || self.example(expr, property, sweep, value)))
                .ok()??
        });
        Ok(Answer { run, range: Some(good), ..Answer::new(Verdict::of(bad.parts().is_empty()), summary) })
    }

    fn example(&self, expr: &SystemExpr, property: &Property, sweep: &Sweep, value: Number) -> Option<Run> {
        let setting = Setting::Constant(sweep.constant.clone(), Expr::literal(value.into()));
        let system = self.model.system(&SystemExpr::With(Box::new(expr.clone()), vec![setting]), None).ok()?;
        let goal = Goal::new(&self.model, &system, Some(&sought(property)), None).ok()?;
        if let Finding::Found(run) = reach::find(&system, None, &goal) { Some(*run) } else { None }
    }
}
