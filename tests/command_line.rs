//! The commands that need no terminal.

mod common;

use common::{run, run_in};

#[test]
fn an_error_shows_its_place_its_line_and_a_caret() {
    let done = run(&["check", "tests/cases/bad/unknown_sensor.yaml"]);
    assert_eq!(done.status, 2);
    insta::assert_snapshot!(done.err);
}

#[test]
fn the_explorer_needs_a_terminal() {
    let done = run(&["models/engine.yaml"]);
    assert_eq!((done.status, done.err.contains("needs a terminal")), (2, true));
}

#[test]
fn check_never_falls_back_to_a_bundled_model() {
    let folder = tempfile::tempdir().unwrap();
    let done = run_in(folder.path(), &["check", "engine.yaml"], b"");
    assert_eq!((done.status, done.err.contains("cannot read engine.yaml")), (2, true));
}

#[test]
fn examples_are_listed_and_written_but_never_over_a_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tank.yaml"), "mine").unwrap();
    assert!(run(&["examples"]).out.contains("An engine heats"));
    assert_eq!(run_in(folder.path(), &["examples", "."], b"").status, 0);
    assert_eq!(std::fs::read_to_string(folder.path().join("tank.yaml")).unwrap(), "mine");
    assert_eq!(run_in(folder.path(), &["check", "first.yaml"], b"").status, 0);
}

#[test]
fn a_setting_is_checked_like_the_model() {
    assert!(run(&["check", "models/engine.yaml", "--set", "powr=1"]).err.contains("did you mean `power`"));
    assert!(run(&["check", "models/engine.yaml", "--set", "delta=-1"]).err.contains("negative"));
}
