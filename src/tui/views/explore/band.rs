//! The reachable band behind the plot.

use super::Explore;
use crate::diagnostic::Error;
use crate::limits::Limits;
use crate::polyhedra::Bound;
use crate::syntax::Target;
use crate::tui::kit::{Context, Lane, Outcome};
use crate::verify::{self, Goal};

const BAND: Lane = Lane("band");

/// How far beyond the cursor the band is worked out.
const AHEAD: u64 = 60;

/// What the first plotted series can be at each tick, over all runs.
#[derive(Debug, Clone, Default)]
pub struct Band {
    /// The series and the last tick that were asked for; none when that is still to do.
    pub asked: Option<(String, u64)>,
    pub ranges: Vec<(f64, f64)>,
    /// So many of them are exact. The others are proved to hold every value, but may hold more.
    pub exact: usize,
}

impl Explore {
    pub fn toggle_band(&mut self, cx: &mut Context, _: &str) -> Outcome {
        self.series(cx).first().ok_or_else(|| Error::new("This system has nothing to plot."))?;
        cx.jobs.abandon(BAND);
        self.band = self.band.take().xor(Some(Band::default()));
        Ok(())
    }

    pub fn extend_band(&mut self, cx: &mut Context) {
        let Some(band) = &self.band else { return };
        let (all, now) = (self.series(cx), cx.session.exploration().tree.value().ticks);
        let (Some(mut system), Some((name, watch))) =
            (cx.session.exploration().machine.system().cloned(), all.iter().cycle().nth(self.series))
        else {
            return;
        };
        let same = band.asked.as_ref().filter(|(own, _)| own == name);
        if same.is_some_and(|(_, last)| now + AHEAD / 2 <= *last) {
            return;
        }
        let (last, known) = (2 * now + AHEAD, if same.is_some() { band.clone() } else { Band::default() });
        self.band = Some(Band { asked: Some((name.clone(), last)), ..known });
        let target = watch.definition.as_ref().map(|name| Target::At(name.into()));
        let (goal, limits): (Goal, Limits) =
            (Goal { target, measure: Some(watch.expr.clone()), ..Goal::default() }, cx.limits);
        goal.mark(&mut system);
        let store = |view: &mut Explore, found: Band| {
            if let Some(band) = view.band.as_mut().filter(|band| band.ranges.len() < found.ranges.len()) {
                (band.ranges, band.exact) = (found.ranges, found.exact);
            }
        };
        cx.jobs.start(BAND, "", move |worker| {
            let mut found = Band::default();
            let done = worker.within(limits, || {
                verify::bands(&system, &goal, |range, exact| {
                    let end = |end: Option<Bound>| end.map_or(f64::NAN, |end| end.value.to_f64());
                    found.ranges.push((end(range.low), end(range.high)));
                    found.exact += usize::from(exact);
                    if worker.due() {
                        let so_far = found.clone();
                        worker.send(move |view: &mut Explore, _: &mut Context| store(view, so_far));
                    }
                    found.ranges.len() as u64 <= last
                })
            });
            let trouble =
                done.map_or_else(|stopped| Some(stopped.cause), |done| done.err().map(|fault| fault.to_string()));
            move |view: &mut Explore, cx: &mut Context| {
                trouble
                    .into_iter()
                    .for_each(|cause| cx.say(format!("The band ends before t = {}: {cause}.", found.ranges.len())));
                store(view, found);
            }
        });
    }
}
