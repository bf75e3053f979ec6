//! `ccps-tui check`.

use std::io::{self, Write};

use super::arguments::Check;
use super::report::{self, Progress};
use super::{Done, Status};
use crate::files::{Input, Options};
use crate::session::Question;
use crate::text::printable;
use crate::verify::{Answer, Verdict};

pub fn run(check: &Check, options: &Options, out: &mut dyn Write) -> Done {
    let subject = Input::read(&check.model, options)?.subject(&options.settings)?;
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
            }
            Err(error) => {
                refused = true;
                writeln!(io::stderr(), "{error}")?;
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
