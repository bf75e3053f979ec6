//! The Class pane, which takes the place of Why on request.

use super::painter::{Painter, Text};
use crate::lts::StateId;
use crate::syntax::Equivalence;
use crate::tui::jobs::Lane;
use crate::tui::theme::{ACCENT, BAD, DIM, PLAIN};
use crate::tui::update::ClassView;

impl Painter<'_> {
    /// The title and the lines.
    pub fn class_lines(&self, view: &ClassView, width: usize) -> (String, Vec<Text>) {
        let kind = if view.equivalence == Equivalence::Weak { "Weak" } else { "Strong" };
        let (quotient, here) = match (&view.quotient, &view.here) {
            (Some(Ok(quotient)), Some(here)) => (quotient, here),
            (other, _) => {
                let lines = match other {
                    Some(Err(reason)) => self.wrapped(&format!("Unknown: {reason}."), width, BAD),
                    Some(Ok(_)) => self.wrapped("This state is in none of the classes.", width, BAD),
                    None => self.wrapped(
                        &format!("{}… K hides this.", self.app.jobs.title(Lane::Classes).unwrap_or_default()),
                        width,
                        DIM,
                    ),
                };
                return (format!("{kind} classes"), lines);
            }
        };
        let numbers = |classes: &[StateId]| {
            classes
                .iter()
                .take(100)
                .map(|class| if *class == here.class { "itself".to_owned() } else { class.to_string() })
                .collect::<Vec<String>>()
                .join(", ")
        };
        let leaving = here.leaving.iter().map(|(label, classes)| (format!("{label} to "), numbers(classes)));
        let entering = here.entering.iter().map(|(label, classes)| (format!("{label} from "), numbers(classes)));
        let members = here.members.iter().map(|member| ("• ".to_owned(), member.clone()));
        let lines = leaving
            .chain(entering)
            .chain(members)
            .take(300)
            .flat_map(|(label, text)| self.hanging(Text::new(label, ACCENT), &text, width, PLAIN));
        (format!("{kind} class {} of 0 to {}", here.class, quotient.lts().states() - 1), lines.collect())
    }
}
