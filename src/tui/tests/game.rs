use insta::assert_snapshot;

use super::*;

#[test]
fn screens() {
    let mut app = open("engine", None);
    assert_snapshot!("attack", app.keys(":play Eng ~~ EngHat⏎⏎").shows("V: who wins?").keys("VC").text());
    assert_snapshot!("defend", app.keys("gCx⏎").text());
    assert_snapshot!("outcomes", app.keys("w").text());
    assert_snapshot!("end", app.keys("⎋F").shows("round 27").text());
}

#[test]
fn a_thrown_win_is_pointed_out_and_can_be_taken_back() {
    let mut app = open("puzzle-1-timeout", None);
    app.keys("2⏎⏎")
        .shows("You threw a win away in round 1")
        .keys("B")
        .shows("round 1 ")
        .keys("H")
        .shows("That keeps your win");
    app.keys("⏎H⏎").shows("You win: Hasty has no answer to tea!").shows("<<tick>><<tea!>>true");
}

#[test]
fn an_answer_is_built_step_by_step_and_illegal_steps_are_blocked() {
    let mut app = open("puzzle-2-silence", None);
    app.keys(":play Alone ~~ Office⏎:role both⏎⏎")
        .shows("The defender's turn: answer on the right with ask?")
        .shows("tick  blocked: does not match ask?");
    app.keys(":take right tick⏎")
        .shows("but the attacker played ask?")
        .keys("⏎")
        .shows("so far: ask?")
        .keys("u")
        .shows("no step yet");
    app.keys("⏎↓⏎").shows("answered on the right: ask?, τ sync note");
}

#[test]
fn games_start_from_a_check_from_two_systems_and_from_two_nodes() {
    let mut app = open("engine", None);
    app.keys("3↓↓↓↓↓⏎").shows("Eng ≈ EngBar ?").keys("T").shows("Eng ~ EngBar ?");
    app.keys(":versus⏎↓⏎↓↓⏎").shows("EngBar ≈ EngHat ?");
    app.keys("1mttDV").shows("Eng ≈ Eng after 4 steps ?").shows("defender wins");
    assert_eq!(app.cx.session.games.len(), 4);
}

#[test]
fn a_real_label_must_be_matched_exactly() {
    let mut app = from_input(
        Input::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/telemetry.yaml").as_ref(), &Default::default())
            .unwrap(),
        None,
    );
    app.keys(":play Celsius ~~ Fahrenheit⏎:role both⏎e20 + 1/7⏎⏎H⏎⏎").shows("answer on the right with report!141/7");
    app.keys("⏎").shows("answered on the right: report!141/7").keys("g");
    app.keys("e20.25⏎⏎↓⏎⏎").shows("has no answer to report!20.25");
}

#[test]
fn an_unsolved_game_says_that_the_computer_may_err() {
    open("pendulum", None).keys(":play Clock ~~ Clock[dt = 0.21]⏎⏎").shows("may err").shows("round 2");
}

#[test]
fn a_list_lets_the_keys_of_the_views_through() {
    let screen = open("engine", None).keys("2").shows("Which game?").keys("1").shows("Actions").text();
    assert!(!screen.contains("Which game?"));
}
