//! Frames, lines and gauges: what every pane is made of.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget};
use unicode_width::UnicodeWidthStr;

use super::{Screen, Target};
use crate::number::Number;
use crate::tui::App;
use crate::tui::app::Pane;
use crate::tui::theme::{BOLD, DIM, FOCUS};

pub struct Painter<'a> {
    pub app: &'a App,
    pub buffer: &'a mut Buffer,
    pub screen: Screen,
}

/// A line of a pane, and what clicking it does.
#[derive(Default)]
pub struct Text {
    pub spans: Vec<(String, Style)>,
    pub target: Option<Target>,
    /// The span that the target is limited to.
    pub only: Option<usize>,
}

impl Text {
    pub fn new(text: impl Into<String>, style: Style) -> Text {
        Text::default().and(text, style)
    }

    pub fn and(mut self, text: impl Into<String>, style: Style) -> Text {
        self.spans.push((text.into(), style));
        self
    }

    pub fn target(self, target: Target) -> Text {
        Text { target: Some(target), ..self }
    }

    pub fn width(&self) -> usize {
        self.spans.iter().map(|(text, _)| text.width()).sum()
    }
}

/// `├───●──┤`, `width` wide, with the dot where `value` lies between the ends.
pub fn gauge(low: &Number, value: &Number, high: &Number, width: usize) -> String {
    let last = width.max(2) - 1;
    let share = if high > low { (&(value - low) / &(high - low)).to_f64().clamp(0.0, 1.0) } else { 0.5 };
    let dot = (share * last as f64).round() as usize;
    (0..=last)
        .map(|at| {
            if at == dot {
                '●'
            } else if at == 0 {
                '├'
            } else if at == last {
                '┤'
            } else {
                '─'
            }
        })
        .collect()
}

impl Painter<'_> {
    /// Draws a pane's frame and gives the room inside it.
    pub fn frame(&mut self, pane: Pane, title: &str, area: Rect) -> Rect {
        let focused = if self.app.overlay.is_some() { pane == Pane::Overlay } else { pane == self.app.focus };
        let (border, kind, heading) = if focused {
            (FOCUS, BorderType::Thick, FOCUS)
        } else {
            (DIM, BorderType::Plain, BOLD.remove_modifier(ratatui::style::Modifier::DIM))
        };
        let mark = if focused && self.app.theme.ascii { "*" } else { "" };
        let title = Span::styled(self.app.theme.text(&format!(" {mark}{title} ")), heading);
        let block = Block::bordered().border_type(kind).border_style(border).title(title);
        let inner = block.inner(area);
        block.render(area, self.buffer);
        self.screen.panes.push((area, pane));
        inner
    }

    /// A remark on the lower edge of the frame around `inner`.
    pub fn footnote(&mut self, inner: Rect, note: &str) {
        let edge = Rect { y: inner.bottom(), height: 1, ..inner }.intersection(self.buffer.area);
        if !inner.is_empty() {
            Line::styled(self.app.theme.text(&format!(" {note} ")), DIM).right_aligned().render(edge, self.buffer);
        }
    }

    /// One line, cut with an ellipsis if it is too long.
    pub fn line(&mut self, area: Rect, text: &Text) {
        let area = Rect { height: area.height.min(1), ..area }.intersection(self.buffer.area);
        if area.is_empty() {
            return;
        }
        let (mut x, mut wanted): (u16, usize) = (area.x, 0);
        for (index, (content, style)) in text.spans.iter().enumerate() {
            let content = self.app.theme.text(content);
            wanted += content.width();
            let (end, _) = self.buffer.set_stringn(x, area.y, &content, usize::from(area.right() - x), *style);
            if let Some(target) = text.target.as_ref().filter(|_| text.only == Some(index)) {
                self.screen.targets.push((Rect { x, width: end - x, ..area }, target.clone()));
            }
            x = end;
        }
        if wanted > usize::from(area.width) {
            self.buffer[(area.right() - 1, area.y)].set_char(if self.app.theme.ascii { '~' } else { '…' });
        }
        self.screen.targets.extend(text.target.clone().filter(|_| text.only.is_none()).map(|target| (area, target)));
    }

    /// Lines that scroll: by the pane's own offset, or so that the range `keep` stays in sight.
    pub fn lines(&mut self, pane: Pane, inner: Rect, lines: &[Text], keep: Option<std::ops::Range<usize>>) {
        let height = usize::from(inner.height);
        let overflow = lines.len().saturating_sub(height);
        let following = keep.map_or(0, |keep| (keep.end + 1).saturating_sub(height).min(keep.start));
        let offset = self.app.scroll.get(&pane).copied().unwrap_or(following).min(overflow);
        self.screen.overflow.insert(pane, overflow);
        for (row, text) in inner.rows().zip(&lines[offset..]) {
            self.line(row, text);
        }
        match (offset, overflow - offset) {
            (0, 0) => {}
            (above, 0) => self.footnote(inner, &format!("↑ {above} more")),
            (_, below) => self.footnote(inner, &format!("↓ {below} more")),
        }
    }

    /// Prose, broken to a width.
    pub fn wrapped(&self, text: &str, width: usize, style: Style) -> Vec<Text> {
        let paragraphs = text.split('\n').map(|line| self.app.theme.text(line));
        let options = textwrap::Options::new(width.max(1))
            .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit)
            .word_separator(textwrap::WordSeparator::AsciiSpace)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        paragraphs
            .flat_map(|line| {
                textwrap::wrap(&line, &options).into_iter().map(|part| Text::new(part, style)).collect::<Vec<Text>>()
            })
            .collect()
    }

    /// Prose behind a label, with its later lines indented to match.
    pub fn hanging(&self, label: Text, text: &str, width: usize, style: Style) -> Vec<Text> {
        let indent = label.width();
        let mut lines = self.wrapped(text, width.saturating_sub(indent), style);
        let mut label = Some(label.spans);
        for line in &mut lines {
            line.spans.splice(0..0, label.take().unwrap_or_else(|| vec![(" ".repeat(indent), style)]));
        }
        lines
    }
}
