//! The rows of `cases/expected.tsv`, against the real binary.

mod common;

use common::run;
use regex::Regex;

struct Row {
    file: String,
    query: String,
    expected: String,
}

fn rows(group: &str) -> Vec<Row> {
    let lines = include_str!("cases/expected.tsv").lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let row = |cells: Vec<&str>| Row {
        file: format!("tests/cases/{}", cells[1]),
        query: cells[2].into(),
        expected: cells[3].into(),
    };
    let rows: Vec<Row> = lines.filter(|cells| cells[0] == group).map(row).collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
fn errors() {
    for Row { file, query, expected, .. } in rows("error") {
        let done = run(&["check", &file]);
        let found = |pattern: String| Regex::new(&pattern).unwrap().is_match(&done.err);
        assert!(
            done.status == 2 && found(format!(r"{file}:({expected}):\d+")) && found(format!("(?i){query}")),
            "{file}: {}",
            done.err
        );
    }
}
