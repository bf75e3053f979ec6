use proptest::prelude::*;

use super::text::BadNumber;
use super::*;
use crate::testing::{number, seeded};

fn any_number() -> impl Strategy<Value = Number> {
    let word = || prop_oneof![-20..20_i64, any::<i64>(), Just(i64::MAX), Just(i64::MIN), Just(1 << 32)];
    (word(), word()).prop_map(|(n, d)| Number::ratio(n, if d == 0 { 1 } else { d }))
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn word_arithmetic_agrees_with_big_arithmetic(a in any_number(), b in any_number()) {
        prop_assert_eq!(&a + &b, Number::from_big(&*a.big() + &*b.big()));
        prop_assert_eq!(&a - &b, Number::from_big(&*a.big() - &*b.big()));
        prop_assert_eq!(&a * &b, Number::from_big(&*a.big() * &*b.big()));
        prop_assert_eq!(a.cmp(&b), a.big().cmp(&b.big()));
        prop_assert_eq!(a.floor(), Number::from_big(a.big().floor().into()));
        if !b.is_zero() {
            prop_assert_eq!(&(&a / &b) * &b, a);
        }
    }

    #[test]
    fn text_reads_back(a in any_number()) {
        prop_assert_eq!(number(&a.to_string()), a);
    }
}

#[test]
fn prints_the_shortest_exact_form() {
    for (text, printed) in [("0.10", "0.1"), ("1e-3", "0.001"), ("38/60", "19/30"), ("-1/8", "-0.125"), ("2e1", "20")] {
        assert_eq!(number(text).to_string(), printed);
    }
}

#[test]
fn brief_text_never_rounds_up() {
    assert_eq!(number("9.999999999999").brief(), "9.999999…");
    assert_eq!(number("10.05").brief(), "10.05");
    assert_eq!(number("2e30").brief(), "2.000…e30");
}

#[test]
fn refuses_what_is_no_number() {
    assert_eq!("1/0".parse::<Number>(), Err(BadNumber::ZeroDenominator));
    assert_eq!("1e999999999".parse::<Number>(), Err(BadNumber::TooLarge));
    for text in ["", ".", "1e", "inf", "NaN", "1_0", "--1"] {
        assert_eq!(text.parse::<Number>(), Err(BadNumber::Malformed), "{text}");
    }
}

fn holds(enclosure: Enclosure, number: &Number) -> bool {
    Number::exactly(enclosure.low).is_none_or(|low| low <= *number)
        && Number::exactly(enclosure.high).is_none_or(|high| *number <= high)
}

/// An interval, and a member of it.
fn any_member() -> impl Strategy<Value = (Enclosure, Number)> {
    let side = || prop_oneof![Just(0.0), 0.0..1e-9, 0.0..4.0, Just(f64::INFINITY)];
    let member = prop_oneof![any_number(), (-9000..9000_i64).prop_map(|n| Number::ratio(n, 1000))];
    (member, side(), side()).prop_map(|(x, below, above)| (x.enclosure() + Enclosure::new(-below, above), x))
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn enclosures_hold_the_exact_results((a, x) in any_member(), (b, y) in any_member(), power in -4..6_i64) {
        prop_assert!(holds(a + b, &(&x + &y)) && holds(a - b, &(&x - &y)) && holds(a * b, &(&x * &y)));
        prop_assert!(y.is_zero() || (holds(a / b, &(&x / &y)) && holds(b.powi(power), &y.pow(power))));
    }

    #[test]
    fn enclosures_of_functions_hold_their_values_to_many_digits((around, x) in any_member()) {
        for function in [Function::Sqrt, Function::Exp, Function::Ln, Function::Sin, Function::Cos] {
            let defined = function.is_defined(x.enclosure());
            let Some((fine, error)) = defined.then(|| function.rounded(&x, 0.0, 60)).flatten() else { continue };
            if error <= fine.rough().abs() * 1e-30 && !fine.is_zero() {
                prop_assert!(holds(function.over(around), &fine), "{:?}", function);
                let (coarse, error) = function.rounded(&x, 0.0, DIGITS).unwrap();
                prop_assert!(holds(Enclosure::within(error), &(&fine - &coarse)), "{:?}", function);
            }
        }
    }
}

#[test]
fn more_digits_are_true_ones() {
    let (root, error) = Function::Sqrt.rounded(&number("2"), 0.0, 60).unwrap();
    assert!(error < 1e-59 && (&root.pow(2) - &number("2")).abs() < number("1e-60"));
    let (sine, _) = Function::Sin.rounded(&number("1"), 0.0, 60).unwrap();
    assert!(sine.to_string().starts_with("0.8414709848078965066525023216302989996225"));
}
