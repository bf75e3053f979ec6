//! Numbers as text, exactly.

use std::fmt;
use std::str::FromStr;

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::Number;
use super::fraction::fives;

/// Bounds on a written number, so that reading one is always quick.
const MAX_DIGITS: usize = 50_000;
const MAX_EXPONENT: i64 = 1_000;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum BadNumber {
    #[error("this is not a number")]
    Malformed,
    #[error("division by zero")]
    ZeroDenominator,
    #[error("a number may have at most {MAX_DIGITS} digits and an exponent of at most {MAX_EXPONENT}")]
    TooLarge,
}

fn decimal(text: &str) -> Result<Number, BadNumber> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = format!("{whole}{fraction}");
    let all_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !all_digits(&digits) || !all_digits(exponent.strip_prefix(['-', '+']).unwrap_or(exponent)) {
        return Err(BadNumber::Malformed);
    }
    let exponent: i64 = exponent.parse().map_err(|_| BadNumber::TooLarge)?;
    if digits.len() > MAX_DIGITS || !(-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent) {
        return Err(BadNumber::TooLarge);
    }
    let integer: IBig = digits.parse().map_err(|_| BadNumber::Malformed)?;
    let value = &Number::from_big(RBig::from(integer)) * &Number::power_of_ten(exponent - fraction.len() as i64);
    Ok(if mantissa.starts_with('-') { -&value } else { value })
}

impl FromStr for Number {
    type Err = BadNumber;

    /// Reads `12`, `-0.5`, `1e-3` or `19/30`.
    fn from_str(text: &str) -> Result<Number, BadNumber> {
        let Some((numerator, denominator)) = text.split_once('/') else { return decimal(text) };
        let (numerator, denominator) = (decimal(numerator)?, decimal(denominator)?);
        if denominator.is_zero() { Err(BadNumber::ZeroDenominator) } else { Ok(&numerator / &denominator) }
    }
}

impl Number {
    /// How many digits follow the point in the exact decimal, if there is one.
    pub fn decimals(&self) -> Option<usize> {
        let big = self.big();
        let twos = big.denominator().trailing_zeros().unwrap_or(0);
        Some(twos.max(fives(&(big.denominator() >> twos))?))
    }

    /// The exact text if it is short, else a few digits and an ellipsis.
    pub fn brief(&self) -> String {
        const LONGEST: usize = 10;
        if let Some(exact) = (self.bits() < 64).then(|| self.to_string()).filter(|text| text.len() <= LONGEST) {
            return exact;
        }
        let (magnitude, sign) = (self.magnitude(), if self.is_negative() { "-" } else { "" });
        if (-4..9).contains(&magnitude) {
            // Cutting keeps every shown digit true: 9.99999999 must not look like 10.
            let places = (6 - magnitude).clamp(1, 8);
            let cut = self.abs().floor_to(&Number::power_of_ten(-places));
            return format!("{sign}{:.*}…", places as usize, cut.to_f64());
        }
        let is_below = |exponent: &i64| Number::power_of_ten(*exponent) <= self.abs();
        let magnitude = [magnitude + 1, magnitude].into_iter().find(is_below).unwrap_or(magnitude - 1);
        let leading = (&self.abs() / &Number::power_of_ten(magnitude)).floor_to(&Number::power_of_ten(-3));
        format!("{sign}{:.3}…e{magnitude}", leading.to_f64())
    }
}

/// The shortest decimal where that is exact, else `p/q`.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(whole) = self.to_i64() {
            return write!(f, "{whole}");
        }
        let Some(places) = self.decimals() else {
            let big = self.big();
            return write!(f, "{}/{}", big.numerator(), big.denominator());
        };
        let big = self.big();
        let digits = (big.numerator().unsigned_abs() * (UBig::from(10_u8).pow(places) / big.denominator())).to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if self.is_negative() { "-" } else { "" };
        write!(f, "{sign}{whole}{}{fraction}", if places > 0 { "." } else { "" })
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
