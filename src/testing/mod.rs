//! Helpers for the unit tests.

pub mod generate;
pub mod loops;
pub mod networks;

use proptest::test_runner::{Config, RngSeed};

use crate::model::Model;
use crate::number::Number;

/// A repeatable run. `CCPS_SEED` picks another seed and `CCPS_CASES` multiplies the number of cases.
pub fn seeded(cases: u32) -> Config {
    let setting = |name: &str| std::env::var(name).ok().and_then(|text| text.parse::<u32>().ok()).unwrap_or(1);
    Config {
        cases: cases * setting("CCPS_CASES"),
        rng_seed: RngSeed::Fixed(setting("CCPS_SEED").into()),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    }
}

pub fn number(text: &str) -> Number {
    text.parse().unwrap()
}

pub fn load(text: &str) -> Model {
    Model::load("test.yaml", text, &[]).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A model of `tests/cases`.
pub fn case(name: &str) -> Model {
    load(&std::fs::read_to_string(format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap())
}
