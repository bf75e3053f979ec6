//! Random control loops of two variables: linear, saturated, switched or non-linear, and mostly stable.

use proptest::prelude::*;
use proptest::sample::select;

fn tenths(range: std::ops::RangeInclusive<i64>) -> impl Strategy<Value = String> {
    range.prop_map(|tenths| format!("({})", tenths as f64 / 10.0))
}

/// A model whose system `S` has the variables `x` and `y`, and the constant `b`, which pushes `x`.
pub fn model(linear: bool) -> impl Strategy<Value = String> {
    let plain = [
        "read s(r). write u(K * r). tick.C(0)",
        "read s(r). write u(K * r + 0.2 * m). tick.C(0.5 * m - r)",
        "read s(r). write u(m). tick.C(K * r)",
        "read s(r). write u(K * r). tick^2.C(0)",
    ];
    let others = [
        "read s(r). write u(max(-0.2, min(0.3, K * r))). tick.C(0)",
        "read s(r). write u(if r > 0.1 then -0.3 else 0.4). tick.C(0)",
        "read s(r). if r > 0.4 then write u(-0.3). tick.C(0) else if r < 0 then write u(0.4). tick.C(0) else tick.C(0)",
        "read s(r). [c!r. write u(K * r). tick.C(0)] C(0)",
        "read s(r). write u(K * r * m). tick.C(if m == 2 then 0 else m + 1)",
    ];
    let controllers = if linear { plain.to_vec() } else { [plain.as_slice(), &others].concat() };
    let bends = [
        "0",
        "0",
        "0",
        "0.3 * sin(x)",
        "0.2 * x * y",
        "0.2 * sqrt(y * y + 1)",
        "exp(-2) * x",
        "y / (2 + x^2)",
        "0.3 * abs(y)",
    ];
    let bends = if linear { vec!["0"] } else { bends.to_vec() };
    let shares = select(vec!["0", "0", "noise(x)", "-0.5 * noise(x)"]);
    let matrix = [tenths(-6..=7), tenths(-4..=4), tenths(-4..=4), tenths(-6..=7)];
    (matrix, tenths(-10..=10), tenths(-5..=3), select(controllers), select(bends), shares, select(vec!["0", "0.1"]))
        .prop_map(|([a, b, c, d], init, gain, controller, bend, share, error)| {
            format!(
                "constants: {{b: 0}}\nplants:\n  E:\n    variables:\n      \
                 x: {{init: '{init}', uncertainty: 0.1, next: '{a} * x + {b} * y + u + b'}}\n      \
                 y: {{init: 0, next: '{c} * x + {d} * y + {bend} + {share}'}}\n    actuators: {{u: 0}}\n    \
                 sensors: {{s: {{measures: x + 0.5 * y, error: {error}}}}}\n\
                 processes: C(m) = {}\nsystems: S = E >< C(0)\n",
                controller.replace('K', &gain)
            )
        })
}
