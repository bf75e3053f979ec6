//! Styles and glyphs. Only the terminal's own palette and no backgrounds, so light and dark both read well.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::text::{ascii_words, printable};

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const DIM: Style = PLAIN.add_modifier(Modifier::DIM);
pub const SELECTED: Style = PLAIN.add_modifier(Modifier::REVERSED);
pub const ACCENT: Style = PLAIN.fg(Color::Cyan);
pub const FOCUS: Style = ACCENT.add_modifier(Modifier::BOLD);
pub const GOOD: Style = PLAIN.fg(Color::Green);
pub const BAD: Style = PLAIN.fg(Color::Red);
pub const CHANGED: Style = BOLD.fg(Color::Magenta);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Theme {
    pub ascii: bool,
    pub colour: bool,
}

impl Default for Theme {
    fn default() -> Theme {
        Theme { ascii: false, colour: true }
    }
}

impl Theme {
    /// Text as it may be shown. Everything that is drawn passes through here.
    pub fn text(self, text: &str) -> String {
        let safe = printable(text).replace('\n', " ");
        if self.ascii && !safe.is_ascii() {
            ascii_words(&safe.replace("←→", "h/l").replace("↑↓", "j/k"))
        } else {
            safe
        }
    }

    /// The character in which to plot a series, where dots of its colour would not tell it from the others.
    pub fn plot_sign(self, series: usize, among_several: bool) -> Option<char> {
        const SIGNS: [char; 8] = ['*', 'o', 'x', '+', '#', '@', '%', '='];
        (self.ascii || (among_several && !self.colour)).then_some(SIGNS[series % SIGNS.len()])
    }

    /// Takes colour and line drawing out of a finished frame where they are not wanted.
    pub fn finish(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if !self.colour {
                cell.set_fg(Color::Reset);
            }
            if let Some(glyph) = cell.symbol().chars().next().filter(|_| self.ascii && !cell.symbol().is_ascii()) {
                cell.set_char(match glyph {
                    '─' | '━' | '╌' => '-',
                    '│' | '┃' | '├' | '┤' | '┆' => '|',
                    '▸' | '▶' => '>',
                    '↺' => '@',
                    '┄' => '.',
                    '◀' => '<',
                    '↑' | '▲' => '^',
                    '↓' | '▼' => 'v',
                    '○' => 'o',
                    '░' | '⋮' => ':',
                    '╱' => '/',
                    '\u{2500}'..='\u{257f}' => '+',
                    '\u{2800}' => ' ',
                    '●' | '•' | '\u{2801}'..='\u{28ff}' => '*',
                    '\u{2580}'..='\u{259f}' => '#',
                    _ => '?',
                });
            }
        }
    }
}
