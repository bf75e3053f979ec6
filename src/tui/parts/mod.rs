//! Panes and commands that several views have.

pub mod actions;
pub mod history;
pub mod lens;
pub mod picture;
pub mod process;
pub mod values;
