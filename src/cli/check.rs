//! `ccps-tui check`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::arguments::Check;
use super::report::{self, Progress};
use super::{Done, Status};
use crate::diagnostic::Error;
use crate::files::{self, Options, Replace, Unwritten};
use crate::session::{Question, Session};
use crate::text::printable;
use crate::verify::{Answer, Verdict};

pub fn run(check: &Check, options: &Options, out: &mut dyn Write) -> Done {
    let input = super::read(&check.model, options)?;
    let model = input.model_path();
    let subject = input.subject(&options.settings)?;
    let questions: Vec<Question> = if check.queries.is_empty() {
        subject.checks()
    } else {
        check.queries.iter().map(|text| Question::typed(text)).collect()
    };
    if questions.is_empty() && !check.json {
        writeln!(out, "{} is well formed, and has no checks.", printable(subject.file()))?;
    }
    let (mut verdicts, mut refused): (Vec<Verdict>, bool) = (Vec::new(), false);
    for question in &questions {
        match Progress::during(&question.text, check.limits.get(), || subject.answer(question))
            .unwrap_or_else(|stopped| Ok(Answer::unknown(stopped)))
        {
            Ok(answer) => {
                report::answer(&question.text, &answer, check.json, out)?;
                verdicts.push(answer.verdict);
                if let Some(folder) = &check.save
                    && let Some(session) = Session::showing(&subject, question, &answer)
                {
                    super::tell(&format!(
                        "wrote {}",
                        save(&session?, model.as_deref(), folder, &question.text)?.display()
                    ));
                }
            }
            Err(error) => {
                refused = true;
                super::tell(&error.to_string());
            }
        }
    }
    if verdicts.len() > 1 && !check.json {
        let count = |verdict: Verdict| verdicts.iter().filter(|own| **own == verdict).count();
        writeln!(
            out,
            "\nholds: {}, fails: {}, unknown: {}",
            count(Verdict::Holds),
            count(Verdict::Fails),
            count(Verdict::Unknown)
        )?;
    }
    Ok(if refused { Status::BadInput } else { Status::of(&verdicts) })
}

/// Under the query's words, with a number after them if that name is taken.
fn save(session: &Session, model: Option<&Path>, folder: &Path, query: &str) -> Result<PathBuf, Error> {
    files::make_folder(folder)?;
    let words: Vec<&str> = query.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let (stem, mut number): (String, u64) = (words.join("-").chars().take(60).collect(), 1);
    loop {
        let path = folder.join(if number == 1 { format!("{stem}.yaml") } else { format!("{stem}-{number}.yaml") });
        match files::save(session, Vec::new(), model, &path, Replace::Nothing) {
            Err(Unwritten::Exists(_)) => number += 1,
            other => return Ok(other.map(|_| path)?),
        }
    }
}
