//! Summaries that take the same room however much goes into them.

use std::collections::BTreeMap;

/// The 97.5% quantile of Student's t.
fn quantile(freedom: u64) -> f64 {
    const FEW: [f64; 5] = [12.706, 4.303, 3.182, 2.776, 2.571];
    let inverse = 1.0 / freedom as f64;
    FEW.get(freedom as usize - 1)
        .copied()
        .unwrap_or(1.959_964 + inverse * (2.372_3 + inverse * (2.822_5 + inverse * 2.555_8)))
}

/// A sum over a count, pooled over runs. Runs are independent but their ticks are not, so the interval comes from
/// how the runs differ.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ratio {
    runs: u64,
    means: [f64; 2],
    /// Welford's sums of products of deviations: of the sums, of both, and of the counts.
    products: [f64; 3],
}

impl Ratio {
    pub fn add(&mut self, sum: f64, count: f64) {
        self.runs += 1;
        let before = [sum - self.means[0], count - self.means[1]];
        self.means = [0, 1].map(|index| self.means[index] + before[index] / self.runs as f64);
        let after = [sum - self.means[0], count - self.means[1]];
        self.products = [
            self.products[0] + before[0] * after[0],
            self.products[1] + before[0] * after[1],
            self.products[2] + before[1] * after[1],
        ];
    }

    pub fn mean(&self) -> Option<f64> {
        (self.means[1] > 0.0).then(|| self.means[0] / self.means[1])
    }

    /// Half the width of the 95% confidence interval; it needs two runs.
    pub fn ci95(&self) -> Option<f64> {
        let (mean, runs) = (self.mean().filter(|_| self.runs > 1)?, self.runs as f64);
        let residual = self.products[0] - 2.0 * mean * self.products[1] + mean * mean * self.products[2];
        Some(quantile(self.runs - 1) * (residual.max(0.0) / (runs - 1.0) / runs).sqrt() / self.means[1])
    }
}

const BINS: i64 = 64;

/// Values with their extremes and a histogram. Its bins are a power of two wide and double when they must, so the
/// result does not depend on the order in which values came.
#[derive(Debug, Clone, PartialEq)]
pub struct Spread {
    pub count: u64,
    pub sum: f64,
    pub least: f64,
    pub greatest: f64,
    width: f64,
    /// Bin `i` is at `i` modulo their number.
    bins: [u64; BINS as usize],
}

impl Default for Spread {
    fn default() -> Spread {
        Spread {
            count: 0,
            sum: 0.0,
            least: f64::INFINITY,
            greatest: f64::NEG_INFINITY,
            width: f64::powi(2.0, -40),
            bins: [0; BINS as usize],
        }
    }
}

impl Spread {
    pub fn add(&mut self, value: f64) {
        if value.is_finite() {
            self.cover(value, value);
            self.bins[((value / self.width).floor() as i64).rem_euclid(BINS) as usize] += 1;
            (self.count, self.sum) = (self.count + 1, self.sum + value);
        }
    }

    pub fn merge(&mut self, other: &Spread) {
        if other.count > 0 {
            self.cover(other.least, other.greatest);
            self.pour(other);
            (self.count, self.sum) = (self.count + other.count, self.sum + other.sum);
        }
    }

    fn cover(&mut self, low: f64, high: f64) {
        let (least, greatest, mut width) = (self.least.min(low), self.greatest.max(high), self.width);
        while (greatest / width).floor() - (least / width).floor() >= BINS as f64
            || least.abs().max(greatest.abs()) > width * 1e15
        {
            width *= 2.0;
        }
        if width != self.width {
            let old = self.clone();
            (self.width, self.bins) = (width, [0; BINS as usize]);
            self.pour(&old);
        }
        (self.least, self.greatest) = (least, greatest);
    }

    fn pour(&mut self, narrower: &Spread) {
        narrower.bins().for_each(|(start, _, count)| {
            self.bins[((start / self.width).floor() as i64).rem_euclid(BINS) as usize] += count
        });
    }

    /// The start, end and count of each bin from the least value to the greatest.
    pub fn bins(&self) -> impl Iterator<Item = (f64, f64, u64)> + '_ {
        let indices = ((self.least / self.width).floor() as i64..=(self.greatest / self.width).floor() as i64)
            .filter(|_| self.count > 0);
        indices.map(|index| {
            (index as f64 * self.width, (index + 1) as f64 * self.width, self.bins[index.rem_euclid(BINS) as usize])
        })
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

/// How often something happened, and in how many runs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Frequency {
    pub count: u64,
    pub runs: u64,
}

impl Frequency {
    pub fn add(&mut self, count: u64) {
        (self.count, self.runs) = (self.count + count, self.runs + u64::from(count > 0));
    }
}

pub type Frequencies = BTreeMap<std::sync::Arc<str>, Frequency>;
