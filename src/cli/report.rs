//! Answers as text or JSON, and progress while they are worked out.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Map, Value as Json, json};

use crate::budget::Stopped;
use crate::limits::Limits;
use crate::semantics::{Label, State};
use crate::text::printable;
use crate::value::Value;
use crate::verify::{Answer, Exhibit, Member, Run, Sorting, Verdict};

const INDENT: &str = "         ";

pub struct Progress;

impl Progress {
    /// A spinner appears on standard error if that is a terminal and the work takes a while.
    pub fn during<T>(title: &str, limits: Limits, work: impl FnOnce() -> T) -> Result<T, Stopped> {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner())
            .tick_chars("-\\|/ ");
        let bar = ProgressBar::new_spinner().with_style(style);
        let (shown, title) = (bar.clone(), printable(title));
        let observe = move |note: &str| {
            if shown.elapsed().as_millis() > 300 {
                shown.set_message(format!("{title}  {}", printable(note)));
                shown.tick();
            }
            true
        };
        let result = limits.run(observe, work);
        bar.finish_and_clear();
        result
    }
}

pub fn answer(query: &str, answer: &Answer, json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        writeln!(out, "{}", as_json(query, answer))?;
    } else {
        writeln!(out, "{:8} {}", answer.verdict, printable(query))?;
        for line in answer.report().lines() {
            writeln!(out, "{}", format!("{INDENT}{}", printable(line)).trim_end())?;
        }
    }
    out.flush()
}

fn as_json(query: &str, answer: &Answer) -> Json {
    let mut object: Map<String, Json> = Map::new();
    let mut put = |key: &str, value: Json| object.insert(key.to_owned(), value);
    put("query", json!(query));
    put("verdict", json!(answer.verdict.to_string()));
    put(if answer.verdict == Verdict::Unknown { "reason" } else { "summary" }, json!(answer.summary));
    if !answer.warnings.is_empty() {
        put("warnings", answer.warnings.iter().cloned().collect());
    }
    if let Some(left_out) = &answer.left_out {
        put("left_out", json!(left_out));
    }
    if let Some(range) = &answer.range {
        put("range", json!(range.to_string()));
    }
    if let Some(bounds) = &answer.bounds {
        let [outer, inner] = bounds.texts(ToString::to_string);
        put("outer", json!(outer));
        put("inner", json!(inner));
        for (key, run) in ["least", "greatest"].into_iter().zip(&bounds.runs) {
            run.iter().for_each(|run| drop(put(key, json!({"ticks": run.ticks(), "trace": trace(run)}))));
        }
    }
    if let Some(Sorting { good, bad, open }) = &answer.sorting {
        [("good", good), ("bad", bad), ("open", open)]
            .into_iter()
            .for_each(|(key, set)| drop(put(key, json!(set.to_string()))));
    }
    if let Some(formula) = &answer.formula {
        put("formula", json!(formula.to_string()));
    }
    if !answer.path.is_empty() {
        put("path", answer.path.iter().map(ToString::to_string).collect());
    }
    if !answer.classes.is_empty() {
        let class = |members: &Vec<Member>| {
            members
                .iter()
                .map(|one| json!({"system": one.system, "term": one.term, "values": one.values}))
                .collect::<Json>()
        };
        put("classes", answer.classes.iter().map(class).collect());
    }
    match &answer.run {
        Some(run) if answer.is_sweep() => {
            drop(put("example", json!({"system": run.system.name, "ticks": run.ticks(), "trace": trace(run)})))
        }
        Some(run) => {
            put("ticks", json!(run.ticks()));
            run.lap.into_iter().for_each(|lap| drop(put("loop", json!(lap))));
            put("shortest", json!(run.shortest));
            put("approximate", json!(run.is_rounded()));
            put("trace", trace(run));
        }
        None => {}
    }
    answer.ticks.into_iter().for_each(|ticks| drop(put("ticks", json!(ticks))));
    for Exhibit { key, verdict, summary, range, run } in &answer.exhibits {
        let mut part = json!({"verdict": verdict.to_string(), "summary": summary});
        range.iter().for_each(|range| part["range"] = json!(range.to_string()));
        run.iter().for_each(|run| (part["ticks"], part["trace"]) = (json!(run.ticks()), trace(run)));
        put(key, part);
    }
    Json::Object(object)
}

/// Numbers are strings, because JSON's own are read as floats.
fn trace(run: &Run) -> Json {
    let values = |state: &State| {
        let variables = run
            .system
            .variables
            .iter()
            .zip(&state.variables)
            .map(|(one, real)| (one.name.to_string(), json!(real.number().to_string())));
        let actuators = run
            .system
            .actuators
            .iter()
            .zip(&state.actuators)
            .map(|(one, value)| (one.name.to_string(), json!(value.to_string())));
        Json::Object(variables.chain(actuators).collect())
    };
    let steps = run.all_steps().map(|(step, result)| {
        json!({
            "label": Label::of(&step.action, result.value.as_ref()).to_string(),
            "step": step.action.text(result.value.as_ref().map(Value::to_string)),
            "choices": step.choices.iter().map(ToString::to_string).collect::<Vec<String>>(),
            "state": values(&result.next),
        })
    });
    steps.collect()
}
