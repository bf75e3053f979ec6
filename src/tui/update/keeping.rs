//! Saving, opening and exporting.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::Error;
use crate::files::autosave::{self, Slot};
use crate::files::{self, Input, Opened, Options, Replace, Unwritten};
use crate::session::{Session, Stored, Table, TraceFormat};
use crate::tui::App;
use crate::tui::app::{Choice, Overlay, View};
use crate::tui::commands::Outcome;
use crate::tui::jobs::Lane;
use crate::tui::prompt::Prompt;

#[derive(Default)]
pub struct Keeper {
    /// The state folder; none where nothing is to be saved unasked.
    pub(super) folder: Option<PathBuf>,
    pub(super) key: String,
    pub(super) slot: Option<Arc<Slot>>,
    /// The work that needs no automatic save, because it is in the session's file or is nothing.
    pub(super) safe: Arc<Stored>,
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
        // The working directory itself may be replaced, and a relative path would stay in the old one.
        let model = model.map(|path| std::path::absolute(&path).unwrap_or(path));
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

    pub(in crate::tui) fn open_file(&mut self, file: &str) -> Outcome {
        self.load(
            Some(typed_path(file)).filter(|_| file != "-").ok_or_else(|| Error::new("Give the name of a file."))?,
            None,
        )
    }

    pub(super) fn load(&mut self, path: PathBuf, slot: Option<Slot>) -> Outcome {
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
            self.prompt = Some(Prompt::suggesting("save", &self.suggested_name("session.yaml")));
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
        let path = typed_path(file);
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let content = self.exported(&ending)?;
        self.writing(format!("export {}", path.display()), move || {
            files::write(&path, replace, &content()).map(|()| None)
        })
    }

    /// What the view shows, in the format of a file's ending. It may be slow, so it is given to the caller to run.
    fn exported(&self, ending: &str) -> Result<Box<dyn FnOnce() -> String + Send>, Error> {
        let endings = if self.view == View::Simulate { ".svg, .csv, .json or .tex" } else { ".csv, .json or .tex" };
        let format =
            TraceFormat::of_ending(ending).ok_or_else(|| Error::new(format!("The name must end in {endings}.")));
        let text = match self.view {
            View::Game => Table::of_game(self.game()?).text(format?),
            View::Checks => {
                Table::of_answers(self.checks.all.iter().map(|check| (&check.question, check.result.as_ref())))
                    .text(format?)
            }
            View::Simulate => {
                let state = &self.simulating;
                let campaign = state.campaign.clone().ok_or_else(|| Error::new("There is no campaign."))??;
                let figure =
                    campaign.figure(state.kind, state.item, state.run as usize, &state.gallery, &state.summary);
                match ending {
                    "svg" => figure.svg().ok_or_else(|| Error::new("This plot is empty."))?,
                    "csv" => Table::of_figure(&figure).text(format?),
                    "json" => state.summary.json(&campaign.plan),
                    _ => Table::of_summary(&campaign.plan, &state.summary).text(format?),
                }
            }
            View::Explore | View::Replay => {
                let (exploration, format) = (self.session.exploration().clone(), format?);
                return Ok(Box::new(move || exploration.trace(format)));
            }
        };
        Ok(Box::new(|| text))
    }
}
