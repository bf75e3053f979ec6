//! The header, the status line, the prompt and the key bar.

use ratatui::layout::{Constraint, Layout, Position, Rect};
use unicode_width::UnicodeWidthStr;

use super::Target;
use super::painter::{Painter, Text};
use crate::number::Number;
use crate::tui::app::{Overlay, Pane, View};
use crate::tui::commands;
use crate::tui::jobs::Lane;
use crate::tui::prompt::Prompt;
use crate::tui::theme::{ACCENT, BAD, BOLD, CHANGED, DIM, PLAIN, SELECTED};

const MAX_STATUS_LINES: usize = 3;

impl Painter<'_> {
    /// Gives the room that is left for the view, and the prompt's cursor.
    pub fn chrome(&mut self, area: Rect) -> (Rect, Option<Position>) {
        let mut status = self.status(usize::from(area.width.saturating_sub(2)));
        status.truncate(MAX_STATUS_LINES);
        let heights = [
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(status.len() as u16),
            Constraint::Length(1),
        ];
        let [header, body, message, bar] = Layout::vertical(heights).areas(area);
        self.header(header);
        for (row, text) in message.rows().zip(&status) {
            self.line(Rect { x: row.x + 1, ..row }, text);
        }
        match &self.app.prompt {
            Some(prompt) => (body, self.prompt(bar, prompt)),
            None => {
                self.key_bar(bar);
                (body, None)
            }
        }
    }

    fn header(&mut self, area: Rect) {
        let app = self.app;
        let mut rest = area;
        for (index, view) in View::ALL.into_iter().enumerate() {
            let label = if view == app.view && !app.theme.colour {
                format!("[{} {}]", index + 1, view.title())
            } else {
                format!(" {} {} ", index + 1, view.title())
            };
            let tab = Text::new(label, if view == app.view { SELECTED.patch(BOLD) } else { DIM });
            let width = (tab.width() as u16).min(rest.width);
            self.line(Rect { width, ..rest }, &tab.target(Target::Command(view.title().to_lowercase())));
            rest = Rect { x: rest.x + width, width: rest.width - width, ..rest };
        }
        let exploration = app.session.exploration();
        let file = std::path::Path::new(app.session.subject.file()).file_name().unwrap_or_default().to_string_lossy();
        let settings = app.session.subject.model().map(|model| model.settings.join(", ")).unwrap_or_default();
        let mut parts: Vec<String> = vec![file.into_owned(), settings];
        if app.view == View::Explore {
            parts.extend([exploration.machine.name().to_owned(), format!("t = {}", exploration.tree.value().ticks)]);
        }
        parts.retain(|part| !part.is_empty());
        parts.dedup();
        let raised = [
            (app.recorder.is_some(), "● REC  "),
            (app.broken.is_some(), "file has errors  "),
            (app.keeper.failure.is_some(), "not saved  "),
        ];
        let flags =
            Text::new(raised.iter().filter(|(raised, _)| *raised).map(|(_, flag)| *flag).collect::<String>(), BAD);
        while parts.len() > 2 && flags.width() + parts.join(" · ").width() + 2 > usize::from(rest.width) {
            parts.remove(0);
        }
        let place = flags.and(parts.join(" · ") + " ", PLAIN);
        let width = place.width().min(usize::from(rest.width)) as u16;
        self.line(Rect { x: rest.right() - width, width, ..rest }, &place);
    }

    fn status(&self, width: usize) -> Vec<Text> {
        let app = self.app;
        if let Some(title) = app.jobs.title(Lane::Session) {
            return vec![Text::new(format!("{title}…"), ACCENT).and("  Esc cancels", DIM)];
        }
        if let Some(replay) = app.replay.as_ref().filter(|replay| !replay.caption.is_empty() && !app.status.is_error) {
            return self.wrapped(&replay.caption, width, CHANGED);
        }
        match &app.prompt {
            Some(prompt) if !prompt.candidates.is_empty() => self.wrapped(&prompt.candidates.join("  "), width, ACCENT),
            Some(prompt) => self.wrapped(&self.guidance(prompt), width, DIM),
            None if app.status.is_error => self.wrapped(&format!("! {}", app.status.text), width, BAD),
            None => self.wrapped(&app.status.text, width, PLAIN),
        }
    }

    fn guidance(&self, prompt: &Prompt) -> String {
        let first = prompt.input.value().split_whitespace().next();
        let command =
            prompt.command.or_else(|| commands::available(self.app.view).find(|command| Some(command.name) == first));
        match (command, self.app.choosing().and_then(|(picker, ..)| picker.current_knob())) {
            (Some(command), Some(knob)) if command.name == "value" => {
                format!("{} ∈ {}; {}", knob.name, knob.whole().render(Number::brief), command.help)
            }
            (Some(command), _) if prompt.suggested => {
                format!("Enter takes this name, and typing replaces it. {}: {}", command.usage(), command.help)
            }
            (Some(command), _) => format!("{}: {}", command.usage(), command.help),
            (None, _) => "A command such as `run 50`, or any query. Tab completes, Up recalls.".to_owned(),
        }
    }

    fn prompt(&mut self, area: Rect, prompt: &Prompt) -> Option<Position> {
        let lead = format!(":{}", prompt.lead());
        let room = usize::from(area.width).checked_sub(lead.width() + 1)?;
        let before: String = prompt.input.value().chars().take(prompt.input.cursor()).collect();
        // Whole characters leave on the left until the cursor is in sight.
        let mut kept: usize = 0;
        let visible = before.chars().rev().take_while(|c| {
            kept += self.app.theme.text(&c.to_string()).width();
            kept <= room
        });
        let hidden = prompt.input.cursor() - visible.count();
        let shown = |text: &str| text.chars().skip(hidden).collect::<String>();
        let column = lead.width() + self.app.theme.text(&shown(&before)).width();
        self.line(
            area,
            &Text::new(lead, ACCENT).and(shown(prompt.input.value()), if prompt.suggested { SELECTED } else { PLAIN }),
        );
        (!area.is_empty()).then(|| Position::new(area.x + column as u16, area.y))
    }

    fn key_bar(&mut self, area: Rect) {
        let app = self.app;
        let mut area = area;
        if let Some(replay) = &app.replay {
            let speed = if replay.speed == 1.0 { String::new() } else { format!(" x{}", replay.speed) };
            let state = if replay.done == replay.count() {
                " end"
            } else if replay.paused {
                " paused"
            } else {
                ""
            };
            let mut progress = Text::new(format!(" {}/{}{speed}{state}", replay.done, replay.count()), BOLD);
            // A cast has no keys, so there the command has the whole line.
            let width = if app.headless { area.width } else { area.width.saturating_sub(52).max(area.width / 4) };
            progress = progress.and(
                if replay.last_command().is_empty() { String::new() } else { format!("  :{}", replay.last_command()) },
                DIM,
            );
            self.line(Rect { width, ..area }, &progress);
            area = Rect { x: area.x + width, width: area.width - width, ..area };
        }
        let mut entries: Vec<(&str, &str)> = match (&app.overlay, app.focus) {
            _ if app.replay.is_some() => commands::available(View::Replay).filter_map(|command| command.bar).collect(),
            (Some(Overlay::Chooser { .. }), _) => vec![("↑↓", "select"), ("⏎", "choose"), ("Esc", "close")],
            (Some(_), _) => vec![("↑↓", "scroll"), ("Esc", "close")],
            (None, Pane::Rounds) => {
                vec![("↑↓", "move"), ("←→", "branch"), ("f", "fold"), ("n", "name"), ("?", "help"), ("Esc", "back")]
            }
            (None, Pane::History) => vec![
                ("↑↓", "move"),
                ("←→", "branch"),
                ("f", "fold"),
                ("n", "name"),
                ("m", "mark"),
                ("c", "compare"),
                ("?", "help"),
                ("Esc", "back"),
            ],
            _ if app.view == View::Game && app.ending().is_some() => {
                vec![
                    ("u", "undo"),
                    ("g", "restart"),
                    ("x", "swap roles"),
                    ("N", "new game"),
                    ("?", "help"),
                    ("q", "quit"),
                ]
            }
            _ => commands::available(app.view)
                .filter(|command| command.name != "answers" || app.playing.draft.is_some())
                .filter_map(|command| command.bar)
                .collect(),
        };
        let width = |entries: &[(&str, &str)]| {
            entries.iter().map(|(keys, words)| app.theme.text(keys).width() + words.width() + 3).sum::<usize>()
        };
        // The last three, which lead to everything else, go last.
        while width(&entries) > usize::from(area.width) + 1 && entries.len() > 1 {
            entries.remove(entries.len().saturating_sub(4));
        }
        let bar = entries.into_iter().fold(Text::default(), |bar, (keys, words)| {
            let gap = if bar.spans.is_empty() { " " } else { "  " };
            bar.and(format!("{gap}{keys}"), ACCENT.patch(BOLD)).and(format!(" {words}"), PLAIN)
        });
        self.line(area, &bar);
    }
}
