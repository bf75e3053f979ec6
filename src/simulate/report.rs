//! A campaign's summary in words.

use super::{Plan, Ratio, Summary};
use crate::text::{aligned, counted, digits};

const NO_MEAN: &str = "no run came to a tick, so there is no mean";

fn estimate(ratio: &Ratio) -> String {
    let interval = ratio.ci95().map(|width| format!(" ± {}", digits(width, 2))).unwrap_or_default();
    ratio.mean().map_or("none, for want of ticks".to_owned(), |mean| format!("{}{interval}", digits(mean, 5)))
}

fn extremes(least: f64, greatest: f64) -> String {
    if least <= greatest { format!("from {} to {}", digits(least, 6), digits(greatest, 6)) } else { String::new() }
}

impl Summary {
    /// A measure's change against the first system, as a share of that one's mean.
    pub fn relative(&self, system: usize, measure: usize) -> Option<f64> {
        let base = self.systems[0].measures[measure].mean.mean().filter(|base| system > 0 && *base != 0.0)?;
        Some(self.systems[system].measures[measure].difference.mean()? / base.abs())
    }

    fn change(&self, system: usize, measure: usize) -> String {
        self.relative(system, measure).map(|share| format!(" ({:+.1}%)", 100.0 * share)).unwrap_or_default()
    }

    /// A measure's mean, and how it compares with the first system's.
    pub(super) fn verdict(&self, system: usize, measure: usize) -> String {
        if self.systems[system].ticks == 0 {
            return NO_MEAN.to_owned();
        }
        format!("mean {}{}", estimate(&self.systems[system].measures[measure].mean), self.change(system, measure))
    }

    pub fn text(&self, plan: &Plan) -> String {
        let mut blocks: Vec<String> = Vec::new();
        for (index, totals) in self.systems.iter().enumerate() {
            let how_often = |count: u64, runs: u64| {
                format!(
                    "{} per tick, in {}% of runs",
                    digits(count as f64 / totals.ticks.max(1) as f64, 3),
                    digits(100.0 * runs as f64 / self.runs.max(1) as f64, 3)
                )
            };
            let first = totals.first_deadlock.map(|run| format!(", the first in run {run}")).unwrap_or_default();
            let mut lines = vec![format!(
                "{}: {} of {}; {}{first}",
                totals.system,
                counted(self.runs, "run"),
                counted(plan.ticks, "tick"),
                counted(totals.deadlocks, "deadlock")
            )];
            lines.extend(
                totals
                    .first_failure
                    .iter()
                    .map(|(run, cause)| format!("  {} failed; run {run}: {cause}", counted(totals.failures, "run"))),
            );
            for (measure, (expr, measured)) in plan.measures.iter().zip(&totals.measures).enumerate() {
                if totals.ticks == 0 {
                    lines.push(format!("  {expr}\n    {NO_MEAN}"));
                    continue;
                }
                lines.push(format!(
                    "  {expr}\n    mean {}, {}",
                    estimate(&measured.mean),
                    extremes(measured.least, measured.greatest)
                ));
                let change = self.change(index, measure);
                lines.extend((index > 0).then(|| {
                    format!("    against {}: {}{change}", self.systems[0].system, estimate(&measured.difference))
                }));
            }
            for (sample, (frequency, spread)) in plan.samples.iter().zip(&totals.samples) {
                lines.push(format!("  {sample}\n    {}", how_often(frequency.count, frequency.runs)));
                lines.extend(
                    spread.mean().map(|mean| {
                        format!("    mean {}, {}", digits(mean, 5), extremes(spread.least, spread.greatest))
                    }),
                );
            }
            let events: Vec<Vec<String>> = totals
                .events
                .iter()
                .map(|(event, seen)| vec![format!("  {event}"), how_often(seen.count, seen.runs)])
                .collect();
            lines.extend((!events.is_empty()).then(|| aligned(&events)));
            blocks.push(lines.join("\n"));
        }
        blocks.join("\n\n")
    }
}
