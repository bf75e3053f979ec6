//! A query whose names are all resolved.

use std::sync::Arc;

use indexmap::IndexSet;

use super::logic::Hml;
use super::reach::{self, Finding};
use super::{Answer, Goal, Run, bisim, satisfies, wording};
use crate::budget;
use crate::diagnostic::Error;
use crate::model::{Bindings, Certain, Model, System};
use crate::number::Number;
use crate::polyhedra::Interval;
use crate::syntax::{
    Expr, ExprKind, Op, Problem, Property, Query, QueryKind, Setting, Slot, Sweep, SystemExpr, Target,
};

/// An example for a sweep is a courtesy, and gets only this much.
const EXAMPLE_FUEL: budget::Fuel = 10_000_000;

#[derive(Debug, Clone)]
pub struct Task {
    pub model: Arc<Model>,
    pub query: Query,
    systems: Vec<Arc<System>>,
    /// The first of them, with what the goal needs noted in its states.
    watched: Arc<System>,
    goal: Goal,
    formula: Hml,
    tolerance: Option<Number>,
    warnings: IndexSet<String>,
}

/// What a property looks for.
fn sought(property: &Property) -> Target {
    match property {
        Property::Always(test, at) => {
            let broken = Target::Condition(Expr::applied(Op::Not, vec![test.clone()]));
            Target::joined(true, at.iter().cloned().chain([broken]).collect())
        }
        Property::Never(target) | Property::Possibly(target) => target.clone(),
    }
}

fn tolerance(system: &System, to: &Expr) -> Result<Number, Problem> {
    let known = system.resolve(to)?.as_literal().and_then(|value| value.known().cloned());
    known
        .filter(|number| !number.is_negative())
        .ok_or_else(|| Problem::new(to.span, "`to` takes an exact constant from 0 up"))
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
        let mut watched = systems[0].clone();
        let goal = match &query.kind {
            QueryKind::Reach(_, property, _) => {
                let swept = sweep.map(|sweep| {
                    Expr::new(ExprKind::Slot(Slot::Variable(0), sweep.constant.name.clone()), sweep.constant.span)
                });
                Goal::new(model, &mut watched, Some(&sought(property)), swept.as_ref())?
            }
            QueryKind::Range(_, measure, at) | QueryKind::Bounds(_, measure, at, _) => {
                Goal::new(model, &mut watched, at.as_ref(), Some(measure))?
            }
            _ => Goal::default(),
        };
        let tolerance = match &query.kind {
            QueryKind::Bounds(.., Some(to)) => Some(tolerance(&systems[0], to).map_err(|problem| vec![problem])?),
            _ => None,
        };
        let mut warnings: IndexSet<String> = goal.warnings(&systems[0]).into_iter().collect();
        let formula = match &query.kind {
            QueryKind::Satisfies(_, formula) => {
                satisfies::resolve(model, &systems[0], formula, &mut warnings).map_err(|problem| vec![problem])?
            }
            _ => Hml::constant(true),
        };
        Ok(Task { model: model.clone(), query, systems, watched, goal, formula, tolerance, warnings })
    }

    /// May run for ever, so it belongs under `budget::watched`.
    pub fn answer(&self) -> Answer {
        let system = &self.watched;
        let answer = match &self.query.kind {
            QueryKind::Reach(_, property, None) => {
                let (finding, left_out) = reach::find(system, None, &self.goal);
                Answer { left_out, ..wording::finding(property, finding) }
            }
            QueryKind::Reach(expr, property, Some(sweep)) => {
                self.sweep(expr, property, sweep).unwrap_or_else(Answer::unknown)
            }
            QueryKind::Range(_, measure, _) => {
                let measured = reach::range(system, &self.goal, None);
                Answer { left_out: measured.left_out.clone(), ..wording::range(measure, measured) }
            }
            QueryKind::Bounds(_, measure, ..) => {
                let measured = reach::bounds(system, &self.goal, self.tolerance.clone(), None);
                Answer { left_out: measured.left_out.clone(), ..wording::bounds(measure, measured) }
            }
            QueryKind::Bisimilar(left, right, equivalence) => {
                let (comparison, remark) =
                    bisim::compare(&self.model, [left, right], [system, &self.systems[1]], *equivalence);
                let mut answer = Answer::of_comparison(comparison, [&system.name, &self.systems[1].name]);
                answer.summary.extend(remark.map(|remark| format!(" ({remark})")));
                answer
            }
            QueryKind::Satisfies(..) => satisfies::check(system, &self.formula),
        };
        Answer { warnings: self.warnings.clone(), ..answer }.of(&self.systems[0]).negated_if(self.query.negated)
    }

    /// The values of the constant for which some run reaches the target are its range at the target.
    fn sweep(&self, expr: &SystemExpr, property: &Property, sweep: &Sweep) -> Result<Answer, String> {
        let (system, name) = (&self.watched, &sweep.constant.name);
        let end = |end: &Expr| {
            let real = Bindings::default().real(end, &mut Certain::default()).map_err(|fault| fault.to_string())?;
            if real.is_rounded() {
                Err(format!("the end `{end}` is not an exact number"))
            } else {
                Ok(real.number().clone())
            }
        };
        let whole = system
            .sweep
            .as_ref()
            .map_or(Ok(Interval::ALL), |(low, high)| Ok::<_, String>(Interval::closed(end(low)?, end(high)?)))?;
        let measured = reach::sweep(system, &self.goal);
        let mut answer = wording::sweep(property, name, &whole, &measured);
        if system
            .constants
            .get(name)
            .is_some_and(|value| value.as_ref().is_some_and(|value| !value.mentions(Slot::Variable(0))))
        {
            answer.summary += &format!(" (note that {expr} sets {name} itself, which wins)");
        }
        let good = measured.outer.gaps(&whole).hull().map_or(Number::ZERO, |good| good.shortest(&Number::ZERO));
        let failing = measured.reached.parts().first().filter(|_| !matches!(property, Property::Possibly(_)));
        let example = failing.map(|part| part.shortest(&good));
        let run = example.and_then(|value| {
            budget::stoppable(|| budget::with_fuel(EXAMPLE_FUEL, || self.example(expr, property, sweep, value)))
                .ok()??
        });
        Ok(Answer { run, left_out: measured.left_out, ..answer })
    }

    fn example(&self, expr: &SystemExpr, property: &Property, sweep: &Sweep, value: Number) -> Option<Run> {
        let setting = Setting::Constant(sweep.constant.clone(), Expr::literal(value.into()));
        let plain = self.model.system(&SystemExpr::With(Box::new(expr.clone()), vec![setting]), None).ok()?;
        let mut system = plain.clone();
        let goal = Goal::new(&self.model, &mut system, Some(&sought(property)), None).ok()?;
        if let (Finding::Found(run), _) = reach::find(&system, None, &goal) { Some(run.of(&plain, None)) } else { None }
    }
}
