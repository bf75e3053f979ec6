//! Focus, scrolling and the other commands of every view.

use crate::tui::App;
use crate::tui::app::{Overlay, Pane, View};
use crate::tui::commands::{self, Outcome};
use crate::tui::prompt::Prompt;

impl App {
    pub(in crate::tui) fn vertical(&mut self, down: bool, lines: usize) -> Outcome {
        let shift =
            |at: usize, last: usize| if down { (at + lines).min(last) } else { at.min(last).saturating_sub(lines) };
        let pane = match &mut self.overlay {
            Some(Overlay::Chooser { choices, selected, .. }) => {
                *selected = shift(*selected, choices.len().saturating_sub(1));
                return Ok(());
            }
            Some(_) => Pane::Overlay,
            None => self.focus,
        };
        match pane {
            Pane::Actions => (0..lines).for_each(|_| self.picker().advance(down)),
            Pane::Queries => {
                self.checks.selected = shift(self.checks.selected, self.checks.all.len().saturating_sub(1));
                self.scroll.remove(&Pane::Answer);
            }
            Pane::Moves if self.is_asked() => (0..lines).for_each(|_| self.select_play(down)),
            Pane::History | Pane::Rounds => self.travel(down, lines)?,
            Pane::Plot => self.exploring.series = shift(self.exploring.series, self.series().len().saturating_sub(1)),
            _ => {
                let last = self.screen.overflow.get(&pane).copied().unwrap_or(0);
                let offset = self.scroll.entry(pane).or_default();
                *offset = shift(*offset, last);
            }
        }
        Ok(())
    }

    pub(in crate::tui) fn cycle_focus(&mut self, forwards: bool) -> Outcome {
        let panes: Vec<Pane> = self.view.panes().iter().copied().filter(|pane| self.has_pane(*pane)).collect();
        let at = panes.iter().position(|pane| *pane == self.focus).unwrap_or(0);
        self.focus = panes[(at + if forwards { 1 } else { panes.len() - 1 }) % panes.len()];
        Ok(())
    }

    pub(in crate::tui) fn switch_view(&mut self, view: View) -> Outcome {
        self.set_view(view);
        Ok(())
    }

    pub(in crate::tui) fn set_view(&mut self, view: View) {
        if self.view != view {
            (self.view, self.focus, self.zoomed) = (view, view.panes()[0], false);
        }
    }

    pub(in crate::tui) fn focus_on(&mut self, name: &str) -> Outcome {
        let pane = self
            .view
            .panes()
            .iter()
            .find(|pane| format!("{pane:?}").eq_ignore_ascii_case(name) && self.has_pane(**pane));
        self.focus = *pane.ok_or_else(|| crate::diagnostic::Error::new("This view has no such pane."))?;
        Ok(())
    }

    pub(in crate::tui) fn zoom(&mut self, _: &str) -> Outcome {
        self.zoomed = !self.zoomed;
        Ok(())
    }

    pub(in crate::tui) fn back(&mut self, _: &str) -> Outcome {
        if self.overlay.take().is_none() && !std::mem::take(&mut self.zoomed) && !self.cancel_view() {
            self.focus = self.view.panes()[0];
        }
        Ok(())
    }

    /// Stops the work that belongs to the view, and says whether there was any.
    fn cancel_view(&mut self) -> bool {
        match self.view {
            View::Checks => self.stop_checks(),
            View::Game => self.jobs.cancel(crate::tui::jobs::Lane::Solver),
            View::Simulate => self.jobs.cancel(crate::tui::jobs::Lane::Campaign),
            View::Explore | View::Replay => false,
        }
    }

    /// Starts whatever the screen shows but has not been worked out.
    pub(in crate::tui) fn keep_up(&mut self) {
        self.next_check();
        self.extend_band();
        self.advise();
        self.start_campaign();
        self.log_situation();
        self.autosave();
        self.roll();
    }

    pub(in crate::tui) fn toggle_mouse(&mut self, _: &str) -> Outcome {
        self.mouse = !self.mouse;
        self.say(if self.mouse { "The mouse is on." } else { "The mouse is off, so the terminal can select text." });
        Ok(())
    }

    pub(in crate::tui) fn open_prompt(&mut self, _: &str) -> Outcome {
        (self.prompt, self.logged) = (Some(Prompt::default()), Some(String::new()));
        Ok(())
    }

    pub(in crate::tui) fn help(&mut self, _: &str) -> Outcome {
        let mut text = String::new();
        for group in commands::groups(self.mode()) {
            text += &format!("{}\n", group.title);
            for command in group.commands {
                text += &format!("  {}\t{}\t{}\n", command.keys.join(" "), command.usage(), command.help);
            }
            text.push('\n');
        }
        self.show(Overlay::Text { title: format!("Keys in {}", self.mode().title()), text });
        Ok(())
    }

    pub(in crate::tui) fn suspend(&mut self, _: &str) -> Outcome {
        self.suspend_due = true;
        Ok(())
    }

    pub(in crate::tui) fn leave(&mut self, _: &str) -> Outcome {
        self.quit = true;
        Ok(())
    }
}
