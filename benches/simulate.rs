//! The compiled engine against a loop written for it by hand, on one thread and two, and its memory.

mod common;

use std::sync::atomic::AtomicBool;

use ccps_tui::internals::{Campaign, Model, Plan, generator};
use peak_alloc::PeakAlloc;
use rand::Rng;

#[global_allocator]
static MEMORY: PeakAlloc = PeakAlloc;

const RUNS: u64 = 4_000;
const TICKS: u64 = 10_000;

/// The mean coolant of `Eng`, with the same generator, grid and order of draws.
fn by_hand() -> f64 {
    let mut coolant: u64 = 0;
    for run in 0..RUNS {
        let mut dice = generator(1, run);
        let mut noise =
            |radius: f64| (f64::from((dice.next_u64() >> 32) as u32) + 0.5) * (radius / 2_147_483_648.0) - radius;
        let (mut temp, mut cooling, mut wait) = (0.0_f64, false, 0_u32);
        for _ in 0..TICKS {
            if !(0.0..=30.0).contains(&temp) {
                break;
            }
            if wait == 0 {
                cooling = temp + noise(0.1) > 10.0;
                wait = if cooling { 5 } else { 1 };
            }
            coolant += u64::from(cooling);
            temp += noise(0.4) + if cooling { -1.0 } else { 1.0 };
            wait -= 1;
        }
    }
    coolant as f64 / (RUNS * TICKS) as f64
}

fn compiled(runs: u64, ticks: u64, threads: usize) -> f64 {
    let model = Model::load("engine.yaml", common::ENGINE, &[]).expect("a bundled model");
    let plan = Plan { runs, ticks, measures: vec!["if cool == on then power else 0".to_owned()], ..Plan::default() };
    let summary = Campaign::new(&model, plan)
        .and_then(|campaign| campaign.run(threads, &AtomicBool::new(false), |_| ()))
        .expect("a valid plan");
    summary.systems[0].measures[0].mean.mean().unwrap_or(f64::NAN)
}

fn peak(runs: u64, ticks: u64) -> f64 {
    MEMORY.reset_peak_usage();
    compiled(runs, ticks, 2);
    MEMORY.peak_usage() as f64
}

fn main() {
    assert!((by_hand() - compiled(RUNS, TICKS, 1)).abs() < 1e-6, "the two must make the same runs");
    let (hand, one, two) = (
        common::best(5, by_hand),
        common::best(5, || compiled(RUNS, TICKS, 1)),
        common::best(5, || compiled(RUNS, TICKS, 2)),
    );
    let each = |seconds: f64| seconds * 1e9 / (RUNS * TICKS) as f64;
    println!("ns for each tick: {:.1} by hand, {:.1} compiled, {:.1} on two threads", each(hand), each(one), each(two));
    common::at_most("one thread against the loop by hand", one / hand, 4.0);
    println!(
        "speed-up on two threads: {:.2} (goal: at least 1.7){}",
        one / two,
        if one / two >= 1.7 { "" } else { "  MISSED" }
    );
    let base = peak(2_000, 1_000);
    common::at_most("memory with 100 times the runs", peak(200_000, 1_000) / base, 1.1);
    common::at_most("memory with 100 times the ticks", peak(2_000, 100_000) / base, 1.1);
}
