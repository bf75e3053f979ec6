//! Drawing, one file for each pane. The work of a frame depends on the screen, not on the size of the history.

mod actions;
mod chart;
mod checks;
mod chrome;
mod class;
mod commentary;
mod environment;
mod explore;
mod game;
mod history;
mod overlay;
mod painter;
mod plot;
mod process;
mod simulate;
mod why;

use std::collections::HashMap;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::App;
use super::app::{Pane, View};
use painter::Painter;

/// What a click on part of the screen means.
#[derive(Debug, Clone)]
pub enum Target {
    Row(usize),
    /// A row of one side of a game.
    Play(usize, usize),
    Slider(usize),
    Command(String),
}

/// What the last frame put where.
#[derive(Debug, Default)]
pub struct Screen {
    pub panes: Vec<(Rect, Pane)>,
    pub targets: Vec<(Rect, Target)>,
    /// How many lines of each pane did not fit.
    pub overflow: HashMap<Pane, usize>,
}

impl App {
    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        self.paint(frame.buffer_mut()).into_iter().for_each(|position| frame.set_cursor_position(position));
    }

    /// Gives the place of the prompt's cursor.
    pub(super) fn paint(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let area = buffer.area;
        let mut painter = Painter { app: self, buffer, screen: Screen::default() };
        let (body, cursor) = painter.chrome(area);
        match painter.app.view {
            View::Explore | View::Replay => painter.explore(body),
            View::Simulate => painter.simulate(body),
            View::Game => painter.game(body),
            View::Checks => painter.checks(body),
        }
        painter.overlay(body);
        self.screen = painter.screen;
        self.theme.finish(buffer);
        cursor
    }
}
