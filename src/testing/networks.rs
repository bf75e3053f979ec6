//! Random systems of several parts. They share channels and devices, or nothing, and some deadlock or go wrong.

use proptest::prelude::*;
use proptest::sample::select;

/// A process that recurs to `Me`. With `devices` it uses the sensor `s` and the actuator `a`.
fn body(prefixes: &'static [&'static str], devices: bool) -> BoxedStrategy<String> {
    let leaf = select(vec!["tick.Me", "tick.Me", "tick.Me", "tick^2.Me", "nil"]).prop_map(str::to_owned);
    leaf.prop_recursive(3, 6, 2, move |p| {
        let others = [prefixes, if devices { &["tau", "write a(on)", "read s(w)"] } else { &["tau"] }].concat();
        let pure = prop_oneof![
            2 => (select(prefixes), p.clone()).prop_map(|(pi, p)| format!("{pi}.{p}")),
            2 => (select(prefixes), p.clone()).prop_map(|(pi, p)| format!("[{pi}.{p}] Me")),
            1 => p.clone().prop_map(|p| format!("tau.{p}")),
            2 => (select(prefixes), p.clone(), select(others), p.clone(), any::<bool>()).prop_map(|(pi, p, rho, q, timed)| {
                if timed { format!("[{pi}.{p} + {rho}.{q}] Me") } else { format!("({pi}.{p} + {rho}.{q})") }
            }),
            1 => p.clone().prop_map(|p| format!("(c?v.(if v == on then {p} else tick.Me))")),
        ];
        if !devices {
            return prop_oneof![5 => pure, 1 => p.prop_map(|p| format!("(q!.nil || q?.{p}) \\ {{q}}"))].boxed();
        }
        let test = (select(vec!["<", ">=", "=="]), 0..3).prop_map(|(sign, bound)| format!("r {sign} {bound}"));
        prop_oneof![
            2 => pure,
            3 => (test, p.clone(), p.clone()).prop_map(|(b, p, q)| format!("read s(r).(if {b} then {p} else {q})")),
            3 => (select(vec!["on", "off"]), p).prop_map(|(value, p)| format!("write a({value}).{p}")),
        ]
        .boxed()
    })
    .boxed()
}

fn controller() -> impl Strategy<Value = String> {
    let quiet = body(&["q!"], true).prop_map(|text| text.replace("c?v.(if v == on", "q!.(if k == 1"));
    prop_oneof![
        quiet,
        body(&["p!", "c!on", "c!off"], true),
        body(&["p!", "p?", "q?", "f[k]!", "f[0]!", "c!on", "c?v"], true)
    ]
}

/// Its variable is `x`.
fn plant(noisy: bool) -> impl Strategy<Value = String> {
    let next = select(vec![
        "max(0, min(2, x + (if a == on then -1 else k) + noise))",
        "x + (if a == on then -1 else 1) + noise",
        "if a == on then 0 else min(3, x + 1)",
        "if x >= 2 then 0 else x + 1",
    ]);
    let measures = select(vec!["x", "x", "x", "2 - x"]);
    let invariant = select(vec!["-1 <= x <= 3", "-1 <= x <= 3", "-2 < x < 5", "-1 <= x < 2", "x <= 3 and x >= 0"]);
    let noise = || select(if noisy { vec!["0", "0", "0", "1", "1", "[0, 1]", "[-1, -1]"] } else { vec!["0"] });
    let init = select(if noisy { vec!["0", "0", "0", "[1, 2]"] } else { vec!["0"] });
    (next, measures, invariant, init, noise(), noise()).prop_map(|(next, measures, invariant, init, uncertainty, error)| {
        format!(
            "{{variables: {{x: {{init: {init}, uncertainty: {uncertainty}, next: '{next}'}}}}, actuators: {{a: off}}, \
             sensors: {{s: {{measures: '{measures}', error: {error}}}}}, invariant: {invariant}, safe: x < 2}}"
        )
    })
}

/// The system `S` has the variables `x` and `y`, the actuators `a` and `b`, and the sensors `s` and `t`.
/// `R` is often like it. Without `noisy` both have finitely many states.
pub fn model(noisy: bool) -> impl Strategy<Value = String> {
    let monitor = || body(&["p?", "p!", "q?", "alarm!", "f[1]?", "c?v", "c!off"], false);
    let first = select(vec!["E >< A", "E >< A", "E >< (A || C)", "(E >< A) || Z"]);
    let second =
        select(vec!["F >< B", "F >< B", "E >< A", r"(E >< A) \ {p, q}", "(F >< B) \\ {p, c}", "F >< (B || C)"]);
    let third = select(vec!["", "", " ++ Fuse", " ++ Fuse[life = 2]", " ++ Gamble"]);
    let whole = select(vec![
        "Two",
        "Two \\ {p, q, c}",
        "Two || T",
        "(Two || Z) \\ {p, q, c}",
        "(Two || T) \\ {p, c}",
        "((Two || T) \\ {p} || U || U) \\ {c, q}",
    ]);
    let other =
        select(vec!["S[k = 0]", "S || (q!.nil || q?.nil) \\ {q}", "S \\ {alarm}", "S \\ {q}", "S || U \\ {p, q, c}"]);
    let processes = [
        controller().boxed(),
        controller().boxed(),
        controller().boxed(),
        monitor(),
        monitor(),
        super::generate::attack().boxed(),
    ];
    (plant(noisy), plant(noisy), processes, (first, second, third, whole, other)).prop_map(move |(e, f, processes, systems)| {
        let named = ["A", "B", "C", "T", "U", "Z"].iter().zip(processes);
        let processes: String = named.map(|(name, body)| format!("  {name} = {};\n", body.replace("Me", name))).collect();
        let (first, second, third, whole, other) = systems;
        format!(
            "symbols: [on, off]\nconstants: {{k: 1, life: 4}}\nchannels: {{c: [on, off]}}\nplants:\n  E: {e}\n  F: {f}\n  \
             Fuse: {{variables: {{z: {{init: 0, next: z + 1}}}}, invariant: z < life}}\n  \
             Gamble: {{variables: {{z: {{init: 0, uncertainty: {}, next: z + 2 + noise}}}}, invariant: z < 5}}\n\
             processes: |\n{processes}  Known = alarm!.p!.q!.nil;\nsystems: |\n  \
             Two = ({first}) ++ ({second})[x -> y, a -> b, s -> t]{third};\n  S = {whole};\n  R = {other};\n",
            u8::from(noisy)
        )
    })
}

/// Dining philosophers, as `Table`, in another order as `Mirror`, and with one who never eats as `Fasting`.
pub fn table(count: usize) -> String {
    let seat = |own: usize| {
        let next = (own + 1) % count;
        format!(
            "  F{own} = up{own}?. down{own}?. tick.F{own};\n  \
             P{own} = think{own}!. up{own}!. up{next}!. eat{own}!. down{own}!. down{next}!. tick.P{own};\n"
        )
    };
    let each = |text: &str, between: &str| {
        (0..count).map(|own| text.replace('#', &own.to_string())).collect::<Vec<String>>().join(between)
    };
    let (seats, hidden): (String, String) = ((0..count).map(seat).collect(), each("up#, down#", ", "));
    format!(
        "processes: |\n{seats}systems: |\n  Table = ({}) \\ {{{hidden}}};\n  Mirror = ({}) \\ {{{hidden}}};\n  Fasting = Table \\ {{eat1}};\n",
        each("F# || P#", " || "),
        each("P# || F#", " || ")
    )
}
