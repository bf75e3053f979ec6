//! Choosing and taking steps.

use crate::diagnostic::Error;
use crate::explore::{self, Dice, Machine, Picker, Position, Stop};
use crate::model::Fault;
use crate::number::Number;
use crate::semantics::{Action, Move};
use crate::text::counted;
use crate::tui::App;
use crate::tui::app::{Pane, View};
use crate::tui::commands::Outcome;
use crate::tui::jobs::Lane;

/// Every step of a run is kept in the history, so this bounds the memory of one command.
const MAX_RUN: u64 = 200_000;

const DEADLOCK: &str = "Deadlock: no step is possible. u goes back.";

fn failed(fault: &Fault) -> Error {
    Error::new(format!("That step fails, and the history is unchanged: {fault}"))
}

impl App {
    /// The picker of the current view.
    pub(in crate::tui) fn picker(&mut self) -> &mut Picker {
        if self.view == View::Game { &mut self.playing.pickers[self.playing.side] } else { &mut self.exploring.picker }
    }

    /// The same, with the machine and the position that its steps start from; none while no step is asked for.
    pub(in crate::tui) fn choosing(&self) -> Option<(&Picker, &Machine, &Position)> {
        let (exploration, playing) = (self.session.exploration(), &self.playing);
        if self.view != View::Game {
            return Some((&self.exploring.picker, &exploration.machine, exploration.position()));
        }
        let game = self.game().ok().filter(|_| self.is_asked() && !playing.stopping)?;
        let position = playing.position(game, playing.side);
        Some((&playing.pickers[playing.side], &game.machines[playing.side], position))
    }

    /// Brings the menu up to date with the cursor.
    pub(in crate::tui) fn moved(&mut self) {
        let exploration = self.session.exploration();
        self.exploring.picker = Picker::new(exploration.machine.menu(exploration.position()));
        self.locate_class();
        self.scroll.retain(|pane, _| !matches!(pane, Pane::Process | Pane::Why));
    }

    pub(in crate::tui) fn step(&mut self, _: &str) -> Outcome {
        let step = self.picker().step().ok_or_else(|| Error::new(DEADLOCK))?;
        self.perform_now(&format!("take {step}"))
    }

    pub(in crate::tui) fn take(&mut self, text: &str) -> Outcome {
        let step: Move = text.parse().map_err(Error::new)?;
        let branches = self.tree().branches();
        self.session.exploration_mut().step(&step).map_err(|fault| failed(&fault))?;
        self.arrived(branches);
        Ok(())
    }

    /// Selects a step without taking it. In a game its side comes first.
    pub(in crate::tui) fn aim(&mut self, text: &str) -> Outcome {
        let step: Option<Move> = if self.view == View::Game {
            let play: crate::game::Play = text.parse().map_err(Error::new)?;
            (self.playing.side, self.playing.stopping) =
                (self.playing.draft.as_ref().map_or(play.side, |draft| draft.side), false);
            play.steps.into_iter().next()
        } else {
            Some(text.parse().map_err(Error::new)?)
        };
        step.filter(|step| self.picker().select_move(step))
            .map(drop)
            .ok_or_else(|| Error::new("That step is not on offer."))
    }

    /// Records a selection that the mouse has made.
    pub(in crate::tui) fn log_aim(&mut self) {
        let side =
            if self.view == View::Game { format!("{} ", crate::game::SIDES[self.playing.side]) } else { String::new() };
        self.picker().step().into_iter().for_each(|step| self.log(format!("aim {side}{step}")));
    }

    fn arrived(&mut self, branches_before: usize) {
        self.moved();
        if self.exploring.picker.menu.rows.is_empty() {
            self.complain(DEADLOCK);
        } else if self.tree().branches() > branches_before {
            self.say(format!("This is branch {}. Nothing is lost: b goes to the next branch.", self.tree().branches()));
        }
    }

    pub(in crate::tui) fn sideways(&mut self, right: bool) -> Outcome {
        match self.focus {
            Pane::History | Pane::Rounds => self.go(with_tree!(self, tree => tree.sibling(right))
                .ok_or_else(|| Error::new("There is no fork above this node."))?),
            _ => self.pick(|picker, _| picker.slide(right)),
        }
    }

    pub(in crate::tui) fn pick(&mut self, change: impl FnOnce(&mut Picker, &mut Dice)) -> Outcome {
        self.choosing()
            .and_then(|(picker, ..)| picker.current_knob())
            .ok_or_else(|| Error::new("This step has no value to choose."))?;
        let mut dice = explore::dice(self.session.seed);
        let unused = dice.clone();
        change(self.picker(), &mut dice);
        if dice != unused {
            self.session.next_seed();
        }
        Ok(())
    }

    pub(in crate::tui) fn type_value(&mut self, typed: &str) -> Outcome {
        let chosen = self.choosing().and_then(|(picker, machine, position)| {
            Some((picker, machine.system()?, position.state()?, picker.current_knob()?))
        });
        let ((picker, system, state, knob), model) =
            (chosen.ok_or_else(|| Error::new("This step has no value to choose."))?, self.model()?);
        let value =
            state.evaluate(&explore::watch(model, system, typed)?).map_err(|fault| Error::new(fault.to_string()))?;
        let number = value.known().ok_or_else(|| Error::new(format!("`{value}` is not a number")))?;
        let is_change = typed.starts_with('+')
            && knob.offset.is_some()
            && picker.selected().is_some_and(|row| row.action == Action::Tick);
        let shown: Number = if is_change { state.variables[knob.index].number() + number } else { number.clone() };
        self.picker().set(&shown).map_err(Error::new)
    }

    pub(in crate::tui) fn next_tick(&mut self, _: &str) -> Outcome {
        let planned = self.picker().step();
        self.tick_with(planned)
    }

    pub(in crate::tui) fn tick_again(&mut self, _: &str) -> Outcome {
        let tree = self.tree();
        let last = tree
            .ancestors(tree.current())
            .find_map(|id| tree[id].value.step.clone().filter(|step| step.action == Action::Tick));
        self.tick_with(last)
    }

    fn tick_with(&mut self, planned: Option<Move>) -> Outcome {
        let branches = self.tree().branches();
        let stop = self.session.exploration_mut().next_tick(planned);
        self.arrived(branches);
        match stop {
            Stop::OnOffer(output) => self.say(format!("Stopped before the tick: {output} is on offer.")),
            Stop::Fault(fault) => return Err(Error::new(format!("Stopped before a step that fails: {fault}"))),
            Stop::Deadlock if !self.picker().menu.rows.is_empty() => {
                return Err(Error::new("No tick is possible here."));
            }
            _ => {}
        }
        Ok(())
    }

    pub(in crate::tui) fn run_random(&mut self, argument: &str) -> Outcome {
        let numbers: Option<Vec<u64>> = argument.split_whitespace().map(|word| word.parse().ok()).collect();
        let (ticks, seed) = match numbers.as_deref() {
            Some([ticks, ..]) if *ticks > MAX_RUN => {
                return Err(Error::new(format!("One run has at most {MAX_RUN} ticks.")));
            }
            Some([ticks]) => (*ticks, self.session.next_seed()),
            Some([ticks, seed]) => (*ticks, *seed),
            _ => return Err(Error::new("Give a whole number of ticks, and perhaps a seed: 50, or 50 7")),
        };
        let mut exploration = self.session.exploration().clone();
        self.jobs.start(Lane::Session, "Running", move |worker| {
            let before = (exploration.tree.value().ticks, exploration.tree[exploration.tree.current()].depth);
            let stop = exploration.run(ticks, &mut explore::dice(seed), &|| worker.cancelled());
            let ran = format!(
                "Ran {} from seed {seed}",
                if exploration.machine.system().is_some() {
                    counted(exploration.tree.value().ticks - before.0, "tick")
                } else {
                    counted(exploration.tree[exploration.tree.current()].depth - before.1, "step")
                }
            );
            move |app: &mut App| {
                *app.session.exploration_mut() = exploration;
                app.moved();
                match stop {
                    Stop::Done => app.say(format!("{ran}.")),
                    Stop::Cancelled => app.say(format!("{ran}, then cancelled.")),
                    Stop::Output(output) | Stop::OnOffer(output) => {
                        app.say(format!("{ran}, up to the output {output}."))
                    }
                    Stop::Deadlock => app.complain(format!("{ran}, into a deadlock.")),
                    Stop::Fault(fault) => app.complain(format!("{ran}, up to a step that fails: {fault}")),
                }
            }
        });
        Ok(())
    }
}
