//! Sessions on disk, and the model files beside them.

use std::path::{Path, PathBuf};

use super::{Content, Input, Options, Replace, Unwritten, write};
use crate::diagnostic::Error;
use crate::session::{Cue, Session, Stored, Subject};
use crate::text::plain_spaces;

/// A session holds its `.aut` files, and more than this would pass the YAML reader's limit on items.
const MAX_TRANSITIONS: usize = 500_000;

/// A session that was made from an input, and the files that belong to it.
pub struct Opened {
    pub session: Session,
    /// The model's file, which may have changed since the session was saved.
    pub model: Option<PathBuf>,
    pub model_differs: bool,
    /// The session's own file, with the text that it had.
    pub own: Option<(PathBuf, String)>,
    pub remark: Option<String>,
}

impl From<Session> for Opened {
    fn from(session: Session) -> Opened {
        Opened { session, model: None, model_differs: false, own: None, remark: None }
    }
}

fn folder_of(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folder = absolute.parent().unwrap_or(&absolute);
    folder.canonicalize().unwrap_or_else(|_| folder.to_owned())
}

impl Input {
    /// Opens a model, an `.aut` file or a saved session.
    pub fn open(self, options: &Options, system: Option<&str>) -> Result<Opened, Error> {
        let (path, remark) = (self.path.clone(), self.remark.clone());
        let Some((stored, text)) = self.stored()? else {
            return Ok(Opened {
                session: Session::new(self.subject(&options.settings)?, system)?,
                model: path,
                model_differs: false,
                own: None,
                remark,
            });
        };
        let mut session = Session::restored(&stored, stored.subject(&options.settings)?)
            .map_err(|error| error.in_file(&self.name))?;
        system.map_or(Ok(()), |system| session.open(system))?;
        // The name comes from the session's author, so nothing but an ordinary file is opened.
        let model = path
            .as_deref()
            .map(|path| folder_of(path).join(&stored.file))
            .filter(|model| model.is_file() && stored.model.is_some());
        let beside = model.as_deref().and_then(|model| Input::read(model, options).ok());
        let same = beside
            .as_ref()
            .map(|input| matches!(&input.content, Content::Text(text) if Some(&*plain_spaces(text)) == stored.model.as_deref()));
        // Saving over a recording would change where it starts.
        let remark = (!stored.recording.is_empty())
            .then(|| format!("This is where a recording starts; `ccps-tui replay {}` plays it.", self.name));
        let own = path.filter(|_| stored.recording.is_empty()).map(|path| (path, text.to_owned()));
        Ok(Opened { session, model: model.filter(|_| same.is_some()), model_differs: same == Some(false), own, remark })
    }

    pub fn is_session(&self) -> bool {
        matches!(&self.content, Content::Text(text) if Stored::is_session(text))
    }

    /// The file that holds the model itself, which a saved session is not.
    pub fn model_path(&self) -> Option<PathBuf> {
        self.path.clone().filter(|_| !self.is_session())
    }

    /// The session in this input with its text, if it is one.
    pub fn stored(&self) -> Result<Option<(Stored, &str)>, Error> {
        match &self.content {
            Content::Text(text) if Stored::is_session(text) => Ok(Some((Stored::parse(&self.name, text)?, text))),
            _ => Ok(None),
        }
    }
}

/// Writes a session, and gives the text that was written. `model` is the model's file, if it has one.
pub fn save(
    session: &Session,
    recording: Vec<Cue>,
    model: Option<&Path>,
    to: &Path,
    replace: Replace,
) -> Result<String, Unwritten> {
    let refuse = |cause: String| Err(Unwritten::Failed(to.display().to_string(), std::io::Error::other(cause)));
    if let Subject::Finite(all) = &session.subject
        && all.iter().map(|(_, lts)| lts.transition_count()).sum::<usize>() > MAX_TRANSITIONS
    {
        return refuse(format!(
            "a session holds at most {MAX_TRANSITIONS} transitions, but :export FILE writes the branch"
        ));
    }
    // A relative path still works when the folder is moved or sent to someone.
    let seen_from =
        model.and_then(|model| pathdiff::diff_paths(folder_of(model).join(model.file_name()?), folder_of(to)));
    let file =
        seen_from.map_or_else(|| session.subject.file().to_owned(), |path| path.to_string_lossy().replace('\\', "/"));
    let text = Stored { recording, ..session.stored(file) }.text();
    if let Err(error) = crate::yaml::affordable(&text) {
        return refuse(format!("it could not be opened again: {}", error.message));
    }
    write(to, replace, &text).map(|()| text)
}
