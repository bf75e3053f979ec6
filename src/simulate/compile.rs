//! Compiles the rules, by running them with an oracle that writes down what it is asked.
//!
//! A path is compiled when a run first comes to it, so only what happens costs anything. The code of a path does
//! not depend on what was compiled before, which keeps a run the same on every thread.

use super::code::{Address, Event, Instruction, Leaf, Register};
use super::emit::Emitter;
use super::program::{Pending, Phase, Program, Stepped};
use crate::model::{Fault, Oracle};
use crate::number::Number;
use crate::polyhedra::{Dim, Linear};
use crate::semantics::{Action, Offer, State};
use crate::syntax::{Expr, Op, Target};
use crate::value::{Real, Value};
use crate::verify::{Goal, Site};

/// Whole numbers up to here stay part of the location, so that a delay can be counted from them.
const MAX_KEPT: i64 = 4_096;

enum Asked {
    Draw(Dim, Linear, Linear),
    Apply(Dim, Op, Vec<Linear>, String),
    Test(Linear),
}

struct Notes {
    asked: Vec<Asked>,
    answers: Vec<bool>,
    tested: Vec<Linear>,
    /// The first register that is free.
    free: Dim,
}

impl Notes {
    fn fresh(&mut self, asked: impl FnOnce(Dim) -> Asked) -> Real {
        self.asked.push(asked(self.free));
        self.free += 1;
        Linear::dim(self.free - 1).into()
    }
}

impl Oracle for Notes {
    fn draw(&mut self, _: usize, low: &Real, high: &Real) -> Result<Real, Fault> {
        Ok(if low.form == high.form {
            low.form.clone().into()
        } else {
            self.fresh(|to| Asked::Draw(to, low.form.clone(), high.form.clone()))
        })
    }

    fn non_negative(&mut self, form: &Linear) -> Result<bool, Fault> {
        let index = self.tested.iter().position(|earlier| earlier == form).unwrap_or_else(|| {
            self.tested.push(form.clone());
            self.asked.push(Asked::Test(form.clone()));
            self.tested.len() - 1
        });
        self.answers.resize(self.answers.len().max(index + 1), true);
        Ok(self.answers[index])
    }

    fn doubt(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    fn follows_one_run(&self) -> bool {
        true
    }

    fn opaque(&mut self, expr: &Expr, op: &Op, operands: &[Real]) -> Result<Real, Fault> {
        Ok(self.fresh(|to| {
            Asked::Apply(to, op.clone(), operands.iter().map(|real| real.form.clone()).collect(), expr.to_string())
        }))
    }
}

/// How a path ends.
enum Ending {
    Step(Box<Stepped>),
    /// With the weight of each step.
    Choice(Vec<u32>),
    Stop,
}

impl Program {
    pub fn entry(&mut self, location: usize, phase: Phase) -> Address {
        if let Some(known) = self.entries.get(&(location, phase)) {
            return *known;
        }
        let address = self.path(location, phase, Vec::new());
        self.entries.insert((location, phase), address);
        address
    }

    /// The location and phase that a pending instruction enters; none for one in the middle of a step.
    pub fn enters(&self, pending: u32) -> Option<(usize, Phase)> {
        let Pending { location, phase, answers, .. } = &self.pending[pending as usize];
        answers.is_empty().then_some((*location, *phase))
    }

    /// Compiles what the pending instruction at `address` stands for, and gives its address.
    pub fn resolve(&mut self, pending: u32, address: Address) -> Address {
        let Pending { location, phase, answers, referrer } = self.pending[pending as usize].clone();
        let compiled =
            if answers.is_empty() { self.entry(location, phase) } else { self.path(location, phase, answers) };
        self.code[referrer as usize].retarget(address, compiled);
        compiled
    }

    /// The steps among which one is chosen. The outside takes every output at once, so no tick passes it by.
    fn offers(&self, state: &State) -> Vec<Offer> {
        let mut offers = state.offers(&self.study.system).enabled;
        let speaks = offers.iter().any(|offer| matches!(offer.action, Action::Output(_)));
        offers.retain(|offer| {
            if offer.action == Action::Tick {
                !speaks
            } else {
                self.study.inputs || !matches!(offer.action, Action::Input(..))
            }
        });
        offers
    }

    fn run(&self, location: usize, phase: Phase, oracle: &mut Notes) -> Result<Ending, Fault> {
        let system = &self.study.system;
        let Some((state, _)) = self.locations.get_index(location).filter(|_| phase != Phase::Start) else {
            let (mut state, mut leaf) = (State::initial(system, oracle)?, Leaf::default());
            if state.awaits_start {
                state = state.fire(system, &state.offers(system).enabled[0], oracle)?.next;
                leaf.step = Some((Action::Start, 0));
            }
            return Ok(Ending::Step(Box::new(Stepped { leaf, next: Some(state), ..Stepped::default() })));
        };
        if matches!(phase, Phase::Arrive | Phase::Finish) && !state.invariant(system, oracle)? {
            return self.step(state, None, oracle);
        }
        match (phase, self.offers(state).as_slice()) {
            (Phase::Finish, _) => Ok(Ending::Stop),
            (Phase::Take(index), offers) => self.step(state, Some(&offers[index]), oracle),
            (_, [only]) => self.step(state, Some(only), oracle),
            (_, offers) => Ok(Ending::Choice(offers.iter().map(|offer| offer.copies).collect())),
        }
    }

    /// Takes an offer, or with none ends in a deadlock.
    fn step(&self, state: &State, offer: Option<&Offer>, oracle: &mut Notes) -> Result<Ending, Fault> {
        let ticks = offer.is_some_and(|offer| offer.action == Action::Tick);
        let step = offer.map(|offer| state.fire(&self.study.system, offer, oracle)).transpose()?;
        let value = step.as_ref().and_then(|step| step.value.as_ref());
        let named = |offer: &Offer| {
            value.filter(|value| {
                value.parts().iter().all(|part| part.real().is_none())
                    || (value.known().is_some() && matches!(offer.action, Action::Write(_) | Action::Drop(_)))
            })
        };
        let event = offer.filter(|_| !ticks).map(|offer| Event {
            name: offer.action.text(named(offer).map(Value::brief)).into(),
            family: offer.action.text(None).into(),
        });
        let mut leaf = Leaf { step: offer.map(|offer| (offer.action.clone(), offer.nth)), event, ..Leaf::default() };
        let mut measures: Vec<(usize, Linear)> = Vec::new();
        let mut samples: Vec<(usize, Linear)> = Vec::new();
        for (index, expr) in self.study.measures.iter().enumerate().filter(|_| ticks) {
            let form = match state.bindings().value(expr, oracle)? {
                Value::Real(real) => real.form,
                Value::Bool(truth) => Number::from(i64::from(truth)).into(),
                other => return Err(Fault::at(expr, format_args!("expected a number, found `{other}`"))),
            };
            match form.as_constant() {
                Some(constant) => leaf.constants.push((index, constant.clone())),
                None => measures.push((index, form)),
            }
        }
        for (index, goal) in self.study.samples.iter().enumerate() {
            for measure in self.sampled(goal, state, offer, value, oracle)? {
                leaf.samples.push(index);
                samples.extend(goal.measure.as_ref().map(|_| (index, measure.form)));
            }
        }
        Ok(Ending::Step(Box::new(Stepped { leaf, next: step.map(|step| step.next), measures, samples })))
    }

    /// An event counts when it happens, a call when its part moves on, and a state once in each time slot.
    fn sampled(
        &self,
        goal: &Goal,
        state: &State,
        offer: Option<&Offer>,
        value: Option<&Value>,
        oracle: &mut Notes,
    ) -> Result<Vec<Real>, Fault> {
        let system = &self.study.system;
        if matches!(goal.target, Some(Target::Deadlock)) && offer.is_some() {
            return Ok(Vec::new());
        }
        let mut happens = false;
        for event in goal.events().filter(|event| offer.is_some_and(|offer| event.matches(&offer.action))) {
            happens = happens || event.accepts(state, value, oracle)?;
        }
        if let Some(Target::Event(_)) = goal.target {
            let measure = |expr: &Expr| state.bindings().real(expr, oracle);
            return happens.then(|| goal.measure.as_ref().map_or(Ok(Real::default()), measure)).into_iter().collect();
        }
        let demands_event = goal.target.as_ref().is_some_and(Target::demands_event);
        let (parts, threads) = (state.process.parts(), state.process.threads());
        let owners: Vec<usize> = (0..parts.len()).flat_map(|part| vec![part; parts[part].size().0]).collect();
        let counts = |site: &Site| {
            let is_asked = |thread: &usize| match site.threads.as_slice() {
                [] => goal.definitions().any(|name| threads[*thread].arguments(name).is_some()),
                own => own.contains(thread),
            };
            let moves = |offer: &Offer| {
                let beside = |thread: &usize| offer.threads.iter().any(|mover| owners[*mover] == owners[*thread]);
                offer.action == Action::Tick || (0..threads.len()).filter(beside).any(|thread| is_asked(&thread))
            };
            happens || (!demands_event && offer.is_none_or(moves))
        };
        let sites = goal.sites(system, state).into_iter().filter(counts);
        sites.filter_map(|site| goal.test(system, state, &site, oracle).transpose()).collect()
    }

    /// The location of a state, and what its registers must hold.
    fn locate(&mut self, state: &State) -> (usize, Vec<Linear>) {
        let mut forms: Vec<Linear> = Vec::new();
        let open = state.map_values(&mut |value| match value.real() {
            Some(real)
                if forms.len() < state.variables.len()
                    || real.known().and_then(Number::to_i64).is_none_or(|whole| whole.abs() > MAX_KEPT) =>
            {
                forms.push(real.form.clone());
                Value::Real(Linear::dim(forms.len() - 1).into())
            }
            _ => value.clone(),
        });
        (self.locations.insert_full((open, forms.len())).0, forms)
    }

    /// Compiles from just after the last of the given answers, and answers yes from there on.
    fn path(&mut self, location: usize, phase: Phase, answers: Vec<bool>) -> Address {
        let (start, given) = (self.code.len(), answers.len());
        let free = self.locations.get_index(location).filter(|_| phase != Phase::Start).map_or(0, |(_, dims)| *dims);
        let mut notes = Notes { asked: Vec::new(), answers, tested: Vec::new(), free };
        let ending = self.run(location, phase, &mut notes);
        let next =
            if let Ok(Ending::Step(step)) = &ending { step.next.as_ref().map(|next| self.locate(next)) } else { None };
        let free = notes.free.max(next.as_ref().map_or(0, |(_, forms)| forms.len()));
        let mut emitter = Emitter::new(self, free);
        let mut tests: usize = 0;
        for asked in notes.asked {
            let compiled_before = tests < given;
            tests += usize::from(matches!(asked, Asked::Test(_)));
            let otherwise = || (location, phase, [&notes.answers[..tests - 1], &[false]].concat());
            match asked {
                _ if compiled_before => {}
                Asked::Draw(to, low, high) => emitter.draw(to as Register, &low, &high),
                Asked::Apply(to, op, operands, text) => emitter.apply(to as Register, op, &operands, &text),
                Asked::Test(form) => emitter.test(&form, otherwise()),
            }
        }
        match ending {
            Ok(Ending::Step(step)) => emitter.end(*step, next),
            Ok(Ending::Choice(weights)) => {
                emitter.push(Instruction::choice(&weights));
                (0..weights.len())
                    .for_each(|index| emitter.going(Instruction::Jump, (location, Phase::Take(index), Vec::new())));
            }
            Ok(Ending::Stop) => emitter.push(Instruction::Stop),
            Err(fault) => {
                let failure = emitter.failure(fault.to_string());
                emitter.push(Instruction::Fail(failure));
            }
        }
        emitter.finish();
        start as Address
    }
}
