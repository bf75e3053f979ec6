//! A last variable that counts the ticks, for questions about `time`.

use super::System;
use super::system::Variable;
use crate::number::Number;
use crate::syntax::{Comparison, Expr, ExprKind, Op, Slot};

pub const TIME: &str = "time";

fn whole(number: usize) -> Expr {
    Expr::literal(Number::from(number as i64).into())
}

/// The longest round that a clock makes for the sake of remainders.
const MAX_PERIOD: usize = 10_000;

fn operands(expr: &Expr, wanted: Op) -> Option<&[Expr]> {
    if let ExprKind::Apply(op, operands) = &*expr.kind { (*op == wanted).then_some(operands) } else { None }
}

/// The whole `k` of `t % k`, which expands to `t - k * floor(t / k)`.
fn divisor(expr: &Expr, is_clock: impl Fn(&Expr) -> bool) -> Option<usize> {
    let [outer, multiple] = operands(expr, Op::Subtract)? else { return None };
    let [factor, laps] = operands(multiple, Op::Multiply)? else { return None };
    let [inner, divisor] = operands(operands(laps, Op::Floor)?.first()?, Op::Divide)? else { return None };
    let [factor, divisor] = [factor, divisor].map(|own| usize::try_from(own.as_literal()?.known()?.to_i64()?).ok());
    divisor.filter(|own| *own > 0 && divisor == factor && is_clock(outer) && is_clock(inner))
}

/// All that some expressions ask of the clock.
struct Glances {
    /// The constants that it is compared with.
    times: Vec<Number>,
    /// A multiple of each number by which a remainder of it is taken.
    period: usize,
}

impl Glances {
    /// None if it is used in any other way.
    fn of<'a>(exprs: impl IntoIterator<Item = &'a Expr>, clock: usize) -> Option<Glances> {
        let mut glances = Glances { times: Vec::new(), period: 1 };
        exprs.into_iter().try_for_each(|expr| glances.add(expr, Slot::Variable(clock))).map(|()| glances)
    }

    fn add(&mut self, expr: &Expr, clock: Slot) -> Option<()> {
        let is_it = |expr: &Expr| matches!(*expr.kind, ExprKind::Slot(own, _) if own == clock);
        let constant = |expr: &Expr| expr.as_literal()?.known().cloned();
        let ExprKind::Apply(op, operands) = &*expr.kind else { return (!is_it(expr)).then_some(()) };
        if let Some(divisor) = divisor(expr, is_it) {
            self.period = (self.period..=MAX_PERIOD).step_by(self.period).find(|own| own % divisor == 0)?;
            return Some(());
        }
        for (index, operand) in operands.iter().enumerate() {
            match op {
                Op::Compare(_) if is_it(operand) => {
                    let beside = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|index| operands.get(index));
                    self.times.extend(beside.map(constant).collect::<Option<Vec<Number>>>()?);
                }
                _ => self.add(operand, clock)?,
            }
        }
        Some(())
    }

    /// The first tick after all the times.
    fn end(&self) -> Option<usize> {
        usize::try_from(self.times.iter().chain([&Number::ZERO]).max()?.floor().to_i64()?.checked_add(1)?).ok()
    }
}

impl System {
    /// The clock, which is added if there is none yet.
    pub fn time(&mut self) -> Expr {
        if self.clock.is_none() {
            self.clock = Some(self.variables.len());
            self.add_counter(TIME, |now| Expr::applied(Op::Add, vec![now.clone(), whole(1)]));
        }
        Expr::slot(Slot::Variable(self.clock.unwrap_or_default()), &TIME.into())
    }

    /// A variable that starts at zero and has no noise. `next` is given its present value, and so is the caller.
    pub fn add_counter(&mut self, name: &str, next: impl FnOnce(&Expr) -> Expr) -> Expr {
        let own = Expr::slot(Slot::Variable(self.variables.len()), &name.into());
        self.variables.push(Variable { name: name.into(), init: whole(0), uncertainty: whole(0), next: next(&own) });
        own
    }

    /// Lets the clock count for ever.
    pub fn restart_clock(&mut self) {
        let next = Expr::applied(Op::Add, vec![self.time(), whole(1)]);
        self.clock.into_iter().for_each(|clock| self.variables[clock].next = next.clone());
    }

    /// A condition on the clock.
    pub fn time_is(&mut self, sign: Comparison, ticks: usize) -> Expr {
        Expr::applied(Op::Compare(vec![sign]), vec![self.time(), whole(ticks)])
    }

    /// Lets the clock go back from `last` to `again`, so that the states can come round.
    pub fn wrap_clock(&mut self, last: usize, again: usize) {
        let (is_early, later) =
            (self.time_is(Comparison::Less, last), Expr::applied(Op::Add, vec![self.time(), whole(1)]));
        let next = Expr::applied(Op::If, vec![is_early, later, whole(again)]);
        self.clock.into_iter().for_each(|clock| self.variables[clock].next = next.clone());
    }

    /// The tick from which the clock makes no difference to any of these expressions, if there is such a one.
    pub fn timeless_from<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Option<usize> {
        let Some(clock) = self.clock else { return Some(0) };
        Glances::of(exprs, clock).filter(|glances| glances.period == 1)?.end()
    }

    /// Between two of these times, all ticks are alike to these expressions, to the invariants and to the clock itself.
    pub fn turning_times<'a>(&'a self, exprs: impl IntoIterator<Item = &'a Expr>) -> Option<Vec<Number>> {
        let wraps = operands(&self.variables[self.clock?].next, Op::If).and_then(<[Expr]>::first);
        let glances = Glances::of(exprs.into_iter().chain(&self.invariants).chain(wraps), self.clock?)?;
        (glances.period == 1).then_some(glances.times)
    }

    /// Stops the clock, or lets it go round, once that makes no difference to these expressions or the invariants.
    pub fn stop_clock<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let glances = self.clock.and_then(|clock| Glances::of(exprs.into_iter().chain(&self.invariants), clock));
        if let Some((end, period)) = glances.and_then(|glances| Some((glances.end()?, glances.period))) {
            self.wrap_clock(end + period - 1, end);
        }
    }
}
