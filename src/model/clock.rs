//! A last variable that counts the ticks, for questions about `time`.

use super::System;
use super::system::Variable;
use crate::number::Number;
use crate::syntax::{Comparison, Expr, ExprKind, Op, Slot};

pub const TIME: &str = "time";

fn whole(number: usize) -> Expr {
    Expr::literal(Number::from(number as i64).into())
}

/// The greatest constant that a slot is compared with, or zero; none if it is used in any other way.
fn ceiling(expr: &Expr, slot: Slot) -> Option<Number> {
    let is_it = |expr: &Expr| matches!(*expr.kind, ExprKind::Slot(own, _) if own == slot);
    let ExprKind::Apply(op, operands) = &*expr.kind else { return (!is_it(expr)).then_some(Number::ZERO) };
    let each = operands.iter().enumerate().map(|(index, operand)| match op {
        Op::Compare(_) if is_it(operand) => {
            let beside = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|index| operands.get(index));
            beside.map(|other| other.as_literal()?.known().cloned()).try_fold(Number::ZERO, |a, b| Some(a.max(b?)))
        }
        _ => ceiling(operand, slot),
    });
    each.into_iter().try_fold(Number::ZERO, |most, own| Some(most.max(own?)))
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
        let Some(slot) = self.clock.map(Slot::Variable) else { return Some(0) };
        let most = exprs.into_iter().try_fold(Number::ZERO, |most, expr| Some(most.max(ceiling(expr, slot)?)))?;
        usize::try_from(most.floor().to_i64()?.checked_add(1)?).ok()
    }

    /// Stops the clock once it makes no difference to these expressions, nor to the invariants.
    pub fn stop_clock<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        let lasts = [self.timeless_from(exprs), self.timeless_from(&self.invariants)];
        if let (Some(_), [Some(asked), Some(own)]) = (self.clock, lasts) {
            self.wrap_clock(asked.max(own), asked.max(own));
        }
    }
}
