//! The Plot pane: values along the current branch.

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Explore, PLOT};
use crate::explore::{self, Id, Position};
use crate::semantics::{Action, unsafe_zones};
use crate::syntax::{ExprKind, Slot};
use crate::tui::kit::Painter;
use crate::tui::kit::chart::{Chart, Series};
use crate::tui::kit::theme::{ACCENT, DIM};

/// The height from which a further plot is worth its room.
const ROWS_EACH: u16 = 8;

impl Explore {
    pub fn plot(&self, painter: &mut Painter<'_>, area: Rect) {
        let (all, tree) = (self.series(painter.cx), &painter.cx.session.exploration().tree);
        let Some(system) = painter.cx.session.exploration().machine.system() else { return };
        let count = usize::from(area.height / ROWS_EACH).clamp(1, all.len().max(1));
        let span = u64::from(area.width).max(10);
        let now = tree.value().ticks;
        let ahead = std::iter::successors(Some(tree.current()), |id| tree[*id].redo);
        let future: Vec<Id> = ahead.take_while(|id| tree[*id].value.ticks <= now + span / 4).take(1_000).collect();
        let last = future.last().map_or(now, |id| tree[*id].value.ticks).max(10);
        let first = last.saturating_sub(span);
        let past: Vec<Id> =
            tree.ancestors(tree.current()).take_while(|id| tree[*id].value.ticks >= first).take(4_000).collect();

        let is_unsafe = |id: &&Id| {
            tree[**id]
                .value
                .position
                .as_ref()
                .and_then(Position::state)
                .is_some_and(|state| explore::is_unsafe(system, state))
        };
        let unsafe_ticks: Vec<u64> =
            past.iter().chain(&future).filter(is_unsafe).map(|id| tree[*id].value.ticks).collect();
        let rooms = Layout::vertical(vec![Constraint::Fill(1); count]).split(area);
        for (room, (name, watch)) in rooms.iter().zip(all.iter().cycle().skip(self.series)) {
            let point = |id: &Id| {
                let visit = &tree[*id].value;
                let moved = visit.step.as_ref().is_none_or(|step| {
                    !step.action.is_silent() || matches!(step.action, Action::Write(_) | Action::Forge(_))
                });
                let state = visit.position.as_ref().filter(|_| moved || *id == tree.current())?.state()?;
                (!state.awaits_start).then_some(())?;
                let height = match watch.value(system, state)?.ok()? {
                    crate::value::Value::Bool(truth) => f64::from(u8::from(truth)),
                    value => value.known()?.to_f64(),
                };
                Some((visit.ticks as f64, height))
            };
            let series = [(&future, DIM, '.'), (&past, ACCENT, '*')].map(|(ids, style, sign)| Series {
                points: ids.iter().filter_map(point).collect(),
                joined: true,
                style,
                sign: painter.cx.theme.ascii.then_some(sign),
            });
            let band = self.band.as_ref().filter(|band| band.asked.as_ref().is_some_and(|(own, _)| own == name));
            let is_exact = band.is_some_and(|band| band.exact == band.ranges.len() || band.exact as u64 > last);
            let title = band.map_or(name.clone(), |_| {
                format!("{name}, ░ {}", if is_exact { "reachable" } else { "proved bounds" })
            });
            let zones = if let ExprKind::Slot(Slot::Variable(index), _) = *watch.expr.kind {
                unsafe_zones(system, index)
            } else {
                Vec::new()
            };
            let danger = (zones.as_slice(), if zones.is_empty() { unsafe_ticks.as_slice() } else { &[] });
            let legend = if unsafe_ticks.is_empty() && zones.is_empty() { "" } else { ", ╱ unsafe" };
            let inner = painter.frame(PLOT, &(title + legend), *room);
            painter.chart(
                inner,
                &Chart {
                    x: (first as f64, last as f64),
                    series: &series,
                    band: band.map_or(&[], |band| &band.ranges),
                    danger,
                },
            );
            painter
                .footnote(inner, &format!("t = {first} to {last}{}", if all.len() > count { " · p next" } else { "" }));
        }
    }
}
