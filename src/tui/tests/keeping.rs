use std::path::Path;

use super::*;
use crate::files::Replace;
use crate::session::Stored;

fn reopen(path: &Path) -> App {
    from_input(Input::read(path, &Default::default()).unwrap(), None)
}

fn replaying(text: &str) -> App {
    let stored = Stored::parse("demo.yaml", text).unwrap();
    App::replaying(stored.clone(), stored.subject(&[]).unwrap(), Theme::default()).unwrap()
}

#[test]
fn a_saved_session_resumes_where_it_was_without_its_model() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.yaml");
    let mut app = open("engine", None);
    app.keys("ttu]⏎nhot⏎#look here⏎wtemp / 2⏎p:play Eng ~~ EngHat⏎⏎")
        .keys(&format!(":save {}⏎", path.display()))
        .shows("Wrote");
    let mut again = reopen(&path);
    assert_eq!(again.keys("⎋").text(), app.keys("⎋").text());
    assert_eq!(again.keys("1").text(), app.keys("1").text());
}

#[test]
fn a_file_is_replaced_only_if_it_is_the_sessions_own_or_the_user_agrees() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut first) = (folder.path().join("s.yaml"), open("first", None));
    first.keys(&format!("t:save {}⏎", path.display()));
    reopen(&path).keys("tS").shows("Wrote");
    first.keys("ttS").shows("Leave it alone").keys("⏎");
    reopen(&path).shows("t = 2");
    first
        .keys("S↓⏎")
        .shows("Wrote")
        .keys(&format!(":save {}⏎", folder.path().join("no/such").display()))
        .shows("there is no such folder");
    reopen(&path).shows("t = 3");
}

#[test]
fn a_changed_model_beside_a_session_is_offered_too() {
    let folder = tempfile::tempdir().unwrap();
    let (model, path) = (folder.path().join("m.yaml"), folder.path().join("s.yaml"));
    std::fs::write(&model, "processes: A = tick.a!.tick.nil").unwrap();
    reopen(&model).keys(&format!("⏎⏎⏎:save {}⏎", path.display()));
    std::fs::write(&model, "processes: A = tick.b!.tick.nil").unwrap();
    reopen(&path).shows("m.yaml has changed").keys("⏎").shows("t = 2");
    reopen(&path).keys("↓⏎").shows("t = 1").shows("▸ b!").shows("does not apply");
}

#[test]
fn two_windows_keep_their_own_unsaved_work() {
    let folder = tempfile::tempdir().unwrap();
    let window = |keys: &str| {
        let mut app = open("first", None);
        app.keep_in(Some(folder.path().to_owned()));
        app.keys(keys).flush();
        app
    };
    let (first, second) = (window("t"), window("tt"));
    window(":recover⏎").shows("There is no unsaved work");
    drop((first, second));
    assert_eq!(crate::files::autosave::leftovers(folder.path()).len(), 2);
    window("")
        .shows("There is unsaved work on this")
        .keys(":recover⏎")
        .shows("Kettle, 4 steps")
        .keys("⏎")
        .shows("Recovered")
        .keys(&format!(":save {}⏎", folder.path().join("kept").display()))
        .flush();
    assert_eq!(crate::files::autosave::leftovers(folder.path()).len(), 1);
}

#[test]
fn a_recording_replays_to_the_same_screen_and_the_same_cast() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut app) = (folder.path().join("demo.yaml"), open("engine", Some("EngHat")));
    app.keys("t").record(path.to_str().unwrap(), Replace::Nothing).unwrap();
    app.keys("\"Hello⏎*⏎→→⏎:run 8⏎u:goto warning!⏎").click("t=14 tick").keys("s↑↑⏎?↓⏎3↓↓↓↓↓↓⏎x⏎w↓⏎F:record⏎");
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains("caption: Hello") && text.contains("do: take tick with 0.1"), "{text}");
    let mut replayed = replaying(&text);
    assert!(replayed.verify().unwrap() > 20);
    assert_eq!(replayed.keys("⏎⎋").text(), app.keys("⎋").text());
    assert_eq!(replaying(&text).cast(80, 24), replaying(&text).cast(80, 24));
    let broken = replaying(&text.replace("next: temp + (", "next: temp + 0.5 + (")).verify().unwrap_err();
    assert!(broken.starts_with("step 2 of the recording") && broken.contains("expected `t = 1"), "{broken}");
}

#[test]
fn a_recording_can_be_written_by_hand_but_cannot_touch_files() {
    let script = |commands: &str| format!("ccps-session: 1\nfile: first.yaml\nsystem: Kettle\nrecording: [{commands}]");
    assert_eq!(replaying(&script("{do: tick, caption: Hi}, {do: run 2 5}, {do: undo}")).verify(), Ok(3));
    for command in
        ["save x", ":export x.csv", "open x", "force save x", "record x", "reload", "recover", "discard", "takeover"]
    {
        assert!(
            replaying(&script(&format!("{{do: '{command}'}}"))).verify().unwrap_err().contains("may not"),
            "{command}"
        );
    }
    assert!(replaying(&script("{do: goto temp < 0}")).verify().unwrap_err().contains("No run"));
}

#[test]
fn a_reload_ends_a_recording_and_leaves_it_true() {
    let folder = tempfile::tempdir().unwrap();
    let (model, path) = (folder.path().join("m.yaml"), folder.path().join("demo.yaml"));
    std::fs::write(&model, "processes: A = tick.a!.nil").unwrap();
    let mut app = reopen(&model);
    app.keys(&format!(":record {}⏎⏎", path.display()));
    std::fs::write(&model, "processes: A = tick.b!.nil").unwrap();
    app.keys(":reload⏎")
        .shows("The recording ends here")
        .keys(&format!("⏎:save {}⏎", model.display()))
        .shows("is your model");
    assert_eq!(replaying(&std::fs::read_to_string(&path).unwrap()).verify(), Ok(1));
}

#[test]
fn a_session_refers_to_a_large_system_and_notices_a_change() {
    let folder = tempfile::tempdir().unwrap();
    let (aut, path) = (folder.path().join("long.aut"), folder.path().join("s.yaml"));
    let steps: String = (0..500_001).map(|state| format!("({state},a,{})\n", state + 1)).collect();
    std::fs::write(&aut, format!("des (0, 500001, 500002)\n{steps}")).unwrap();
    let mut app = reopen(&aut);
    app.keys(&format!("⏎:save {}⏎", path.display()));
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.len() < 1_000 && text.starts_with("ccps-session: 2") && text.contains("path: long.aut"), "{text}");
    reopen(&path).shows("state 1").keys("⏎S").shows("Wrote");
    let refusal = || Input::read(&path, &Default::default()).unwrap().subject(&[]).unwrap_err().to_string();
    std::fs::write(&aut, "des (0, 0, 1)").unwrap();
    assert!(refusal().contains("has changed"));
    std::fs::remove_file(&aut).unwrap();
    assert!(refusal().contains("is not there"));
}

#[test]
fn typing_replaces_a_suggested_name_and_an_arrow_keeps_it() {
    let mut app = open("engine", None);
    app.keys(":record⏎").shows(":record engine.demo.yaml").keys("demo.yaml").shows(":record demo.yaml");
    app.keys("⎋S←←←←←2").shows(":save engine.session2.yaml");
}

fn recorded(mut app: App, keys: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("demo.yaml");
    app.keys(&format!(":record {}⏎{keys}:record⏎", path.display()));
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn a_recording_pins_every_part_of_the_state_and_an_old_one_still_holds() {
    let model = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/faults/parallel_demo.yaml"));
    for keys in ["⏎⏎⏎", ":play Sys ~~ Sys⏎:role both⏎:move left go?⏎:move right go?; sync near⏎"] {
        let text = recorded(reopen(model), keys);
        assert!(replaying(&text).verify().is_ok());
        assert!(replaying(&text.replace("tick^2. down", "tick^9. down")).verify().unwrap_err().contains("tick^9"));
    }
    let old = "ccps-session: 1\nmodel: 'processes: A = a!.b!.nil || c!.nil'\nrecording: [{do: step, expect: 't = 0, b!'}]\nsystem: A";
    assert_eq!(replaying(old).verify(), Ok(1));
    let ranged = recorded(open("first", None), ":Kettle : range temp⏎");
    assert!(replaying(&ranged.replace("init: 20", "init: 21")).verify().is_err());
}

#[test]
fn a_caption_ends_when_it_has_been_read_or_cleared() {
    let shows_at_the_end = |text: &str| {
        let mut app = replaying(text);
        app.verify().unwrap();
        app.text().contains("Hello")
    };
    let text = recorded(open("first", None), "\"Hello⏎tt");
    assert!(shows_at_the_end(&text) && !shows_at_the_end(&text.replace("wait: ", "wait: 9")));
    assert!(!shows_at_the_end(&recorded(open("first", None), "\"Hello⏎t\"-⏎t")));
}

#[test]
fn each_view_exports_what_it_shows() {
    let (folder, mut app) = (tempfile::tempdir().unwrap(), open("first", None));
    for (keys, file, wanted) in [
        ("t", "branch.csv", "2,1,tick,tick,"),
        (":play Kettle ~~ Kettle⏎⏎", "game.csv", "\n1,attacker,left,"),
        ("", "game.tex", r"$\tau$"),
        (":Kettle : never whistle!⏎", "answers.json", r#""verdict": "fails""#),
        ("4", "plot.svg", "temp over time"),
        ("", "plot.csv", "series,x,y\nrun 0,0,20\n"),
        ("", "numbers.json", r#""runs":100"#),
        ("", "numbers.tex", "Kettle & temp & $"),
    ] {
        let path = folder.path().join(file);
        app.keys(&format!("{keys}:export {}⏎", path.display())).shows("Wrote");
        let text = std::fs::read_to_string(path).unwrap();
        assert!(text.contains(wanted), "{file}: {text}");
    }
}
