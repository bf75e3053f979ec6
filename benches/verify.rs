//! How the cost of a proof grows with the digits of the constants.

mod common;

use std::sync::Arc;

use ccps_tui::internals::{Model, Task};

fn seconds(text: &str, settings: &[&str], tries: usize) -> f64 {
    let settings: Vec<String> = settings.iter().map(|setting| setting.to_string()).collect();
    let model = Arc::new(Model::load("bench.yaml", text, &settings).expect("a valid model"));
    let answer = |query| Task::new(&model, query, "").expect("a valid query").answer();
    common::best(tries, || model.checks.iter().cloned().map(answer).collect::<Vec<_>>())
}

fn main() {
    let plain = seconds(common::ENGINE, &[], 30);
    let longer = common::ENGINE.replace("power = 0.8", "power = 0.8000003").replace("power = 0.7", "power = 0.7000009");
    let precise = seconds(&longer, &["power=1.000001", "delta=0.4000007", "epsilon=0.1000003"], 30);
    println!("the engine's checks: {:.1} ms, and {:.1} ms with six more decimals", plain * 1e3, precise * 1e3);
    common::at_most("six more decimals against none", precise / plain, 2.0);
}
