//! What is written for other programs, and `.aut` files as other programs write them.

mod common;

use common::{ROOT, Run, run, run_in};

fn piped(arguments: &[&str], input: &str) -> Run {
    run_in(ROOT.as_ref(), arguments, input.as_bytes())
}

#[test]
fn a_multi_action_is_the_same_in_any_order() {
    assert_eq!(run(&["compare", "tests/faults/multi_a.aut", "tests/faults/multi_b.aut", "--strong"]).status, 0);
    for label in ["put(1)|get", "get | put(1)"] {
        assert_eq!(run(&["check", "tests/faults/multi_a.aut", &format!("satisfies <\"{label}\">true")]).status, 0);
    }
    let session = r#"ccps-session: 1
aut: [{file: m.aut, text: "des (0,1,2)\n(0,\"put(1)|get\",1)"}]
histories: [{system: m.aut, tree: {branches: [{from: 0, steps: ['"put(1)|get" to 1']}], at: 1}}]
system: m.aut"#;
    assert_eq!(piped(&["replay", "-", "--verify"], session).status, 0);
}

#[test]
fn an_export_reads_back_as_the_same_system() {
    for file in ["tau_then_i", "tab_label", "inner_quote", "multi_a"].map(|name| format!("tests/faults/{name}.aut")) {
        for flags in [&[][..], &["--strong"]] {
            let written = run(&[&["export", &file, "--format", "aut"], flags].concat()).out;
            assert_eq!(piped(&[&["compare", &file, "-"], flags].concat(), &written).status, 0, "{file}: {written}");
        }
    }
}

#[test]
fn a_quote_inside_a_label_gets_a_warning() {
    let done = run(&["compare", "tests/faults/inner_quote.aut", "tests/faults/multi_a.aut"]);
    assert!(
        done.status == 1 && done.err.starts_with("warning: tests/faults/inner_quote.aut: the label"),
        "{}",
        done.err
    );
}

#[test]
fn the_silent_label_is_written_as_it_is_asked_for() {
    let export =
        |tau| run(&["export", "models/puzzle-2-silence.yaml", "--system=Office", "--format=aut", "--strong", tau]);
    let written = export("--tau=i").out;
    assert!(written.contains("\"i\"") && !written.contains("tau"), "{written}");
    assert!(export("--tau=tick").err.contains("is a visible label"));
}

#[test]
fn a_long_label_is_split_for_graphviz() {
    let dot = piped(&["export", "-", "--format", "dot"], &format!("des (0,1,2)\n(0,{},1)", "温".repeat(18_000))).out;
    assert_eq!(dot.matches('温').count(), 18_000);
    assert!(dot.split('"').all(|string| string.len() < 16_000) && dot.split("\\n").all(|line| line.len() < 1_000));
}

#[test]
fn a_branch_that_does_not_apply_is_not_exported() {
    let mistyped = include_str!("faults/mistyped_session.yaml");
    let mended = mistyped.replace("KETTLE", "Kettle");
    assert_eq!(piped(&["export", "-", "--format", "csv"], &mended).out.lines().count(), 4);
    for (session, cause) in [
        (mistyped.to_owned(), "the history of KETTLE does not apply"),
        (mended.replace("tick]", "tick with 99]"), "step 2, `tick with 99`, does not apply"),
        (mended.replace("\nsystem: Kettle", "\nsystem: Pot"), "`Pot`"),
    ] {
        let done = piped(&["export", "-", "--format", "csv"], &session);
        assert!(done.status == 2 && done.out.is_empty() && done.err.contains(cause), "{}", done.err);
    }
}
