//! The History pane.

use ratatui::layout::Rect;

use super::Target;
use super::painter::{Painter, Text};
use crate::explore::{Entry, Id, Tree};
use crate::semantics::Action;
use crate::text::counted;
use crate::tui::app::Pane;
use crate::tui::theme::{ACCENT, BAD, BOLD, CHANGED, DIM, FOCUS, PLAIN};

impl Painter<'_> {
    pub fn history(&mut self, area: Rect) {
        let app = self.app;
        let (tree, machine) = (app.tree(), &app.session.exploration().machine);
        let inner = self.frame(Pane::History, "History", area);
        self.outline(inner, tree, app.exploring.marked, &|id| {
            let visit = &tree[id].value;
            let silent = visit.step.as_ref().is_some_and(|step| step.action.is_silent());
            let line =
                Text::new(format!("t={} ", visit.ticks), DIM).and(visit.text(), if silent { PLAIN } else { BOLD });
            let Some(position) = &visit.position else { return line.and("  does not apply", BAD) };
            if machine.system().is_none() {
                return Text::new(visit.text(), if silent { PLAIN } else { BOLD })
                    .and(format!(" → {}", machine.term(position)), DIM);
            }
            let timed = visit.step.as_ref().is_none_or(|step| step.action == Action::Tick);
            let count = machine.system().map_or(0, |system| system.variables.len()).min(if timed { 3 } else { 0 });
            machine
                .values(position)
                .iter()
                .take(count)
                .fold(line, |line, (name, value)| line.and(format!("  {name} {}", value.brief()), PLAIN))
        });
    }

    /// Any history tree, with `describe` giving the text of a node.
    pub fn outline<T: Clone>(
        &mut self,
        inner: Rect,
        tree: &Tree<T>,
        marked: Option<Id>,
        describe: &dyn Fn(Id) -> Text,
    ) {
        let here = &tree[tree.current()];
        for (row, entry) in inner.rows().zip(tree.outline(usize::from(inner.height), self.app.exploring.folded)) {
            let (id, start, name) = match entry {
                Entry::Folded(count) => {
                    self.line(
                        row,
                        &Text::new(format!("  ⋮ {}", counted(count, "step")), DIM)
                            .target(Target::Command("fold".to_owned())),
                    );
                    continue;
                }
                Entry::Node(id) if id == tree.current() => (id, Text::new("▸ ● ", FOCUS), tree[id].name.as_deref()),
                Entry::Node(id) if tree[id].depth > here.depth => {
                    (id, Text::new("  ○ ", DIM), tree[id].name.as_deref())
                }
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
            self.line(row, &line.target(Target::Command(format!("jump #{id}"))));
        }
        if tree.branches() > 1 {
            self.footnote(inner, &format!("branch {} of {}", here.branch + 1, tree.branches()));
        }
    }
}
