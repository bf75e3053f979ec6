//! `ccps-tui check`.

use std::io::Write;

use super::arguments::Check;
use super::{Done, Status};
use crate::files::Input;
use crate::text::printable;

pub fn run(check: &Check, settings: &[String], out: &mut dyn Write) -> Done {
    let model = Input::read(&check.model)?.model(settings)?;
    for system in model.checks.iter().flat_map(|query| query.systems()) {
        model.system(system, None).map_err(|problems| model.explain(problems, ""))?;
    }
    writeln!(out, "{} is well formed.", printable(model.file()))?;
    Ok(Status::Success)
}
