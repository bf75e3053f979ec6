//! Aldebaran and Graphviz output.

use std::io::{self, Write};

use super::{Lts, StateId, TAU};
use crate::text::printable;

/// graphviz refuses a string of over 16 kB, and a line that is very wide.
const DOT_LINE: usize = 120;
const DOT_LINES_IN_A_STRING: usize = 20;

/// The text as a string of DOT, with its quotes.
pub fn dot_string(text: &str) -> String {
    let escaped =
        |line: &[char]| String::from_iter(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let mut lines: Vec<String> = Vec::new();
    for line in printable(text).lines() {
        lines.extend(line.chars().collect::<Vec<char>>().chunks(DOT_LINE).map(escaped));
    }
    let strings: Vec<String> = lines.chunks(DOT_LINES_IN_A_STRING).map(|lines| lines.join("\\n")).collect();
    format!("\"{}\"", strings.join("\\n\" + \""))
}

impl Lts {
    /// Whether a reader would take a visible `i` for the silent label, since no `tau` occurs.
    fn seems_to_hide_i(&self) -> bool {
        let occurs = |name: &str| {
            let wanted = self.labels.iter().position(|label| **label == *name);
            wanted.is_some_and(|wanted| self.all().any(|(_, label, _)| label as usize == wanted))
        };
        &*self.labels[0] == "tau" && occurs("i") && !occurs("tau")
    }

    /// The system with another spelling of its silent label; none if that is a visible one's.
    pub fn with_silent_label(mut self, label: &str) -> Option<Lts> {
        self.labels[0] = label.into();
        (!self.labels[1..].contains(&self.labels[0])).then_some(self)
    }

    /// It reads back as the same system, so labels are written as they are, control characters included.
    pub fn write_aut(&self, out: &mut dyn Write) -> io::Result<()> {
        // A silent loop on a state that nothing reaches shows that `i` is visible, and changes no behaviour.
        let spare = self.seems_to_hide_i().then_some(self.states() as StateId);
        let extra = usize::from(spare.is_some());
        writeln!(out, "des ({}, {}, {})", self.initial, self.transition_count() + extra, self.states() + extra)?;
        // There may be millions of lines, and the formatter would take longer than finding them did.
        let (mut digits, mut lines) = (itoa::Buffer::new(), String::new());
        for (source, label, target) in self.all().chain(spare.map(|spare| (spare, TAU, spare))) {
            lines.extend(["(", digits.format(source), ", \"", &self.labels[label as usize], "\", "]);
            lines.extend([digits.format(target), ")\n"]);
            if lines.len() >= 1 << 16 {
                out.write_all(lines.as_bytes())?;
                lines.clear();
            }
        }
        out.write_all(lines.as_bytes())
    }

    /// `describe` gives the text under a state's number.
    pub fn write_dot(&self, out: &mut dyn Write, describe: &dyn Fn(StateId) -> String) -> io::Result<()> {
        writeln!(
            out,
            "digraph {{\n  node [shape=box, style=rounded];\n  start [shape=point];\n  start -> {};",
            self.initial
        )?;
        for state in 0..self.states() as StateId {
            writeln!(out, "  {state} [label={}];", dot_string(format!("{state}\n{}", describe(state)).trim_end()))?;
        }
        let labels: Vec<String> = self.labels.iter().map(|label| dot_string(label)).collect();
        for (source, label, target) in self.all() {
            let dashed = if label == TAU { ", style=dashed" } else { "" };
            writeln!(out, "  {source} -> {target} [label={}{dashed}];", labels[label as usize])?;
        }
        writeln!(out, "}}")
    }
}
