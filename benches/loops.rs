//! What a proof about a control loop costs: against its closed form, as it grows, and against an earlier release.

mod common;

use std::process::{Command, Stdio};
use std::sync::Arc;

use ccps_tui::internals::{Model, Task};
use rand::{RngExt, SeedableRng};

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

/// The controller is folded into the plant. `e1` and `e2` only lend their noise, which stands for the sensors' errors.
const FOLDED_DINT2: &str = "
plants:
  Sys:
    variables:
      pos: {init: 0, uncertainty: 0.15, next: 0.69165 * pos + 0.36485 * vel - 0.30835 * noise(e1) - 0.63515 * noise(e2)}
      vel: {init: 0, uncertainty: 0.15, next: -0.6167 * pos - 0.2703 * vel - 0.6167 * noise(e1) - 1.2703 * noise(e2)}
      e1: {init: 0, uncertainty: 0.05, next: 0 * noise}
      e2: {init: 0, uncertainty: 0.05, next: 0 * noise}
";

fn folded_quadtank6() -> String {
    let (y1, y2) = ("(0.5 * h1 + noise(i1))", "(0.5 * h2 + noise(i2))");
    let (v1, v2) = (format!("(-3 * {y1} - 0.5 * i1)"), format!("(-2.7 * {y2} - 0.3375 * i2)"));
    format!(
        "
plants:
  Sys:
    variables:
      h1: {{init: 0, uncertainty: 0.02, next: 0.9225 * h1 + 0.1874 * h3 + 0.3999 * {v1} + 0.0236 * {v2}}}
      h2: {{init: 0, uncertainty: 0.02, next: 0.946 * h2 + 0.1492 * h4 + 0.0121 * {v1} + 0.3055 * {v2}}}
      h3: {{init: 0, uncertainty: 0.02, next: 0.8046 * h3 + 0.2151 * {v2}}}
      h4: {{init: 0, uncertainty: 0.02, next: 0.8465 * h4 + 0.1438 * {v1}}}
      i1: {{init: 0, uncertainty: 0.02, next: i1 + {y1}}}
      i2: {{init: 0, uncertainty: 0.02, next: i2 + {y2}}}
"
    )
}

/// Every variable moves with every other and has its own sensor. Entries of this size put the modes within about 0.8.
fn dense(size: usize) -> String {
    let mut dice = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let mut sum = |name: &str, scale: f64| {
        let term = |index: usize| format!("({:.3}) * {name}{index}", scale * dice.random_range(-1.0..1.0));
        (0..size).map(term).collect::<Vec<String>>().join(" + ")
    };
    let mut text = "plants:\n  P:\n    actuators: {u: 0}\n    variables:\n".to_owned();
    for index in 0..size {
        let next = sum("x", 1.3 / (size as f64).sqrt());
        text += &format!("      x{index}: {{init: 0, uncertainty: 0.05, next: {next} + 0.1 * u}}\n");
    }
    text += "    sensors:\n";
    text.extend((0..size).map(|index| format!("      s{index}: {{measures: x{index}, error: 0.02}}\n")));
    let reads: String = (0..size).map(|index| format!("read s{index}(y{index}). ")).collect();
    format!("{text}processes: C = {reads}write u({}). tick.C\nsystems: Sys = P >< C\n", sum("y", 0.1))
}

/// The seconds and the bytes that it takes to load a model and prove a query.
fn cost(text: &str, query: &str) -> (f64, f64) {
    let prove = || {
        let model = Arc::new(Model::load("bench.yaml", text, &[]).expect("a valid model"));
        assert_eq!(Task::parse(&model, query).expect("a valid query").answer().verdict.to_string(), "holds");
    };
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    (common::best(30, prove), (HEAP.peak_usage() - before) as f64)
}

fn engine_checks(program: &str) -> f64 {
    let engine = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/model-1.yaml");
    common::best(40, || {
        assert!(
            Command::new(program).args(["check", engine]).stdout(Stdio::null()).status().is_ok_and(|end| end.success())
        )
    })
}

fn main() {
    let loops = [
        ("dint2", include_str!("../tests/cases/loops/dint2.yaml"), FOLDED_DINT2, "Sys : always pos <= 0.562"),
        (
            "quadtank6",
            include_str!("../tests/cases/loops/quadtank6.yaml"),
            &folded_quadtank6(),
            "Sys : always h1 <= 0.188",
        ),
    ];
    for (name, written, folded, query) in loops {
        let (written, folded) = (cost(written, query).0, cost(folded, query).0);
        println!("{name}: {:.2} ms, and {:.2} ms folded by hand", written * 1e3, folded * 1e3);
        common::at_most(&format!("{name} against its folded form"), written / folded, 2.0);
    }

    let costs = [8, 16, 32].map(|size| (size, cost(&dense(size), "Sys : always x0 <= 10")));
    for ((small, before), (large, after)) in costs.iter().zip(&costs[1..]) {
        println!("{small} variables: {:.1} ms; {large}: {:.1} ms", before.0 * 1e3, after.0 * 1e3);
        common::at_most(&format!("{large} variables against {small}, time"), after.0 / before.0, 10.0);
        common::at_most(&format!("{large} variables against {small}, memory"), after.1 / before.1, 5.0);
    }

    match std::env::var("CCPS_RELEASED") {
        Ok(released) => {
            let ratio = engine_checks(env!("CARGO_BIN_EXE_ccps-tui")) / engine_checks(&released);
            common::at_most("the engine's checks against the earlier release", ratio, 1.5);
        }
        Err(_) => println!("set CCPS_RELEASED to the program of release 0.1 to compare the engine's checks with it"),
    }
}
