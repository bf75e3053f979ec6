//! Graphs for graphviz, which lays them out itself.

use super::Panel;
use crate::lts::dot_string;

fn body(panel: &Panel, prefix: &str) -> Vec<String> {
    let (Panel { excerpt, marks, .. }, mut lines) = (panel, Vec::<String>::new());
    let name = |place: usize| format!("{prefix}{}", excerpt.nodes[place].id);
    for (place, node) in excerpt.nodes.iter().enumerate() {
        let (own, label) = (name(place), dot_string(&node.lines.join("\n")));
        let fill = if marks.here() == Some(node.id) { ", style=\"rounded,filled\", fillcolor=lightblue" } else { "" };
        lines.push(format!("{own} [label={label}{fill}{}];", if node.is_deadlock { ", peripheries=2" } else { "" }));
        if node.is_initial {
            lines.push(format!("{prefix}start [shape=point]; {prefix}start -> {own};"));
        }
        if let Some(more) = &node.more {
            lines.push(format!(
                "{own}more [shape=none, label={}]; {own} -> {own}more [style=dotted];",
                dot_string(more)
            ));
        }
    }
    for link in excerpt.nodes.iter().flat_map(|node| &node.own_loop).chain(&excerpt.links) {
        let (dashed, bold) = (
            if link.silent { ", style=dashed" } else { "" },
            if marks.was_taken(excerpt, link) { ", penwidth=2.5" } else { "" },
        );
        lines.push(format!(
            "{} -> {} [label={}{dashed}{bold}];",
            name(link.from),
            name(link.to),
            dot_string(&link.labels.join("\n"))
        ));
    }
    lines.extend((!panel.caption.is_empty()).then(|| format!("label={};", dot_string(&panel.caption))));
    lines
}

pub fn graphs(panels: &[Panel]) -> String {
    let mut text = "digraph {\n  node [shape=box, style=rounded];\n".to_owned();
    for (panel, prefix) in panels.iter().zip('a'..) {
        let lines = body(panel, &prefix.to_string());
        text += &match panels.len() {
            1 => format!("  {}\n", lines.join("\n  ")),
            _ => format!("  subgraph cluster_{prefix} {{\n    {}\n  }}\n", lines.join("\n    ")),
        };
    }
    text + "}\n"
}
