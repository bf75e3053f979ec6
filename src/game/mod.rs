//! The bisimulation game: its rules, and a player that has solved it.

mod brain;
mod choice;
mod options;
mod play;
mod rules;

pub use brain::{Advice, Player, Standing};
pub use options::Draft;
pub use play::{Ending, Insight, Pace};
pub use rules::{Board, Game, Play, Ply, Role, SIDES, Turn};

#[cfg(test)]
mod tests;
