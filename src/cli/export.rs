//! `ccps-tui export`.

use std::io::{self, Write};

use super::arguments::{Export, Format};
use super::report::Progress;
use super::{Done, Status};
use crate::diagnostic::Error;
use crate::explore::{Machine, Position};
use crate::files::Input;
use crate::lts::{Lts, StateId};
use crate::verify;

type Described = (Lts, Box<dyn Fn(StateId) -> String>);

pub fn run(export: &Export, settings: &[String], out: &mut dyn Write) -> Done {
    let model = Input::read(&export.model)?.model(settings)?;
    let name = export.system.clone().map_or_else(|| model.default_system().map(|name| name.to_string()), Ok)?;
    let system = model.open(&name)?;
    let step = export.grid.as_ref().ok_or_else(|| Error::new("give --grid STEP"))?;
    let built = Progress::during(&name, export.limits.get(), || -> Result<Described, String> {
        let (lts, states) = verify::sampled(&system, step).map_err(|fault| fault.to_string())?;
        let machine = Machine::Ccps(system.clone());
        Ok((lts, Box::new(move |state| machine.describe(&Position::Ccps(states[state as usize].clone())))))
    });
    let (lts, describe) = match built.map_err(|stopped| stopped.to_string()).flatten() {
        Ok(described) => described,
        Err(reason) => {
            writeln!(io::stderr(), "unknown: {}", crate::text::printable(&reason))?;
            return Ok(Status::Unknown);
        }
    };
    match export.format {
        Format::Aut => lts.write_aut(out)?,
        Format::Dot => lts.write_dot(out, &describe)?,
    }
    Ok(Status::Success)
}
