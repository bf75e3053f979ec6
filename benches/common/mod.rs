//! Timing and reporting for the benchmarks. Every figure is a ratio within one run.
#![allow(dead_code)] // Each benchmark uses its own part.

use std::time::Instant;

pub const ENGINE: &str = include_str!("../../models/engine.yaml");

/// The least time of several tries, in seconds.
pub fn best<T>(tries: usize, mut work: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        let result = std::hint::black_box(work());
        let seconds = start.elapsed().as_secs_f64();
        drop(result);
        seconds
    };
    (0..tries).map(time).fold(f64::INFINITY, f64::min)
}

pub fn at_most(what: &str, measured: f64, goal: f64) {
    println!("{what}: {measured:.2} (goal: at most {goal}){}", if measured <= goal { "" } else { "  MISSED" });
}
