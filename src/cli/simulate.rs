//! `ccps-tui simulate`.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value as Json, json};

use super::arguments::{Arguments, Simulate};
use super::{Done, Status};
use crate::diagnostic::Error;
use crate::files::{self, Input, Options, Replace};
use crate::session::csv_text;
use crate::simulate::{Campaign, FigureKind, Plan, Summary, Totals};
use crate::text::printable;

pub fn run(simulate: &Simulate, arguments: &Arguments, options: &Options, out: &mut dyn Write) -> Done {
    let model = Input::read(&simulate.model, options)?.model(&options.settings)?;
    let Simulate { system, runs, ticks, seed, first_run, inputs, measure, sample, .. } = simulate;
    let plan = Plan {
        systems: system.clone(),
        runs: *runs,
        ticks: *ticks,
        seed: *seed,
        first: *first_run,
        inputs: *inputs,
        measures: measure.clone(),
        samples: sample.clone(),
    };
    let mut campaign = Campaign::new(&model, plan)?;
    if simulate.svg.is_some() {
        campaign = campaign.with_usual_samples(&model);
    }
    let figures =
        simulate.svg.iter().flat_map(|folder| FigureKind::ALL.map(|kind| folder.join(format!("{}.svg", kind.name()))));
    figures.chain(simulate.csv.clone()).try_for_each(|path| arguments.replace().check(&path))?;

    let interrupted = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, interrupted.clone())?;
    signal_hook::flag::register(signal_hook::consts::SIGINT, interrupted.clone())?;
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} runs, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(*runs).with_style(style);
    let summary = campaign
        .run(simulate.threads.map_or(0, usize::from), &interrupted, |summary| bar.set_position(summary.runs))?;
    bar.finish_and_clear();
    let complete = !interrupted.swap(false, Ordering::Relaxed) || summary.runs == *runs;

    if simulate.json {
        (0..summary.systems.len())
            .try_for_each(|system| writeln!(out, "{}", as_json(&campaign.plan, &summary, system)))?;
    } else {
        writeln!(
            out,
            "{}\n\nThese are floating-point samples, and prove nothing.",
            printable(&summary.text(&campaign.plan))
        )?;
    }
    out.flush()?;
    if !complete {
        writeln!(io::stderr(), "interrupted after {} of {runs} runs", summary.runs)?;
    }
    if let Some(file) = &simulate.csv {
        files::write_with(file, arguments.replace(), |out| trajectories(&campaign, summary.runs, &interrupted, out))
            .map_err(Error::from)?;
    }
    simulate.svg.as_deref().map_or(Ok(()), |folder| plots(&campaign, &summary, folder, arguments.replace()))?;
    Ok(if complete { Status::Success } else { Status::Unknown })
}

fn as_json(plan: &Plan, summary: &Summary, system: usize) -> Json {
    let totals: &Totals = &summary.systems[system];
    let seen = |count: u64, runs: u64| json!({"count": count, "per_tick": count as f64 / totals.ticks as f64, "share_of_runs": runs as f64 / summary.runs as f64});
    let measures = plan.measures.iter().zip(&totals.measures).enumerate().map(|(index, (expr, measured))| {
        let mut object = json!({"expr": expr, "mean": measured.mean.mean(), "ci95": measured.mean.ci95(), "min": measured.least, "max": measured.greatest});
        if system > 0 {
            let (against, difference) = (&summary.systems[0].system, &measured.difference);
            object["difference"] = json!({"against": against, "mean": difference.mean(), "ci95": difference.ci95(), "relative": summary.relative(system, index)});
        }
        object
    });
    let samples = plan.samples.iter().zip(&totals.samples).map(|(sample, (frequency, spread))| {
        let mut object = seen(frequency.count, frequency.runs);
        (object["sample"], object["mean"], object["min"], object["max"]) =
            (json!(sample), json!(spread.mean()), json!(spread.least), json!(spread.greatest));
        object
    });
    let events: serde_json::Map<String, Json> = totals
        .events
        .iter()
        .map(|(event, frequency)| (event.to_string(), seen(frequency.count, frequency.runs)))
        .collect();
    json!({
        "system": totals.system, "runs": summary.runs, "ticks": plan.ticks, "seed": plan.seed, "first_run": plan.first,
        "deadlocks": totals.deadlocks, "failures": totals.failures,
        "first_failure": totals.first_failure.as_ref().map(|(run, cause)| json!({"run": run, "cause": cause})),
        "measures": measures.collect::<Json>(), "samples": samples.collect::<Json>(), "events": events,
    })
}

/// One row for each time slot. The runs are made again, one at a time, so that none has to be kept.
fn trajectories(campaign: &Campaign, runs: u64, interrupted: &AtomicBool, out: &mut dyn Write) -> io::Result<()> {
    let systems = || (0..campaign.plan.systems.len()).map(|index| campaign.system(index));
    let names: indexmap::IndexSet<&str> =
        systems().flat_map(|system| system.variables.iter().map(|variable| &*variable.name)).collect();
    let mut writer = csv::Writer::from_writer(out);
    let mut written = writer.write_record(["system", "run", "tick"].iter().chain(&names).map(|name| csv_text(name)));
    for (index, system) in systems().enumerate() {
        let columns: Vec<Option<usize>> =
            names.iter().map(|name| system.variables.iter().position(|variable| *variable.name == **name)).collect();
        campaign.trajectories(index, runs, interrupted, |run, tick, variables| {
            let values =
                columns.iter().map(|column| column.map(|column| variables[column].to_string()).unwrap_or_default());
            if written.is_ok() {
                written = writer.write_record(
                    [csv_text(&system.name), run.to_string(), tick.to_string()].into_iter().chain(values),
                );
            }
        });
    }
    written?;
    if interrupted.load(Ordering::Relaxed) { Err(io::ErrorKind::Interrupted.into()) } else { writer.flush() }
}

fn plots(campaign: &Campaign, summary: &Summary, folder: &Path, replace: Replace) -> Result<(), Error> {
    let mut gallery = campaign.gallery(&AtomicBool::new(false));
    campaign.prove(&mut gallery);
    files::make_folder(folder)?;
    for kind in FigureKind::ALL {
        let Some(svg) = campaign.figure(kind, 0, 0, &gallery, summary).svg() else { continue };
        let path = folder.join(format!("{}.svg", kind.name()));
        files::write(&path, replace, &svg)?;
        let _ = writeln!(io::stderr(), "wrote {}", path.display());
    }
    Ok(())
}
