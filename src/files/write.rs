//! Writing a file whole or not at all, and never over one that was not meant.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use crate::diagnostic::Error;

/// What may be at a path already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Replace {
    Nothing,
    Anything,
}

impl Replace {
    /// For refusing before long work or a terminal is started, not after.
    pub fn check(self, path: &Path) -> Result<(), Error> {
        refuse_dash(path)?;
        if self == Replace::Nothing && path.exists() {
            return Err(Unwritten::Exists(path.display().to_string()).into());
        }
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Unwritten {
    #[error("{0} exists already")]
    Exists(String),
    #[error("cannot write {0}: {1}")]
    Failed(String, io::Error),
}

impl From<Unwritten> for Error {
    fn from(cause: Unwritten) -> Error {
        let advice = if matches!(cause, Unwritten::Exists(_)) { "; choose another name, or pass --force" } else { "" };
        Error::new(format!("{cause}{advice}"))
    }
}

/// Whether the path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn refuse_dash(path: &Path) -> Result<(), Unwritten> {
    let cause = || io::Error::other("this cannot go to standard output; give a name, or `./-` if you mean that one");
    if is_dash(path) { Err(Unwritten::Failed("-".to_owned(), cause())) } else { Ok(()) }
}

pub fn make_folder(path: &Path) -> Result<(), Unwritten> {
    refuse_dash(path)?;
    std::fs::create_dir_all(path).map_err(|error| Unwritten::Failed(path.display().to_string(), error))
}

pub fn write(path: &Path, replace: Replace, text: &str) -> Result<(), Unwritten> {
    write_with(path, replace, |out| out.write_all(text.as_bytes()))
}

/// The content goes to a new file beside the target, which then takes the target's name in one step.
pub fn write_with(
    path: &Path,
    replace: Replace,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Unwritten> {
    refuse_dash(path)?;
    let attempt = || {
        if replace == Replace::Nothing && path.symlink_metadata().is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        // A link keeps pointing at the file, and the file keeps its permissions.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Err(io::Error::other("it is read-only, or not an ordinary file"));
        }
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file = builder.tempfile_in(folder).map_err(|error| match error.kind() {
            // The error as it is would name the temporary file.
            ErrorKind::NotFound => io::Error::other("there is no such folder"),
            kind => io::Error::from(kind),
        })?;
        let mut out = BufWriter::new(file.as_file_mut());
        content(&mut out).and_then(|()| out.flush())?;
        drop(out);
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))
            .and_then(|()| file.as_file().sync_all())?;
        if replace == Replace::Anything { file.persist(&target) } else { file.persist_noclobber(&target) }
            .map(drop)
            .map_err(|failure| failure.error)
    };
    attempt().map_err(|error: io::Error| match error.kind() {
        ErrorKind::AlreadyExists => Unwritten::Exists(path.display().to_string()),
        _ => Unwritten::Failed(path.display().to_string(), error),
    })
}
