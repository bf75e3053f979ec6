//! `ccps-tui check`.

use std::io::{self, Write};
use std::sync::Arc;

use super::arguments::Check;
use super::report::{self, Progress};
use super::{Done, Status};
use crate::diagnostic::Error;
use crate::files::Input;
use crate::text::printable;
use crate::verify::{Answer, Task, Verdict};

pub fn run(check: &Check, settings: &[String], out: &mut dyn Write) -> Done {
    let model = Arc::new(Input::read(&check.model)?.model(settings)?);
    let tasks: Vec<Result<Task, Error>> = match check.queries.as_slice() {
        [] => model.checks.iter().map(|query| Task::new(&model, query.clone(), "")).collect(),
        typed => typed.iter().map(|text| Task::parse(&model, text)).collect(),
    };
    if tasks.is_empty() && !check.json {
        writeln!(out, "{} is well formed, and has no checks.", printable(model.file()))?;
    }
    let (mut verdicts, mut refused): (Vec<Verdict>, bool) = (Vec::new(), false);
    for task in &tasks {
        let task = match task {
            Ok(task) => task,
            Err(error) => {
                refused = true;
                writeln!(io::stderr(), "{error}")?;
                continue;
            }
        };
        let answer =
            Progress::during(&task.query.text, check.limits.get(), || task.answer()).unwrap_or_else(Answer::unknown);
        report::answer(&task.query.text, &answer, check.json, out)?;
        verdicts.push(answer.verdict);
    }
    if verdicts.len() > 1 && !check.json {
        let count = |verdict: Verdict| verdicts.iter().filter(|own| **own == verdict).count();
        writeln!(
            out,
            "\n{} hold, {} fail, {} unknown",
            count(Verdict::Holds),
            count(Verdict::Fails),
            count(Verdict::Unknown)
        )?;
    }
    Ok(if refused { Status::BadInput } else { Status::of(&verdicts) })
}
