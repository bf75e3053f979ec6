//! The state of the interface.

use std::collections::{HashMap, VecDeque};
use std::path::PathBuf;

use crossterm::event::Event;

use super::Theme;
use super::draw::Screen;
use super::jobs::{Jobs, Lane, Message};
use super::prompt::Prompt;
use super::replay::Replay;
use super::update::{Checks, ClassView, Keeper, Playing, Recorder, Simulating};
use crate::diagnostic::Error;
use crate::explore::{Id, Picker};
use crate::files::Opened;
use crate::limits::Limits;
use crate::session::Session;
use crate::syntax::Expr;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum View {
    Explore,
    Game,
    Checks,
    Simulate,
    /// No view of its own: the keys while a recording plays.
    Replay,
}

impl View {
    pub const ALL: [View; 4] = [View::Explore, View::Game, View::Checks, View::Simulate];

    pub fn title(self) -> &'static str {
        match self {
            View::Explore => "Explore",
            View::Game => "Game",
            View::Checks => "Checks",
            View::Simulate => "Simulate",
            View::Replay => "Replay",
        }
    }

    /// In the order that Tab visits them; the first has the focus at the start.
    pub fn panes(self) -> &'static [Pane] {
        match self {
            View::Simulate => &[Pane::Numbers, Pane::Figure],
            View::Explore | View::Replay => {
                &[Pane::Actions, Pane::History, Pane::Process, Pane::Environment, Pane::Plot, Pane::Why]
            }
            View::Game => &[Pane::Moves, Pane::Rounds, Pane::Left, Pane::Right],
            View::Checks => &[Pane::Queries, Pane::Answer],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pane {
    Actions,
    History,
    Process,
    Environment,
    Plot,
    Why,
    Moves,
    Rounds,
    Left,
    Right,
    Queries,
    Answer,
    Figure,
    Numbers,
    Overlay,
}

/// One line of a list to choose from, and the command that it runs.
#[derive(Debug, Clone)]
pub struct Choice {
    pub label: String,
    pub detail: String,
    pub command: String,
}

impl Choice {
    pub fn new(label: &str, detail: &str, command: &str) -> Choice {
        Choice { label: label.to_owned(), detail: detail.to_owned(), command: command.to_owned() }
    }
}

#[derive(Debug, Clone)]
pub enum Overlay {
    Text { title: String, text: String },
    Error { title: String, error: Error },
    Chooser { title: String, choices: Vec<Choice>, selected: usize },
}

#[derive(Debug, Clone, Default)]
pub struct Status {
    pub text: String,
    pub is_error: bool,
}

/// What the first plotted series can be at each tick, over all runs.
#[derive(Debug, Clone, Default)]
pub struct Band {
    /// The series and the last tick that were asked for; none when that is still to do.
    pub asked: Option<(String, u64)>,
    pub ranges: Vec<(f64, f64)>,
}

/// How the Explore view shows things; none of it is part of the session.
#[derive(Debug, Clone, Default)]
pub struct Exploring {
    pub picker: Picker,
    /// The session's watches under the current system, where they make sense in it.
    pub watches: Vec<(String, Option<Expr>)>,
    pub folded: bool,
    /// How many levels of definitions the Process pane spells out.
    pub unfolding: usize,
    /// The first series in the plot.
    pub series: usize,
    pub marked: Option<Id>,
    pub band: Option<Band>,
}

pub struct App {
    pub session: Session,
    /// The model's file, which is watched for changes.
    pub path: Option<PathBuf>,
    /// False while a session keeps its own model although the file has another.
    pub(super) follows_file: bool,
    /// Why the file's latest text is not the model on screen.
    pub(super) broken: Option<Error>,
    pub(super) theme: Theme,
    pub mouse: bool,
    pub(super) view: View,
    pub(super) focus: Pane,
    pub(super) zoomed: bool,
    pub(super) scroll: HashMap<Pane, usize>,
    pub(super) exploring: Exploring,
    pub(super) playing: Playing,
    pub(super) checks: Checks,
    pub(super) simulating: Simulating,
    pub(super) keeper: Keeper,
    pub(super) recorder: Option<Recorder>,
    pub(super) replay: Option<Replay>,
    /// There is no terminal, so a replay takes no time.
    pub(super) headless: bool,
    /// What to record in place of the command that is running; nothing, if it is empty.
    pub(super) logged: Option<String>,
    /// What went wrong in the background during a replay.
    pub(super) refused: Option<String>,
    pub(super) classes: Option<ClassView>,
    pub limits: Limits,
    pub(super) overlay: Option<Overlay>,
    pub(super) prompt: Option<Prompt>,
    pub(super) typed: Vec<String>,
    pub(super) status: Status,
    pub(super) screen: Screen,
    pub(super) jobs: Jobs,
    /// Keys that wait for the session's job.
    pub(super) waiting: VecDeque<Event>,
    pub(super) reload_due: bool,
    pub(super) suspend_due: bool,
    pub(super) repaint_due: bool,
    pub(super) quit: bool,
}

impl App {
    pub fn new(opened: Opened, theme: Theme) -> App {
        let mut app = App {
            session: opened.session.clone(),
            path: None,
            follows_file: true,
            broken: None,
            theme,
            mouse: true,
            view: View::Explore,
            focus: Pane::Actions,
            zoomed: false,
            scroll: HashMap::new(),
            exploring: Exploring::default(),
            playing: Playing::default(),
            checks: Checks::default(),
            simulating: Simulating::default(),
            keeper: Keeper::default(),
            recorder: None,
            replay: None,
            headless: false,
            logged: None,
            refused: None,
            classes: None,
            limits: Limits::default(),
            overlay: None,
            prompt: None,
            typed: Vec::new(),
            status: Status::default(),
            screen: Screen::default(),
            jobs: Jobs::default(),
            waiting: VecDeque::new(),
            reload_due: false,
            suspend_due: false,
            repaint_due: false,
            quit: false,
        };
        app.adopt(opened);
        app
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.status = Status { text: text.into(), is_error: false };
    }

    pub(super) fn complain(&mut self, text: impl Into<String>) {
        self.status = Status { text: text.into(), is_error: true };
    }

    pub(super) fn show(&mut self, overlay: Overlay) {
        self.scroll.remove(&Pane::Overlay);
        self.overlay = Some(overlay);
    }

    pub(super) fn is_busy(&self) -> bool {
        self.jobs.title(Lane::Session).is_some()
    }

    pub(super) fn receive(&mut self, message: Message) {
        match message {
            Message::Input(event) => self.handle(event),
            Message::FileChanged => self.reload_due = self.follows_file,
            Message::Ended => self.quit = true,
            Message::Suspend => self.suspend_due = true,
            Message::Progress(id, update) if self.jobs.is_running(id) => update(self),
            Message::Finished(id, update) if self.jobs.is_running(id) => {
                self.keeper.touched |= self.is_busy();
                self.jobs.finish(id);
                update(self);
            }
            Message::Progress(..) | Message::Finished(..) => {}
        }
        while let Some(event) = if self.is_busy() { None } else { self.waiting.pop_front() } {
            self.handle(event);
        }
        if !self.is_busy() && std::mem::take(&mut self.reload_due) {
            self.reload(false);
        }
        self.keep_up();
    }

    /// Waits until no job is running. This is how the interface works without a terminal.
    pub fn settle(&mut self) {
        while let Some(message) = if self.jobs.is_idle() { None } else { self.jobs.next(true) } {
            self.receive(message);
        }
    }
}
