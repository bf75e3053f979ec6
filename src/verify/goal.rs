//! What a query looks for, as the part of any state, open or exact, that has it.

use std::sync::Arc;

use super::automaton::cases;
use super::order::Order;
use crate::model::{Fault, Model, NodeKind, Oracle, System};
use crate::polyhedra::{Interval, Linear, Polyhedron};
use crate::semantics::{Action, Offer, Rigour, State};
use crate::syntax::{Event, Expr, ExprKind, Ident, Prefix, Problem, Subject, Target};
use crate::text::counted;
use crate::value::{Name, Real, Value, family};

#[derive(Debug, Clone, Default)]
pub struct Goal {
    /// Resolved against the system. None for every state.
    pub target: Option<Target>,
    /// What a `range` measures.
    pub measure: Option<Expr>,
    /// Only a state whose measure lies in this closed interval counts.
    pub wanted: Interval,
}

/// States, and choices of the event's step, that are at the goal.
#[derive(Debug, Clone)]
pub struct Hit {
    pub set: Polyhedron,
    pub measure: Linear,
    pub event: Option<Offer>,
}

/// A channel must occur in the model, or a slip of the pen would be "never" reached.
pub fn check_channel(model: &Model, system: &System, channel: &Ident, value: Option<&Expr>) -> Result<(), Problem> {
    let mut known = model.channel_names();
    known.extend(system.channels().into_iter().map(|(name, carries)| (name, Some(carries))));
    match (known.get(&channel.name), value) {
        (None, _) => Err(Problem::unknown("channel", channel, known.keys())),
        (Some(Some(false)), Some(value)) => {
            Err(Problem::new(value.span, format!("the channel `{}` carries no value", channel.name)))
        }
        (_, Some(value)) => {
            let mut uses = system.program.prefixes().filter(
                |own| matches!(own, Prefix::Input(name, _) | Prefix::Output(name, _) if name.name == channel.name),
            );
            let other = uses.next().map(Prefix::width).filter(|width| *width != value.width());
            let message = |width| format!("the channel `{}` carries {}", channel.name, counted(width, "value"));
            other.map_or(Ok(()), |width| Err(Problem::new(value.span, message(width))))
        }
        _ => Ok(()),
    }
}

/// The query stands, but a symbol that the channel never carries is most likely a slip.
pub fn stray_symbol(system: &System, channel: &Name, value: Option<&Value>) -> Option<String> {
    let Some(Value::Symbol(symbol)) = value else { return None };
    (!system.may_carry(&family(channel).into(), symbol))
        .then(|| format!("in {}, `{channel}` never carries `{symbol}`", system.name))
}

fn resolve_event(model: &Model, system: &System, event: &Event) -> Result<Event, Problem> {
    let resolve = |value: &Option<Expr>| value.as_ref().map(|value| system.resolve(value)).transpose();
    let device = |what: &str, name: &Subject, known: Vec<&str>| match system.subject(name)? {
        name if known.contains(&&*name.name) => Ok(name),
        name => Err(Problem::unknown(what, &name, known)),
    };
    if let Event::Output(channel, value) | Event::Input(channel, value) = event {
        check_channel(model, system, channel, value.as_ref())?;
    }
    Ok(match event {
        Event::Tick => Event::Tick,
        Event::Output(channel, value) => Event::Output(system.subject(channel)?, resolve(value)?),
        Event::Input(channel, value) => Event::Input(system.subject(channel)?, resolve(value)?),
        Event::Read(name) => {
            Event::Read(device("sensor", name, system.sensors.iter().map(|one| &*one.name).collect())?)
        }
        Event::Write(name, value) => Event::Write(
            device("actuator", name, system.actuators.iter().map(|one| &*one.name).collect())?,
            resolve(value)?,
        ),
    })
}

impl Event {
    /// Whether the action is this event, apart from its value.
    pub fn matches(&self, action: &Action) -> bool {
        match (self, action) {
            (Event::Tick, Action::Tick) => true,
            (Event::Output(wanted, _), Action::Output(name) | Action::Handshake(name))
            | (Event::Input(wanted, _), Action::Input(name, _) | Action::Handshake(name))
            | (Event::Read(wanted), Action::Read(name))
            | (Event::Write(wanted, _), Action::Write(name)) => wanted.name == *name || *wanted.name == *family(name),
            _ => false,
        }
    }

    /// Whether a matching step in `state`, which moved `value`, has the event's value too.
    pub fn accepts(&self, state: &State, value: Option<&Value>, oracle: &mut dyn Oracle) -> Result<bool, Fault> {
        let (Event::Output(_, Some(wanted)) | Event::Input(_, Some(wanted)) | Event::Write(_, Some(wanted))) = self
        else {
            return Ok(true);
        };
        let wanted = state.bindings().value(wanted, oracle)?;
        value.map_or(Ok(false), |value| value.equals(&wanted, oracle))
    }
}

impl Goal {
    pub fn new(
        model: &Model,
        system: &System,
        target: Option<&Target>,
        measure: Option<&Expr>,
    ) -> Result<Goal, Vec<Problem>> {
        let resolve = |expr: &Expr| system.resolve(expr).map_err(|problem| vec![problem]);
        let target = match target {
            Some(Target::Condition(test)) => {
                if let (ExprKind::Name(name), Err(problem)) = (&*test.kind, system.resolve(test))
                    && model.channel_names().contains_key(name)
                {
                    return Err(vec![problem.help(format!("`{name}` is a channel: write `{name}!` or `{name}?`"))]);
                }
                Some(Target::Condition(resolve(test).and_then(|test| system.require_truth(&test).map(|()| test))?))
            }
            Some(Target::Event(event)) => {
                Some(Target::Event(resolve_event(model, system, event).map_err(|problem| vec![problem])?))
            }
            other => other.cloned(),
        };
        let measure = measure
            .map(|expr| resolve(expr).and_then(|expr| system.require_number(&expr).map(|()| expr)))
            .transpose()?;
        Ok(Goal { target, measure, wanted: Interval::ALL })
    }

    /// What is most likely a slip in the target, though it has a meaning.
    pub fn warning(&self, system: &System) -> Option<String> {
        match self.target.as_ref()? {
            Target::Event(Event::Input(channel, value) | Event::Output(channel, value)) => {
                stray_symbol(system, &channel.name, value.as_ref()?.as_literal())
            }
            Target::Event(Event::Write(actuator, value)) => match value.as_ref()?.as_literal()? {
                Value::Symbol(symbol) if !system.may_hold(&actuator.name, symbol) => {
                    Some(format!("in {}, `{}` is never set to `{symbol}`", system.name, actuator.name))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Why a pure process that computes nothing, and so cannot fail, never gets here, if its text shows that.
    /// It may have infinitely many states.
    pub fn plainly_unreachable(&self, system: &System) -> Option<&'static str> {
        let plain = |expr: &Expr| matches!(*expr.kind, ExprKind::Literal(_) | ExprKind::Slot(..));
        let computes = system.program.nodes().iter().any(|node| match &node.kind {
            NodeKind::If(..) | NodeKind::Let { .. } => true,
            NodeKind::Delay { count, .. } => count.as_ref().is_some_and(|count| count.as_literal().is_none()),
            NodeKind::Call(_, _, arguments) => !arguments.iter().all(plain),
            NodeKind::Prefix { prefix, .. } => {
                !prefix.payload().is_none_or(plain) || !prefix.subject().indices.is_empty()
            }
            _ => false,
        });
        match self
            .target
            .as_ref()
            .filter(|_| !computes && system.variables.len() + system.sensors.len() + system.invariants.len() == 0)?
        {
            Target::Deadlock => Some("without an invariant, time can always pass"),
            Target::Event(Event::Input(channel, _) | Event::Output(channel, _)) => {
                (!system.channels().contains_key(family(&channel.name)))
                    .then_some("the system does not use that channel")
            }
            _ => None,
        }
    }

    /// The hits in a state with `dims` open dimensions, and where the goal cannot be evaluated.
    pub fn hits(
        &self,
        system: &System,
        state: &State,
        dims: usize,
        rigour: Rigour,
    ) -> (Vec<Hit>, Vec<(Polyhedron, Fault)>) {
        let (mut hits, mut faults): (Vec<Hit>, Vec<(Polyhedron, Fault)>) = (Vec::new(), Vec::new());
        for event in self.events(system, state) {
            for (set, found) in
                cases(&Polyhedron::default(), dims, rigour, |oracle| self.test(system, state, event.as_ref(), oracle))
            {
                match found {
                    Ok(found) => {
                        hits.extend(found.map(|measure| Hit { set, measure: measure.form, event: event.clone() }))
                    }
                    Err(fault) => faults.push((set, fault)),
                }
            }
        }
        (hits, faults)
    }

    /// One order of silent steps that keeps the fewest ticks to the goal, and the values there.
    pub fn order(&self, system: &Arc<System>) -> Order {
        let event = if let Some(Target::Event(event)) = &self.target { Some(event.clone()) } else { None };
        Order::watching(system, self.expressions(), event)
    }

    /// Every expression that it evaluates.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let own = match &self.target {
            Some(Target::Condition(test)) => Some(test),
            Some(Target::Event(Event::Output(_, value) | Event::Input(_, value) | Event::Write(_, value))) => {
                value.as_ref()
            }
            _ => None,
        };
        own.into_iter().chain(&self.measure)
    }

    /// What `test` is to be asked about in a state: each step that may be the event, or else just the state.
    pub fn events(&self, system: &System, state: &State) -> Vec<Option<Offer>> {
        let Some(Target::Event(event)) = &self.target else { return vec![None] };
        state.offers(system).enabled.into_iter().filter(|offer| event.matches(&offer.action)).map(Some).collect()
    }

    /// The measure, if the state is at the goal.
    pub fn test(
        &self,
        system: &System,
        state: &State,
        offer: Option<&Offer>,
        oracle: &mut dyn Oracle,
    ) -> Result<Option<Real>, Fault> {
        let reached = match (&self.target, offer) {
            _ if state.awaits_start => false,
            // By patience, a state whose invariant holds always has a step.
            (Some(Target::Deadlock), _) => !state.invariant(system, oracle)?,
            (Some(Target::Condition(test)), _) => state.bindings().truth(test, oracle)?,
            (Some(Target::Event(event)), Some(offer)) => {
                state.invariant(system, oracle)? && {
                    let step = state.fire(system, offer, oracle)?;
                    event.accepts(state, step.value.as_ref(), oracle)?
                }
            }
            _ => true,
        };
        let Some(expr) = self.measure.as_ref().filter(|_| reached) else { return Ok(reached.then(Real::default)) };
        let measure = state.bindings().real(expr, oracle)?;
        for (end, above) in [(&self.wanted.low, true), (&self.wanted.high, false)] {
            let Some(end) = end.as_ref().map(|end| Real::from(end.value.clone())) else { continue };
            if !(if above { measure.at_least(&end, oracle) } else { end.at_least(&measure, oracle) })? {
                return Ok(None);
            }
        }
        Ok(Some(measure))
    }
}
