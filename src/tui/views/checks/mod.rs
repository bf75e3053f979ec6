//! The Checks view: the model's own queries and typed ones, with their answers.

mod panes;
mod queries;

use ratatui::layout::Rect;

use crate::diagnostic::Error;
use crate::session::{Question, Situation, Table};
use crate::tui::kit::{
    Change, Context, Export, Group, Lane, Motion, Outcome, Painter, Pane, Scope, View, command, flip, table_format,
};
use crate::verify::Answer;

const TITLE: &str = "Checks";

const QUERIES: Pane = Pane("queries");
const ANSWER: Pane = Pane("answer");

const CHECKS: Lane = Lane("checks");

struct Check {
    question: Question,
    /// None until it has had its turn.
    result: Option<Result<Answer, Error>>,
}

#[derive(Default)]
pub struct Checks {
    all: Vec<Check>,
    selected: usize,
    running: Option<usize>,
    /// After Esc, nothing starts until it is asked for.
    paused: bool,
    /// Whether an answer lists more than its first classes.
    lists_classes: bool,
}

impl View for Checks {
    fn title(&self) -> &'static str {
        TITLE
    }

    #[rustfmt::skip]
    fn commands(&self) -> Vec<Group> {
        let own = vec![
            command(("show", ""), &["Enter"], "open the answer's run in Explore, or its game", Self::open_answer).bar("⏎", "open"),
            command(("part", "[NAME]"), &[], "open the run of one part of a report: first, unsafe, deadlock or stealthy", Self::open_part),
            command(("least", ""), &["<"], "open the run to the least value of some bounds", Self::open_least),
            command(("greatest", ""), &[">"], "open the run to the greatest value", Self::open_greatest),
            command(("weaker", ""), &["w"], "ask which weaker relations hold between the two systems", Self::weaken),
            command(("edit", ""), &["e"], "start a new query from the selected one", Self::edit_query).bar("e", "edit a copy"),
            command(("add", "QUERY"), &["n"], "ask a new query", Self::ask).bar("n", "new query"),
            command(("rerun", ""), &["r"], "work on the selected query again", Self::rerun).bar("r", "rerun"),
            command(("classes", ""), &["c"], "list the classes of an answer, or only the first", |view: &mut Self, _, _| flip(&mut view.lists_classes)),
            command(("select", "NUMBER"), &[], "select a query", Self::select_query),
            command(("delete", ""), &["d", "Delete"], "remove a typed query", Self::delete_query),
            command(("timeout", "SECONDS"), &[], "set the time limit of each query", Self::set_timeout),
        ];
        let model = vec![
            command(("check", "QUERY"), &[], "ask a query, such as Eng : never deadlock", Self::ask),
        ];
        vec![
            Group { title: "Checks", scope: Scope::View(TITLE), commands: own },
            Group { title: "Model", scope: Scope::Everywhere, commands: model },
        ]
    }

    fn panes(&self, _: &Context) -> Vec<Pane> {
        vec![QUERIES, ANSWER]
    }

    fn draw(&self, painter: &mut Painter<'_>, area: Rect) {
        self.layout(painter, area);
    }

    fn refresh(&mut self, cx: &mut Context, change: Change) {
        if change == Change::Session {
            self.selected = 0;
        }
        if change >= Change::Model {
            self.reset_checks(cx);
        }
    }

    fn export(&self, _: &Context, ending: &str) -> Result<Export, Error> {
        let format = table_format(ending, ".csv, .json or .tex")?;
        let table = Table::of_answers(self.all.iter().map(|check| (&check.question, check.result.as_ref())));
        Ok(Box::new(move || table.text(format)))
    }

    fn keep_up(&mut self, cx: &mut Context, shown: bool) {
        self.next_check(cx, shown);
    }

    fn cancel(&mut self, cx: &mut Context) -> bool {
        self.paused = cx.jobs.cancel(CHECKS);
        self.paused
    }

    fn vertical(&mut self, cx: &mut Context, pane: Pane, motion: Motion) -> Option<Outcome> {
        (pane == QUERIES).then(|| {
            self.selected = motion.from(self.selected, self.all.len());
            cx.scroll_back(ANSWER);
            Ok(())
        })
    }

    fn situation(&self, _: &Context) -> Situation {
        let answer = self.all.get(self.selected).and_then(|check| check.result.as_ref()?.as_ref().ok());
        answer.map(Situation::answered).unwrap_or_default()
    }
}
