use insta::assert_snapshot;

use super::*;

#[test]
fn the_models_checks_run_and_a_run_opens_as_a_branch() {
    let mut app = open("engine", None);
    assert_snapshot!("checks", app.keys("3↓↓↓↓").text());
    assert_snapshot!("band", app.keys("⏎v").shows("EngHat · t = 14").shows("▸ warning!ID").text());
}

#[test]
fn a_typed_query_joins_the_list() {
    let mut app = open("first", None);
    app.keys(":Kettle : always temp < 50⏎")
        .shows("✗ fails")
        .keys("npossibly whistle!⏎")
        .shows("✓ holds    Kettle : possibly whistle!");
    app.keys("nnever whistl!⏎").shows("did you mean `whistle`").keys("dd");
    assert_eq!(app.cx.session.queries, ["Kettle : always temp < 50"]);
}

#[test]
fn escape_cancels_a_query_that_does_not_end() {
    let mut app = open("engine", None);
    app.perform("tick^1000000000.warning!ID.nil : never warning!");
    app.shows("… working").keys("⎋").shows("? unknown").shows("cancelled");
}

#[test]
fn goto_starts_from_the_current_node() {
    let mut app = open("engine", Some("EngHat"));
    app.keys("⏎[⏎:goto warning!⏎")
        .shows("t = 14")
        .shows("after 13 ticks")
        .keys(":goto temp > 20⏎")
        .shows("No run from here");
}
