//! `ccps-tui examples`.

use std::io::Write;
use std::path::Path;

use super::{Done, Status};
use crate::diagnostic::Error;
use crate::examples;
use crate::files::{self, Replace, Unwritten};

pub fn run(dir: Option<&Path>, out: &mut dyn Write) -> Done {
    let Some(dir) = dir else {
        let column = examples::ALL.iter().map(|example| example.name.len()).max().unwrap_or(0);
        for example in examples::ALL {
            writeln!(out, "{:column$}  {}", example.name, example.description())?;
        }
        return Ok(Status::Success);
    };
    files::make_folder(dir).map_err(Error::from)?;
    for example in examples::ALL {
        let path = dir.join(example.name);
        let outcome = match files::write(&path, Replace::Nothing, example.text) {
            Ok(()) => "wrote",
            Err(Unwritten::Exists(_)) => "kept your own",
            Err(cause) => return Err(Error::from(cause).into()),
        };
        writeln!(out, "{outcome} {}", path.display())?;
    }
    Ok(Status::Success)
}
