//! The branch up to the cursor, for other programs.

use serde_json::{Value as Json, json};

use super::Session;
use crate::explore::Id;
use crate::semantics::Label;
use crate::text::printable;
use crate::value::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TraceFormat {
    Csv,
    Json,
    Latex,
}

impl TraceFormat {
    pub fn of_ending(ending: &str) -> Option<TraceFormat> {
        [("csv", TraceFormat::Csv), ("json", TraceFormat::Json), ("tex", TraceFormat::Latex)]
            .into_iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(ending))
            .map(|(_, format)| format)
    }
}

struct Line {
    node: Id,
    ticks: u64,
    label: Option<Label>,
    /// With the value that it moved.
    action: String,
    /// As a session stores it.
    step: String,
    values: Vec<(String, Value)>,
    process: String,
    name: String,
    note: String,
}

/// A cell that a spreadsheet will not take for a formula, a number or a date.
pub fn csv_text(text: &str) -> String {
    let safe = printable(text).replace('\n', " ");
    if safe.trim_start().starts_with(|c: char| "=+-@".contains(c) || c.is_ascii_digit()) {
        format!("'{safe}")
    } else {
        safe
    }
}

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => r"\textbackslash{}".to_owned(),
        '~' | '^' => format!(r"\{c}{{}}"),
        '<' | '>' | '|' => format!("${c}$"),
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{c}"),
        '\n' => " ".to_owned(),
        c => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

fn latex_value(value: &Value) -> String {
    let Some(real) = value.real() else { return format!(r"\textsf{{{}}}", latex_text(&value.to_string())) };
    let digits = real.number().to_string();
    format!("${}{digits}$", if real.is_rounded() { r"\approx " } else { "" })
}

fn latex_label(label: &Label) -> String {
    let value = label.value().map(latex_value);
    match label {
        Label::Tau => r"$\tau$".to_owned(),
        Label::Output(channel, _) => format!(
            r"$\overline{{\mbox{{{}}}}}${}",
            latex_text(channel),
            value.map(|value| format!(r"$\langle${value}$\rangle$")).unwrap_or_default()
        ),
        Label::Input(channel, _) => {
            format!("{}{}", latex_text(channel), value.map(|value| format!("({value})")).unwrap_or_default())
        }
        other => latex_text(&other.to_string()),
    }
}

impl Session {
    fn lines(&self) -> Vec<Line> {
        let (tree, machine) = (&self.exploration().tree, &self.exploration().machine);
        let line = |node: Id| {
            let (visit, position) = (&tree[node].value, tree[node].value.position.as_ref()?);
            let step = visit.step.as_ref();
            Some(Line {
                node,
                ticks: visit.ticks,
                label: step.map(|step| Label::of(&step.action, visit.value.as_ref())),
                action: step
                    .map(|step| step.action.text(visit.value.as_ref().map(Value::to_string)))
                    .unwrap_or_default(),
                step: step.map(ToString::to_string).unwrap_or_default(),
                values: machine.values(position),
                process: machine.term(position),
                name: tree[node].name.clone().unwrap_or_default(),
                note: tree[node].note.clone().unwrap_or_default(),
            })
        };
        tree.path(tree.current()).into_iter().filter_map(line).collect()
    }

    pub fn trace(&self, format: TraceFormat) -> String {
        let lines = self.lines();
        let names: Vec<&str> =
            lines.iter().take(1).flat_map(|line| &line.values).map(|(name, _)| name.as_str()).collect();
        match format {
            TraceFormat::Csv => csv(&names, &lines),
            TraceFormat::Json => format!(
                "{:#}\n",
                json!({"system": self.exploration().machine.name(), "steps": lines.iter().map(object).collect::<Json>()})
            ),
            TraceFormat::Latex => latex(&names, &lines),
        }
    }
}

fn label_text(line: &Line) -> String {
    line.label.as_ref().map(Label::to_string).unwrap_or_default()
}

fn csv(names: &[&str], lines: &[Line]) -> String {
    // A spreadsheet reads 1/3 as a date, so such a value becomes a decimal; the step column keeps it exact.
    let number = |value: &Value| match value.known() {
        Some(number) if number.decimals().is_some() => number.to_string(),
        Some(number) => number.to_f64().to_string(),
        None => csv_text(&value.to_string()),
    };
    let heading = ["node", "tick", "label", "action", "step"]
        .iter()
        .chain(names)
        .chain(&["process", "name", "note"])
        .map(|name| csv_text(name))
        .collect();
    let row = |line: &Line| {
        let texts = |texts: [&str; 3]| texts.map(csv_text);
        let start = [line.node.to_string(), line.ticks.to_string()].into_iter().chain(texts([
            &label_text(line),
            &line.action,
            &line.step,
        ]));
        start
            .chain(line.values.iter().map(|(_, value)| number(value)))
            .chain(texts([&line.process, &line.name, &line.note]))
            .collect::<Vec<String>>()
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing equally long rows to memory cannot fail.
    [heading].into_iter().chain(lines.iter().map(row)).for_each(|row: Vec<String>| _ = writer.write_record(row));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn object(line: &Line) -> Json {
    let values: serde_json::Map<String, Json> =
        line.values.iter().map(|(name, value)| (name.clone(), json!(value.to_string()))).collect();
    json!({
        "node": line.node, "tick": line.ticks, "label": label_text(line), "action": line.action, "step": line.step,
        "state": values, "process": line.process, "name": line.name, "note": line.note,
    })
}

/// A plain `tabular`, which needs no package.
fn latex(names: &[&str], lines: &[Line]) -> String {
    let heading: String = names.iter().map(|name| format!(r" & \textit{{{}}}", latex_text(name))).collect();
    let mut text = format!(
        "\\begin{{tabular}}{{rll{}l}}\n$t$ & label & action{heading} & note \\\\\n\\hline\n",
        "r".repeat(names.len())
    );
    for line in lines {
        let values: String = line.values.iter().map(|(_, value)| format!(" & {}", latex_value(value))).collect();
        let (label, note) = (
            line.label.as_ref().map(latex_label).unwrap_or_default(),
            latex_text(format!("{} {}", line.name, line.note).trim()),
        );
        text += &format!("{} & {label} & \\texttt{{{}}}{values} & {note} \\\\\n", line.ticks, latex_text(&line.action));
    }
    text + "\\end{tabular}\n"
}
