//! `ccps-tui export`.

use std::io::{self, IsTerminal, Write};

use super::arguments::{Export, Format};
use super::report::Progress;
use super::{Done, Status};
use crate::diagnostic::Error;
use crate::explore::{Machine, Position, Quotient};
use crate::files::{Input, Options};
use crate::lts::{Lts, StateId};
use crate::number::Number;
use crate::session::TraceFormat;
use crate::text::printable;
use crate::verify;

/// A node of a drawing has room for this many lines.
const MEMBERS_SHOWN: usize = 6;

/// A finite system, and the text of each of its states.
type Described = (Lts, Box<dyn Fn(StateId) -> String>);

pub fn run(export: &Export, options: &Options, out: &mut dyn Write) -> Done {
    let input = super::read(&export.model, options)?;
    match export.format {
        Format::Csv => branch(export, input, TraceFormat::Csv, options, out),
        Format::Json => branch(export, input, TraceFormat::Json, options, out),
        Format::Latex => branch(export, input, TraceFormat::Latex, options, out),
        Format::Aut | Format::Dot => system(export, input, options, out),
    }
}

fn branch(export: &Export, input: Input, format: TraceFormat, options: &Options, out: &mut dyn Write) -> Done {
    let (name, saved) = (input.name.clone(), input.stored()?.map(|(stored, _)| stored.system));
    let saved = saved
        .ok_or_else(|| Error::new(format!("that format is for a branch of a saved session, and {name} is none")))?;
    let session = input.open(options, export.system.as_deref())?.session;
    if export.system.is_none() {
        // The interface would open the default system instead, whose branch is not the one that was meant.
        session.subject.machine(&saved).map_err(|error| Error::new(error.summary()).in_file(&name))?;
    }
    let misfits = session.misfits();
    match (session.misfit_of_branch(), misfits.first()) {
        (Some(misfit), _) => return Err(Error::new(format!("{name}: {misfit} does not apply to the model")).into()),
        (None, Some(misfit)) => {
            super::warn(&format!("{name}: beside this branch, {misfit} does not apply to the model"))
        }
        (None, None) => {}
    }
    out.write_all(session.exploration().trace(format).as_bytes())?;
    Ok(Status::Success)
}

fn system(export: &Export, input: Input, options: &Options, out: &mut dyn Write) -> Done {
    let subject = input.subject(&options.settings)?;
    let machine = subject.machine(&export.system.clone().map_or_else(|| subject.default_system(), Ok)?)?;
    drop(subject);
    if export.grid.is_some() && machine.system().is_none() {
        return Err(Error::new("--grid samples noise, and an .aut file has none").into());
    }
    let name = machine.name().to_owned();
    let made = Progress::during(&name, export.limits.get(), || match &export.grid {
        Some(step) => sampled(machine, step),
        None => minimal(machine, export.strong),
    });
    let (mut lts, describe) = match made.map_err(|stopped| stopped.to_string()).flatten() {
        Ok(made) => made,
        Err(reason) => {
            writeln!(io::stderr(), "unknown: {}", printable(&reason))?;
            return Ok(Status::Unknown);
        }
    };
    if let Some(tau) = &options.tau {
        let taken = || Error::new(format!("--tau cannot be `{tau}`, which is a visible label of {name}"));
        lts = lts.with_silent_label(tau).ok_or_else(taken)?;
    }
    if io::stdout().is_terminal() {
        lts.labels.iter_mut().for_each(|label| *label = printable(label).into());
    }
    match export.format {
        Format::Dot => lts.write_dot(out, &describe)?,
        _ => lts.write_aut(out)?,
    }
    Ok(Status::Success)
}

fn sampled(machine: Machine, step: &Number) -> Result<Described, String> {
    let system = machine.system().ok_or("there is no noise to sample")?;
    let (lts, states) = verify::sampled(system, step).map_err(|fault| fault.to_string())?;
    Ok((lts, Box::new(move |state| machine.describe(&Position::Ccps(states[state as usize].clone())))))
}

fn minimal(machine: Machine, strong: bool) -> Result<Described, String> {
    let quotient = match Quotient::new(machine, super::equivalence(strong))? {
        Quotient::Finite(lts, _) => return Ok((lts, Box::new(|_| String::new()))),
        real => real,
    };
    let lts = quotient.lts().clone();
    let describe = move |class: StateId| {
        let mut lines = quotient.members(class);
        if lines.len() > MEMBERS_SHOWN {
            lines.splice(MEMBERS_SHOWN - 1.., ["…".to_owned()]);
        }
        lines.join("\n")
    };
    Ok((lts, Box::new(describe)))
}
