//! Key-to-frame time in the Graph view against the size of the transition system.

mod common;

use std::fmt::Write;

use ccps_tui::internals::{App, Input, Theme};
use crossterm::event::{Event, KeyCode, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

/// A torus of this width, so that every neighbourhood looks alike whatever the size.
fn torus(width: usize) -> App {
    let states = width * width;
    let mut text = format!("des (0, {}, {states})\n", 2 * states);
    for (row, column) in (0..width).flat_map(|row| (0..width).map(move |column| (row, column))) {
        let (state, right, down) =
            (row * width + column, row * width + (column + 1) % width, (row + 1) % width * width + column);
        writeln!(text, "({state}, a, {right})\n({state}, b, {down})").expect("a string");
    }
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(file.path(), text).expect("room for it");
    let opened = Input::read(file.path(), &Default::default()).and_then(|input| input.open(&Default::default(), None));
    App::new(opened.expect("what was just written"), Theme::default())
}

/// Each key is timed up to the frame that shows its whole effect, background work included.
fn key_to_frame(app: &mut App, keys: &str) -> f64 {
    let mut terminal = Terminal::new(TestBackend::new(160, 45)).expect("no real terminal");
    let seconds = common::best(50, || {
        for key in keys.chars() {
            app.handle(Event::Key(KeyEvent::from(KeyCode::Char(key))));
            app.settle();
            terminal.draw(|frame| app.draw(frame)).expect("no real terminal");
        }
    });
    seconds / keys.len() as f64
}

fn main() {
    let mut apps = [10, 1_000].map(torus);
    for (what, keys) in [
        ("walking", "5jjlhkkgc"),
        ("unfolding and changing the depth", "5gajjjjjojojoga+-"),
        ("stepping in Explore", "1g5c1 51 51 51 51 51 5"),
    ] {
        let [small, large] = apps.each_mut().map(|app| key_to_frame(app, keys));
        println!("{what}: {:.0} µs with 100 states, {:.0} µs with 1,000,000", small * 1e6, large * 1e6);
        common::at_most("key to frame, 1,000,000 states against 100", large / small, 2.0);
    }
}
