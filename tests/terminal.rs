//! The real binary in a pseudo-terminal.
#![cfg(unix)]

mod common;

use common::Pty;

#[test]
fn the_papers_run_to_a_warning_then_undo_fork_and_return() {
    let folder = tempfile::tempdir().unwrap();
    let mut pty = Pty::start(folder.path(), &["engine.yaml", "--system", "EngHat"]);
    pty.expect("this is the bundled engine.yaml");
    pty.press("\re+1.01\r\r.........").expect("t = 10").expect("temp  10.1");
    pty.press("e10\r\r").expect("read st(10)");
    pty.press("e11.5\r\r").expect("temp  11.5");
    pty.press("\r\r]\r....").expect("t = 16").expect("temp  10 ");
    pty.press("e10.1\r\r").expect("▸ warning!ID");
    pty.press("\r").expect("t=16 warning!ID");

    pty.press("uue9.9\r\r").expect("branch 2 of 2").expect("write cool(off)");
    pty.press("b").expect("branch 1 of 2").expect("▸ ● t=16 warning!ID");
    assert_eq!(pty.press("q").finish(), 0);
}

#[test]
fn with_no_argument_the_bundled_models_are_offered() {
    let folder = tempfile::tempdir().unwrap();
    let mut pty = Pty::start(folder.path(), &[]);
    pty.expect("tank.yaml").press("jj\r").expect("Attentive · t = 0");
    assert_eq!(pty.press("\x03").finish(), 0);
}

#[test]
fn saving_the_model_reloads_it_and_a_signal_restores_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.yaml"), "processes: A = tick.old!.nil").unwrap();
    let mut pty = Pty::start(folder.path(), &["m.yaml"]);
    pty.press("\r").expect("t = 1");
    std::fs::write(folder.path().join("m.new"), "processes: A = tick.new!.nil").unwrap();
    std::fs::rename(folder.path().join("m.new"), folder.path().join("m.yaml")).unwrap();
    pty.expect("▸ new!").expect("t = 1");
    std::process::Command::new("sh")
        .args(["-c", &format!("kill {}", pty.child.process_id().unwrap())])
        .status()
        .unwrap();
    assert_eq!(pty.finish(), 0);
}
