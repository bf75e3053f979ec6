//! Reading users' files, for the interface and the command line.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::Error;
use crate::examples::{self, Example};
use crate::model::Model;
use crate::session::Subject;
use crate::text;

/// No input is read past this, so that a device or an endless pipe cannot fill the memory.
const MAX_BYTES: u64 = 256 << 20;

/// The text of an input and where it came from.
pub struct Input {
    /// As errors name it.
    pub name: String,
    pub text: String,
    /// None for standard input and for a bundled model.
    pub path: Option<PathBuf>,
    /// To be told to the user.
    pub remark: Option<String>,
}

impl Input {
    /// `-` is standard input.
    pub fn read(path: &Path) -> Result<Input, Error> {
        let piped = path == Path::new("-");
        let name = if piped { "<stdin>".to_owned() } else { path.display().to_string() };
        let mut bytes: Vec<u8> = Vec::new();
        let read = match piped {
            true => std::io::stdin().take(MAX_BYTES + 1).read_to_end(&mut bytes),
            false => File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)),
        };
        if let Err(error) = read {
            let bundled = bundled(path).filter(|_| error.kind() == ErrorKind::NotFound);
            let hint = bundled.map_or("", |_| "; `ccps-tui examples .` writes out the bundled model of that name");
            return Err(Error::new(format!("cannot read {name}: {error}{hint}")));
        }
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::new(format!("{name} is larger than {} MiB, the limit for any input", MAX_BYTES >> 20)));
        }
        let text =
            text::decode(&bytes).map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?.into_owned();
        Ok(Input { name, text, path: (!piped).then(|| path.to_owned()), remark: None })
    }

    /// The file or, when there is none, the bundled model of that name.
    pub fn read_or_bundled(path: &Path) -> Result<Input, Error> {
        match bundled(path).filter(|_| path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound))
        {
            Some(example) => {
                let remark = format!("There is no file {}, so this is the bundled {}.", path.display(), example.name);
                Ok(Input { remark: Some(remark), ..Input::from(example) })
            }
            None => Input::read(path),
        }
    }

    pub fn model(&self, settings: &[String]) -> Result<Model, Error> {
        Model::load(&self.name, &self.text, settings)
    }

    pub fn subject(&self, settings: &[String]) -> Result<Subject, Error> {
        Ok(Subject::Model(Arc::new(self.model(settings)?)))
    }
}

impl From<&Example> for Input {
    fn from(example: &Example) -> Input {
        Input { name: example.name.to_owned(), text: example.text.to_owned(), path: None, remark: None }
    }
}

fn bundled(path: &Path) -> Option<&'static Example> {
    examples::find(path.file_name()?.to_str()?)
}
