//! Playing a recording back: on screen, as a check, or into an asciicast.

use std::io::{self, Write};
use std::time::Duration;

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use serde_json::json;

use super::app::View;
use super::commands::{self, Outcome};
use super::input::IN_OVERLAY;
use super::jobs::Lane;
use super::{App, Theme};
use crate::diagnostic::Error;
use crate::files::Opened;
use crate::session::{Cue, Session, Stored, Subject};

const USUAL_WAIT: f64 = 1.0;
const LONGEST_WAIT: f64 = 600.0;
/// How long a cast shows its last frame.
const CLOSING_WAIT: f64 = 4.0;

/// A caption shows for this many seconds, and as long again as it takes to read at this many characters a second.
const GLANCE: f64 = 4.0;
const READING_SPEED: f64 = 15.0;

/// Done with a cue, or the reason why it does not hold.
type Held = Result<(), String>;

pub struct Replay {
    cues: Vec<Cue>,
    /// How many have been run.
    pub done: usize,
    /// Whether the last of those is yet to be compared with what it expects.
    unchecked: bool,
    pub paused: bool,
    pub speed: f64,
    pub caption: String,
    /// The seconds until the caption has been read.
    caption_lasts: f64,
}

impl Replay {
    pub fn count(&self) -> usize {
        self.cues.len()
    }

    pub fn last_command(&self) -> &str {
        self.done.checked_sub(1).map_or("", |last| &self.cues[last].command)
    }

    /// Lets the wait for the next cue go by. A caption stays until the next one, or until it has been read.
    fn pass_time(&mut self, caption: Option<String>) {
        self.caption_lasts -= self.wait().unwrap_or(self.caption_lasts);
        if let Some(caption) = caption {
            (self.caption_lasts, self.caption) = (GLANCE + caption.chars().count() as f64 / READING_SPEED, caption);
        } else if self.caption_lasts <= 0.0 {
            self.caption.clear();
        }
    }

    /// The seconds before the next cue, if there is one.
    fn wait(&self) -> Option<f64> {
        self.cues
            .get(self.done)
            .map(|cue| cue.wait.filter(|wait| !wait.is_nan()).unwrap_or(USUAL_WAIT).clamp(0.0, LONGEST_WAIT))
    }
}

/// A session without a recording plays the way to its cursor.
fn walk(session: &Session) -> Vec<Cue> {
    let path = match session.games.last().filter(|_| session.view == "game") {
        Some(game) => game.tree.path(game.tree.current()),
        None => session.exploration().tree.path(session.exploration().tree.current()),
    };
    path.into_iter()
        .map(|id| Cue {
            wait: Some(if id == 0 { 0.0 } else { USUAL_WAIT / 2.0 }),
            command: format!("jump #{id}"),
            ..Cue::default()
        })
        .collect()
}

impl App {
    /// It has no file but the recording: nothing is watched, and nothing saved.
    pub fn replaying(stored: Stored, subject: Subject, theme: Theme) -> Result<App, Error> {
        let session = Session::restored(&stored, subject)?;
        let cues = if stored.recording.is_empty() { walk(&session) } else { stored.recording };
        let mut app = App::new(Opened::from(session), theme);
        app.replay = Some(Replay {
            cues,
            done: 0,
            unchecked: false,
            paused: false,
            speed: 1.0,
            caption: String::new(),
            caption_lasts: 0.0,
        });
        app.say("");
        Ok(app)
    }

    fn failed(&self, cause: &str) -> String {
        self.replay
            .as_ref()
            .map(|replay| format!("step {} of the recording, `{}`: {cause}", replay.done, replay.last_command()))
            .unwrap_or_default()
    }

    fn run_cue(&mut self) -> Held {
        let Some((replay, cue)) =
            self.replay.as_mut().and_then(|replay| replay.cues.get(replay.done).cloned().map(|cue| (replay, cue)))
        else {
            return Ok(());
        };
        replay.pass_time(cue.caption);
        (replay.done, replay.unchecked) = (replay.done + 1, true);
        let name = commands::name_in(&cue.command);
        if commands::reaches_outside(&cue.command) {
            return Err(self.failed("a recording may not do that"));
        }
        if !name.is_empty() && !IN_OVERLAY.contains(&name) {
            self.overlay = None;
        }
        self.execute(&cue.command).map_err(|error| self.failed(&error.summary()))
    }

    fn check_cue(&mut self) -> Held {
        let Some(replay) = self.replay.as_mut().filter(|replay| replay.unchecked) else { return Ok(()) };
        replay.unchecked = false;
        let (expected, situation) = (replay.cues[replay.done - 1].expect.clone(), self.situation());
        match (self.refused.take(), expected) {
            (Some(cause), _) => Err(self.failed(&cause)),
            (_, Some(expected)) if !situation.meets(&expected) => {
                Err(self.failed(&format!("expected `{expected}`, but it is `{}`", situation.text)))
            }
            _ => Ok(()),
        }
    }

    /// Sets the timer for the next cue once everything before it has come to rest.
    pub(super) fn roll(&mut self) {
        if self.replay.is_none() || self.headless || !self.jobs.is_idle() {
            return;
        }
        let checked = self.check_cue();
        self.hold(checked);
        let Some(wait) = self.replay.as_ref().filter(|replay| !replay.paused).and_then(|replay| {
            let closing = (!replay.caption.is_empty()).then_some(replay.caption_lasts.min(LONGEST_WAIT));
            Some(replay.wait().or(closing)? / replay.speed)
        }) else {
            return;
        };
        self.jobs.start(Lane::Replay, "", move |worker| {
            worker.sleep(Duration::from_secs_f64(wait));
            |app: &mut App| {
                app.replay
                    .iter_mut()
                    .filter(|replay| replay.wait().is_none())
                    .for_each(|replay| replay.pass_time(None));
                let ran = app.run_cue();
                app.hold(ran);
            }
        });
    }

    fn hold(&mut self, held: Held) {
        if let (Err(cause), Some(replay)) = (held, &mut self.replay) {
            (replay.paused, replay.unchecked) = (true, false);
            self.complain(format!("Paused at {cause}"));
        }
    }

    pub(super) fn steer(&mut self, change: impl FnOnce(&mut Replay)) -> Outcome {
        self.jobs.abandon(Lane::Replay);
        self.replay.as_mut().map(change).ok_or_else(|| Error::new("No recording is playing."))
    }

    pub(super) fn next_cue(&mut self, _: &str) -> Outcome {
        self.steer(|replay| replay.paused = true)?;
        let ran = if self.jobs.is_idle() { self.run_cue() } else { Ok(()) };
        self.hold(ran);
        Ok(())
    }

    pub(super) fn take_over(&mut self, _: &str) -> Outcome {
        self.steer(|_| ())?;
        self.replay = None;
        self.keep_in(crate::files::autosave::state_folder().filter(|_| !self.headless));
        self.say("It is yours from here.");
        Ok(())
    }

    /// Runs the whole recording without a terminal. `frame` sees each situation, and the seconds that led up to it.
    fn run_through(&mut self, mut frame: impl FnMut(&mut App, f64)) -> Held {
        self.headless = true;
        self.session.misfits().first().map_or(Ok(()), |misfit| Err(format!("{misfit} does not apply to the model")))?;
        let mut waited = Some(0.0);
        while let Some(seconds) = waited {
            self.keep_up();
            self.settle();
            self.check_cue()?;
            frame(self, seconds);
            waited = self.replay.as_ref().and_then(Replay::wait);
            self.run_cue()?;
        }
        Ok(())
    }

    /// How many steps hold, or the first that does not.
    pub fn verify(&mut self) -> Result<usize, String> {
        self.run_through(|_, _| ()).map(|()| self.replay.as_ref().map_or(0, Replay::count))
    }

    /// Asciicast version 2. No clock and no environment go into it, so it is the same every time.
    pub fn cast(&mut self, width: u16, height: u16) -> Result<String, String> {
        crossterm::style::force_color_output(true);
        let mut cast = format!("{}\n", json!({"version": 2, "width": width, "height": height}));
        let (mut shown, mut time) = (Buffer::empty(Rect::new(0, 0, width, height)), 0.0_f64);
        let mut event = |seconds: f64, output: &str| {
            time = ((time + seconds) * 1_000.0).round() / 1_000.0;
            cast += &format!("{}\n", json!([time, "o", output]));
        };
        event(0.0, "\x1b[?25l\x1b[2J");
        self.run_through(|app, seconds| {
            let (mut next, mut bytes) = (Buffer::empty(shown.area), Vec::<u8>::new());
            app.paint(&mut next);
            let mut backend = CrosstermBackend::new(&mut bytes);
            // Writing to memory cannot fail.
            let _: io::Result<()> =
                backend.draw(shown.diff(&next).into_iter()).and_then(|()| Write::flush(&mut backend));
            event(seconds, &String::from_utf8_lossy(&bytes));
            shown = next;
        })?;
        event(CLOSING_WAIT, &format!("\x1b[0m\x1b[{height};1H\x1b[?25h"));
        Ok(cast)
    }

    /// Which commands the keys have.
    pub(super) fn mode(&self) -> View {
        if self.replay.is_some() { View::Replay } else { self.view }
    }
}
