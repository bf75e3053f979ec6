//! Graphs as a `tikzpicture`. It needs no library, scales with the font, and has styles to restyle it by.

use unicode_width::UnicodeWidthStr;

use super::Placed;
use crate::diagram::excerpt::{Link, Node};
use crate::diagram::layout::Point;
use crate::text::latex_text;

/// A cell in em.
const COLUMN: f64 = 0.5;
const ROW: f64 = 1.1;

const STYLES: &str = r"font=\sffamily\small, >=stealth,
  state/.style={draw, rounded corners=0.45em, fill=black!4, align=center, inner sep=0},
  current/.style={draw=blue!60!black, fill=blue!15, very thick},
  deadlock/.style={draw=red!70!black, double},
  transition/.style={->, semithick, rounded corners=0.24em},
  silent/.style={dashed, black!65},
  taken/.style={very thick, blue!60!black},
  action/.style={inner sep=0.15em}";

fn styles(first: &str, others: &[(bool, &str)]) -> String {
    others.iter().filter(|(applies, _)| *applies).fold(first.to_owned(), |all, (_, style)| format!("{all}, {style}"))
}

fn step(link: &Link, taken: bool) -> String {
    styles("transition", &[(link.silent, "silent"), (taken, "taken")])
}

fn node(node: &Node, name: &str, [(left, top), (right, bottom)]: [(f64, f64); 2], is_here: bool) -> Vec<String> {
    let (width, height, x, y) =
        ((right - left) * COLUMN, (bottom - top) * ROW, left.midpoint(right), top.midpoint(bottom));
    // After `\\`, a bracket would be read as part of that command.
    let text = node.lines.iter().map(|line| latex_text(line)).collect::<Vec<String>>().join(r"\\{}");
    let style = styles("state", &[(is_here, "current"), (node.is_deadlock, "deadlock")]);
    let mut lines = vec![format!(
        r"\node[{style}, minimum width={width}em, minimum height={height:.1}em] ({name}) at ({x},{y}) {{{text}}};"
    )];
    if node.is_initial {
        lines.push(format!(r"\draw[transition] ({},{y}) -- ({name}.west);", left - 3.0));
    }
    let mut free = right;
    if let Some(link) = &node.own_loop {
        let (style, label) = (step(link, false), latex_text(&link.text));
        lines.push(format!(
            r"\draw[{style}] ({free},{}) -- ++(2.4,0) -- node[action, right] {{{label}}} ++(0,1) -- ++(-2.4,0);",
            y - 0.5
        ));
        free += (3 + link.text.width()) as f64;
    }
    if let Some(more) = &node.more {
        lines.push(format!(
            r"\draw[transition, dotted] ({free},{y}) -- ++(3,0) node[action, right] {{{}}};",
            latex_text(more)
        ));
    }
    lines
}

pub(super) fn graphs(panels: &[Placed<'_>]) -> String {
    let mut text =
        format!("% Needs \\usepackage{{tikz}}.\n\\begin{{tikzpicture}}[x={COLUMN}em, y=-{ROW}em, {STYLES}]\n");
    for (placed @ Placed { panel, drawing, left, .. }, prefix) in panels.iter().zip('a'..) {
        let mut lines: Vec<String> = Vec::new();
        for (own, frame) in panel.excerpt.nodes.iter().zip(&drawing.frames) {
            lines.extend(node(
                own,
                &format!("{prefix}{}", own.id),
                placed.corners(*frame),
                panel.marks.here() == Some(own.id),
            ));
        }
        for (link, wire) in panel.excerpt.links.iter().zip(&drawing.wires) {
            let at = |point: &Point| format!("({},{})", placed.at(*point).0, placed.at(*point).1);
            let way = wire.points.iter().map(at).collect::<Vec<String>>().join(" -- ");
            let (side, shift) = if wire.label_is_left { ("left", link.text.width() as i32) } else { ("right", -1) };
            let (style, place) = (
                step(link, panel.marks.was_taken(&panel.excerpt, link)),
                at(&Point { x: wire.label.x + shift, ..wire.label }),
            );
            lines
                .push(format!(r"\draw[{style}] {way} node[action, {side}] at {place} {{{}}};", latex_text(&link.text)));
        }
        if !panel.caption.is_empty() {
            lines.push(format!(r"\node at ({},-2) {{{}}};", left + drawing.size.x / 2, latex_text(&panel.caption)));
        }
        text.extend(lines.iter().map(|line| format!("  {line}\n")));
    }
    text + "\\end{tikzpicture}\n"
}
