//! Saving, opening and exporting, and the automatic saves behind them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::diagnostic::Error;
use crate::files::autosave::{self, Leftover, Slot};
use crate::files::{self, Input, Opened, Options, Replace, Unwritten};
use crate::session::{Session, Stored, TraceFormat};
use crate::tui::App;
use crate::tui::app::{Choice, Overlay, View};
use crate::tui::commands::Outcome;
use crate::tui::jobs::Lane;
use crate::tui::prompt::Prompt;

/// The least time between two automatic saves.
const PAUSE: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct Keeper {
    /// The state folder; none where nothing is to be saved unasked.
    folder: Option<PathBuf>,
    key: String,
    slot: Option<Arc<Slot>>,
    /// The work that needs no automatic save, because it is in the session's file or is nothing.
    safe: Arc<Stored>,
    /// The session's file, with the text that this program last saw in it.
    own: Option<(PathBuf, String)>,
    /// Whether something may have changed since the last automatic save.
    pub touched: bool,
    /// Why the last automatic save failed.
    pub failure: Option<String>,
}

/// `~/` means what it does in a shell.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim_matches(['"', '\'']);
    text.strip_prefix("~/")
        .zip(std::env::home_dir())
        .map_or_else(|| PathBuf::from(text), |(rest, home)| home.join(rest))
}

impl App {
    /// The session as it would be saved now.
    pub(in crate::tui) fn snapshot(&self) -> Session {
        let mut session = self.session.clone();
        session.view = if self.view == View::Explore { String::new() } else { self.view.title().to_lowercase() };
        session
    }

    /// Takes on another session. The one before it stays in the state folder if it was not saved.
    pub fn adopt(&mut self, opened: Opened) {
        self.flush();
        let Opened { session, model, model_differs, own, remark } = opened;
        let name = own.as_ref().map_or(session.subject.file().to_owned(), |(path, _)| path.display().to_string());
        let key = autosave::key(&name, own.as_ref().map(|(path, _)| path).or(model.as_ref()).map(PathBuf::as_path));
        self.keeper = Keeper {
            folder: self.keeper.folder.take(),
            key,
            safe: Arc::new(session.doings().work()),
            own,
            ..Keeper::default()
        };
        let view = View::ALL
            .into_iter()
            .find(|view| view.title().eq_ignore_ascii_case(&session.view))
            .unwrap_or(View::Explore);
        (self.session, self.path, self.follows_file, self.broken) = (session, model, !model_differs, None);
        (self.exploring, self.classes) = Default::default();
        self.set_view(view);
        self.model_changed();
        let description =
            self.session.subject.model().filter(|_| view == View::Explore).map(|model| model.description.clone());
        self.say(remark.or(description).unwrap_or_default());
        if model_differs {
            let choices = vec![
                Choice::new("The session's model", "go on exactly where you were", "back"),
                Choice::new("The file's model", "replay what still applies, and keep the rest", "reload"),
            ];
            self.show(Overlay::Chooser {
                title: format!("{} has changed since this was saved", self.session.subject.file()),
                choices,
                selected: 0,
            });
        }
    }

    /// Starts saving automatically, and mentions work that an earlier program left.
    pub fn keep_in(&mut self, folder: Option<PathBuf>) {
        self.keeper.folder = folder;
        if let Some(leftover) = self.leftovers().into_iter().find(|leftover| leftover.key == self.keeper.key) {
            self.say(format!("There is unsaved work on this from {}. Ctrl-o brings it back.", leftover.when()));
        }
    }

    fn leftovers(&self) -> Vec<Leftover> {
        let mut all = self.keeper.folder.as_deref().map(autosave::leftovers).unwrap_or_default();
        all.sort_by_key(|leftover| leftover.key != self.keeper.key);
        all
    }

    pub(in crate::tui) fn leftover_choices(&self) -> Vec<Choice> {
        let name = |leftover: &Leftover| leftover.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let choice = |one: &Leftover| {
            Choice::new(&format!("Unsaved: {}", one.model()), &one.about(), &format!("recover {}", name(one)))
        };
        self.leftovers().iter().map(choice).collect()
    }

    pub(in crate::tui) fn recover(&mut self, name: &str) -> Outcome {
        if name.is_empty() {
            let mut choices = self.leftover_choices();
            choices.first().ok_or_else(|| Error::new("There is no unsaved work; :open FILE opens a saved session."))?;
            choices.push(Choice::new("Discard all of these", "they cannot be brought back", "discard"));
            self.show(Overlay::Chooser { title: "Go on with which?".to_owned(), choices, selected: 0 });
            return Ok(());
        }
        let leftover = self.leftovers().into_iter().find(|leftover| leftover.path.ends_with(name));
        let slot = leftover
            .and_then(|leftover| Slot::claim(leftover.path).ok())
            .ok_or_else(|| Error::new("That work is gone, or open in another window."))?;
        self.load(slot.path.clone(), Some(slot))
    }

    pub(in crate::tui) fn discard(&mut self, _: &str) -> Outcome {
        self.leftovers()
            .into_iter()
            .filter_map(|leftover| Slot::claim(leftover.path).ok())
            .for_each(|slot| slot.clear());
        self.say("The unsaved work of earlier runs is discarded.");
        Ok(())
    }

    pub(in crate::tui) fn open_file(&mut self, file: &str) -> Outcome {
        self.load(
            Some(typed_path(file)).filter(|_| file != "-").ok_or_else(|| Error::new("Give the name of a file."))?,
            None,
        )
    }

    fn load(&mut self, path: PathBuf, slot: Option<Slot>) -> Outcome {
        self.stop_recording()?;
        self.jobs.start(Lane::Session, "Opening", move |worker| {
            let options = Options::default();
            let opened = worker.cancellable(|| Input::read_or_bundled(&path, &options)?.open(&options, None));
            move |app: &mut App| match (opened, slot) {
                (Err(error), _) => app.report(error),
                (Ok(opened), None) => app.adopt(opened),
                (Ok(opened), Some(slot)) => {
                    app.adopt(Opened {
                        own: None,
                        remark: Some("Recovered. Ctrl-s saves it to a file.".to_owned()),
                        ..opened
                    });
                    (app.keeper.safe, app.keeper.slot) = (Arc::default(), Some(Arc::new(slot)));
                }
            }
        });
        Ok(())
    }

    /// Brings the automatic save and the recording up to date. It is slow, so it is given to the caller to run.
    fn backup(&mut self) -> impl FnOnce() -> Result<Option<Arc<Slot>>, String> + use<> {
        self.keeper.touched = false;
        let Keeper { folder, key, slot, safe, .. } = &self.keeper;
        let (folder, key, slot, safe) = (folder.clone(), key.clone(), slot.clone(), safe.clone());
        let (session, model, recorder) = (self.snapshot(), self.path.clone(), self.recorder.clone());
        move || {
            recorder.map_or(Ok(()), |recorder| recorder.write(Replace::Anything)).map_err(|cause| cause.to_string())?;
            let Some(folder) = folder.filter(|_| session.doings().work() != *safe) else {
                slot.iter().for_each(|slot| slot.clear());
                return Ok(slot);
            };
            let fresh = || {
                Slot::new(&folder, &key)
                    .map(Arc::new)
                    .map_err(|error| format!("cannot use {}: {error}", folder.display()))
            };
            let slot = slot.map_or_else(fresh, Ok)?;
            files::save(&session, Vec::new(), model.as_deref(), &slot.path, Replace::Anything)
                .map_err(|cause| cause.to_string())?;
            Ok(Some(slot))
        }
    }

    fn backed_up(&mut self, result: Result<Option<Arc<Slot>>, String>) {
        match result {
            Ok(slot) => (self.keeper.slot, self.keeper.failure) = (slot, None),
            Err(cause) if self.keeper.failure.replace(cause.clone()).is_none() => self.complain(format!(
                "Saving automatically failed: {cause}. Your work is still open; :save FILE keeps it."
            )),
            Err(_) => {}
        }
    }

    pub(in crate::tui) fn autosave(&mut self) {
        if !self.keeper.touched
            || self.jobs.title(Lane::Autosave).is_some()
            || (self.keeper.folder.is_none() && self.recorder.is_none())
        {
            return;
        }
        let backup = self.backup();
        self.jobs.start(Lane::Autosave, "", move |worker| {
            let start = Instant::now();
            let result = backup();
            // A large session is saved less often, so that saving never takes much of the machine.
            worker.sleep(PAUSE.max(4 * start.elapsed()));
            move |app: &mut App| app.backed_up(result)
        });
    }

    /// Finishes all automatic saving now, and says where unsaved work is, or why it is nowhere.
    pub(in crate::tui) fn flush(&mut self) -> Option<String> {
        self.jobs.cancel(Lane::Autosave);
        self.jobs.wait_for(Lane::Autosave).into_iter().for_each(|update| update(self));
        let result = self.backup()();
        self.backed_up(result);
        let kept = self
            .keeper
            .slot
            .as_ref()
            .filter(|slot| slot.path.exists())
            .map(|_| "Your unsaved work is kept. Open the same file again and press Ctrl-o to go on.".to_owned());
        self.keeper.failure.as_ref().map(|cause| format!("Your work could not be saved: {cause}")).or(kept)
    }

    pub(in crate::tui) fn suggested_name(&self, ending: &str) -> String {
        let stem = Path::new(self.session.subject.file()).file_stem().unwrap_or_default().to_string_lossy();
        format!("{}.{ending}", stem.trim_matches(['<', '>']))
    }

    /// Runs a write in the background. If a file is in the way, the user is asked, and `line` is then run with force.
    fn writing(
        &mut self,
        line: String,
        write: impl FnOnce() -> Result<Option<(PathBuf, String, Stored)>, Unwritten> + Send + 'static,
    ) -> Outcome {
        self.jobs.start(Lane::Session, "Writing", move |_| {
            let written = write();
            move |app: &mut App| match written {
                Ok(saved) => {
                    if let Some((path, text, work)) = saved {
                        (app.keeper.own, app.keeper.safe, app.keeper.touched) =
                            (Some((path, text)), Arc::new(work), true);
                    }
                    app.say(format!("Wrote {}.", line.split_once(' ').map_or("it", |(_, file)| file)));
                }
                Err(cause) => app.unwritten(&line, &cause),
            }
        });
        Ok(())
    }

    pub(in crate::tui) fn unwritten(&mut self, line: &str, cause: &Unwritten) {
        let Unwritten::Exists(file) = cause else { return self.complain(format!("{cause}. Your work is still open.")) };
        let choices = vec![
            Choice::new("Leave it alone", "nothing is written", "back"),
            Choice::new("Replace it", "its content is lost", &format!("force {line}")),
        ];
        let is = |path: &Path| path.canonicalize().ok() == Path::new(file).canonicalize().ok();
        let what = match (&self.path, &self.keeper.own) {
            (Some(model), _) if is(model) => "is your model",
            (_, Some((own, _))) if is(own) => "has changed since this window saw it",
            _ => "exists already",
        };
        self.show(Overlay::Chooser { title: format!("{file} {what}"), choices, selected: 0 });
    }

    pub(in crate::tui) fn force(&mut self, line: &str) -> Outcome {
        match line.split_once(' ').map(|(command, file)| (command, file.trim())) {
            Some(("save", file)) => self.save(file, Replace::Anything),
            Some(("export", file)) => self.export(file, Replace::Anything),
            Some(("record", file)) => self.record(file, Replace::Anything),
            _ => Err(Error::new("Force goes before save, export or record, and a file.")),
        }
    }

    pub(in crate::tui) fn save(&mut self, file: &str, replace: Replace) -> Outcome {
        let Some(path) = Some(typed_path(file)).filter(|_| !file.is_empty()).or(self
            .keeper
            .own
            .as_ref()
            .map(|(path, _)| path.clone()))
        else {
            self.prompt = Some(Prompt::filled(&format!("save {}", self.suggested_name("session.yaml"))));
            return Ok(());
        };
        let (session, model, own) = (self.snapshot(), self.path.clone(), self.keeper.own.clone());
        self.writing(format!("save {}", path.display()), move || {
            // The session's own file is replaced unasked only while nobody else has written to it.
            let unchanged = |(own, text): &(PathBuf, String)| {
                own.canonicalize().ok() == path.canonicalize().ok()
                    && std::fs::read(&path).is_ok_and(|now| crate::text::decode(&now).is_ok_and(|now| now == *text))
            };
            let replace = if own.as_ref().is_some_and(unchanged) { Replace::Anything } else { replace };
            files::save(&session, Vec::new(), model.as_deref(), &path, replace)
                .map(|text| Some((path, text, session.doings().work())))
        })
    }

    pub(in crate::tui) fn export(&mut self, file: &str, replace: Replace) -> Outcome {
        let (path, session) = (typed_path(file), self.session.clone());
        let format = path.extension().and_then(|ending| TraceFormat::of_ending(ending.to_str()?));
        let format = format.ok_or_else(|| Error::new("The name must end in .csv, .json or .tex."))?;
        self.writing(format!("export {}", path.display()), move || {
            files::write(&path, replace, &session.trace(format)).map(|()| None)
        })
    }
}
