//! Moving about in the history tree.

use crate::diagnostic::Error;
use crate::explore::{Id, Tree, Visit};
use crate::tui::App;
use crate::tui::app::{Overlay, View};
use crate::tui::commands::Outcome;
use crate::value::Value;

impl App {
    pub(in crate::tui) fn tree(&self) -> &Tree<Visit> {
        &self.session.exploration().tree
    }

    pub(in crate::tui) fn go(&mut self, to: Id) -> Outcome {
        let arrived =
            if self.view == View::Game { self.go_in_game(to)? } else { self.session.exploration_mut().jump(to) };
        self.moved();
        let kept =
            "The steps from here on do not apply to the model as it is. They are kept, and return if it changes back.";
        if arrived { Ok(()) } else { Err(Error::new(kept)) }
    }

    pub(in crate::tui) fn undo(&mut self, _: &str) -> Outcome {
        self.go(self.tree()[self.tree().current()].parent.ok_or_else(|| Error::new("This is the start."))?)
    }

    pub(in crate::tui) fn redo(&mut self, _: &str) -> Outcome {
        self.go(self.tree()[self.tree().current()].redo.ok_or_else(|| Error::new("There is nothing to redo."))?)
    }

    /// Up and down in the History pane go from one shown node to the next.
    pub(in crate::tui) fn travel(&mut self, down: bool, nodes: usize) -> Outcome {
        self.go(with_tree!(self, tree => tree.stride(down, self.exploring.folded, nodes)))
    }

    pub(in crate::tui) fn redo_all(&mut self, _: &str) -> Outcome {
        self.go(with_tree!(self, tree => tree.end()))
    }

    pub(in crate::tui) fn next_branch(&mut self, number: &str) -> Outcome {
        let wanted =
            if self.view == View::Game { self.game()?.tree.current() } else { self.session.exploration().wanted() };
        let (own, count) = with_tree!(self, tree => (tree[wanted].branch, tree.branches()));
        let branch = match number.parse::<usize>() {
            _ if count == 1 => {
                return Err(Error::new("There is one branch so far. Undo, then a different step, makes another."));
            }
            _ if number.is_empty() => (own + 1) % count,
            Ok(number) if (1..=count).contains(&number) => number - 1,
            _ => return Err(Error::new(format!("The branches are 1 to {count}."))),
        };
        self.go(with_tree!(self, tree => tree.tip(branch)))?;
        self.say(format!("Branch {} of {count}.", branch + 1));
        Ok(())
    }

    pub(in crate::tui) fn node(&self, text: &str) -> Result<Id, Error> {
        let (found, size) = with_tree!(self, tree => (tree.find(text), tree.size()));
        found.ok_or_else(|| Error::new(format!("No node is named `{text}`; the numbers run from 0 to {}.", size - 1)))
    }

    pub(in crate::tui) fn jump(&mut self, text: &str) -> Outcome {
        self.go(self.node(text)?)
    }

    pub(in crate::tui) fn name_node(&mut self, name: &str) -> Outcome {
        if let Some((_, other)) =
            with_tree!(self, tree => tree.named().find(|(own, id)| *own == name && *id != tree.current()))
        {
            return Err(Error::new(format!("Node {other} has that name already.")));
        }
        with_tree!(self, mut tree => tree.set_name(tree.current(), (name != "-").then(|| name.to_owned())));
        Ok(())
    }

    pub(in crate::tui) fn annotate(&mut self, note: &str) -> Outcome {
        with_tree!(self, mut tree => tree.set_note(tree.current(), (note != "-").then(|| note.to_owned())));
        Ok(())
    }

    pub(in crate::tui) fn mark(&mut self, _: &str) -> Outcome {
        self.exploring.marked = Some(self.tree().current());
        self.say("Marked. Go to another node and press c to compare the two.");
        Ok(())
    }

    /// The node that is given, or else the marked one.
    pub(in crate::tui) fn other_node(&self, text: &str) -> Result<Id, Error> {
        match text {
            "" => {
                self.exploring.marked.ok_or_else(|| Error::new("Mark a node with m first, or give its name or number."))
            }
            _ => self.node(text),
        }
    }

    pub(in crate::tui) fn compare(&mut self, text: &str) -> Outcome {
        let (exploration, tree) = (self.session.exploration(), self.tree());
        let ids = [self.other_node(text)?, tree.current()];
        let [Some(there), Some(here)] = ids.map(|id| tree[id].value.position.as_ref()) else {
            return Err(Error::new("That node does not apply to the model as it is."));
        };
        let machine = &exploration.machine;
        let [first, second] =
            ids.map(|id| tree[id].name.as_ref().map_or(format!("#{id}"), |name| format!("#{id} \"{name}\"")));
        let mut text = format!("\t{first}\t{second} (here)\tchange\n");
        text += &format!("time\t{}\t{}\t\n", tree[ids[0]].value.ticks, tree[ids[1]].value.ticks);
        for ((name, old), (_, new)) in machine.values(there).into_iter().zip(machine.values(here)) {
            let change = match (old.known(), new.known()) {
                _ if old == new => "same".to_owned(),
                (Some(old), Some(new)) => format!("{}{}", if new > old { "+" } else { "" }, (new - old).brief()),
                _ => "differs".to_owned(),
            };
            text += &format!("{name}\t{}\t{}\t{change}\n", Value::brief(&old), Value::brief(&new));
        }
        text += &match (machine.term(there), machine.term(here)) {
            (one, other) if one == other => format!("\nBoth run {one}\n"),
            (one, other) => format!("\n{first} runs {one}\n{second} runs {other}\n"),
        };
        let shared = tree
            .path(ids[0])
            .into_iter()
            .zip(tree.path(ids[1]))
            .take_while(|(a, b)| a == b)
            .last()
            .map_or(0, |(id, _)| id);
        text += &format!("\nTheir runs are the same up to #{shared}, at t = {}.", tree[shared].value.ticks);
        self.show(Overlay::Text { title: "Two nodes".to_owned(), text });
        Ok(())
    }
}
