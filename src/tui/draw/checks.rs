//! The Checks view: the queries, and the answer to the selected one.

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;

use super::Target;
use super::explore::framed;
use super::painter::{Painter, Text};
use crate::tui::app::Pane;
use crate::tui::jobs::Lane;
use crate::tui::theme::{ACCENT, BAD, CHANGED, DIM, FOCUS, GOOD, PLAIN, SELECTED};
use crate::tui::update::Check;
use crate::value::Value;
use crate::verify::Verdict;

fn badge(check: &Check, running: bool) -> (&'static str, Style) {
    match check.result.as_ref().map(|result| result.as_ref().map(|answer| answer.verdict)) {
        Some(Ok(Verdict::Holds)) => ("✓ holds  ", GOOD),
        Some(Ok(Verdict::Fails)) => ("✗ fails  ", BAD),
        Some(Ok(Verdict::Unknown)) => ("? unknown", CHANGED),
        Some(Err(_)) => ("! error  ", BAD),
        None if running => ("… working", ACCENT),
        None => ("  waiting", DIM),
    }
}

impl Painter<'_> {
    pub fn checks(&mut self, area: Rect) {
        let checks = &self.app.checks;
        let line = |(index, check): (usize, &Check)| {
            let ((badge, style), chosen) = (badge(check, checks.running == Some(index)), index == checks.selected);
            let range = check.result.as_ref().and_then(|result| result.as_ref().ok()?.range.as_ref());
            Text::new(if chosen { "▸ " } else { "  " }, FOCUS)
                .and(format!("{badge}  "), style)
                .and(&check.question.text, if chosen { SELECTED } else { PLAIN })
                .and(
                    range.map(|range| format!("  {}", range.render(crate::number::Number::brief))).unwrap_or_default(),
                    ACCENT,
                )
                .target(Target::Command(if chosen { "show".to_owned() } else { format!("select {}", index + 1) }))
        };
        let queries: Vec<Text> = checks.all.iter().enumerate().map(line).collect();
        let heights = [Constraint::Length(framed(queries.len(), 3, area.height / 2)), Constraint::Fill(1)];
        let [top, bottom] = Layout::vertical(heights).areas(area);
        if let Some(room) = self.room(Pane::Queries, top, area, area) {
            let inner = self.frame(Pane::Queries, "Queries", room);
            self.lines(Pane::Queries, inner, &queries, Some(checks.selected..checks.selected + 1));
        }
        if let Some(room) = self.room(Pane::Answer, bottom, area, area) {
            let inner = self.frame(Pane::Answer, "Answer", room).inner(ratatui::layout::Margin::new(1, 0));
            let lines = self.answer_lines(usize::from(inner.width));
            self.lines(Pane::Answer, inner, &lines, None);
        }
    }

    fn answer_lines(&self, width: usize) -> Vec<Text> {
        let (app, checks) = (self.app, &self.app.checks);
        let Some(check) = checks.all.get(checks.selected) else {
            let examples = "This model has no checks. Press n and type a query, such as\n\n  never deadlock\n  possibly c!\n  range x\n  A ~~ B";
            return self.wrapped(examples, width, DIM);
        };
        match &check.result {
            Some(Ok(answer)) => {
                let mut lines = self.wrapped(&answer.details(500, Value::brief), width, PLAIN);
                let is_game = check
                    .question
                    .query()
                    .is_some_and(|query| matches!(query.kind, crate::syntax::QueryKind::Bisimilar(..)));
                let opens =
                    is_game.then_some("the game on these two").or(answer.run.as_ref().map(|_| "this run in Explore"));
                lines.splice(0..0, opens.map(|what| Text::new(format!("⏎ opens {what}."), ACCENT)));
                lines
            }
            Some(Err(error)) => self.error_lines(error, width),
            None if checks.running == Some(checks.selected) => self.wrapped(
                &format!("{}…\nEsc cancels.", app.jobs.title(Lane::Checks).unwrap_or_default()),
                width,
                ACCENT,
            ),
            None => self.wrapped("It waits for its turn; r starts it now.", width, DIM),
        }
    }
}
