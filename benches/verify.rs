//! How the cost of a proof grows with the number of parts, and with the digits of the constants.

mod common;

use std::sync::Arc;

use ccps_tui::internals::{Model, Task};

fn seconds(text: &str, settings: &[&str], tries: usize) -> f64 {
    let settings: Vec<String> = settings.iter().map(|setting| setting.to_string()).collect();
    let model = Arc::new(Model::load("bench.yaml", text, &settings).expect("a valid model"));
    let answer = |query| {
        let answer = Task::new(&model, query, "").expect("a valid query").answer();
        assert_eq!(answer.verdict.to_string(), "holds");
    };
    common::best(tries, || model.checks.iter().cloned().for_each(answer))
}

/// A fleet of engines, each with its own names and identity, against one whose engines are weaker.
fn fleet(size: usize) -> f64 {
    let engine =
        |number: usize| format!("Eng[id = {number}, temp -> temp{number}, cool -> cool{number}, st -> st{number}]");
    let engines: Vec<String> = (0..size).map(engine).collect();
    let model = common::ENGINE.split("checks:").next().unwrap_or_default();
    seconds(&format!("{model}  Fleet = {};\nchecks: Fleet ~~ Fleet[power = 0.8]", engines.join(" ++ ")), &[], 10)
}

fn main() {
    let (small, large) = (fleet(8), fleet(64));
    println!("a fleet of 8: {:.1} ms; of 64: {:.1} ms", small * 1e3, large * 1e3);
    common::at_most("a fleet of 64 against a fleet of 8", large / small, 12.0);

    let plain = seconds(common::ENGINE, &[], 30);
    let longer = common::ENGINE.replace("power = 0.8", "power = 0.8000003").replace("power = 0.7", "power = 0.7000009");
    let precise = seconds(&longer, &["power=1.000001", "delta=0.4000007", "epsilon=0.1000003"], 30);
    println!("the engine's checks: {:.1} ms, and {:.1} ms with six more decimals", plain * 1e3, precise * 1e3);
    common::at_most("six more decimals against none", precise / plain, 2.0);
}
