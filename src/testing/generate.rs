//! Random models whose variable moves by translation and whose constants are whole, so that sampling noise at
//! halves gives a finite system that is bisimilar to the real one.

use proptest::prelude::*;
use proptest::sample::select;

/// A process over the sensor `s` and actuator `a` if `devices`, whose recursion to `names` is guarded.
fn body(names: &'static [&'static str], devices: bool) -> BoxedStrategy<String> {
    let leaf = prop_oneof![1 => Just("nil".to_owned()), 5 => select(names).prop_map(|name| format!("tick.{name}"))];
    leaf.prop_recursive(3, 8, 2, move |p| {
        let prefix = || select(vec!["p!", "p?", "q!", "f[1]?", "m!(1, on)", "c!on", "m?(i, j)", "c!off", "c?v"]);
        let operand = || prop_oneof![3 => prefix(), 1 => select(if devices { vec!["tau", "write a(on)", "read s(w)"] } else { vec!["tau"] })];
        let pure = prop_oneof![
            p.clone().prop_map(|p| format!("tick.{p}")),
            (prefix(), p.clone()).prop_map(|(pi, p)| format!("{pi}.{p}")),
            (prefix(), p.clone(), select(names)).prop_map(|(pi, p, name)| format!("[{pi}.{p}] {name}")),
            (operand(), p.clone(), operand(), p.clone(), prop::option::of(select(names))).prop_map(|(pi, p, rho, q, timeout)| {
                timeout.map_or(format!("({pi}.{p} + {rho}.{q})"), |name| format!("[{pi}.{p} + {rho}.{q}] {name}"))
            }),
            (p.clone(), select(names)).prop_map(|(p, name)| format!("[+ n in 0..1 : f[n]?.{p}] {name}")),
            (p.clone(), p.clone()).prop_map(|(p, q)| format!("c?v.(if v == on then {p} else {q})")),
        ];
        if !devices {
            return pure.boxed();
        }
        let test = (select(vec!["<", "<=", ">", ">=", "=="]), 0..4).prop_map(|(sign, bound)| format!("r {sign} {bound}"));
        prop_oneof![
            2 => pure,
            3 => (test.clone(), p.clone(), p.clone()).prop_map(|(b, p, q)| format!("read s(r).(if {b} then {p} else {q})")),
            1 => (test, p.clone(), p.clone()).prop_map(|(b, p, q)| format!("read s(r).tick.(if {b} then {p} else {q})")),
            1 => (0..3, p.clone(), p.clone()).prop_map(|(rest, p, q)| {
                format!("read s(r).let d = floor(r) % 3 in (if d != {rest} => near(r, 2) then {p} else {q})")
            }),
            1 => p.clone().prop_map(|p| format!("read s(r).[f[floor(r) % 2]!.{p}] {}", names[0])),
            2 => (select(vec!["on", "off"]), p).prop_map(|(value, p)| format!("write a({value}).{p}")),
        ]
        .boxed()
    })
    .boxed()
}

/// An attack on the sensor `s` and the actuator `a`, which recurs to `Z`.
pub fn attack() -> impl Strategy<Value = String> {
    let leaf = select(vec!["nil", "tick.Z", "tick^2.Z"]).prop_map(str::to_owned);
    leaf.prop_recursive(2, 3, 2, |p| {
        let prefix =
            || select(vec!["forge s(0)", "forge s(3)", "drop a(w)", "drop a(w)", "forge a(on)", "forge a(off)"]);
        prop_oneof![
            p.clone().prop_map(|p| format!("tick.{p}")),
            (prefix(), p.clone()).prop_map(|(pi, p)| format!("{pi}.{p}")),
            (prefix(), p.clone()).prop_map(|(pi, p)| format!("[{pi}.{p}] Z")),
            (prefix(), p.clone(), prefix(), p.clone())
                .prop_map(|(pi, p, rho, q)| format!("[{pi}.{p} + {rho}.{q}] nil")),
            p.clone().prop_map(|p| format!("sniff s(r).[forge s(r - 1).{p}] Z")),
            (p.clone(), p).prop_map(|(p, q)| format!("sniff s(r).(if r >= 2 then {p} else {q})")),
        ]
    })
}

/// A model with the systems `M` and `N`, which are often alike, the device-free process `T` and the attack `Z`.
pub fn model() -> impl Strategy<Value = String> {
    let init = select(vec!["0", "1", "2", "0", "1", "2", "[0, 1]", "[k, 2]"]);
    let plant = (init, 0..2, 0..2, -1..=1, -2..=1, select(vec!["-1 <= x <= 4", "-2 < x < 5", "-3 <= x < 3 or x == 4"]));
    let other = select(vec![
        "M",
        "M[u = 0]",
        "M[e = 1]",
        "M[k = k + 1]",
        "E >< B",
        "E >< write a(off).A",
        "M \\ {p}",
        "(M || T) \\ {p, c}",
        "(M || q?.nil) \\ {q}",
        "(M || (|| i in 0..1 : f[i]?.f[1 - i]!.nil)) \\ {f}",
        "M || Z",
        "M || Z",
    ]);
    let shape = (select(vec![false, false, true]), select(vec!["u", "u", "u", "[0, u]", "[1, 1 + u]"]));
    let (controller, tester) = (|| body(&["A", "B"], true), body(&["T"], false));
    (plant, shape, controller(), controller(), tester, attack(), other).prop_map(
        |((init, u, e, k, drop, invariant), (clamp, noise), a, b, t, z, other)| {
            let next = format!("x + (if a == on then {drop} else k) + noise");
            let next = if clamp { format!("max(0, min(3, {next}))") } else { next };
            format!(
                "symbols: [on, off]\nconstants: {{u: {u}, e: {e}, k: {k}}}\nchannels: {{c: [on, off], m: [[1, on], [2, off]]}}\n\
             functions: |\n  near(v, n) = exists i in 1..n : ceil(v) == i;\nplants:\n  E:\n    \
             variables: {{x: {{init: {init}, uncertainty: {noise}, next: '{next}'}}}}\n    actuators: {{a: off}}\n    \
             sensors: {{s: {{measures: x, error: e}}}}\n    invariant: {invariant}\n    safe: x < 3\n\
             processes: |\n  A = {a};\n  B = {b};\n  T = {t};\n  Z = {z};\nsystems: |\n  M = E >< A;\n  N = {other};\n"
            )
        },
    )
}
