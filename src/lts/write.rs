//! Aldebaran and Graphviz output.

use std::io::{self, Write};

use super::{Lts, StateId, TAU};
use crate::text::printable;

fn one_line(text: &str) -> String {
    printable(text).replace('\n', " ")
}

fn dot_string(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
}

impl Lts {
    pub fn write_aut(&self, out: &mut dyn Write) -> io::Result<()> {
        let labels: Vec<String> = self.labels.iter().map(|label| one_line(label)).collect();
        writeln!(out, "des ({}, {}, {})", self.initial, self.transition_count(), self.states())?;
        self.all().try_for_each(|(source, label, target)| {
            writeln!(out, "({source}, \"{}\", {target})", labels[label as usize])
        })
    }

    /// `describe` gives the text under a state's number.
    pub fn write_dot(&self, out: &mut dyn Write, describe: &dyn Fn(StateId) -> String) -> io::Result<()> {
        writeln!(
            out,
            "digraph {{\n  node [shape=box, style=rounded];\n  start [shape=point];\n  start -> {};",
            self.initial
        )?;
        for state in 0..self.states() as StateId {
            writeln!(out, "  {state} [label=\"{}\"];", dot_string(format!("{state}\n{}", describe(state)).trim_end()))?;
        }
        let labels: Vec<String> = self.labels.iter().map(|label| dot_string(label)).collect();
        for (source, label, target) in self.all() {
            let dashed = if label == TAU { ", style=dashed" } else { "" };
            writeln!(out, "  {source} -> {target} [label=\"{}\"{dashed}];", labels[label as usize])?;
        }
        writeln!(out, "}}")
    }
}
