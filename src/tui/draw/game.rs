//! The Game view: the two sides, what is asked, the moves on offer and the log of rounds.

use ratatui::layout::{Constraint, Layout, Rect};

use super::Target;
use super::explore::framed;
use super::painter::{Painter, Text};
use crate::explore::Picker;
use crate::game::{Game, SIDES};
use crate::tui::app::Pane;
use crate::tui::theme::{ACCENT, BAD, BOLD, CHANGED, DIM, FOCUS, GOOD, PLAIN, SELECTED};
use crate::verify::Side;

impl Painter<'_> {
    pub fn game(&mut self, area: Rect) {
        let Ok(game) = self.app.game() else {
            return self.line(area, &Text::new(" There is no game yet. Press Enter to choose two systems.", PLAIN));
        };
        let width = usize::from(area.width);
        let banner = self.banner(game, width.saturating_sub(2));
        let sides = [0, 1].map(|side| self.side_lines(game, side, (width / 2).saturating_sub(2)));
        let sides_height =
            if self.alone(area) { 0 } else { framed(sides[0].len().max(sides[1].len()), 5, area.height * 3 / 10) };
        let banner_height = (banner.len() as u16).clamp(3, area.height.max(9) / 3);
        let heights = [
            Constraint::Length(1),
            Constraint::Length(sides_height),
            Constraint::Length(banner_height),
            Constraint::Fill(1),
        ];
        let [heading, top, middle, bottom] = Layout::vertical(heights).areas(area);
        self.heading(game, heading);
        let asked = Rect { x: middle.x + 1, ..middle };
        asked.rows().zip(&banner).for_each(|(row, text)| self.line(row, text));

        let whole = if self.alone(area) { bottom } else { area };
        let [left, right] = Layout::horizontal([Constraint::Fill(1); 2]).areas(top);
        for (side, (pane, usual)) in [(Pane::Left, left), (Pane::Right, right)].into_iter().enumerate() {
            let Some(room) = self.room(pane, usual, whole, area) else { continue };
            let inner = self.frame(pane, &format!("{}: {}", SIDES[side], game.names()[side]), room);
            self.lines(pane, inner, &sides[side], None);
        }
        let [moves, log] = Layout::horizontal([Constraint::Percentage(56), Constraint::Fill(1)]).areas(bottom);
        if let Some(room) = self.room(Pane::Moves, moves, whole, area) {
            let inner = self.frame(Pane::Moves, "Moves", room);
            let (lines, keep) = self.move_lines(game, usize::from(inner.width));
            self.lines(Pane::Moves, inner, &lines, keep);
        }
        if let Some(room) = self.room(Pane::Rounds, log, whole, area) {
            self.rounds(game, room);
        }
    }

    /// The values first, since a long term would push them out of sight.
    fn side_lines(&self, game: &Game, side: Side, width: usize) -> Vec<Text> {
        let playing = &self.app.playing;
        let (machine, position) = (&game.machines[side], playing.position(game, side));
        let row = playing.pickers[side]
            .selected()
            .filter(|_| self.app.is_asked() && playing.side == side && !playing.stopping);
        let values: Vec<String> =
            machine.values(position).iter().map(|(name, value)| format!("{name}={}", value.brief())).collect();
        let mut lines = if values.is_empty() {
            Vec::new()
        } else {
            self.hanging(Text::new("  ", PLAIN), &values.join("  "), width, ACCENT)
        };
        lines.extend(self.process_lines(machine, position, row, width).0);
        lines
    }

    fn mark(&self, side: Side, row: Option<usize>) -> Option<Text> {
        let playing = &self.app.playing;
        let wins = playing.seat.marks.iter().find(|(candidate, _)| *candidate == (side, row)).map(|(_, wins)| *wins);
        playing.shows_marks.then(|| match wins {
            Some(true) => Text::new("wins  ", GOOD),
            Some(false) => Text::new("loses ", BAD),
            None => Text::new("?     ", DIM),
        })
    }

    fn move_lines(&self, game: &Game, width: usize) -> (Vec<Text>, Option<std::ops::Range<usize>>) {
        let playing = &self.app.playing;
        if !self.app.is_asked() {
            return (self.aftermath(game, width), None);
        }
        let (mut lines, mut keep): (Vec<Text>, Option<std::ops::Range<usize>>) = (Vec::new(), None);
        for side in (0..2).filter(|side| playing.draft.as_ref().is_none_or(|draft| draft.side == *side)) {
            let (machine, active) = (&game.machines[side], playing.side == side && !playing.stopping);
            match &playing.draft {
                None => lines.push(Text::new(format!("on the {}", SIDES[side]), BOLD)),
                Some(draft) => {
                    let so_far =
                        if draft.path.is_empty() { "no step yet".to_owned() } else { machine.path_text(&draft.path) };
                    lines.extend(self.hanging(Text::new("so far: ", BOLD), &so_far, width, PLAIN));
                    if draft.is_complete() {
                        let mut stop = Text::new(if playing.stopping { "▸ " } else { "  " }, FOCUS);
                        stop.spans.extend(self.mark(side, None).into_iter().flat_map(|mark| mark.spans));
                        let words = if draft.path.is_empty() { "stay put" } else { "end the answer here" };
                        lines.push(
                            stop.and(words, if playing.stopping { SELECTED } else { PLAIN })
                                .target(Target::Command(format!("take {}", SIDES[side]))),
                        );
                    }
                }
            }
            let mut picker: Picker = playing.pickers[side].clone();
            if !active {
                picker.row = usize::MAX;
            }
            if playing.draft.is_none() && !picker.menu.rows.is_empty() {
                picker.menu.blocked.clear();
            }
            let position = playing.position(game, side);
            let (mut own, selected) =
                self.action_lines(&picker, machine, position, &|row| self.mark(side, Some(row)), width);
            if picker.menu.rows.is_empty() && playing.draft.is_some() {
                let stuck = playing.draft.as_ref().is_some_and(|draft| !draft.is_complete());
                own.splice(..1, stuck.then(|| Text::new("  No step can follow; u takes one back.", BAD)));
            }
            for line in &mut own {
                line.target = line
                    .target
                    .take()
                    .map(|target| if let Target::Row(row) = target { Target::Play(side, row) } else { target });
            }
            keep = keep.or(active.then(|| selected.start + lines.len()..selected.end + lines.len()));
            lines.extend(own);
        }
        (lines, keep)
    }

    fn rounds(&mut self, game: &Game, area: Rect) {
        let inner = self.frame(Pane::Rounds, "Rounds", area);
        let blunder = self.app.playing.seat.insight.blunder(game);
        self.outline(inner, &game.tree, None, &|id| {
            let (ply, depth) = (&game.tree[id].value, game.tree[id].depth);
            let Some(play) = &ply.play else { return Text::new("start", DIM) };
            let side = if play.side == 0 { "L" } else { "R" };
            let lead = if depth % 2 == 1 {
                Text::new(format!("{:<2} {side} ", depth / 2 + 1), BOLD)
            } else {
                Text::new(format!("   {side} "), DIM)
            };
            let line = lead.and(if blunder == Some(id) { "?? " } else { "" }, CHANGED).and(&ply.text, PLAIN);
            if ply.board.is_some() { line } else { line.and("  does not apply", BAD) }
        });
    }
}
