//! Trace inclusion, simulation and tolerance, against the explicit checker.

use proptest::prelude::*;
use proptest::sample::select;

use super::naive::Explicit;
use super::*;
use crate::lts::tests::any_lts;
use crate::syntax::Preorder;
use crate::testing::{case, generate, networks, seeded};

const STRICTEST_FIRST: [Preorder; 4] = [Preorder::Strong, Preorder::Weak, Preorder::Simulation, Preorder::Traces];

fn pair() -> impl Strategy<Value = (String, [&'static str; 2])> {
    let single = select(vec![["M", "N"], ["M", "N"], ["N", "M"], ["N", "M"], ["eager M", "N"]]);
    prop_oneof![3 => (generate::model(), single), 1 => (networks::model(false), select(vec![["S", "R"], ["R", "S"]]))]
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn each_relation_agrees_with_the_explicit_checker_and_implies_the_next((text, names) in pair()) {
        let model = model(&text);
        let [left, right] = names.map(|name| Explicit::new(&model, name));
        prop_assume!(left.states.len() * right.states.len() < 100_000);
        let mut stricter_holds = false;
        for preorder in STRICTEST_FIRST {
            let answer = ask(&model, &format!("{} {} {}", names[0], preorder.sign(), names[1]));
            prop_assert_eq!(answer.verdict, Verdict::of(left.is_related(&right, preorder)), "{:?} {}", preorder, answer.summary);
            prop_assert!(!std::mem::replace(&mut stricter_holds, answer.verdict == Verdict::Holds) || stricter_holds);
            if preorder == Preorder::Traces && answer.verdict == Verdict::Fails {
                prop_assert_eq!(answer.ticks(), left.trace_beyond(&right, &[]));
                prop_assert_eq!(answer.run.as_ref().map(Run::ticks), answer.ticks());
            } else if let Some(formula) = answer.formula {
                prop_assert!(left.satisfies(&formula) && !right.satisfies(&formula), "{}", formula);
            }
        }
    }

    #[test]
    fn tolerance_and_its_report_agree_with_the_explicit_checker(text in generate::model()) {
        let model = model(&text);
        let [attacked, genuine] = ["M || Z", "M"].map(|name| Explicit::new(&model, name));
        let (answer, shows) = (ask(&model, "M tolerates Z"), attacked.trace_beyond(&genuine, &["unsafe", "deadlock"]));
        prop_assert_eq!((answer.verdict, answer.ticks()), (Verdict::of(shows.is_none()), shows), "{}", answer.summary);
        for exhibit in &answer.exhibits[..2] {
            let meeting = attacked.meeting(exhibit.key);
            let met: Vec<bool> = attacked.by_tick().take(60).map(|now| now.iter().any(|state| meeting[*state])).collect();
            prop_assert_eq!(exhibit.run.as_ref().map(Run::ticks), met.iter().position(|met| *met));
            if let Some(Values::Wholes(ticks)) = &exhibit.range {
                prop_assert!(met.iter().enumerate().all(|(tick, met)| ticks.has(tick) == *met), "{}", ticks);
            }
        }
        prop_assert!(answer.exhibits.iter().all(|exhibit| exhibit.verdict != Verdict::Unknown));
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn files_get_the_naive_verdict(left in any_lts(7), right in any_lts(7)) {
        let system = model("processes: P = nil");
        let [own, other] = [&left, &right].map(|lts| Explicit::of_file(&system, lts));
        for preorder in [Preorder::Simulation, Preorder::Traces] {
            let answer = compare_files([left.clone(), right.clone()], ["left", "right"], preorder);
            prop_assert_eq!(answer.verdict, Verdict::of(own.is_related(&other, preorder)));
            prop_assert_eq!(answer.formula.is_some(), answer.verdict == Verdict::Fails);
            prop_assert!(answer.formula.iter().all(|formula| own.satisfies(formula) && !other.satisfies(formula)));
        }
    }
}

#[test]
fn the_report_tells_a_stealthy_attack_from_a_loud_one() {
    let model = Arc::new(case("attacks/guarded_engine.yaml"));
    let report = |query: &str| ask(&model, query).exhibits.into_iter().map(|part| part.summary).collect::<Vec<_>>();
    assert_eq!(
        report("Sys tolerates Freeze"),
        [
            "unsafe: at the ticks 13..84",
            "deadlocked: at the ticks 36..84",
            "harm before an output gives it away: yes, after 13 ticks, and none sooner"
        ]
    );
    let loud = super::model(
        "plants: {E: {variables: {x: {init: 0, next: a}}, actuators: {a: 0}, safe: x < 1}}
processes: Loud = boo!. forge a(1). nil",
    );
    let answer = ask(&loud, "E tolerates Loud");
    let verdicts: Vec<Verdict> = answer.exhibits.iter().map(|part| part.verdict).collect();
    assert_eq!(verdicts, [Verdict::Holds, Verdict::Fails, Verdict::Fails]);
    assert!(answer.summary.ends_with("as boo!"), "{}", answer.summary);
}

#[test]
fn congruence_is_not_used_where_an_attacker_can_tell_the_parts_apart() {
    let model = model(
        "plants: {E: {variables: {x: {init: 0, next: a}}, actuators: {a: 0}, sensors: {s: {measures: x}}}}
processes: |
  Reads = read s(v). if v > 0 then high!.nil else nil;
  Ignores = nil;
  Liar = forge s(1). nil;",
    );
    expect(&model, "E >< Reads ~~ E >< Ignores", "holds");
    for sign in ["~~", "<~", "<="] {
        assert_eq!(ask(&model, &format!("(E >< Reads) || Liar {sign} (E >< Ignores) || Liar")).verdict, Verdict::Fails);
    }
}
