//! Follows formulas along one variable, and finds their roots and poles.

use super::sampler::Sampler;

/// Enough to narrow any interval to the last digit of its ends.
const NARROWINGS: usize = 100;

/// One variable moves, and the others are held.
pub struct Sweep<'a> {
    pub sampler: &'a Sampler,
    /// A number for every variable.
    pub held: &'a [f64],
    pub variable: usize,
}

/// A turning point of a formula's magnitude.
#[derive(Clone, Copy)]
pub enum Turn {
    /// Where a root may be.
    Dip,
    /// Where a pole may be.
    Peak,
}

impl Turn {
    /// Grows towards the turning point.
    fn height(self, value: f64) -> f64 {
        match self {
            _ if value.is_nan() => f64::NEG_INFINITY,
            Self::Dip => -value.abs(),
            Self::Peak => value.abs(),
        }
    }

    /// The stretches of a `curve` that hold such a point, the most marked first.
    pub fn brackets(self, curve: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let mut found = Vec::new();
        for (index, &(_, value)) in curve.iter().enumerate() {
            let before = curve[index.saturating_sub(1)];
            let after = curve[(index + 1).min(curve.len() - 1)];
            let [left, middle, right] = [before.1, value, after.1].map(|it| self.height(it));
            if middle >= left.max(right) && middle > left.min(right) {
                found.push((middle, (before.0, after.0)));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().map(|(_, bracket)| bracket).collect()
    }
}

impl Sweep<'_> {
    pub fn input(&self, position: f64) -> Vec<f64> {
        let mut input = self.held.to_vec();
        input[self.variable] = position;
        input
    }

    pub fn value(&self, formula: usize, position: f64) -> f64 {
        let value = self.sampler.value(formula, &self.input(position));
        value.unwrap_or(f64::NAN)
    }

    /// Finds the turning point in a bracket by ternary search, for as long as there `is_time`.
    pub fn locate(
        &self,
        formula: usize,
        turn: Turn,
        (mut low, mut high): (f64, f64),
        is_time: impl Fn() -> bool,
    ) -> f64 {
        let height = |position| turn.height(self.value(formula, position));
        for _ in (0..NARROWINGS).take_while(|_| is_time()) {
            let third = high / 3.0 - low / 3.0;
            match height(low + third) < height(high - third) {
                true => low += third,
                false => high -= third,
            }
        }
        low
    }
}
