//! What the commands do.

/// The history or the log of rounds, whichever the view shows. Their nodes differ in type.
macro_rules! with_tree {
    ($app:expr, $tree:ident => $body:expr) => {
        if $app.view == crate::tui::app::View::Game {
            let $tree = &$app.game()?.tree;
            $body
        } else {
            let $tree = $app.tree();
            $body
        }
    };
    ($app:expr, mut $tree:ident => $body:expr) => {
        if $app.view == crate::tui::app::View::Game {
            let $tree = &mut $app.game_mut()?.tree;
            $body
        } else {
            let $tree = &mut $app.session.exploration_mut().tree;
            $body
        }
    };
}

mod backup;
mod band;
mod checks;
mod classes;
mod game;
mod general;
mod history;
mod keeping;
mod model;
mod opponent;
mod recording;
mod simulating;
mod starting;
mod stepping;

pub use checks::{Check, Checks};
pub use classes::ClassView;
pub use game::Playing;
pub use keeping::Keeper;
pub use opponent::Solving;
pub use recording::Recorder;
pub use simulating::Simulating;
