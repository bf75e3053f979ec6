//! The answer to a query.

use std::fmt;

use super::Run;
use crate::polyhedra::Intervals;
use crate::text::aligned;
use crate::value::Value;

/// Whether a query holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It is proved.
    Holds,
    /// It is refuted.
    Fails,
    /// Neither was established.
    Unknown,
}

impl Verdict {
    pub(crate) fn of(holds: bool) -> Verdict {
        if holds { Verdict::Holds } else { Verdict::Fails }
    }

    pub(crate) fn negated(self) -> Verdict {
        if self == Verdict::Unknown { self } else { Verdict::of(self == Verdict::Fails) }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["holds", "fails", "unknown"][*self as usize])
    }
}

#[derive(Debug, Clone)]
pub struct Answer {
    pub verdict: Verdict,
    /// One sentence: what was found, or the reason for `Unknown`.
    pub summary: String,
    /// The run that decides the query. Under a sweep it is an example, for one value of the constant.
    pub run: Option<Run>,
    pub range: Option<Intervals>,
}

impl Answer {
    pub fn new(verdict: Verdict, summary: impl Into<String>) -> Answer {
        Answer { verdict, summary: summary.into(), run: None, range: None }
    }

    /// The summary and the evidence, as lines of text.
    pub fn details(&self, show: impl Fn(&Value) -> String) -> String {
        let mut text = self.summary.clone();
        if let Some(run) = &self.run {
            if self.range.is_some() {
                text += &format!("\nfor example, {} fails {}", run.system.name, run.timing());
            }
            text += &format!("\n{}", aligned(&run.table(show)));
        }
        text
    }

    pub fn unknown(reason: impl fmt::Display) -> Answer {
        Answer::new(Verdict::Unknown, reason.to_string())
    }
}
