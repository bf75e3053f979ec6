//! The reachable band behind the plot.

use crate::diagnostic::Error;
use crate::limits::Limits;
use crate::polyhedra::Bound;
use crate::tui::App;
use crate::tui::app::Band;
use crate::tui::commands::Outcome;
use crate::tui::jobs::Lane;
use crate::verify::{self, Goal};

/// How far beyond the cursor the band is worked out.
const AHEAD: u64 = 60;

impl App {
    pub(in crate::tui) fn toggle_band(&mut self, _: &str) -> Outcome {
        self.series().first().ok_or_else(|| Error::new("This system has nothing to plot."))?;
        self.jobs.abandon(Lane::Band);
        self.exploring.band = self.exploring.band.take().xor(Some(Band::default()));
        Ok(())
    }

    pub(in crate::tui) fn extend_band(&mut self) {
        let Some(band) = &self.exploring.band else { return };
        let (all, now) = (self.series(), self.tree().value().ticks);
        let (Some(system), Some((name, expr))) =
            (self.session.exploration().machine.system().cloned(), all.iter().cycle().nth(self.exploring.series))
        else {
            return;
        };
        let same = band.asked.as_ref().filter(|(own, _)| own == name);
        if same.is_some_and(|(_, last)| now + AHEAD / 2 <= *last) {
            return;
        }
        let (last, ranges) = (2 * now + AHEAD, if same.is_some() { band.ranges.clone() } else { Vec::new() });
        self.exploring.band = Some(Band { asked: Some((name.clone(), last)), ranges });
        let (goal, limits): (Goal, Limits) = (Goal { target: None, measure: Some(expr.clone()) }, self.limits);
        let store = |app: &mut App, ranges: Vec<(f64, f64)>| {
            app.exploring
                .band
                .iter_mut()
                .filter(|band| band.ranges.len() < ranges.len())
                .for_each(|band| band.ranges.clone_from(&ranges));
        };
        self.jobs.start(Lane::Band, "", move |worker| {
            let mut ranges: Vec<(f64, f64)> = Vec::new();
            let done = worker.within(limits, || {
                verify::bands(&system, &goal, |range| {
                    let end = |end: Option<Bound>| end.map_or(f64::NAN, |end| end.value.to_f64());
                    ranges.push((end(range.low), end(range.high)));
                    if worker.due() {
                        let so_far = ranges.clone();
                        worker.send(move |app| store(app, so_far));
                    }
                    ranges.len() as u64 <= last
                })
            });
            let trouble =
                done.map_or_else(|stopped| Some(stopped.cause), |done| done.err().map(|fault| fault.to_string()));
            move |app: &mut App| {
                trouble
                    .into_iter()
                    .for_each(|cause| app.say(format!("The band ends before t = {}: {cause}.", ranges.len())));
                store(app, ranges);
            }
        });
    }
}
