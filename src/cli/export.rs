//! `ccps-tui export`.

use std::io::{self, Write};

use super::arguments::{Export, Format};
use super::report::Progress;
use super::{Done, Status};
use crate::diagnostic::Error;
use crate::explore::{Machine, Position, Quotient};
use crate::files::{Input, Options};
use crate::lts::{Lts, StateId};
use crate::session::TraceFormat;
use crate::verify;

/// A node of a drawing has room for this many lines.
const MEMBERS_SHOWN: usize = 6;

pub fn run(export: &Export, options: &Options, out: &mut dyn Write) -> Done {
    let input = Input::read(&export.model, options)?;
    let trace = match export.format {
        Format::Csv => Some(TraceFormat::Csv),
        Format::Json => Some(TraceFormat::Json),
        Format::Latex => Some(TraceFormat::Latex),
        Format::Aut | Format::Dot => None,
    };
    if let Some(format) = trace {
        if !input.is_session() {
            let message = format!("that format is for a branch of a saved session, and {} is none", input.name);
            return Err(Error::new(message).into());
        }
        out.write_all(input.open(options, export.system.as_deref())?.session.trace(format).as_bytes())?;
        return Ok(Status::Success);
    }
    let subject = input.subject(&options.settings)?;
    let machine = subject.machine(&export.system.clone().map_or_else(|| subject.default_system(), Ok)?)?;
    drop(subject);
    let write = |lts: &Lts, describe: &dyn Fn(StateId) -> String, out: &mut dyn Write| match export.format {
        Format::Dot => lts.write_dot(out, describe),
        _ => lts.write_aut(out),
    };
    let (name, limits) = (machine.name().to_owned(), export.limits.get());
    let written = match (&export.grid, &machine) {
        (Some(_), Machine::Finite(..)) => {
            return Err(Error::new("--grid samples noise, and an .aut file has none").into());
        }
        (Some(step), Machine::Ccps(system)) => {
            let sampled =
                Progress::during(&name, limits, || verify::sampled(system, step).map_err(|fault| fault.to_string()));
            sampled.map(|sampled| {
                sampled.map(|(lts, states)| {
                    write(&lts, &|state| machine.describe(&Position::Ccps(states[state as usize].clone())), out)
                })
            })
        }
        (None, _) => {
            let describe = |quotient: &Quotient, class: StateId| {
                let mut lines =
                    if matches!(quotient, Quotient::Real(_)) { quotient.members(class) } else { Vec::new() };
                if lines.len() > MEMBERS_SHOWN {
                    lines.splice(MEMBERS_SHOWN - 1.., ["…".to_owned()]);
                }
                lines.join("\n")
            };
            let quotient =
                Progress::during(&name, limits, || Quotient::new(machine, super::equivalence(export.strong)));
            quotient.map(|quotient| {
                quotient.map(|quotient| write(quotient.lts(), &|class| describe(&quotient, class), out))
            })
        }
    };
    match written.map_err(|stopped| stopped.to_string()).flatten() {
        Ok(written) => Ok(written.map(|()| Status::Success)?),
        Err(reason) => {
            writeln!(io::stderr(), "unknown: {}", crate::text::printable(&reason))?;
            Ok(Status::Unknown)
        }
    }
}
