//! Any tree of steps, be it a history or a log of rounds: moving about in it, and its outline.

use ratatui::layout::Rect;

use crate::diagnostic::Error;
use crate::explore::{Entry, Id, Tree};
use crate::session::Session;
use crate::text::counted;
use crate::tui::kit::theme::{ACCENT, CHANGED, DIM, FOCUS, PLAIN};
use crate::tui::kit::{Context, Group, Hint, Motion, Outcome, Painter, Scope, Target, Text, View, command, flip};

/// A view with a tree.
pub trait Travels: View {
    type Node: Clone;

    fn tree(session: &Session) -> Result<&Tree<Self::Node>, Error>;

    fn tree_mut(session: &mut Session) -> Result<&mut Tree<Self::Node>, Error>;

    /// Where the cursor would be if every step applied.
    fn wanted(session: &Session) -> Result<Id, Error> {
        Self::tree(session).map(Tree::current)
    }

    /// Goes to a node or, if that does not apply, to the last one before it that does. Says whether it arrived.
    fn arrive(&mut self, cx: &mut Context, to: Id) -> Result<bool, Error>;

    /// Whether long chains are folded.
    fn folded(&mut self) -> &mut bool;
}

#[rustfmt::skip]
pub fn commands<V: Travels>(scope: Scope) -> Group {
    Group { title: "History", scope, commands: vec![
        command(("start", ""), &["g", "Home"], "go to the start", |view: &mut V, cx, _| go(view, cx, 0)),
        command(("end", ""), &["G", "End"], "redo everything", redo_all::<V>),
        command(("branch", "[NUMBER]"), &["b"], "go to the end of the next branch", next_branch::<V>),
        command(("jump", "NODE"), &["J"], "go to a node by its name or number", jump::<V>),
        command(("name", "TEXT"), &["n"], "name this node; - removes the name", name_node::<V>),
        command(("note", "TEXT"), &["#"], "write a note on this node; - removes it", annotate::<V>),
        command(("fold", ""), &["f"], "fold or unfold long chains", |view: &mut V, _, _| flip(view.folded())),
    ]}
}

/// The key bar while the tree's pane has the focus.
pub fn key_bar(own: &[Hint]) -> Vec<Hint> {
    [&[("↑↓", "move"), ("←→", "branch"), ("f", "fold"), ("n", "name")], own, &[("?", "help"), ("Esc", "back")]].concat()
}

pub fn go(view: &mut impl Travels, cx: &mut Context, to: Id) -> Outcome {
    let kept =
        "The steps from here on do not apply to the model as it is. They are kept, and return if it changes back.";
    if view.arrive(cx, to)? { Ok(()) } else { Err(Error::new(kept)) }
}

/// Up and down in the tree's pane go from one shown node to the next.
pub fn travel<V: Travels>(view: &mut V, cx: &mut Context, motion: Motion) -> Outcome {
    let to = V::tree(&cx.session)?.stride(motion.down, *view.folded(), motion.lines);
    go(view, cx, to)
}

/// Left and right there go to the neighbouring branch.
pub fn cross<V: Travels>(view: &mut V, cx: &mut Context, right: bool) -> Outcome {
    let sibling = V::tree(&cx.session)?.sibling(right);
    go(view, cx, sibling.ok_or_else(|| Error::new("There is no fork above this node."))?)
}

fn redo_all<V: Travels>(view: &mut V, cx: &mut Context, _: &str) -> Outcome {
    go(view, cx, V::tree(&cx.session)?.end())
}

fn next_branch<V: Travels>(view: &mut V, cx: &mut Context, number: &str) -> Outcome {
    let tree = V::tree(&cx.session)?;
    let (own, count) = (tree[V::wanted(&cx.session)?].branch, tree.branches());
    let branch = match number.parse::<usize>() {
        _ if count == 1 => {
            return Err(Error::new("There is one branch so far. Undo, then a different step, makes another."));
        }
        _ if number.is_empty() => (own + 1) % count,
        Ok(number) if (1..=count).contains(&number) => number - 1,
        _ => return Err(Error::new(format!("The branches are 1 to {count}."))),
    };
    go(view, cx, tree.tip(branch))?;
    cx.say(format!("Branch {} of {count}.", branch + 1));
    Ok(())
}

pub fn node<T: Clone>(tree: &Tree<T>, text: &str) -> Result<Id, Error> {
    let unknown = || Error::new(format!("No node is named `{text}`; the numbers run from 0 to {}.", tree.size() - 1));
    tree.find(text).ok_or_else(unknown)
}

fn jump<V: Travels>(view: &mut V, cx: &mut Context, text: &str) -> Outcome {
    go(view, cx, node(V::tree(&cx.session)?, text)?)
}

fn name_node<V: Travels>(_: &mut V, cx: &mut Context, name: &str) -> Outcome {
    let tree = V::tree_mut(&mut cx.session)?;
    if let Some((_, other)) = tree.named().find(|(own, id)| *own == name && *id != tree.current()) {
        return Err(Error::new(format!("Node {other} has that name already.")));
    }
    tree.set_name(tree.current(), (name != "-").then(|| name.to_owned()));
    Ok(())
}

fn annotate<V: Travels>(_: &mut V, cx: &mut Context, note: &str) -> Outcome {
    let tree = V::tree_mut(&mut cx.session)?;
    tree.set_note(tree.current(), (note != "-").then(|| note.to_owned()));
    Ok(())
}

/// `describe` gives the text of a node.
pub fn outline<T: Clone>(
    painter: &mut Painter<'_>,
    inner: Rect,
    tree: &Tree<T>,
    folded: bool,
    marked: Option<Id>,
    describe: &dyn Fn(Id) -> Text,
) {
    let here = &tree[tree.current()];
    for (row, entry) in inner.rows().zip(tree.outline(usize::from(inner.height), folded)) {
        let (id, start, name) = match entry {
            Entry::Folded(count) => {
                painter.line(
                    row,
                    &Text::new(format!("  ⋮ {}", counted(count, "step")), DIM)
                        .target(Target::Command("fold".to_owned())),
                );
                continue;
            }
            Entry::Node(id) if id == tree.current() => (id, Text::new("▸ ● ", FOCUS), tree[id].name.as_deref()),
            Entry::Node(id) if tree[id].depth > here.depth => (id, Text::new("  ○ ", DIM), tree[id].name.as_deref()),
            Entry::Node(id) => (id, Text::new("  ● ", PLAIN), tree[id].name.as_deref()),
            Entry::Branch(id, _) => (id, Text::new("  ├─○ ", ACCENT), tree.name_ahead(id)),
        };
        // What must not be cut off comes first.
        let mut line = start.and(if marked == Some(id) { "[m] " } else { "" }, CHANGED);
        line = line.and(name.map(|name| format!("\"{name}\" ")).unwrap_or_default(), CHANGED);
        line.spans.extend(describe(id).spans);
        if let Entry::Branch(_, more @ 1..) = entry {
            line = line.and(format!(" +{more}"), ACCENT);
        }
        line = line.and(tree[id].note.as_ref().map(|note| format!("  # {note}")).unwrap_or_default(), ACCENT);
        let number = format!("#{id} ");
        if let Some(gap) = usize::from(row.width).checked_sub(line.width() + number.len() + 6) {
            line = line.and(" ".repeat(gap + 6) + &number, DIM);
        }
        painter.line(row, &line.target(Target::Command(format!("jump #{id}"))));
    }
    if tree.branches() > 1 {
        painter.footnote(inner, &format!("branch {} of {}", here.branch + 1, tree.branches()));
    }
}
