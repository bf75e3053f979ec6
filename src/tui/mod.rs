//! The terminal interface: key → command → update → draw.

mod app;
mod commands;
mod draw;
mod input;
mod jobs;
mod prompt;
mod replay;
mod terminal;
mod theme;
mod update;

pub use app::App;
pub use terminal::{need_terminal, run};
pub use theme::Theme;

#[cfg(test)]
mod tests;
