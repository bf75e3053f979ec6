//! Choosing a game, and the role to play in it.

use super::opponent::Task;
use crate::diagnostic::Error;
use crate::game::{Game, Role, Turn};
use crate::syntax::{Equivalence, QueryKind};
use crate::tui::App;
use crate::tui::app::{Choice, Overlay, View};
use crate::tui::commands::Outcome;

impl App {
    pub(in crate::tui) fn show_game(&mut self, _: &str) -> Outcome {
        self.set_view(View::Game);
        if self.session.games.is_empty() { self.new_game("") } else { Ok(()) }
    }

    /// With no argument: the games so far, the model's own comparisons, and any two systems.
    pub(in crate::tui) fn new_game(&mut self, pair: &str) -> Outcome {
        if pair.is_empty() {
            let earlier = self.session.games.iter().enumerate().rev().map(|(index, game)| Choice {
                label: game.title(),
                detail: format!("go on at round {}", game.round(game.tree.current())),
                command: format!("resume {}", index + 1),
            });
            let own = self.session.subject.comparisons().into_iter().map(|pair| Choice {
                command: format!("play {pair}"),
                label: pair.replace("~~", "≈"),
                detail: String::new(),
            });
            let any =
                Choice { label: "Any two systems…".to_owned(), detail: String::new(), command: "versus".to_owned() };
            let mut choices: Vec<Choice> = earlier.collect();
            choices.extend(
                own.filter(|new| choices.iter().all(|old| old.label != new.label))
                    .chain([any])
                    .collect::<Vec<Choice>>(),
            );
            self.show(Overlay::Chooser { title: "Which game?".to_owned(), choices, selected: 0 });
            return Ok(());
        }
        let signs = [
            ("~~", Equivalence::Weak),
            ("≈", Equivalence::Weak),
            (" ~ ", Equivalence::Strong),
            ("~", Equivalence::Strong),
        ];
        let split = signs.into_iter().find_map(|(sign, equivalence)| Some((pair.split_once(sign)?, equivalence)));
        let ((left, right), equivalence) = split.ok_or_else(|| {
            Error::new("Name two systems: `M ~~ N` for the weak game, or `M ~ N` for the strong one.")
        })?;
        self.begin(self.session.subject.game(
            [left.trim(), right.trim()],
            Default::default(),
            equivalence,
            self.role(),
        )?)
    }

    fn role(&self) -> Role {
        self.session.games.last().map_or(Role::Attacker, |game| game.role)
    }

    pub(in crate::tui) fn versus(&mut self, left: &str) -> Outcome {
        match left {
            "" => self.choose_system("Which system plays on the left?", "versus "),
            _ => self.choose_system(&format!("{left} against which?"), &format!("play {left} ~~ ")),
        }
        Ok(())
    }

    pub(in crate::tui) fn resume_game(&mut self, number: &str) -> Outcome {
        let game = number.parse::<usize>().ok().and_then(|number| self.session.games.get(number.checked_sub(1)?));
        self.begin(game.cloned().ok_or_else(|| Error::new("There is no game of that number."))?)
    }

    /// The marked node, or the given one, against the current one.
    pub(in crate::tui) fn duel(&mut self, node: &str) -> Outcome {
        let (tree, name) = (self.tree(), self.session.exploration().machine.name());
        let origins = [self.other_node(node)?, tree.current()]
            .map(|id| tree.path(id).into_iter().filter_map(|id| tree[id].value.step.clone()).collect());
        self.begin(self.session.subject.game([name, name], origins, Equivalence::Weak, self.role())?)
    }

    /// The same two positions under the other kind of bisimilarity.
    pub(in crate::tui) fn other_equivalence(&mut self, _: &str) -> Outcome {
        let game = self.game()?;
        let equivalence = if game.is_weak() { Equivalence::Strong } else { Equivalence::Weak };
        self.begin(Game::new(game.machines.clone(), game.origins.clone(), equivalence, game.role).map_err(Error::new)?)
    }

    pub(in crate::tui) fn play_answer(&mut self, query: &QueryKind) -> Option<Outcome> {
        let QueryKind::Bisimilar(left, right, equivalence) = query else { return None };
        let game = self.session.subject.game(
            [&left.to_string(), &right.to_string()],
            Default::default(),
            *equivalence,
            self.role(),
        );
        Some(game.and_then(|game| self.begin(game)))
    }

    /// A game that was played before goes on where it was left.
    fn begin(&mut self, game: Game) -> Outcome {
        let earlier =
            self.session.games.iter().position(|old| old.same_as(&game)).map(|index| self.session.games.remove(index));
        self.session.games.push(earlier.unwrap_or(game));
        self.set_view(View::Game);
        self.game_changed();
        self.computer(Task::Reply);
        Ok(())
    }

    /// Lets the computer move if the game opens on its turn.
    pub fn start_game(&mut self) {
        self.computer(Task::Reply);
    }

    pub(in crate::tui) fn set_role(&mut self, name: &str) -> Outcome {
        let game = self.game_mut()?;
        game.role = match name {
            "" if game.role == Role::Attacker => Role::Defender,
            "" if game.role == Role::Defender => Role::Attacker,
            "" if game.board().turn == Turn::Attack => Role::Attacker,
            "" => Role::Defender,
            _ => Role::named(name).ok_or_else(|| Error::new("The roles are attacker, defender, both and watch."))?,
        };
        self.computer(Task::Reply);
        Ok(())
    }

    pub(in crate::tui) fn choose_role(&mut self, _: &str) -> Outcome {
        let details = [
            "try to tell the two apart",
            "answer the computer's moves",
            "two people at one keyboard",
            "the computer plays both",
        ];
        let choice = |((name, _), detail): ((&str, Role), &str)| Choice {
            label: name.to_owned(),
            detail: detail.to_owned(),
            command: format!("role {name}"),
        };
        let (choices, selected) =
            (Role::NAMED.into_iter().zip(details).map(choice).collect(), self.game()?.role as usize);
        self.show(Overlay::Chooser { title: "Which role is yours?".to_owned(), choices, selected });
        Ok(())
    }
}
