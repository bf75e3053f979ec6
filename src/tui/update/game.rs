//! A person's moves in a game.

use super::opponent::{Seat, Task};
use crate::diagnostic::Error;
use crate::explore::{Id, Picker, Position};
use crate::game::{Draft, Ending, Game, Play, Role, SIDES};
use crate::tui::App;
use crate::tui::app::{Choice, Overlay};
use crate::tui::commands::Outcome;
use crate::verify::Side;

/// How many whole answers are listed.
const MAX_OUTCOMES: usize = 40;

/// The Game view's own state; the game itself is in the session.
#[derive(Default)]
pub struct Playing {
    pub pickers: [Picker; 2],
    /// Whose picker has the selection.
    pub side: Side,
    pub draft: Option<Draft>,
    /// The selection is on "stop here", above the rows.
    pub stopping: bool,
    pub seat: Seat,
    pub shows_verdict: bool,
    pub shows_marks: bool,
    pub shows_formula: bool,
}

impl Playing {
    /// Where a side stands, with the steps of an unfinished answer taken.
    pub fn position<'a>(&'a self, game: &'a Game, side: Side) -> &'a Position {
        self.draft.as_ref().filter(|draft| draft.side == side).map_or(&game.board().pair[side], Draft::end)
    }
}

impl App {
    pub(in crate::tui) fn game(&self) -> Result<&Game, Error> {
        self.session.games.last().ok_or_else(|| Error::new("There is no game yet; N starts one."))
    }

    pub(in crate::tui) fn game_mut(&mut self) -> Result<&mut Game, Error> {
        self.game()?;
        self.session.games.last_mut().ok_or_else(|| Error::new(""))
    }

    pub(in crate::tui) fn game_changed(&mut self) {
        self.dismiss_computer();
        self.playing = Playing::default();
        self.board_changed();
    }

    /// Brings the menus up to date with the game's cursor.
    pub(in crate::tui) fn board_changed(&mut self) {
        let Ok(game) = self.game() else { return };
        let (draft, pickers) =
            (Draft::new(game, game.board()), [0, 1].map(|side| Picker::new(game.attack_menu(game.board(), side))));
        // The selection returns to the side that was attacked last, which is the one that did not answer.
        let side = game.tree[game.tree.current()].value.play.as_ref().map_or(0, |answer| 1 - answer.side);
        let playing = &mut self.playing;
        playing.side = if pickers[side].menu.rows.is_empty() { 1 - side } else { side };
        (playing.pickers, playing.stopping) = (pickers, false);
        self.set_draft(draft);
    }

    fn set_draft(&mut self, draft: Option<Draft>) {
        if let (Some(draft), Some(game)) = (&draft, self.session.games.last()) {
            self.playing.pickers[draft.side] = Picker::new(draft.menu(&game.machines[draft.side]));
            (self.playing.side, self.playing.stopping) = (draft.side, draft.is_complete());
        }
        self.playing.draft = draft;
    }

    pub(in crate::tui) fn ending(&self) -> Option<Ending> {
        self.playing.seat.ending(self.game().ok()?)
    }

    /// Whether a person is to choose a move now.
    pub(in crate::tui) fn is_asked(&self) -> bool {
        self.game().is_ok_and(|game| game.role.plays(&game.board().turn)) && self.ending().is_none()
    }

    /// Up and down lead through "stop here" and the rows, and for the attacker on to the other side's.
    pub(in crate::tui) fn select_play(&mut self, down: bool) {
        let Playing { pickers, side, draft, stopping, .. } = &mut self.playing;
        if *stopping {
            *stopping = !down || pickers[*side].menu.rows.is_empty();
            return;
        }
        let before = (pickers[*side].row, pickers[*side].knob);
        pickers[*side].advance(down);
        match draft {
            _ if before != (pickers[*side].row, pickers[*side].knob) => {}
            Some(draft) => *stopping = !down && draft.is_complete(),
            None if *side == usize::from(!down) && !pickers[1 - *side].menu.rows.is_empty() => {
                *side = 1 - *side;
                pickers[*side].select(if down { 0 } else { usize::MAX });
            }
            None => {}
        }
    }

    pub(in crate::tui) fn other_side(&mut self, _: &str) -> Outcome {
        if self.playing.draft.is_some() || self.playing.pickers[1 - self.playing.side].menu.rows.is_empty() {
            return Err(Error::new("There is no move on the other side now."));
        }
        self.playing.side = 1 - self.playing.side;
        Ok(())
    }

    /// Enter: the selected move, or the computer's if it is not a person's turn.
    pub(in crate::tui) fn play_selected(&mut self, _: &str) -> Outcome {
        if self.session.games.is_empty() {
            return self.new_game("");
        }
        match self.ending() {
            Some(Ending::Repeats(_)) => return Err(Error::new("The game is over, but c plays on all the same.")),
            Some(_) => return Err(Error::new("The game is over. u takes a move back, and N starts another game.")),
            None if !self.is_asked() => {
                self.logged = Some(String::new());
                self.computer(Task::Move);
                return Ok(());
            }
            None => {}
        }
        let Playing { pickers, side, stopping, .. } = &self.playing;
        let step = if *stopping { Some(String::new()) } else { pickers[*side].step().map(|step| step.to_string()) };
        let step = step.ok_or_else(|| Error::new("This way leads to no answer; u takes the last step back."))?;
        self.perform_now(&format!("take {} {step}", SIDES[*side]))
    }

    /// One step of the attacker or of an answer; with none, the answer ends as it is.
    pub(in crate::tui) fn take_in_game(&mut self, text: &str) -> Outcome {
        let (Play { side, steps }, game) = (text.parse().map_err(Error::new)?, self.game()?);
        let Some(draft) = self.playing.draft.as_ref().filter(|draft| draft.side == side) else {
            return self.commit(Play { side, steps });
        };
        let machine = &game.machines[side];
        let longer = steps
            .iter()
            .try_fold(draft.clone(), |draft, step| draft.then(machine, step))
            .map_err(|cause| Error::new(format!("Not allowed: {cause}.")))?;
        if steps.is_empty() || (longer.is_complete() && longer.menu(machine).rows.is_empty()) {
            return self.commit(longer.play());
        }
        self.set_draft(Some(longer));
        Ok(())
    }

    /// A whole move at once.
    pub(in crate::tui) fn whole_move(&mut self, text: &str) -> Outcome {
        self.commit(text.parse().map_err(Error::new)?)
    }

    fn commit(&mut self, play: Play) -> Outcome {
        self.game_mut()?.play(play).map_err(|cause| Error::new(format!("Not allowed: {cause}.")))?;
        self.board_changed();
        self.computer(Task::Reply);
        Ok(())
    }

    pub(in crate::tui) fn choose_answer(&mut self, _: &str) -> Outcome {
        let game = self.game()?;
        let draft = self
            .playing
            .draft
            .as_ref()
            .filter(|_| self.is_asked())
            .ok_or_else(|| Error::new("Whole answers are offered when it is your turn to answer."))?;
        let machine = &game.machines[draft.side];
        let mut drafts = draft.completions(machine);
        drafts.truncate(MAX_OUTCOMES);
        // Sampled values can miss the one good answer, so the computer's stands among them, unmarked.
        let best = self.playing.seat.insight.advice.get(&game.tree.current()).and_then(|advice| advice.play.as_ref());
        let best = best
            .zip(Draft::new(game, game.board()))
            .and_then(|(play, empty)| play.steps.iter().try_fold(empty, |draft, step| draft.then(machine, step)).ok());
        drafts.extend(best.filter(|best| drafts.iter().all(|draft| draft.end() != best.end())));
        drafts.sort_by_cached_key(|draft| (draft.path.len(), machine.values(draft.end())));
        let choice = |draft: &Draft| Choice {
            label: machine.path_text(&draft.path),
            detail: format!("→ {}", machine.describe(draft.end()).replace('\n', "  ")),
            command: format!("move {}", draft.play()),
        };
        let choices: Vec<Choice> = drafts.iter().map(choice).collect();
        choices.first().ok_or_else(|| Error::new("No whole answer was found from here; u takes a step back."))?;
        self.show(Overlay::Chooser { title: "Which answer?".to_owned(), choices, selected: 0 });
        Ok(())
    }

    pub(in crate::tui) fn go_in_game(&mut self, to: Id) -> Result<bool, Error> {
        let arrived = self.game_mut()?.jump(to);
        self.board_changed();
        Ok(arrived)
    }

    /// Back over the last step of a draft, or else to the nearest earlier or later turn of a person.
    pub(in crate::tui) fn take_back(&mut self, forwards: bool) -> Outcome {
        if let Some(mut draft) = self.playing.draft.clone().filter(|draft| !forwards && !draft.path.is_empty()) {
            draft.path.pop();
            self.set_draft(Some(draft));
            return Ok(());
        }
        let game = self.game()?;
        let next = |id: &Id| if forwards { game.tree[*id].redo } else { game.tree[*id].parent };
        let near: Vec<Id> = std::iter::successors(next(&game.tree.current()), next).take(2).collect();
        let asks = |id: &&Id| {
            game.role == Role::Watch
                || game.tree[**id].value.board.as_ref().is_none_or(|board| game.role.plays(&board.turn))
        };
        let to = near.iter().find(asks).or(near.last().filter(|_| forwards));
        self.go(*to.ok_or_else(|| {
            Error::new(if forwards { "There is nothing to redo." } else { "This is your first move." })
        })?)
    }

    pub(in crate::tui) fn explain_game(&mut self, _: &str) -> Outcome {
        let description =
            self.session.subject.model().map(|model| format!("{}\n\n", model.description)).unwrap_or_default();
        let rules = "The attacker claims that the two systems differ, and the defender that they behave alike.\n\n\
            In each round the attacker takes one step on either side. The defender answers on the other side with the same \
            label. In the weak game it may add silent steps (τ) before and after, and may answer a τ by staying put.\n\n\
            A player who cannot move loses. The defender also wins when play comes back to a position from which it cannot be beaten.";
        self.show(Overlay::Text {
            title: "This game".to_owned(),
            text: format!("{}{rules}", description.trim_start()),
        });
        Ok(())
    }
}
