//! The successors of a packed state. The rules are asked what one thread offers with all other seats empty, what two
//! on one channel offer together, and where those steps lead. Their answers are kept.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sampler::{Sampler, Way};
use super::seating::{Change, ENVIRONMENT, SEATS, SHAPE, Seating, Sitter};
use crate::budget::spend;
use crate::model::{Certain, Fault, NodeId, System, Use};
use crate::number::Number;
use crate::semantics::{Action, Label, Move, Offer, State, Term};
use crate::value::{Name, Value};
use crate::verify::order::Order;

type RuleId = usize;

/// The tick, which every state has on offer unless it has a silent step.
const TICK: RuleId = 0;
const START: RuleId = 1;

/// A step that has been taken.
pub struct Reached<'a> {
    pub action: &'a Action,
    pub value: Option<&'a Value>,
    /// Its place in `Engine::labels`.
    pub label: usize,
    pub next: &'a [u32],
    threads: &'a [usize],
    choices: &'a [Vec<Number>],
}

struct Outcome {
    label: usize,
    value: Option<Value>,
    environment: u32,
    change: Change,
    choices: Vec<Vec<Number>>,
}

/// The results of a step, and why others are missing.
#[derive(Default)]
struct Outcomes {
    all: Vec<Outcome>,
    fault: Option<Fault>,
}

struct Rule {
    offer: Offer,
    /// Whether it touches the plant, so that its results are by environment.
    is_physical: bool,
    /// Its place in `Engine::outcomes`, if it does not.
    outcomes: Option<usize>,
}

/// What a thread in its seat does by itself.
struct Habit {
    rules: std::ops::Range<RuleId>,
    /// Twice the number of its channel, plus 1 if it sends.
    port: Option<usize>,
    /// Its number in its seat after a tick; none within if it does not stay one thread.
    ticked: Option<Option<u32>>,
}

/// Buffers for one state.
#[derive(Default)]
struct Scratch {
    sitters: Vec<Sitter>,
    nodes: Vec<NodeId>,
    offers: Vec<RuleId>,
    visible: Vec<RuleId>,
    /// The seats so far that have a port, and those that have any offer, with that port and with their thread.
    ports: Vec<(usize, usize)>,
    threads: Vec<(u32, usize)>,
    next: Vec<u32>,
}

pub struct Engine {
    pub system: Arc<System>,
    sampler: Box<dyn Sampler>,
    order: Option<Order>,
    seating: Seating,
    /// The first is the silent one.
    pub labels: IndexSet<Label, FxBuildHasher>,
    channels: IndexSet<Name, FxBuildHasher>,
    rules: Vec<Rule>,
    outcomes: Vec<Outcomes>,
    /// By sitter.
    habits: Vec<Option<Habit>>,
    /// By two sitters: their handshake; and, for two equal threads, whether the first stands for both.
    handshakes: FxHashMap<(Sitter, Sitter), Option<RuleId>>,
    copies: FxHashMap<(Sitter, Sitter), bool>,
    /// Where attacks make a thread's offers depend on all others, the rules by their actions and sitters.
    contested: Option<FxHashMap<(Action, Vec<Sitter>), RuleId>>,
    /// By rule and environment.
    physical: FxHashMap<(RuleId, u32), usize>,
    /// By environment.
    alive: Vec<Option<Result<bool, Fault>>>,
    scratch: Scratch,
}

impl Engine {
    pub fn new(system: &Arc<System>, sampler: Box<dyn Sampler>, order: Option<Order>) -> Engine {
        let of_plant = [false, true].into_iter().flat_map(|awaits_start| {
            State { awaits_start, ..State::environment(Vec::new(), Vec::new()) }.offers(system).enabled
        });
        let of_plant = of_plant.map(|offer| Rule { offer, is_physical: true, outcomes: None });
        let (channels, outcomes, habits, handshakes, copies, physical, alive, scratch) = Default::default();
        let (seating, labels, rules) =
            (Seating::new(&system.program), [Label::Tau].into_iter().collect(), of_plant.collect());
        Engine {
            system: system.clone(),
            sampler,
            order,
            seating,
            labels,
            channels,
            rules,
            outcomes,
            habits,
            handshakes,
            copies,
            contested: (!system.program.preemptions().is_empty()).then(FxHashMap::default),
            physical,
            alive,
            scratch,
        }
    }

    pub fn start(&mut self) -> Result<Vec<u32>, Fault> {
        self.pack(&self.sampler.start(&self.system)?)
    }

    pub fn pack(&mut self, state: &State) -> Result<Vec<u32>, Fault> {
        self.sampler.admit(state).map(|()| self.seating.pack(state))
    }

    pub fn unpack(&self, state: &[u32]) -> State {
        self.seating.unpack(state, |_| true)
    }

    /// The number of a state's environment, and that as a state with no process.
    pub fn environment(&self, state: &[u32]) -> (usize, &State) {
        (state[ENVIRONMENT] as usize, &self.seating.environments[state[ENVIRONMENT] as usize])
    }

    /// Whether so many states have brought so many new values that there seems to be a counter without a bound.
    pub fn is_counting(&self, states: usize) -> bool {
        let variety = self.seating.environments.len() + self.seating.sitters.len();
        variety > 10_000 && variety > states / 16
    }

    pub fn is_alive(&mut self, state: &[u32]) -> Result<bool, Fault> {
        let index = state[ENVIRONMENT] as usize;
        self.alive.resize(self.alive.len().max(index + 1), None);
        self.alive[index]
            .get_or_insert_with(|| self.sampler.is_alive(&self.system, &self.seating.environments[index]))
            .clone()
    }

    fn add_rule(&mut self, offer: Offer) -> RuleId {
        self.rules.push(Rule { is_physical: offer.action.device().is_some(), offer, outcomes: None });
        self.rules.len() - 1
    }

    #[cold]
    fn learn_habit(&mut self, state: &[u32], seat: usize, sitter: Sitter) {
        let (first, offers) =
            (self.rules.len(), self.seating.unpack(state, |own| own == seat).offers(&self.system).enabled);
        offers.into_iter().filter(|offer| offer.action != Action::Tick).for_each(|offer| _ = self.add_rule(offer));
        let thread = self.seating.thread(sitter);
        let mut number = |family: Name| 2 * self.channels.insert_full(thread.channel.clone().unwrap_or(family)).0;
        let port = match self.system.program[thread.node].kind.used() {
            Some(Use::Sends(channel)) => Some(number(channel) + 1),
            Some(Use::Receives(channel)) => Some(number(channel)),
            _ => None,
        };
        self.habits.resize_with(self.habits.len().max(sitter + 1), || None);
        self.habits[sitter] = Some(Habit { rules: first..self.rules.len(), port, ticked: None });
    }

    fn handshake(&mut self, state: &[u32], seats: [usize; 2], sitters: (Sitter, Sitter)) -> Option<RuleId> {
        if let Some(known) = self.handshakes.get(&sitters) {
            return *known;
        }
        let offers = self.seating.unpack(state, |seat| seats.contains(&seat)).offers(&self.system).enabled;
        let rule = offers.into_iter().find(|offer| offer.threads.len() == 2).map(|offer| self.add_rule(offer));
        *self.handshakes.entry(sitters).or_insert(rule)
    }

    fn is_copy(&mut self, state: &[u32], seats: [usize; 2], sitters: (Sitter, Sitter)) -> bool {
        let ask = || {
            let offers = self.seating.unpack(state, |seat| seats.contains(&seat)).offers(&self.system);
            !offers.enabled.iter().chain(&offers.restricted).any(|offer| offer.threads.contains(&seats[1]))
        };
        *self.copies.entry(sitters).or_insert_with(ask)
    }

    /// Lists the rules on offer in a state that is alive.
    fn offer(&mut self, state: &[u32], scratch: &mut Scratch) {
        let Scratch { sitters, offers, visible, ports, threads, .. } = scratch;
        [&mut *sitters, offers, visible].into_iter().for_each(Vec::clear);
        ports.clear();
        threads.clear();
        if self.system.has_start && self.environment(state).1.awaits_start {
            return offers.push(START);
        }
        for seat in 0..state.len() - SEATS {
            let sitter = self.seating.sitter(state, seat);
            sitters.push(sitter);
            if self.habits.get(sitter).is_none_or(Option::is_none) {
                self.learn_habit(state, seat, sitter);
            }
            let Some((rules, port)) = self.habits[sitter].as_ref().map(|habit| (habit.rules.clone(), habit.port))
            else {
                continue;
            };
            let thread = self.seating.sitters[sitter];
            let mut twins = threads.iter().filter(|(own, _)| *own == thread);
            if (rules.is_empty() && port.is_none())
                || twins.any(|(_, first)| self.is_copy(state, [*first, seat], (sitters[*first], sitter)))
            {
                continue;
            }
            threads.push((thread, seat));
            let Some(port) = port else {
                offers.extend(rules);
                continue;
            };
            for (_, partner) in ports.iter().filter(|(own, _)| *own == port ^ 1) {
                offers.extend(self.handshake(state, [*partner, seat], (sitters[*partner], sitter)));
            }
            ports.push((port, seat));
            visible.extend(rules);
        }
        // Maximal progress.
        let speaks = |rule: &RuleId| matches!(self.rules[*rule].offer.action, Action::Output(_));
        let tick = (offers.is_empty() && !(self.system.is_eager && visible.iter().any(speaks))).then_some(TICK);
        offers.extend(visible.iter().copied().chain(tick));
        if self.contested.is_some() {
            *offers = self
                .unpack(state)
                .offers(&self.system)
                .enabled
                .into_iter()
                .map(|offer| self.contested(offer, sitters))
                .collect();
        }
    }

    /// The rule for an offer of a whole state.
    fn contested(&mut self, offer: Offer, sitters: &[Sitter]) -> RuleId {
        let key = (offer.action.clone(), offer.threads.iter().map(|seat| sitters[*seat]).collect());
        let known =
            (offer.action == Action::Tick).then_some(TICK).or_else(|| self.contested.as_ref()?.get(&key).copied());
        known.unwrap_or_else(|| {
            let rule = self.add_rule(offer);
            *self.contested.get_or_insert_default().entry(key).or_insert(rule)
        })
    }

    fn results(&mut self, state: &[u32], rule: RuleId) -> usize {
        let Rule { is_physical, outcomes, .. } = &self.rules[rule];
        let key = (rule, state[ENVIRONMENT]);
        outcomes
            .or_else(|| is_physical.then(|| self.physical.get(&key).copied())?)
            .unwrap_or_else(|| self.learn_results(state, rule))
    }

    /// For the tick and the start these are only of the plant.
    #[cold]
    fn learn_results(&mut self, state: &[u32], rule: RuleId) -> usize {
        let offer = &self.rules[rule].offer;
        let alone = if offer.action.moves_plant() {
            self.environment(state).1.clone()
        } else {
            self.seating.unpack(state, |seat| offer.threads.contains(&seat))
        };
        let mut outcomes = Outcomes::default();
        for way in self.sampler.ways(&self.system, &alone, offer, self.order.as_ref()) {
            match way {
                Ok(Way { step, choices }) => outcomes.all.push(Outcome {
                    label: self.labels.insert_full(Label::of(&offer.action, step.value.as_ref())).0,
                    environment: self.seating.environment(&step.next),
                    change: if offer.action.moves_plant() {
                        Change::Seats(Vec::new())
                    } else {
                        self.seating.change(state[SHAPE], &step.next.process)
                    },
                    value: step.value,
                    choices,
                }),
                Err(fault) => {
                    outcomes.fault =
                        outcomes.fault.take().filter(|known| !matches!(known, Fault::Error(_))).or(Some(fault))
                }
            }
        }
        self.outcomes.push(outcomes);
        match self.rules[rule].is_physical {
            true => _ = self.physical.insert((rule, state[ENVIRONMENT]), self.outcomes.len() - 1),
            false => self.rules[rule].outcomes = Some(self.outcomes.len() - 1),
        }
        self.outcomes.len() - 1
    }

    /// The list after a tick, with its environment still to be set. The plant must be able to tick.
    fn ticked(&mut self, state: &[u32], sitters: &[Sitter]) -> Result<Vec<u32>, Fault> {
        let mut next = state.to_vec();
        for (seat, sitter) in sitters.iter().enumerate() {
            if self.habits[*sitter].as_ref().is_some_and(|habit| habit.ticked.is_none()) {
                let alone = State {
                    process: Term::Thread(self.seating.thread(*sitter).clone()),
                    ..self.environment(state).1.clone()
                };
                let after = if let Ok(Term::Thread(thread)) = self.tick(&alone).map(|after| after.process) {
                    Some(thread)
                } else {
                    None
                };
                let ticked = after.map(|thread| self.seating.seated(state[SHAPE], seat, &thread));
                self.habits[*sitter].iter_mut().for_each(|habit| habit.ticked = Some(ticked));
            }
            match self.habits[*sitter]
                .as_ref()
                .and_then(|habit| habit.ticked?)
                .filter(|_| !self.seating.times_out(state[SHAPE]))
            {
                Some(number) => next[SEATS + seat] = number,
                None => return self.tick(&self.unpack(state)).map(|after| self.seating.pack(&after)),
            }
        }
        Ok(next)
    }

    /// Some result of a tick.
    fn tick(&self, state: &State) -> Result<State, Fault> {
        let ways = self.sampler.ways(&self.system, state, &self.rules[TICK].offer, None).into_iter();
        ways.reduce(Result::or).unwrap_or(Err(Fault::Doubt(None))).map(|way| way.step.next)
    }

    fn follow(
        &mut self,
        state: &[u32],
        rule: RuleId,
        scratch: &mut Scratch,
        each: &mut impl FnMut(Reached<'_>),
    ) -> Option<Fault> {
        let index = self.results(state, rule);
        let ticked = match (rule == TICK && !self.outcomes[index].all.is_empty())
            .then(|| self.ticked(state, &scratch.sitters))
            .transpose()
        {
            Ok(ticked) => ticked,
            Err(fault) => return Some(fault),
        };
        let (Rule { offer, is_physical, .. }, outcomes) = (&self.rules[rule], &self.outcomes[index]);
        spend(1 + outcomes.all.len() * (1 + state.len() / 32));
        for Outcome { label, value, environment, change, choices } in &outcomes.all {
            self.seating.apply(ticked.as_deref().unwrap_or(state), change, &mut scratch.next);
            if *is_physical {
                scratch.next[ENVIRONMENT] = *environment;
            }
            each(Reached {
                action: &offer.action,
                value: value.as_ref(),
                label: *label,
                next: &scratch.next,
                threads: &offer.threads,
                choices,
            });
        }
        outcomes.fault.clone()
    }

    /// Gives `each` every step of a state, or under an order enough of them. If some step has no result, says why:
    /// for a reason that is not the model's own error, if there is such a one.
    pub fn successors(&mut self, state: &[u32], mut each: impl FnMut(Reached<'_>)) -> Option<Fault> {
        match self.is_alive(state) {
            Ok(true) => spend(1 + state.len() / 8),
            other => return other.err(),
        }
        let mut scratch = std::mem::take(&mut self.scratch);
        self.offer(state, &mut scratch);
        let first = self.order.as_mut().and_then(|order| {
            scratch.nodes.clear();
            scratch.nodes.extend(scratch.sitters.iter().map(|sitter| self.seating.thread(*sitter).node));
            let offers = scratch
                .offers
                .iter()
                .map(|rule| &self.rules[*rule].offer)
                .map(|offer| (&offer.action, offer.threads.as_slice()));
            order.first(&scratch.nodes, offers).map(|index| scratch.offers[index])
        });
        if let Some(first) = first.filter(|first| {
            let index = self.results(state, *first);
            self.outcomes[index].fault.is_none()
        }) {
            scratch.offers.retain(|rule| {
                *rule == first
                    || self.order.as_ref().is_some_and(|order| order.is_event(&self.rules[*rule].offer.action))
            });
        }
        let mut fault: Option<Fault> = None;
        for index in 0..scratch.offers.len() {
            let met = self.follow(state, scratch.offers[index], &mut scratch, &mut each);
            fault = fault.into_iter().chain(met).min_by_key(|fault| matches!(fault, Fault::Error(_)));
        }
        self.scratch = scratch;
        fault
    }

    /// The exact moves of a step between two states, if there is one with a label that `fits`.
    pub fn moves(&mut self, from: &[u32], to: &[u32], fits: impl Fn(usize) -> bool) -> Option<Vec<Move>> {
        let mut found: Option<(Action, Vec<usize>, Vec<Vec<Number>>)> = None;
        self.successors(from, |step| {
            if found.is_none() && step.next == to && fits(step.label) {
                found = Some((step.action.clone(), step.threads.to_vec(), step.choices.to_vec()));
            }
        });
        let ((action, threads, choices), mut state) = (found?, self.unpack(from));
        let (mut moves, count): (Vec<Move>, usize) = (Vec::new(), choices.len());
        for choices in choices {
            let mut offers = state.offers(&self.system).enabled.into_iter();
            let offer =
                offers.find(|offer| offer.threads == threads && (offer.action == action || !moves.is_empty()))?;
            moves.push(Move::new(offer.action, offer.nth, choices));
            if moves.len() < count {
                let last = moves.last()?;
                state = state
                    .take(&self.system, last, &mut Certain { choices: &last.choices, ..Certain::default() })
                    .ok()?
                    .next;
            }
        }
        Some(moves)
    }
}
