//! `ccps-tui compare`.

use std::io::Write;

use super::arguments::Compare;
use super::report::{self, Progress};
use super::{Done, Status};
use crate::files::Options;
use crate::verify::{Answer, compare_finite};

pub fn run(compare: &Compare, options: &Options, out: &mut dyn Write) -> Done {
    let (left, right) = (super::read(&compare.left, options)?, super::read(&compare.right, options)?);
    let names = [left.name.clone(), right.name.clone()];
    let query = format!("{} {} {}", names[0], if compare.strong { "~" } else { "~~" }, names[1]);
    let systems = [left.lts()?, right.lts()?];
    let compared =
        Progress::during(&query, compare.limits.get(), || compare_finite(systems, super::equivalence(compare.strong)));
    let answer =
        compared.map_or_else(Answer::unknown, |comparison| Answer::of_comparison(comparison, [&names[0], &names[1]]));
    report::answer(&query, &answer, compare.json, out)?;
    Ok(Status::of(&[answer.verdict]))
}
