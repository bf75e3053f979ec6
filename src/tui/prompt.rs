//! The line at the bottom where commands and values are typed.

use crossterm::event::Event;
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::App;
use super::commands::{self, Command};
use crate::text::is_control;

#[derive(Default)]
pub struct Prompt {
    /// The command whose argument is asked for; none for a whole command line.
    pub command: Option<&'static Command>,
    pub input: Input,
    /// The text is only a suggestion, which typing replaces.
    pub suggested: bool,
    /// How far back in the typed lines Up has gone.
    recalled: usize,
    /// What Tab could not decide between.
    pub candidates: Vec<String>,
}

const QUERY_WORDS: [&str; 8] = ["always", "never", "possibly", "range", "satisfies", "deadlock", "write", "read"];

impl Prompt {
    pub fn asking(command: &'static Command) -> Prompt {
        Prompt { command: Some(command), ..Prompt::default() }
    }

    pub fn filled(text: &str) -> Prompt {
        Prompt { input: Input::from(text), ..Prompt::default() }
    }

    pub fn suggesting(command: &str, argument: &str) -> Prompt {
        let command = commands::GROUPS.iter().flat_map(|group| group.commands).find(|own| own.name == command);
        Prompt { command, suggested: true, ..Prompt::filled(argument) }
    }

    /// What stands before the typed text in the command line.
    pub fn lead(&self) -> String {
        self.command.map(|command| format!("{} ", command.name)).unwrap_or_default()
    }
}

impl App {
    pub(super) fn edit_prompt(&mut self, key: &str, event: &Event) {
        let Some(mut prompt) = self.prompt.take() else { return };
        prompt.candidates.clear();
        let types = key.chars().count() == 1 || matches!(event, Event::Paste(_));
        if !matches!(event, Event::Mouse(_)) && std::mem::take(&mut prompt.suggested) && types {
            prompt.input.reset();
        }
        match (key, event) {
            ("Esc", _) => return,
            ("Backspace" | "Enter", _) if prompt.input.value().is_empty() => return,
            ("Enter", _) => {
                let line = prompt.lead() + prompt.input.value();
                self.typed.retain(|old| *old != line);
                self.typed.push(line.clone());
                return self.perform(&line);
            }
            ("Up" | "Down", _) => {
                let lead = prompt.lead();
                let earlier: Vec<&str> = self.typed.iter().rev().filter_map(|line| line.strip_prefix(&lead)).collect();
                prompt.recalled = if key == "Up" {
                    (prompt.recalled + 1).min(earlier.len())
                } else {
                    prompt.recalled.saturating_sub(1)
                };
                prompt.input = Input::from(prompt.recalled.checked_sub(1).map_or("", |index| earlier[index]));
            }
            ("Tab", _) => self.complete(&mut prompt),
            (_, Event::Paste(text)) => {
                let cleaned = text.trim().chars().map(|c| if is_control(c) { ' ' } else { c });
                let (before, after): (String, String) = split_at_cursor(&prompt.input);
                let before = before + &cleaned.collect::<String>();
                prompt.input = Input::new(format!("{before}{after}")).with_cursor(before.chars().count());
            }
            _ => drop(prompt.input.handle_event(event)),
        }
        self.prompt = Some(prompt);
    }

    fn complete(&self, prompt: &mut Prompt) {
        let (before, _) = split_at_cursor(&prompt.input);
        let word = &before[before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()..];
        let mut words: Vec<String> = Vec::new();
        if prompt.command.is_none() && word.len() == before.len() {
            words.extend(commands::available(self.view).map(|command| command.name.to_owned()));
        } else {
            words.extend(self.tree().named().map(|(name, _)| name.to_owned()));
            words.extend(QUERY_WORDS.map(str::to_owned));
            if let Some(system) = self.session.exploration().machine.system() {
                let channels = system.channels();
                let names =
                    system.names().chain(channels.keys()).chain(system.sensors.iter().map(|sensor| &sensor.name));
                words.extend(names.map(|name| name.to_string()));
            }
        }
        words.extend(
            self.session.subject.systems().into_iter().filter(|_| !before.is_empty() || prompt.command.is_some()),
        );
        words.retain(|candidate| candidate.starts_with(word));
        words.sort();
        words.dedup();
        let (Some(first), Some(last)) = (words.first(), words.last()) else { return };
        for (shared, _) in first.chars().zip(last.chars()).take_while(|(a, b)| a == b).skip(word.chars().count()) {
            prompt.input.handle(InputRequest::InsertChar(shared));
        }
        if words.len() > 1 {
            prompt.candidates = words;
        }
    }
}

fn split_at_cursor(input: &Input) -> (String, String) {
    (input.value().chars().take(input.cursor()).collect(), input.value().chars().skip(input.cursor()).collect())
}
