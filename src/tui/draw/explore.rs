//! The layout of the Explore view.

use ratatui::layout::{Constraint, Layout, Rect};

use super::painter::Painter;
use crate::tui::App;
use crate::tui::app::Pane;

/// Below this only the focused pane is shown.
const SMALLEST: (u16, u16) = (50, 12);

impl App {
    /// A pure process has nothing to plot.
    pub(in crate::tui) fn has_pane(&self, pane: Pane) -> bool {
        let system = self.session.exploration().machine.system();
        match pane {
            Pane::Plot => !self.series().is_empty(),
            Pane::Environment => system.is_some_and(|system| {
                system.variables.len() + system.actuators.len() + system.sensors.len() + self.exploring.watches.len()
                    > 0
            }),
            _ => true,
        }
    }
}

/// The height of a pane with this many lines, within limits.
pub fn framed(lines: usize, least: u16, most: u16) -> u16 {
    u16::try_from(lines + 2).unwrap_or(u16::MAX).max(least).min(most)
}

impl Painter<'_> {
    /// Whether the focused pane has the whole screen.
    pub fn alone(&self, area: Rect) -> bool {
        self.app.zoomed || area.width < SMALLEST.0 || area.height < SMALLEST.1
    }

    /// Where a pane goes, if anywhere: its usual room, or `whole` if it is alone in the `view`.
    pub fn room(&self, pane: Pane, usual: Rect, whole: Rect, view: Rect) -> Option<Rect> {
        if self.alone(view) { (pane == self.app.focus).then_some(whole) } else { Some(usual) }
            .filter(|room| !room.is_empty())
    }

    pub fn explore(&mut self, area: Rect) {
        let app = self.app;
        let (exploration, picker) = (app.session.exploration(), &app.exploring.picker);
        let (machine, position) = (&exploration.machine, exploration.position());
        let preview = picker.step().map(|step| machine.take(position, &step));
        let [left, right] = if self.alone(area) {
            [area; 2]
        } else {
            Layout::horizontal([Constraint::Percentage(54), Constraint::Fill(1)]).areas(area)
        };
        let inside = |column: Rect| usize::from(column.width.saturating_sub(2));

        let (process, firing) = self.process_lines(machine, position, picker.selected(), inside(left));
        let (actions, selected) = self.action_lines(picker, machine, position, &|_| None, inside(left));
        let environment = self.environment_lines(preview.as_ref().and_then(|taken| taken.as_ref().ok()), inside(right));

        let (why_title, why) = match &app.classes {
            Some(view) => self.class_lines(view, inside(left)),
            None => ("Why".to_owned(), self.why_lines(preview.as_ref(), inside(left))),
        };

        let actions_height = framed(actions.len(), area.height / 3, area.height / 2);
        let share = if app.exploring.unfolding > 0 {
            (area.height - actions_height).saturating_sub(3)
        } else {
            (area.height - actions_height) / 2
        };
        let process_height = framed(process.len(), area.height / 4, share);
        let environment_height =
            if app.has_pane(Pane::Environment) { framed(environment.len(), 3, area.height * 2 / 5) } else { 0 };
        let plot_height = if app.has_pane(Pane::Plot) { (area.height - environment_height) * 9 / 20 } else { 0 };
        let column = |area: Rect, first: u16, second: u16| {
            Layout::vertical([Constraint::Length(first), Constraint::Length(second), Constraint::Fill(1)])
                .areas::<3>(area)
        };
        let rooms =
            [column(left, process_height, actions_height), column(right, environment_height, plot_height)].concat();

        for (pane, room) in [Pane::Process, Pane::Actions, Pane::Why, Pane::Environment, Pane::Plot, Pane::History]
            .into_iter()
            .zip(rooms)
        {
            let Some(room) = self.room(pane, room, area, area) else { continue };
            let (title, lines, keep) = match pane {
                Pane::Process => ("Process", &process, firing.clone()),
                Pane::Actions => ("Actions", &actions, Some(selected.clone())),
                Pane::Environment => ("Environment", &environment, None),
                Pane::Why => (why_title.as_str(), &why, None),
                Pane::Plot => {
                    self.plot(room);
                    continue;
                }
                _ => {
                    self.history(room);
                    continue;
                }
            };
            let inner = self.frame(pane, title, room);
            self.lines(pane, inner, lines, keep);
        }
    }
}
