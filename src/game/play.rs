//! What the computer can say about a game in progress: who wins, whether it is over, and where a win was lost.

use std::collections::HashMap;

use super::{Advice, Board, Game, Play, Player, Standing, Turn};
use crate::explore::Id;
use crate::semantics::Label;

/// Playing on stops here at the latest.
const MAX_PLIES: usize = 400;
/// How far back a thrown win is looked for in a game that was played before it was solved.
const RECENT: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// The attacker wins.
    NoAnswer,
    /// The defender wins.
    NoAttack,
    /// The defender wins: the classes of this earlier round are back, and it cannot be beaten from them.
    Repeats(usize),
}

/// What was worked out about the nodes of one game.
#[derive(Debug, Clone, Default)]
pub struct Insight {
    pub advice: HashMap<Id, Advice>,
    classes: HashMap<Id, usize>,
    /// Whether all this came from the solved game.
    solved: bool,
}

impl Insight {
    /// Works out the start, the cursor's node and those just before it, unless they are known.
    pub fn study(&mut self, game: &Game, player: &mut Player, seed: u64) {
        if self.solved != player.is_solved() {
            *self = Insight { solved: player.is_solved(), ..Insight::default() };
        }
        // Looking ahead is slow and says nothing about who wins, so then only the cursor's node is worth it.
        let earlier = if self.solved { RECENT } else { 0 };
        let recent: Vec<Id> =
            game.tree.ancestors(game.tree.current()).take(1 + earlier).chain(self.solved.then_some(0)).collect();
        for (id, board) in recent.into_iter().rev().filter_map(|id| Some((id, game.tree[id].value.board.as_ref()?))) {
            self.advice.entry(id).or_insert_with(|| player.advise(game, board, seed.wrapping_add(id as u64)));
        }
        for id in game.tree.ancestors(game.tree.current()).take(MAX_PLIES) {
            let class = game.tree[id]
                .value
                .board
                .as_ref()
                .filter(|_| !self.classes.contains_key(&id))
                .and_then(|board| player.class(board));
            self.classes.extend(class.map(|class| (id, class)));
        }
    }

    /// An answer's standing is unknown when the attacker only follows a formula, but then its plan covers it.
    pub fn standing(&self, game: &Game, id: Id) -> Option<Standing> {
        let own = self.advice.get(&id)?.standing;
        let planned = game.tree[id].parent.and_then(|parent| self.advice.get(&parent)).filter(|before| {
            own == Standing::Unknown && game.tree[id].depth % 2 == 1 && before.play == game.tree[id].value.play
        });
        Some(planned.map_or(own, |before| before.standing))
    }

    pub fn ending(&self, game: &Game) -> Option<Ending> {
        let (tree, here) = (&game.tree, game.tree.current());
        if self.advice.get(&here)?.play.is_none() {
            return Some(if game.board().turn == Turn::Attack { Ending::NoAttack } else { Ending::NoAnswer });
        }
        // A silent step that leaves a class unchanged is no lap; something must have been seen, or nothing changed at all.
        let (class, mut seen) = (self.classes.get(&here)?, false);
        for id in tree.ancestors(here).skip(1).take(MAX_PLIES) {
            let board = tree[id].value.board.as_ref()?;
            seen |= matches!(&board.turn, Turn::Defend(_, label) if *label != Label::Tau);
            if self.classes.get(&id) == Some(class) && (seen || board == game.board()) {
                return Some(Ending::Repeats(game.round(id)));
            }
        }
        None
    }

    /// The latest node on the way to the cursor whose play turned its player's win into a loss.
    pub fn blunder(&self, game: &Game) -> Option<Id> {
        game.tree.ancestors(game.tree.current()).take(MAX_PLIES).find(|id| {
            let Some((parent, board)) =
                game.tree[*id].parent.and_then(|parent| Some((parent, game.tree[parent].value.board.as_ref()?)))
            else {
                return false;
            };
            let wins = |id: Id| self.standing(game, id)?.favours(&board.turn);
            wins(parent) == Some(true) && wins(*id) == Some(false)
        })
    }

    /// Plays the best move for whoever has the turn.
    pub fn take_advice(&mut self, game: &mut Game, player: &mut Player, seed: u64) -> Option<Play> {
        self.study(game, player, seed);
        let play = self.advice[&game.tree.current()].play.clone()?;
        game.play(play.clone()).ok()?;
        self.study(game, player, seed);
        Some(play)
    }

    /// Plays the best moves for both, up to a real choice for the person or the end of the game.
    pub fn play_on(&mut self, game: &mut Game, player: &mut Player, seed: u64, plays: &mut Vec<Play>) {
        self.study(game, player, seed);
        while plays.len() < MAX_PLIES && (plays.is_empty() || self.ending(game).is_none()) {
            if game.role.plays(&game.board().turn) && is_real_choice(game, game.board(), player) {
                return;
            }
            let Some(play) = self.take_advice(game, player, seed) else { return };
            plays.push(play);
        }
    }
}

/// A choice is real if a channel is involved, or if its options differ in who wins or may do so.
fn is_real_choice(game: &Game, board: &Board, player: &mut Player) -> bool {
    let options = game.sample_plays(board);
    let speaks =
        |board: &Board| matches!(&board.turn, Turn::Defend(_, label) if !matches!(label, Label::Tau | Label::Tick));
    if speaks(board) || options.iter().any(|(_, next)| speaks(next)) {
        return options.len() > 1 || board.turn == Turn::Attack;
    }
    let mut winners = options.iter().take(12).map(|(_, next)| player.standing(game, next).favours(&board.turn));
    let first = winners.next().flatten();
    match first {
        Some(_) => winners.any(|winner| winner.is_some() && winner != first),
        // Without a verdict, only steps that lead to different processes count as a choice.
        None => options.iter().any(|(play, next)| {
            let term = |board: &Board| game.machines[play.side].term(&board.pair[play.side]);
            options.iter().any(|(other, end)| {
                other.side == play.side && other.steps.len() == play.steps.len() && term(end) != term(next)
            })
        }),
    }
}
