//! Inclusion by questions about reaching a state, for the loops whose exact sets are out of reach. They settle it where
//! a side is proved never to show anything but ticks.

use std::sync::Arc;

use super::search::Mark;
use crate::model::{NodeKind, System};
use crate::semantics::Label;
use crate::syntax::{Event, Ident, Prefix, Target};
use crate::value::Name;
use crate::verify::bisim::MAX_MODALITIES;
use crate::verify::logic::Hml;
use crate::verify::reach::{Finding, find};
use crate::verify::{Answer, Goal, Run, Verdict};

/// The channels on which a system may meet the outside, each with whether it sends.
pub fn ports(system: &System) -> indexmap::IndexSet<(Name, bool)> {
    let port = |kind: &NodeKind| match kind {
        NodeKind::Prefix { prefix, .. } => Some((prefix.subject().name.clone(), matches!(prefix, Prefix::Output(..)))),
        _ => None,
    };
    system.channels().keys().flat_map(|channel| system.program.unrestricted(channel)).filter_map(port).collect()
}

pub fn event((channel, sends): &(Name, bool)) -> Goal {
    Goal::at(Target::Event(if *sends { Event::Output } else { Event::Input }(Ident::from(channel).into(), None)))
}

pub fn never(system: &Arc<System>, goal: &Goal) -> bool {
    matches!(find(system, None, goal).0, Finding::Unreachable(_))
}

/// A run to something that the right never shows, with the formula of its trace.
fn refutation([left, right]: [&Arc<System>; 2], run: Run, what: &str) -> Answer {
    let summary = format!("{} reaches {what} {}; {} never does", left.name, run.timing(), right.name);
    let labels: Vec<Label> =
        run.all_steps().map(|(step, result)| Label::of(&step.action, result.value.as_ref())).collect();
    let trace = labels.into_iter().rfold(Hml::constant(true), |rest, label| Hml::modal(true, true, label, rest));
    let formula =
        Some(trace).filter(|trace| run.event.is_some() && !run.is_rounded() && trace.size() <= MAX_MODALITIES);
    Answer { formula, run: Some(run), ..Answer::new(Verdict::Fails, summary) }
}

/// Where this holds the right even simulates the left. None if nothing is proved. It may search for ever.
pub fn by_silence([left, right]: [&Arc<System>; 2], marks: &[Mark]) -> Option<Answer> {
    let (own, others) = (ports(left), ports(right));
    let of_marks =
        marks.iter().map(|mark| (mark[0].goal.clone(), Some(mark[1].goal.clone()), mark[0].written.to_string()));
    let name = |(channel, sends): &(Name, bool)| format!("{channel}{}", if *sends { '!' } else { '?' });
    let of_ports = own.iter().map(|port| (event(port), others.contains(port).then(|| event(port)), name(port)));
    let (mut shown, mut is_all): (Vec<(Run, String)>, bool) = (Vec::new(), true);
    for (goal, counterpart, name) in of_marks.chain(of_ports) {
        match find(left, None, &goal).0 {
            Finding::Unreachable(_) => {}
            Finding::Found(run)
                if run.event.iter().all(|(step, _)| !step.action.is_silent())
                    && counterpart.is_none_or(|own| never(right, &own)) =>
            {
                shown.push((*run, name));
            }
            _ => is_all = false,
        }
    }
    // Then the right can tick for as long as the left does, without showing anything.
    let is_all = is_all && (!right.is_eager || others.is_empty()) && never(right, &Goal::at(Target::Deadlock));
    let is_shortest = is_all && shown.iter().all(|(run, _)| run.shortest);
    match shown.into_iter().min_by_key(|(run, _)| run.ticks()) {
        Some((run, what)) => Some(refutation([left, right], Run { shortest: is_shortest, ..run }, &what)),
        None => is_all.then(|| Answer::new(Verdict::Holds, "the left only ticks, and the right can tick for ever")),
    }
}
