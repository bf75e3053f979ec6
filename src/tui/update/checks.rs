//! Queries in the background, and their runs as branches.

use std::time::Duration;

use crate::diagnostic::Error;
use crate::model::Model;
use crate::session::Question;
use crate::tui::App;
use crate::tui::app::View;
use crate::tui::commands::Outcome;
use crate::tui::jobs::Lane;
use crate::tui::prompt::Prompt;
use crate::verify::{self, Answer, Finding, Goal, Run};

pub struct Check {
    pub question: Question,
    /// None until it has had its turn.
    pub result: Option<Result<Answer, Error>>,
}

#[derive(Default)]
pub struct Checks {
    pub all: Vec<Check>,
    pub selected: usize,
    pub running: Option<usize>,
    /// After Esc, nothing starts until it is asked for.
    pub paused: bool,
}

impl App {
    pub(in crate::tui) fn reset_checks(&mut self) {
        self.jobs.abandon(Lane::Checks);
        let typed = self.session.queries.iter().map(|text| Question::typed(text));
        let all: Vec<Check> = self
            .session
            .subject
            .checks()
            .into_iter()
            .chain(typed)
            .map(|question| Check { question, result: None })
            .collect();
        self.checks =
            Checks { selected: self.checks.selected.min(all.len().saturating_sub(1)), all, ..Checks::default() };
    }

    pub(in crate::tui) fn next_check(&mut self) {
        if self.jobs.title(Lane::Checks).is_none()
            && let Some(lost) = self.checks.running.take()
        {
            self.checks.all[lost].result = Some(Ok(Answer::unknown("the verifier failed; please report this")));
        }
        if self.view == View::Checks && self.checks.running.is_none() && !self.checks.paused {
            self.checks
                .all
                .iter()
                .position(|check| check.result.is_none())
                .into_iter()
                .for_each(|index| self.start_check(index));
        }
    }

    /// Whichever query was running waits for another turn.
    fn start_check(&mut self, index: usize) {
        let Some(check) = self.checks.all.get_mut(index) else { return };
        check.result = None;
        let (subject, question, limits) = (self.session.subject.clone(), check.question.clone(), self.limits);
        (self.checks.running, self.checks.paused) = (Some(index), false);
        self.jobs.start(Lane::Checks, "Working", move |worker| {
            let result = worker
                .within(limits, || subject.answer(&question))
                .unwrap_or_else(|stopped| Ok(Answer::unknown(stopped)));
            move |app: &mut App| {
                app.checks.running = None;
                app.checks.all[index].result = Some(result);
            }
        });
    }

    pub(in crate::tui) fn stop_checks(&mut self) -> bool {
        self.checks.paused = self.jobs.cancel(Lane::Checks);
        self.checks.paused
    }

    /// Without a system, a query is about the one that is being explored.
    fn whole_query(&self, model: &Model, text: &str) -> Result<String, Error> {
        let parsed = |text: &str| Model::parser(text).whole_query();
        let about_current = format!("{} : {text}", self.session.exploration().machine.name());
        let has_system = text.contains([':', '~', '≈']);
        let text = if has_system { text } else { &about_current };
        Ok(parsed(text).map_err(|problem| model.explain(vec![problem], text))?.text)
    }

    pub(in crate::tui) fn ask(&mut self, text: &str) -> Outcome {
        let text = self.session.subject.model().map_or(Ok(text.to_owned()), |model| self.whole_query(model, text))?;
        self.checks.selected =
            self.checks.all.iter().position(|check| check.question.text == text).unwrap_or_else(|| {
                self.session.queries.push(text.clone());
                self.checks.all.push(Check { question: Question::typed(&text), result: None });
                self.checks.all.len() - 1
            });
        self.set_view(View::Checks);
        self.rerun("")
    }

    fn selected_check(&self) -> Result<&Check, Error> {
        self.checks.all.get(self.checks.selected).ok_or_else(|| Error::new("There is no query yet; n asks one."))
    }

    pub(in crate::tui) fn select_query(&mut self, number: &str) -> Outcome {
        let index = number.parse::<usize>().ok().filter(|number| (1..=self.checks.all.len()).contains(number));
        self.checks.selected = index.ok_or_else(|| Error::new("There is no query of that number."))? - 1;
        Ok(())
    }

    pub(in crate::tui) fn rerun(&mut self, _: &str) -> Outcome {
        self.selected_check()?;
        self.start_check(self.checks.selected);
        Ok(())
    }

    pub(in crate::tui) fn edit_query(&mut self, _: &str) -> Outcome {
        (self.prompt, self.logged) = (Some(Prompt::filled(&self.selected_check()?.question.text)), Some(String::new()));
        Ok(())
    }

    pub(in crate::tui) fn delete_query(&mut self, _: &str) -> Outcome {
        if self.selected_check()?.question.own.is_some() {
            return Err(Error::new("This check is in the model's file; remove it there."));
        }
        self.jobs.abandon(Lane::Checks);
        let gone = self.checks.all.remove(self.checks.selected);
        self.session.queries.retain(|text| *text != gone.question.text);
        (self.checks.selected, self.checks.running) = (self.checks.selected.saturating_sub(1), None);
        Ok(())
    }

    pub(in crate::tui) fn set_timeout(&mut self, seconds: &str) -> Outcome {
        let time = seconds
            .parse()
            .ok()
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
            .filter(|time| !time.is_zero());
        self.limits.time = time.ok_or_else(|| Error::new("Give a number of seconds above zero."))?;
        self.say(format!("Each query may now take {seconds} s; r reruns the selected one."));
        Ok(())
    }

    pub(in crate::tui) fn open_answer(&mut self, _: &str) -> Outcome {
        let check = self.selected_check()?;
        if let Some(started) = check.question.query().and_then(|query| self.play_answer(&query.kind)) {
            return started;
        }
        let check = self.selected_check()?;
        let answer = check
            .result
            .as_ref()
            .ok_or_else(|| Error::new("This query has no answer yet."))?
            .as_ref()
            .map_err(Clone::clone)?;
        let run = answer
            .run
            .clone()
            .ok_or_else(|| Error::new("No single run decides this query, so there is none to open."))?;
        self.switch_system(&run.system.name)?;
        self.session.exploration_mut().jump(0);
        self.session.exploration_mut().follow(&run).map_err(|fault| Error::new(fault.to_string()))?;
        self.at_target(&run);
        Ok(())
    }

    fn at_target(&mut self, run: &Run) {
        self.moved();
        let selected = run.event.as_ref().is_some_and(|(step, _)| self.picker().select_move(step));
        self.say(format!(
            "At the target {}. {}",
            run.timing(),
            if selected { "Its step is selected." } else { "u walks back." }
        ));
    }

    pub(in crate::tui) fn goto(&mut self, typed: &str) -> Outcome {
        let (model, limits, mut exploration) = (self.model()?, self.limits, self.session.exploration().clone());
        let (Some(system), Some(from)) =
            (exploration.machine.system().cloned(), exploration.position().state().cloned())
        else {
            return Ok(());
        };
        let target = Model::parser(typed).whole_target().map_err(|problem| vec![problem]);
        let goal = target
            .and_then(|target| Goal::new(model, &system, Some(&target), None))
            .map_err(|problems| model.explain(problems, typed))?;
        self.jobs.start(Lane::Session, "Searching", move |worker| {
            let found = match worker.within(limits, || verify::find(&system, Some(&from), &goal)) {
                Ok(Finding::Found(run)) => {
                    exploration.follow(&run).map(|()| run).map_err(|fault| Error::new(fault.to_string()))
                }
                Ok(Finding::Unreachable(how)) => Err(Error::new(format!("No run from here reaches that: {how}."))),
                Ok(Finding::Unknown(reason)) => Err(Error::new(format!("Unknown: {reason}."))),
                Err(stopped) => Err(Error::new(format!("Unknown: {stopped}."))),
            };
            move |app: &mut App| match found {
                Ok(run) => {
                    *app.session.exploration_mut() = exploration;
                    app.at_target(&run);
                }
                Err(error) => app.report(error),
            }
        });
        Ok(())
    }
}
