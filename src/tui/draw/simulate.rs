//! The Simulate view: one plot, and the numbers.

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style};

use super::chart::{Chart, Series};
use super::painter::{Painter, Text};
use crate::simulate::{Campaign, FigureKind, Mark};
use crate::text::{counted, digits};
use crate::tui::app::Pane;
use crate::tui::jobs::Lane;
use crate::tui::theme::{ACCENT, BOLD, DIM, PLAIN};

const COLOURS: [Color; 4] = [Color::Cyan, Color::Magenta, Color::Green, Color::Red];

impl Painter<'_> {
    pub fn simulate(&mut self, area: Rect) {
        let state = &self.app.simulating;
        let campaign = match &state.campaign {
            Some(Ok(campaign)) => campaign,
            Some(Err(error)) => {
                let inner = self.frame(Pane::Numbers, "The campaign cannot run; :fresh starts a new one", area);
                let lines = self.error_lines(error, usize::from(inner.width));
                return self.lines(Pane::Numbers, inner, &lines, None);
            }
            None => return,
        };
        let [heading, top, bottom] =
            Layout::vertical([Constraint::Length(1), Constraint::Percentage(60), Constraint::Fill(1)]).areas(area);
        let (plan, working) = (&campaign.plan, self.app.jobs.title(Lane::Campaign).is_some());
        let done = if state.summary.runs < plan.runs { format!("{} of ", state.summary.runs) } else { String::new() };
        let what = format!(
            " {done}{} of {}, seed {}{}",
            counted(plan.runs, "run"),
            counted(plan.ticks, "tick"),
            plan.seed,
            if plan.inputs { ", inputs" } else { "" }
        );
        self.line(
            heading,
            &Text::new(what, BOLD).and(
                if working { "  working… Esc stops" } else { "  floating point: it proves nothing" },
                if working { ACCENT } else { DIM },
            ),
        );
        if let Some(room) = self.room(Pane::Figure, top, area, area) {
            self.figure(campaign, room);
        }
        if let Some(room) = self.room(Pane::Numbers, bottom, area, area) {
            let inner = self.frame(Pane::Numbers, "Numbers", room);
            let lines: Vec<Text> = state
                .summary
                .text(plan)
                .lines()
                .map(|line| Text::new(line, if line.starts_with(' ') { PLAIN } else { BOLD }))
                .collect();
            self.lines(Pane::Numbers, inner, &lines, None);
        }
    }

    fn figure(&mut self, campaign: &Campaign, area: Rect) {
        let state = &self.app.simulating;
        let mut figure = campaign.figure(state.kind, state.item, state.run as usize, &state.gallery, &state.summary);
        let inner = self.frame(
            Pane::Figure,
            &format!(
                "{}/4 {}",
                state.kind as usize + 1,
                if figure.title.is_empty() { state.kind.name() } else { &figure.title }
            ),
            area,
        );
        // At this resolution, several runs of one system are a blur.
        if state.kind == FigureKind::Trajectories && campaign.plan.systems.len() == 1 {
            figure.series.retain(|series| series.colour == 0);
        }
        let Some([x, _]) = figure.extent() else {
            let missing = match state.kind {
                FigureKind::Trajectories => "This system has no variable to plot.",
                FigureKind::Comparison => "There is no measure to plot; m adds one.",
                _ => "There are no values to plot; e samples an expression at an event.",
            };
            return self.line(inner, &Text::new(format!(" {missing}"), DIM));
        };
        let style = |colour: usize| Style::new().fg(COLOURS[colour % COLOURS.len()]);
        let (theme, several) = (self.app.theme, figure.series.iter().any(|series| series.colour > 0));
        let sign = |series: &crate::simulate::Series| {
            theme.plot_sign(series.colour, several).map(|sign| if series.mark == Mark::Dashes { '-' } else { sign })
        };
        let mut legend: Vec<Text> = Vec::new();
        for series in figure.series.iter().filter(|series| !series.name.is_empty()) {
            // The bounds of a series stand beside its name, and say which it is without colour.
            let entry = format!(" {} {} ", sign(series).unwrap_or(['─', '•', '╌'][series.mark as usize]), series.name);
            match legend.last_mut().filter(|line| {
                series.mark == Mark::Dashes && line.width() + entry.chars().count() <= usize::from(inner.width)
            }) {
                Some(line) => line.spans.push((entry, style(series.colour))),
                None => legend.push(Text::new(entry, style(series.colour))),
            }
        }
        let [key, field] =
            Layout::vertical([Constraint::Length((legend.len() as u16).min(inner.height / 3)), Constraint::Fill(1)])
                .areas(inner);
        key.rows().zip(&legend).for_each(|(row, text)| self.line(row, text));
        let dashed = |points: &[(f64, f64)]| {
            let (from, to) = (points[0], points[points.len() - 1]);
            (0..=100)
                .filter(|step| step % 3 != 2)
                .map(|step| f64::from(step) / 100.0)
                .map(|share| (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)))
                .collect()
        };
        let drawn = |one: &crate::simulate::Series| match one.mark {
            Mark::Dashes => Series {
                points: dashed(&one.points),
                joined: false,
                style: Style::new().fg(Color::Reset),
                sign: sign(one),
            },
            mark => Series {
                points: one.points.clone(),
                joined: mark == Mark::Line,
                style: style(one.colour),
                sign: sign(one),
            },
        };
        // Signs cannot share a cell, so the bounds go under the samples.
        figure.series.sort_by_key(|series| series.mark != Mark::Dashes && sign(series).is_some());
        self.chart(field, &Chart { x, series: &figure.series.iter().map(drawn).collect::<Vec<Series>>(), band: &[] });
        self.footnote(inner, &format!("{} from {} to {}", figure.x_label, digits(x.0, 4), digits(x.1, 4)));
    }
}
