//! The operations that are not linear, over enclosures.

use super::{Enclosure, Function};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Curve {
    Product,
    Quotient,
    /// With a whole exponent.
    Power(i64),
    /// With the second operand as its exponent.
    RealPower,
    Function(Function),
}

/// The operands of a curve. One that takes a single operand ignores the second.
pub type Operands<N> = [N; 2];

impl Curve {
    pub fn roughly(self, [x, y]: Operands<f64>) -> f64 {
        match self {
            Curve::Product => x * y,
            Curve::Quotient => x / y,
            Curve::Power(exponent) => x.powf(exponent as f64),
            Curve::RealPower => x.powf(y),
            Curve::Function(function) => function.roughly(x),
        }
    }

    /// Around its values, at the members that have one.
    pub fn over(self, [x, y]: Operands<Enclosure>) -> Enclosure {
        match self {
            Curve::Product => x * y,
            Curve::Quotient => x / y,
            Curve::Power(exponent) => x.powi(exponent),
            Curve::RealPower => x.pow(y),
            Curve::Function(function) => function.over(x),
        }
    }

    /// Around its partial derivatives; unbounded unless it is smooth on the whole box.
    pub fn slopes(self, [x, y]: Operands<Enclosure>) -> Operands<Enclosure> {
        match self {
            Curve::Product => [y, x],
            Curve::Quotient => [y.recip(), -x * y.powi(-2)],
            Curve::Power(exponent) => [Enclosure::from(exponent as f64) * x.powi(exponent - 1), Enclosure::ZERO],
            Curve::RealPower if x.low <= 0.0 => [Enclosure::ALL; 2],
            Curve::RealPower => [y * x.pow(y - Enclosure::ONE), x.pow(y) * x.ln()],
            Curve::Function(function) if !function.is_defined(x) => [Enclosure::ALL, Enclosure::ZERO],
            Curve::Function(function) => [function.slope(x), Enclosure::ZERO],
        }
    }

    /// Around how far it is from the plane through the origin with the given slopes.
    pub fn beside(self, plane: Operands<Enclosure>, operands: Operands<Enclosure>) -> Enclosure {
        const PIECES: usize = 8;
        let along = |by: Operands<Enclosure>, at: Operands<Enclosure>| by[0] * at[0] + by[1] * at[1];
        let plainly = |at: Operands<Enclosure>| self.over(at) - along(plane, at);
        let by_mean_value = |at: Operands<Enclosure>| {
            let (middle, slopes) = (at.map(|range| range.middle().into()), self.slopes(at));
            let tilt = [slopes[0] - plane[0], slopes[1] - plane[1]];
            let tight = plainly(middle) + along(tilt, [at[0] - middle[0], at[1] - middle[1]]);
            tight
                .intersection(plainly(at))
                .filter(|_| slopes.iter().all(|slope| slope.is_finite()))
                .unwrap_or(plainly(at))
        };
        let boxes = operands[0].split(PIECES).flat_map(|x| operands[1].split(PIECES).map(move |y| [x, y]));
        boxes.map(by_mean_value).reduce(Enclosure::hull).unwrap_or(Enclosure::ALL)
    }
}
