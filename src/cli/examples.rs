//! `ccps-tui examples`.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use super::{Done, Status};
use crate::diagnostic::Error;
use crate::examples;

pub fn run(dir: Option<&Path>, out: &mut dyn Write) -> Done {
    let Some(dir) = dir else {
        let column = examples::ALL.iter().map(|example| example.name.len()).max().unwrap_or(0);
        for example in examples::ALL {
            writeln!(out, "{:column$}  {}", example.name, example.description())?;
        }
        return Ok(Status::Success);
    };
    let failed = |path: &Path, error: std::io::Error| Error::new(format!("cannot write {}: {error}", path.display()));
    fs::create_dir_all(dir).map_err(|error| failed(dir, error))?;
    for example in examples::ALL {
        let path = dir.join(example.name);
        let outcome = match fs::File::create_new(&path).and_then(|mut file| file.write_all(example.text.as_bytes())) {
            Ok(()) => "wrote",
            Err(error) if error.kind() == ErrorKind::AlreadyExists => "kept your own",
            Err(error) => return Err(failed(&path, error).into()),
        };
        writeln!(out, "{outcome} {}", path.display())?;
    }
    Ok(Status::Success)
}
