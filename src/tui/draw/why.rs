//! The Why pane: the derivation of the selected step.

use super::painter::{Painter, Text};
use crate::explore::Taken;
use crate::model::Fault;
use crate::semantics::{Inference, Step, derivation};
use crate::text::padded;
use crate::tui::theme::{ACCENT, BAD, DIM, PLAIN};

impl Painter<'_> {
    pub fn why_lines(&self, preview: Option<&Result<Taken, Fault>>, width: usize) -> Vec<Text> {
        let exploration = self.app.session.exploration();
        let (Some(system), Some(state)) = (exploration.machine.system(), exploration.position().state()) else {
            return self.wrapped("The file lists its transitions, so no rule derives them.", width, DIM);
        };
        let taken = match preview {
            Some(Ok(taken)) => taken,
            Some(Err(fault)) => return self.wrapped(&format!("This step fails: {fault}"), width, BAD),
            None => return self.wrapped("Every rule for systems needs the invariant, so none applies.", width, DIM),
        };
        let offer = state
            .offers(system)
            .enabled
            .into_iter()
            .find(|offer| offer.action == taken.step.action && offer.nth == taken.step.nth);
        let (Some(offer), Some(next)) = (offer, taken.next.state()) else { return Vec::new() };
        let inferences = derivation(
            system,
            state,
            &offer,
            &taken.step.choices,
            &Step { value: taken.value.clone(), next: next.clone() },
        );
        let column = inferences.iter().map(|inference| inference.rule.len()).max().unwrap_or(0) + 3;
        let lines = |Inference { rule, text }: &Inference| {
            self.hanging(Text::new(padded(&format!("({rule})"), column), ACCENT), text, width, PLAIN)
        };
        inferences.iter().flat_map(lines).collect()
    }
}
