//! Systems of many parts: questions about a fleet and keys in its explorer as it grows, and listing states against SPIN.

mod common;

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use ccps_tui::internals::{App, Model, Session, Subject, Task, Theme};
use crossterm::event::{Event, KeyCode, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

const SEATS: usize = 9;

fn fleet(size: usize) -> Arc<Model> {
    let engine = |own: usize| format!("Eng[id = {own}, temp -> t{own}, cool -> c{own}, st -> s{own}]");
    let engines: Vec<String> = (1..=size).map(engine).collect();
    let model = common::ENGINE.split("checks:").next().unwrap_or_default();
    let text = format!("{model}  Fleet = {};\n", engines.join(" ++ "));
    Arc::new(Model::load("bench.yaml", &text, &[]).expect("a valid model"))
}

fn question(model: &Arc<Model>, query: &str) -> f64 {
    let answer = || Task::parse(model, query).expect("a valid query").answer().verdict.to_string();
    common::best(10, || assert_ne!(answer(), "unknown"))
}

/// The slowest key of some that step through two time slots.
fn slowest_key(model: Arc<Model>, size: usize) -> f64 {
    let session = Session::new(Subject::Model(model), Some("Fleet")).expect("a fleet");
    let mut app = App::new(session.into(), Theme::default());
    let mut terminal = Terminal::new(TestBackend::new(120, 40)).expect("no real terminal");
    let press = |_| {
        common::best(1, || {
            app.handle(Event::Key(KeyEvent::from(KeyCode::Enter)));
            terminal.draw(|frame| app.draw(frame)).expect("no real terminal");
        })
    };
    (0..2 * (size + 1)).map(press).fold(0.0, f64::max)
}

/// A text for each seat, with `#` for its number and `@` for its neighbour's.
fn seats(text: &str, between: &str) -> String {
    let seat = |own: usize| text.replace('#', &own.to_string()).replace('@', &((own + 1) % SEATS).to_string());
    (0..SEATS).map(seat).collect::<Vec<String>>().join(between)
}

fn table() -> String {
    let pair = "  F# = up#?. down#?. tick.F#;\n  P# = think#!. up#!. up@!. eat#!. down#!. down@!. tick.P#;\n";
    let (all, hidden) = (seats("F# || P#", " || "), seats("up#, down#", ", "));
    format!("processes: |\n{}systems: |\n  Table = ({all}) \\ {{{hidden}}};\n", seats(pair, ""))
}

/// The same states: how far each philosopher and each fork has got. Time passes when no handshake is left.
fn promela() -> String {
    let handshakes = [(1, '#', 0), (2, '@', 0), (4, '#', 1), (5, '@', 1)].map(|(at, fork, held): (u8, char, u8)| {
        (format!("(p[#]=={at} && f[{fork}]=={held})"), format!("p[#]={}; f[{fork}]={}", at + 1, held + 1))
    });
    let mut steps = ":: d_step{ p[#]==0 -> p[#]=1 }\n:: d_step{ p[#]==3 -> p[#]=4 }\n".to_owned();
    steps.extend(handshakes.iter().map(|(guard, effect)| format!(":: d_step{{ {guard} -> {effect} }}\n")));
    let urgent = seats(&handshakes.map(|(guard, _)| guard).join(" || "), " || ");
    let tick = seats("p[#]=(p[#]==6->0:p[#]); f[#]=(f[#]==2->0:f[#])", "; ");
    let steps = seats(&steps, "");
    format!(
        "byte p[{SEATS}], f[{SEATS}];\nactive proctype S(){{ do\n{steps}:: d_step{{ !({urgent}) -> {tick} }}\nod }}\n"
    )
}

/// The least seconds and resident kilobytes in five runs of a program. It needs Linux for the kilobytes.
fn cost(folder: &Path, program: &Path, arguments: &str) -> [f64; 2] {
    let run = |_| {
        let (start, mut peak) = (Instant::now(), f64::NAN);
        let mut command = Command::new(program);
        let mut child =
            command.args(arguments.split(' ')).current_dir(folder).stdout(Stdio::null()).spawn().expect("a program");
        while child.try_wait().expect("a child").is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let now =
                status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
            peak = now.unwrap_or(peak);
            std::thread::sleep(Duration::from_millis(3));
        }
        assert!(child.wait().is_ok_and(|status| status.success()));
        [start.elapsed().as_secs_f64(), peak]
    };
    (0..5).map(run).fold([f64::INFINITY; 2], |best, own| [best[0].min(own[0]), best[1].min(own[1])])
}

fn against_spin() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(folder.join("table.yaml"), table()).expect("room on the disk");
    std::fs::write(folder.join("table.pml"), promela()).expect("room on the disk");
    let output = |program: &Path, arguments: &str| {
        let done = Command::new(program).args(arguments.split(' ')).current_dir(folder).output().ok()?;
        done.status.success().then(|| String::from_utf8_lossy(&done.stdout).into_owned())
    };
    let built = output("spin".as_ref(), "-a table.pml")
        .and_then(|_| output("cc".as_ref(), "-O2 -DSAFETY -DNOREDUCE -DBFS -o pan pan.c"));
    if built.is_none() {
        return println!("`spin` or `cc` is missing, so listing states is not compared with SPIN");
    }
    let own =
        (Path::new(env!("CARGO_BIN_EXE_ccps-tui")), "export table.yaml --system Table --format aut --level states");
    let (pan, listed) = (folder.join("pan"), output(own.0, own.1).expect("an export"));
    let states =
        listed.lines().next().and_then(|head| head.trim_end_matches(')').rsplit(' ').next()).unwrap_or_default();
    assert!(output(&pan, "-w22").is_some_and(|report| report.contains(&format!(" {states} states, stored"))));
    let (ours, theirs) = (cost(folder, own.0, own.1), cost(folder, &pan, "-w22"));
    println!(
        "{states} states: {:.2} s and {:.0} MB; SPIN {:.2} s and {:.0} MB",
        ours[0],
        ours[1] / 1e3,
        theirs[0],
        theirs[1] / 1e3
    );
    common::at_most("listing and writing them, time against SPIN's search", ours[0] / theirs[0], 2.0);
    common::at_most("memory against SPIN's search", ours[1] / theirs[1], 1.5);
}

fn main() {
    let (small, large) = (fleet(8), fleet(64));
    for query in
        ["always t1 <= 11.5", "never warning!", "never deadlock", "range t7", "range t1 - t8", "possibly t1 > 10"]
    {
        let [small, large] = [&small, &large].map(|model| question(model, &format!("Fleet : {query}")));
        println!("{query}: {:.1} ms with 8 engines, {:.1} ms with 64", small * 1e3, large * 1e3);
        common::at_most("  64 against 8", large / small, 12.0);
    }
    let [one, many] = [1, 32].map(|size| slowest_key(fleet(size), size));
    println!("the slowest key: {:.1} ms with one engine, {:.1} ms with 32", one * 1e3, many * 1e3);
    common::at_most("  32 against one", many / one, 32.0);
    against_spin();
}
