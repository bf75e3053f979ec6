//! A search by exact random runs, for models outside linear arithmetic. It can find a run but prove nothing.
//!
//! Runs restart from states that were new when found, often from the most extreme ones, and hold each noise at
//! one end of its interval for a while: most targets lie at the edge of what is reachable.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rustc_hash::FxHashMap;

use crate::model::{Fault, Given, Oracle, System};
use crate::number::Number;
use crate::polyhedra::Linear;
use crate::semantics::{Action, Move, Rigour, State};
use crate::text::counted;
use crate::value::{Real, Value};
use crate::verify::{Goal, Run};

const STEPS: usize = 60_000;
/// How many more steps look for a shorter run once there is one.
const STEPS_TO_IMPROVE: usize = 10_000;

struct Trail {
    state: State,
    ticks: usize,
    from: Option<(usize, Move)>,
}

/// Draws each choice at the low end, at the high end or anywhere, as `leanings` say.
struct Leaning<'a> {
    dice: &'a mut Pcg64Mcg,
    leanings: &'a [u8],
    choices: Vec<Number>,
}

impl Oracle for Leaning<'_> {
    fn draw(&mut self, index: usize, low: &Real, high: &Real) -> Result<Real, Fault> {
        let share = match self.leanings[index % self.leanings.len()] {
            0 => 0,
            1 => 20,
            _ => self.dice.random_range(0..=20),
        };
        let choice = low.number() + &(&(high.number() - low.number()) * &Number::ratio(share, 20));
        self.choices.push(choice.clone());
        Ok(choice.into())
    }

    fn non_negative(&mut self, form: &Linear) -> Result<bool, Fault> {
        Given(&[]).non_negative(form)
    }

    /// A run that hangs on a rounding error may not exist.
    fn close_call(&mut self) -> Result<(), Fault> {
        Err(Fault::close_call())
    }
}

/// The state with its numbers cut to two or three digits.
fn cell(state: &State) -> State {
    let coarse = |number: &Number| number.round_to(&Number::power_of_ten(number.magnitude().max(-1) - 1));
    state.map_values(&mut |value| value.known().map_or(value.clone(), |number| Value::from(coarse(number))))
}

/// Whether the conditionals that lead to the initial state go the same way without rounding.
pub fn starts_soundly(system: &System) -> bool {
    let mut dice = Pcg64Mcg::seed_from_u64(1);
    State::initial(system, &mut Leaning { dice: &mut dice, leanings: &[0], choices: Vec::new() }).is_ok()
}

/// A run to the goal, or else what was tried.
pub fn search(system: &Arc<System>, start: &State, goal: &Goal) -> Result<Run, String> {
    let mut dice = Pcg64Mcg::seed_from_u64(1);
    let mut trails: Vec<Trail> = vec![Trail { state: start.clone(), ticks: 0, from: None }];
    let mut cells: FxHashMap<State, usize> = FxHashMap::default();
    let mut novel: Vec<usize> = vec![0];
    let mut extremes: Vec<usize> = vec![0; 2 * start.variables.len()];
    let mut best: Option<usize> = None;
    let (mut steps, mut allowed): (usize, usize) = (0, STEPS);
    while steps < allowed {
        let pool: &[usize] = match dice.random_range(0..4) {
            0 => &[0],
            1 if !extremes.is_empty() => &extremes,
            _ => &novel,
        };
        let mut at = pool[dice.random_range(0..pool.len())];
        // Going a little way back first lets a run approach an extreme differently.
        for _ in 0..dice.random_range(0..8) {
            at = trails[at].from.as_ref().map_or(at, |(parent, _)| *parent);
        }
        let leanings: Vec<u8> = (0..=start.variables.len()).map(|_| dice.random_range(0..3)).collect();
        for _ in 0..1 << dice.random_range(3..10) {
            steps += 1;
            let Trail { state, ticks, .. } = &trails[at];
            if best.is_some_and(|best| trails[best].ticks <= *ticks) {
                break;
            }
            if !goal.hits(system, state, 0, Rigour::Witness).0.is_empty() {
                (best, allowed) = (Some(at), allowed.min(steps + STEPS_TO_IMPROVE));
                break;
            }
            let Some((step, next)) = random_step(system, state, &leanings, &mut dice) else { break };
            let ticks = ticks + usize::from(step.action == Action::Tick);
            let sooner = cells.entry(cell(&next)).or_insert(usize::MAX);
            novel.extend((ticks < *sooner).then_some(trails.len()));
            *sooner = ticks.min(*sooner);
            for (index, extreme) in extremes.iter_mut().enumerate() {
                let order = next.variables[index / 2]
                    .number()
                    .cmp(trails.get(*extreme).map_or(&next, |trail| &trail.state).variables[index / 2].number());
                if order.is_ne() && order.is_gt() == (index % 2 == 1) {
                    *extreme = trails.len();
                }
            }
            trails.push(Trail { state: next, ticks, from: Some((at, step)) });
            at = trails.len() - 1;
        }
    }
    let longest = trails.iter().map(|trail| trail.ticks).max().unwrap_or(0);
    let end = best.ok_or_else(|| format!("random runs of up to {} found nothing", counted(longest, "tick")))?;
    let mut moves: Vec<Move> =
        std::iter::successors(trails[end].from.as_ref(), |(parent, _)| trails[*parent].from.as_ref())
            .map(|(_, step)| step.clone())
            .collect();
    moves.reverse();
    let run = Run::replay(system, start.clone(), moves, goal).map_err(|fault| fault.to_string())?;
    Ok(Run { shortest: false, approximate: true, ..run })
}

fn random_step(system: &System, state: &State, leanings: &[u8], dice: &mut Pcg64Mcg) -> Option<(Move, State)> {
    let offers = state.offers(system).enabled;
    let offer = offers.get(dice.random_range(0..offers.len().max(1)))?;
    // The last leaning is that of readings and inputs.
    let leanings = if offer.action == Action::Tick { leanings } else { &leanings[leanings.len() - 1..] };
    let mut oracle = Leaning { dice, leanings, choices: Vec::new() };
    state.invariant(system, &mut oracle).ok().filter(|holds| *holds)?;
    let next = state.fire(system, offer, &mut oracle).ok()?.next;
    Some((Move::new(offer.action.clone(), offer.nth, oracle.choices), next))
}
