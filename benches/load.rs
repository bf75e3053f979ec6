//! How the time and memory to load a model grow with its size.

mod common;

use ccps_tui::Model;
use peak_alloc::PeakAlloc;

#[global_allocator]
static MEMORY: PeakAlloc = PeakAlloc;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn one_process(count: usize) -> String {
    let definition =
        |i: usize| format!("  P{i} = [c{}!.tick.P{}] P{};\n", i % 50, (7 * i + 1) % count, (i + 1) % count);
    format!("processes: |\n{}", lines(count, definition))
}

fn many_systems(count: usize) -> String {
    format!(
        "plants:\n{}processes: |\n{}systems: |\n{}",
        lines(count, |i| format!("  E{i}: {{variables: {{x: {{init: {i}}}}}, sensors: {{s: {{measures: x}}}}}}\n")),
        lines(count, |i| format!("  P{i} = read s(v).tick.P{i};\n")),
        lines(count, |i| format!("  S{i} = E{i} >< P{i};\n")),
    )
}

fn shared_process(count: usize) -> String {
    format!("{}systems: |\n{}", one_process(count), lines(count, |i| format!("  S{i} = P{i};\n")))
}

/// Seconds and bytes.
fn cost(text: &str) -> (f64, f64) {
    MEMORY.reset_peak_usage();
    let before = MEMORY.current_usage();
    let seconds = common::best(5, || Model::parse("bench.yaml", text).expect("a valid model"));
    (seconds, (MEMORY.peak_usage() - before) as f64)
}

fn main() {
    let shapes =
        [("one process", one_process as fn(usize) -> String), ("many systems", many_systems), ("both", shared_process)];
    for (name, shape) in shapes {
        let (small, large) = (cost(&shape(4_000)), cost(&shape(40_000)));
        println!("{name}, 40,000 definitions: {:.0} ms and {:.0} MB", large.0 * 1e3, large.1 / 1e6);
        println!("  against 4,000: {:.1} times the time, {:.1} times the memory", large.0 / small.0, large.1 / small.1);
    }
}
