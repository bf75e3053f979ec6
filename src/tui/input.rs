//! From keys and clicks to command lines, and from those to commands.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use super::app::{Overlay, Pane, Status, View};
use super::commands::{self, Outcome};
use super::draw::Target;
use super::jobs::Lane;
use super::prompt::Prompt;
use crate::diagnostic::Error;
use crate::syntax::closest;

/// Typing ahead of a long job is kept up to here.
const MAX_WAITING: usize = 4_096;

/// What may be done while an overlay is open.
pub const IN_OVERLAY: [&str; 6] = ["up", "down", "page-up", "page-down", "back", "suspend"];

/// The key as the command table spells it.
fn key_name(key: &KeyEvent) -> String {
    let name = match key.code {
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(c) => c.to_string(),
        KeyCode::BackTab => "Shift-Tab".to_owned(),
        KeyCode::F(number) => format!("F{number}"),
        other => format!("{other:?}"),
    };
    // Windows reports AltGr, which many layouts need for brackets, as both modifiers.
    let control = key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT);
    if control { format!("Ctrl-{name}") } else { name }
}

impl App {
    pub fn handle(&mut self, event: Event) {
        // Some terminals send Ctrl-h for their Backspace key.
        let is_backspace = matches!(&event, Event::Key(key) if key.is_press() && key_name(key) == "Ctrl-h");
        let event = if is_backspace { Event::Key(KeyCode::Backspace.into()) } else { event };
        let key = match &event {
            Event::Key(key) if key.kind == KeyEventKind::Release => return,
            Event::Key(key) => key_name(key),
            Event::Mouse(_) | Event::Paste(_) => String::new(),
            _ => return,
        };
        match (key.as_str(), event) {
            ("Ctrl-c", _) => self.quit = true,
            ("Ctrl-z", _) => self.suspend_due = true,
            ("Ctrl-l", _) => self.repaint_due = true,
            _ if self.replay.is_some() => self.press_in_replay(&key),
            ("Esc", _) if self.jobs.cancel(Lane::Session) => self.waiting.clear(),
            (_, event) if self.is_busy() => {
                if key == "q" && self.waiting.is_empty() {
                    self.jobs.cancel(Lane::Session);
                }
                self.waiting.extend((self.waiting.len() < MAX_WAITING).then_some(event));
            }
            (_, event) if self.prompt.is_some() => self.edit_prompt(&key, &event),
            (_, Event::Mouse(mouse)) => {
                self.point(mouse);
                self.keep_up();
            }
            _ => self.press(&key),
        }
    }

    /// The recording has the views and overlays, so keys only steer it.
    fn press_in_replay(&mut self, key: &str) {
        if let Some(Err(error)) = commands::available(View::Replay)
            .find(|command| command.keys.contains(&key))
            .map(|command| (command.run)(self, ""))
        {
            self.complain(error.summary());
        }
        self.keep_up();
    }

    fn press(&mut self, key: &str) {
        let command = commands::available(self.view).find(|command| command.keys.contains(&key));
        if self.overlay.is_some() {
            return match key {
                "Enter" | "Space" => self.confirm(),
                "q" | "?" => self.perform("back"),
                "1" | "2" | "3" | "4" => {
                    self.overlay = None;
                    self.press(key);
                }
                _ => command
                    .into_iter()
                    .filter(|command| IN_OVERLAY.contains(&command.name))
                    .for_each(|command| self.perform(command.name)),
            };
        }
        match command {
            Some(command) if command.needs_argument() => {
                self.status = Status::default();
                self.prompt = Some(Prompt::asking(command));
            }
            Some(command) => self.perform(command.name),
            None => {}
        }
    }

    /// Enter in an overlay.
    fn confirm(&mut self) {
        match self.overlay.take() {
            Some(Overlay::Chooser { choices, selected, .. }) => {
                choices.get(selected).into_iter().for_each(|choice| self.perform(&choice.command))
            }
            other => {
                self.overlay = other;
                self.perform("back");
            }
        }
    }

    /// Runs a command line for the user, and shows what went wrong with it.
    pub fn perform(&mut self, line: &str) {
        self.logged = None;
        match self.execute(line) {
            Ok(()) if commands::reaches_outside(line) => {}
            Ok(()) => {
                let logged = self.logged.take().unwrap_or_else(|| line.trim().to_owned());
                self.log(logged);
            }
            Err(error) => self.show_error(error),
        }
        self.keep_up();
    }

    /// Runs a command line in place of the one that the user gave.
    pub(super) fn perform_now(&mut self, line: &str) -> Outcome {
        self.logged = Some(line.trim().to_owned());
        self.execute(line)
    }

    /// For a command that started well and then failed in the background.
    pub(super) fn report(&mut self, error: Error) {
        self.refused = self.replay.as_ref().map(|_| error.summary());
        self.unlog();
        self.show_error(error);
    }

    /// A mistake in the model's file needs its place; one in what was just typed fits on the status line.
    fn show_error(&mut self, error: Error) {
        if error.0.iter().any(|one| one.place.as_ref().is_some_and(|place| !place.is_typed())) {
            self.show(Overlay::Error { title: "That does not work".to_owned(), error });
        } else {
            self.complain(error.summary());
        }
    }

    pub(super) fn execute(&mut self, line: &str) -> Outcome {
        let line = line.trim().trim_start_matches(':');
        let (name, argument) =
            line.split_once(char::is_whitespace).map_or((line, ""), |(name, rest)| (name, rest.trim()));
        self.status = Status::default();
        let name = if name == "q" { "quit" } else { name };
        let command = commands::available(self.view).find(|command| command.name == name);
        // A query needs no command before it.
        if command.is_none() && line.contains([':', '~', '≈']) {
            return self.ask(line);
        }
        match command {
            Some(command) if command.needs_argument() && argument.is_empty() => {
                Err(Error::new(format!("Usage: {}", command.usage())))
            }
            Some(command) if command.argument.is_empty() && !argument.is_empty() => {
                Err(Error::new(format!(":{name} takes no argument")))
            }
            Some(command) => (command.run)(self, argument),
            None if name.is_empty() => Ok(()),
            None => self.unknown(name),
        }
    }

    fn unknown(&self, name: &str) -> Outcome {
        let home = commands::GROUPS.iter().find(|group| group.commands.iter().any(|command| command.name == name));
        if let Some(view) = home.and_then(|group| group.views.first()) {
            return Err(Error::new(format!(":{name} works in the {} view", view.title())));
        }
        let names: Vec<&str> = commands::available(self.view).map(|command| command.name).collect();
        let advice = closest(name, &names).map_or("? lists them".to_owned(), |near| format!("did you mean :{near}?"));
        Err(Error::new(format!("There is no command :{name}; {advice}")))
    }

    fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let pane = self.screen.panes.iter().rev().find(|(area, _)| area.contains(at)).map(|(_, pane)| *pane);
        let target = self.screen.targets.iter().rev().find(|(area, _)| area.contains(at)).cloned();
        let clicked = mouse.kind == MouseEventKind::Down(MouseButton::Left);
        if self.overlay.is_some() && pane != Some(Pane::Overlay) {
            return if clicked {
                self.perform("back")
            };
        }
        if let Some(pane) = pane.filter(|pane| {
            ![Pane::Overlay, self.focus].contains(pane)
                && !matches!(mouse.kind, MouseEventKind::Moved | MouseEventKind::Up(_))
        }) {
            self.perform(&format!("focus {pane:?}").to_lowercase());
        }
        match (mouse.kind, target) {
            (MouseEventKind::ScrollUp, _) => self.perform("up"),
            (MouseEventKind::ScrollDown, _) => self.perform("down"),
            (
                MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left),
                Some((area, Target::Slider(knob))),
            ) => {
                self.picker().knob = knob;
                self.picker().slide_to(i64::from(at.x - area.x), i64::from(area.width) - 1);
                self.log_aim();
            }
            (_, Some((_, Target::Row(row)))) if clicked && row != self.picker().row => {
                self.picker().select(row);
                self.log_aim();
            }
            (_, Some((_, Target::Play(side, row))))
                if clicked && (self.playing.stopping || (side, row) != (self.playing.side, self.picker().row)) =>
            {
                (self.playing.side, self.playing.stopping) = (side, false);
                self.picker().select(row);
                self.log_aim();
            }
            (_, Some((_, Target::Row(_) | Target::Play(..)))) if clicked => self.perform("step"),
            (_, Some((_, Target::Command(line)))) if clicked => {
                self.overlay = None;
                self.perform(&line);
            }
            _ => {}
        }
    }
}
