//! Big fractions in lowest terms. The numbers of a long run are long decimals, which need no general gcd.

use std::hash::{Hash, Hasher};

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::Relaxed;

/// Below this many bits a general gcd is as quick.
const LONG: usize = 384;

/// `Relaxed` does not reduce, so every operation here must.
#[derive(Clone)]
pub struct Fraction(pub Relaxed);

/// The `k` for which an odd number is `5^k`, if there is one.
pub fn fives(odd: &UBig) -> Option<usize> {
    let guess = ((odd.bit_len() as f64 - 0.5) / 5.0_f64.log2()).round() as usize;
    let low_word = odd.as_words().first().map(|word| *word as u32);
    (low_word == Some(5_u32.wrapping_pow(guess as u32)) && *odd == UBig::from(5_u8).pow(guess)).then_some(guess)
}

/// The greatest common divisor of a numerator and a part of a denominator.
fn common(numerator: &IBig, denominator: &UBig) -> UBig {
    let twos = denominator.trailing_zeros().unwrap_or(0);
    let is_long = denominator.bit_len().min(numerator.bit_len()) > LONG;
    let Some(most) = is_long.then(|| fives(&(denominator >> twos))).flatten() else {
        return numerator.unsigned_abs().gcd(denominator);
    };
    let (mut rest, mut shared): (UBig, usize) = (numerator.unsigned_abs(), 0);
    // Most numerators have no five at all, and a few have thousands.
    if &rest % 5_u8 == 0 {
        shared = rest.remove(&UBig::from(5_u8)).unwrap_or(0).min(most);
    }
    UBig::from(5_u8).pow(shared) << twos.min(numerator.trailing_zeros().unwrap_or(0))
}

impl Fraction {
    pub fn reduced(numerator: IBig, denominator: UBig) -> Fraction {
        Fraction(Relaxed::from_parts(numerator, denominator))
    }

    pub fn parts(&self) -> (&IBig, &UBig) {
        (self.0.numerator(), self.0.denominator())
    }

    /// Knuth's form: only the common factor of the denominators can cancel.
    pub fn plus(&self, other: &Fraction) -> Fraction {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        let shared: UBig = b.gcd(d);
        let (b_rest, d_rest) = (b / &shared, d / &shared);
        let sum: IBig = a * &d_rest + c * &b_rest;
        if sum.is_zero() {
            return Fraction(Relaxed::ZERO);
        }
        match common(&sum, &shared) {
            cancel if cancel.is_one() => Fraction::reduced(sum, b_rest * d),
            cancel => Fraction::reduced(sum / &cancel, b_rest * (d / cancel)),
        }
    }

    /// Neither may be zero.
    pub fn times(&self, other: &Fraction) -> Fraction {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        let (ad, cb) = (common(a, d), common(c, b));
        Fraction::reduced((a / &ad) * (c / &cb), (b / cb) * (d / ad))
    }

    /// It must not be zero.
    pub fn recip(&self) -> Fraction {
        let (numerator, denominator) = self.parts();
        Fraction::reduced(IBig::from_parts(numerator.sign(), denominator.clone()), numerator.unsigned_abs())
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Fraction) -> bool {
        self.parts() == other.parts()
    }
}

impl Eq for Fraction {}

impl Hash for Fraction {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.parts().hash(state);
    }
}
