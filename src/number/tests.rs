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
