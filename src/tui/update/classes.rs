//! The quotient around the current state.

use crate::diagnostic::Error;
use crate::explore::Quotient;
use crate::lts::StateId;
use crate::syntax::Equivalence;
use crate::tui::App;
use crate::tui::commands::Outcome;
use crate::tui::jobs::Lane;

/// In a large quotient, finding what leads to a class would hold up a key.
const MAX_SCANNED: usize = 200_000;

pub struct ClassView {
    pub equivalence: Equivalence,
    /// None while it is being worked out.
    pub quotient: Option<Result<Quotient, String>>,
    pub here: Option<Around>,
}

pub struct Around {
    pub class: StateId,
    pub members: Vec<String>,
    /// Each label with the classes at its other end.
    pub leaving: Vec<(String, Vec<StateId>)>,
    pub entering: Vec<(String, Vec<StateId>)>,
}

impl App {
    pub(in crate::tui) fn toggle_classes(&mut self, kind: &str) -> Outcome {
        let equivalence = match kind {
            "" if self.classes.take().is_some() => {
                self.jobs.abandon(Lane::Classes);
                return Ok(());
            }
            "" | "weak" => Equivalence::Weak,
            "strong" => Equivalence::Strong,
            _ => return Err(Error::new("Say `weak` or `strong`.")),
        };
        self.find_classes(equivalence);
        Ok(())
    }

    pub(in crate::tui) fn find_classes(&mut self, equivalence: Equivalence) {
        self.classes = Some(ClassView { equivalence, quotient: None, here: None });
        let (machine, limits) = (self.session.exploration().machine.clone(), self.limits);
        self.jobs.start(Lane::Classes, "Working", move |worker| {
            let quotient = worker
                .within(limits, || Quotient::new(machine, equivalence))
                .map_err(|stopped| stopped.to_string())
                .flatten();
            move |app: &mut App| {
                app.classes = Some(ClassView { equivalence, quotient: Some(quotient), here: None });
                app.locate_class();
            }
        });
    }

    pub(in crate::tui) fn locate_class(&mut self) {
        let Some(ClassView { quotient: Some(Ok(quotient)), here, .. }) = &mut self.classes else { return };
        let lts = quotient.lts();
        let grouped = |steps: &mut dyn Iterator<Item = (u32, StateId)>| {
            let mut by_label: std::collections::BTreeMap<u32, Vec<StateId>> = Default::default();
            steps.for_each(|(label, class)| by_label.entry(label).or_default().push(class));
            by_label.into_iter().map(|(label, classes)| (lts.labels[label as usize].to_string(), classes)).collect()
        };
        *here = quotient.class_of(self.session.exploration().position()).map(|class| {
            let scanned = lts.all().take(if lts.transition_count() <= MAX_SCANNED { usize::MAX } else { 0 });
            let entering =
                grouped(&mut scanned.filter(|(.., target)| *target == class).map(|(source, label, _)| (label, source)));
            Around { class, members: quotient.members(class), leaving: grouped(&mut lts.from(class)), entering }
        });
    }
}
