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
mod why;

use std::collections::HashMap;

use ratatui::Frame;
use ratatui::layout::Rect;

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
        let area = frame.area();
        let mut painter = Painter { app: self, buffer: frame.buffer_mut(), screen: Screen::default() };
        let (body, cursor) = painter.chrome(area);
        match painter.app.view {
            View::Explore => painter.explore(body),
            View::Game => painter.game(body),
            View::Checks => painter.checks(body),
        }
        painter.overlay(body);
        self.screen = painter.screen;
        self.theme.finish(frame.buffer_mut());
        cursor.into_iter().for_each(|position| frame.set_cursor_position(position));
    }
}
