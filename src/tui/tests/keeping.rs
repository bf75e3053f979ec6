use std::path::Path;

use super::*;
use crate::files::Replace;
use crate::session::Stored;

fn reopen(path: &Path) -> App {
    from_input(Input::read(path, &Default::default()).unwrap(), None)
}

fn replaying(text: &str) -> App {
    App::replaying(Stored::parse("demo.yaml", text).unwrap(), Theme::default()).unwrap()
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
fn a_system_too_large_for_a_session_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let (aut, path) = (folder.path().join("long.aut"), folder.path().join("s.yaml"));
    let steps: String = (0..500_001).map(|state| format!("({state},a,{})\n", state + 1)).collect();
    std::fs::write(&aut, format!("des (0, 500001, 500002)\n{steps}")).unwrap();
    let mut app = reopen(&aut);
    app.keys(&format!("⏎:save {}⏎", path.display()));
    assert!(app.status.text.contains("at most 500000 transitions") && !path.exists());
}

#[test]
fn typing_replaces_a_suggested_name_and_an_arrow_keeps_it() {
    let mut app = open("engine", None);
    app.keys(":record⏎").shows(":record engine.demo.yaml").keys("demo.yaml").shows(":record demo.yaml");
    app.keys("⎋S←←←←←2").shows(":save engine.session2.yaml");
}
