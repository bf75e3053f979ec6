//! The Class pane, which takes the place of Why on request: the quotient around the current state.

use super::Explore;
use crate::diagnostic::Error;
use crate::explore::Quotient;
use crate::lts::StateId;
use crate::syntax::Equivalence;
use crate::tui::kit::theme::{ACCENT, BAD, DIM, PLAIN};
use crate::tui::kit::{Context, Lane, Outcome, Painter, Text};

pub const CLASSES: Lane = Lane("classes");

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

impl Explore {
    pub fn toggle_classes(&mut self, cx: &mut Context, kind: &str) -> Outcome {
        let equivalence = match kind {
            "" if self.classes.take().is_some() => {
                cx.jobs.abandon(CLASSES);
                return Ok(());
            }
            "" | "weak" => Equivalence::Weak,
            "strong" => Equivalence::Strong,
            _ => return Err(Error::new("Say `weak` or `strong`.")),
        };
        self.find_classes(cx, equivalence);
        Ok(())
    }

    pub fn find_classes(&mut self, cx: &mut Context, equivalence: Equivalence) {
        self.classes = Some(ClassView { equivalence, quotient: None, here: None });
        let (machine, limits) = (cx.session.exploration().machine.clone(), cx.limits);
        cx.jobs.start(CLASSES, "Working", move |worker| {
            let quotient = worker
                .within(limits, || Quotient::new(machine, equivalence))
                .map_err(|stopped| stopped.to_string())
                .flatten();
            move |view: &mut Explore, cx: &mut Context| {
                view.classes = Some(ClassView { equivalence, quotient: Some(quotient), here: None });
                view.locate_class(cx);
            }
        });
    }

    pub fn locate_class(&mut self, cx: &mut Context) {
        let Some(ClassView { quotient: Some(Ok(quotient)), here, .. }) = &mut self.classes else { return };
        let lts = quotient.lts();
        let grouped = |steps: &mut dyn Iterator<Item = (u32, StateId)>| {
            let mut by_label: std::collections::BTreeMap<u32, Vec<StateId>> = Default::default();
            steps.for_each(|(label, class)| by_label.entry(label).or_default().push(class));
            by_label.into_iter().map(|(label, classes)| (lts.labels[label as usize].to_string(), classes)).collect()
        };
        *here = quotient.class_of(cx.session.exploration().position()).map(|class| {
            let scanned = lts.all().take(if lts.transition_count() <= MAX_SCANNED { usize::MAX } else { 0 });
            let entering =
                grouped(&mut scanned.filter(|(.., target)| *target == class).map(|(source, label, _)| (label, source)));
            Around { class, members: quotient.members(class), leaving: grouped(&mut lts.from(class)), entering }
        });
    }
}

impl ClassView {
    /// The title and the lines.
    pub fn lines(&self, painter: &Painter<'_>, width: usize) -> (String, Vec<Text>) {
        let kind = if self.equivalence == Equivalence::Weak { "Weak" } else { "Strong" };
        let (quotient, here) = match (&self.quotient, &self.here) {
            (Some(Ok(quotient)), Some(here)) => (quotient, here),
            (other, _) => {
                let lines = match other {
                    Some(Err(reason)) => painter.wrapped(&format!("Unknown: {reason}."), width, BAD),
                    Some(Ok(_)) => painter.wrapped("This state is in none of the classes.", width, BAD),
                    None => painter.wrapped(
                        &format!("{}… K hides this.", painter.cx.jobs.title(CLASSES).unwrap_or_default()),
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
                .map(|class| if *class == here.class { "itself".to_owned() } else { (class + 1).to_string() })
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
            .flat_map(|(label, text)| painter.hanging(Text::new(label, ACCENT), &text, width, PLAIN));
        (format!("{kind} class {} of {}", here.class + 1, quotient.lts().states()), lines.collect())
    }
}
