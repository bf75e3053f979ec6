//! Where the user is, as a recording notes it and a replay checks it.

use crate::explore::{Exploration, Machine, Position};
use crate::game::{Game, Turn};
use crate::value::Value;
use crate::verify::{Answer, Verdict};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Situation {
    /// The whole state, with exact values. Empty where there is nothing to check.
    pub text: String,
    /// As release 0.1 wrote it, with only the start of each process. It has a comma where `text` has its colon, so
    /// what is expected in one form never passes in the other.
    outline: String,
}

/// A position in full and in outline.
fn place(machine: &Machine, position: &Position) -> [String; 2] {
    let (term, values) = (machine.term(position), machine.values(position));
    let values: String = values.iter().map(|(name, value)| format!(", {name} = {}", value.in_full())).collect();
    // The term cuts long numbers short, and a name hides what its process remembers.
    let threads = position.state().map(|state| state.process.threads()).unwrap_or_default();
    let held: Vec<String> =
        threads.iter().flat_map(|thread| thread.locals.iter().flatten()).map(Value::in_full).collect();
    let held = if held.is_empty() { String::new() } else { format!(" holding {}", held.join(" ")) };
    let start = term.split(['.', '[', '|']).find(|part| !part.is_empty()).unwrap_or_default().trim();
    [format!("{term}{held}{values}"), format!("{start}{values}")]
}

impl Situation {
    pub fn exploring(exploration: &Exploration) -> Situation {
        let ([whole, outline], ticks) =
            (place(&exploration.machine, exploration.position()), exploration.tree.value().ticks);
        Situation { text: format!("t = {ticks}: {whole}"), outline: format!("t = {ticks}, {outline}") }
    }

    pub fn playing(game: &Game) -> Situation {
        let [left, right] = [0, 1].map(|side| place(&game.machines[side], &game.board().pair[side]));
        let (round, turn) =
            (game.round(game.tree.current()), if game.board().turn == Turn::Attack { "attack" } else { "answer" });
        Situation {
            text: format!("round {round}: {turn}; {}; {}", left[0], right[0]),
            outline: format!("round {round}, {turn}; {}; {}", left[1], right[1]),
        }
    }

    /// `unknown` depends on the machine, so it is never expected.
    pub fn answered(answer: &Answer) -> Situation {
        if answer.verdict == Verdict::Unknown {
            return Situation::default();
        }
        let range = answer.range.as_ref().map(|range| format!(": {range}")).unwrap_or_default();
        Situation { text: format!("{}{range}", answer.verdict), outline: answer.verdict.to_string() }
    }

    pub fn meets(&self, expected: &str) -> bool {
        expected == self.text || expected == self.outline
    }
}
