//! Changing the system, the constants or the model, and what is shown of them.

use crate::diagnostic::Error;
use crate::examples;
use crate::explore;
use crate::files::{Content, Input};
use crate::model::Model;
use crate::session::{Session, Subject};
use crate::syntax::Style;
use crate::tui::App;
use crate::tui::app::{Choice, Overlay, Pane};
use crate::tui::commands::Outcome;
use crate::tui::jobs::Lane;

const DEEPEST_UNFOLDING: usize = 3;

fn setting_name(setting: &str) -> &str {
    setting.split('=').next().unwrap_or_default().trim()
}

impl App {
    /// Forgets what was worked out for the model as it was.
    pub(in crate::tui) fn model_changed(&mut self) {
        self.reset_checks();
        self.reset_campaign();
        self.game_changed();
        self.system_changed();
    }

    /// Brings everything up to date with the current system.
    pub(in crate::tui) fn system_changed(&mut self) {
        let (model, system) = (self.session.subject.model(), self.session.exploration().machine.system());
        let resolve = |text: &String| explore::watch(model?, system?, text).ok();
        self.exploring.watches = self.session.watches.iter().map(|text| (text.clone(), resolve(text))).collect();
        self.exploring.marked = self.exploring.marked.filter(|id| *id < self.tree().size());
        self.exploring.band.iter_mut().for_each(|band| *band = Default::default());
        if let Some(view) = &self.classes {
            self.find_classes(view.equivalence);
        }
        if !self.has_pane(self.focus) {
            self.focus = self.view.panes()[0];
        }
        self.moved();
    }

    pub(in crate::tui) fn model(&self) -> Result<&std::sync::Arc<Model>, Error> {
        self.session
            .subject
            .model()
            .ok_or_else(|| Error::new("This needs a model, not a transition system from a file."))
    }

    /// A list of the systems, each of which completes `command`.
    pub(in crate::tui) fn choose_system(&mut self, title: &str, command: &str) {
        let session = &self.session;
        let mut names = session.subject.systems();
        names.extend(
            session
                .explorations
                .iter()
                .map(|one| one.machine.name().to_owned())
                .filter(|name| !names.contains(name))
                .collect::<Vec<_>>(),
        );
        let selected = names.iter().position(|name| name == session.exploration().machine.name()).unwrap_or(0);
        let detail = |name: &str| session.subject.model().and_then(|model| model.definition(name)).unwrap_or_default();
        let choices = names
            .iter()
            .map(|name| Choice { label: name.clone(), detail: detail(name), command: format!("{command}{name}") })
            .collect();
        self.show(Overlay::Chooser { title: title.to_owned(), choices, selected });
    }

    pub(in crate::tui) fn switch_system(&mut self, system: &str) -> Outcome {
        if system.is_empty() {
            self.choose_system("Explore which system? Each keeps its history", "system ");
            return Ok(());
        }
        self.session.open(system)?;
        self.exploring.marked = None;
        self.system_changed();
        if self.session.campaign.is_none() {
            self.reset_campaign();
        }
        self.set_view(crate::tui::app::View::Explore);
        Ok(())
    }

    pub(in crate::tui) fn set_constant(&mut self, argument: &str) -> Outcome {
        let (name, value) = argument.split_once(|c: char| c == '=' || c.is_whitespace()).unwrap_or((argument, ""));
        let value = value.trim_start_matches(|c: char| c == '=' || c.is_whitespace());
        let mut settings = self.model()?.settings.clone();
        settings.retain(|setting| setting_name(setting) != name);
        settings.push(format!("{name} = {value}"));
        self.apply_settings(settings, Some(name.to_owned()))
    }

    pub(in crate::tui) fn unset_constant(&mut self, name: &str) -> Outcome {
        let mut settings = self.model()?.settings.clone();
        if settings.extract_if(.., |setting| name.is_empty() || setting_name(setting) == name).count() == 0 {
            return Err(Error::new("No such constant has been set."));
        }
        self.apply_settings(settings, None)
    }

    fn apply_settings(&mut self, settings: Vec<String>, changed: Option<String>) -> Outcome {
        let (model, session) = (self.model()?.clone(), self.session.clone());
        self.jobs.start(Lane::Session, "Replaying the history", move |worker| {
            let replayed = worker.cancellable(|| {
                session.replayed(Subject::Model(Model::load(model.file(), model.text(), &settings)?.into()))
            });
            let replayed = replayed.map(|session| (stale(&session), session));
            move |app: &mut App| match replayed {
                Err(error) => app.report(error),
                Ok((stale, session)) => {
                    app.session = session;
                    app.model_changed();
                    let done = changed.and_then(|name| app.setting_effect(&name));
                    app.say(format!("{}{stale}", done.as_deref().unwrap_or("Done.")));
                }
            }
        });
        Ok(())
    }

    /// A system's own setting wins over a default, which would otherwise look like nothing happening.
    fn setting_effect(&self, name: &str) -> Option<String> {
        let system = self.session.exploration().machine.system()?;
        let default = self.model().ok()?.open("nil").ok()?.constants.get(name)?.as_ref()?.text(Style::Brief);
        Some(match system.constants.get(name)?.as_ref().map(|value| value.text(Style::Brief)) {
            Some(own) if own == default => format!("{name} = {default}."),
            _ => format!("The default of {name} is now {default}, but {} sets its own, which wins.", system.name),
        })
    }

    pub(in crate::tui) fn reload_now(&mut self, _: &str) -> Outcome {
        self.path.as_ref().ok_or_else(|| {
            Error::new("This model has no file. `ccps-tui examples DIR` writes out the bundled ones.")
        })?;
        self.reload(true);
        Ok(())
    }

    /// Reads the model's file again. Unless `asked`, a save that changed nothing passes unremarked.
    pub(in crate::tui) fn reload(&mut self, asked: bool) {
        let (Some(path), Some(model)) = (self.path.clone(), self.session.subject.model().cloned()) else { return };
        let session = self.session.clone();
        let mend = asked || self.broken.is_some();
        self.jobs.start(Lane::Session, "Reloading", move |worker| {
            let replayed = worker.cancellable(|| {
                let input = Input { name: model.file().to_owned(), ..Input::read(&path, &Default::default())? };
                let Content::Text(text) = &input.content else {
                    return Err(Error::new(format!("{} is no longer a model", input.name)));
                };
                if crate::text::plain_spaces(text) == model.text() && !mend {
                    return Ok(None);
                }
                // A setting whose constant is gone must not hold the new model back.
                let plain = Model::load(&input.name, text, &[])?;
                let known = |setting: &&String| plain.constant_names().any(|name| **name == *setting_name(setting));
                let subject = input.subject(&model.settings.iter().filter(known).cloned().collect::<Vec<String>>())?;
                session.replayed(subject).map(Some)
            });
            let replayed = replayed.map(|session| session.map(|session| (stale(&session), session)));
            move |app: &mut App| match replayed {
                Ok(None) => {}
                Ok(Some((stale, session))) => {
                    if app.broken.take().is_some() && matches!(app.overlay, Some(Overlay::Error { .. })) {
                        app.overlay = None;
                    }
                    // A recording holds one model, and reads no file.
                    let recording = app.recorder.is_some();
                    if let Err(error) = app.stop_recording() {
                        return app.report(error);
                    }
                    app.session = session;
                    app.model_changed();
                    app.follows_file = true;
                    let ended = if recording { " The recording ends here, as it holds the old model." } else { "" };
                    app.say(format!("Reloaded.{stale}{ended}"));
                }
                Err(error) => {
                    app.broken = Some(error.clone());
                    app.say("");
                    app.show(Overlay::Error {
                        title: "The saved file has errors; the model before it stays open".to_owned(),
                        error,
                    });
                }
            }
        });
    }

    pub(in crate::tui) fn example(&mut self, name: &str) -> Outcome {
        if name.is_empty() {
            let choice = |example: &examples::Example| Choice {
                label: example.name.to_owned(),
                detail: example.description(),
                command: format!("example {}", example.name),
            };
            self.show(Overlay::Chooser {
                title: "Open a bundled model".to_owned(),
                choices: examples::ALL.iter().map(choice).chain(self.leftover_choices()).collect(),
                selected: 0,
            });
            return Ok(());
        }
        let example = examples::find(name)
            .ok_or_else(|| Error::new(format!("No bundled model is named {name}; :example lists them.")))?;
        self.adopt(Input::from(example).open(&Default::default(), None)?);
        match self.session.subject.comparisons().first().filter(|_| example.is_puzzle()) {
            Some(pair) => self.execute(&format!("play {pair}")),
            None => self.switch_view(crate::tui::app::View::Explore),
        }
    }

    pub(in crate::tui) fn watch(&mut self, typed: &str) -> Outcome {
        let model = self.model()?;
        self.session.exploration().machine.system().map(|system| explore::watch(model, system, typed)).transpose()?;
        self.session.watches.retain(|old| old != typed);
        self.session.watches.push(typed.to_owned());
        self.system_changed();
        self.exploring.series =
            self.series().iter().position(|(name, _)| name == typed).unwrap_or(self.exploring.series);
        Ok(())
    }

    pub(in crate::tui) fn unwatch(&mut self, typed: &str) -> Outcome {
        let index = self.session.watches.iter().rposition(|own| typed.is_empty() || own == typed);
        self.session.watches.remove(index.ok_or_else(|| Error::new("There is no such watch."))?);
        self.system_changed();
        Ok(())
    }

    pub(in crate::tui) fn unfold(&mut self, _: &str) -> Outcome {
        self.exploring.unfolding = (self.exploring.unfolding + 1) % (DEEPEST_UNFOLDING + 1);
        self.scroll.remove(&Pane::Process);
        Ok(())
    }

    pub(in crate::tui) fn next_series(&mut self, _: &str) -> Outcome {
        self.exploring.series = (self.exploring.series + 1) % self.series().len().max(1);
        Ok(())
    }
}

/// What the user must know about a replay, with a space before it.
fn stale(session: &Session) -> String {
    let misfits = session.misfits();
    let more = if misfits.len() > 1 { format!(" and {} more", misfits.len() - 1) } else { String::new() };
    misfits
        .first()
        .map(|first| {
            format!(" What cannot be taken now is kept, and returns if you change the model back: {first}{more}.")
        })
        .unwrap_or_default()
}
