//! Maps numbers to an axis, and chooses its ticks.

/// A range whose magnitudes differ by this factor is drawn logarithmically.
pub const WIDE: f64 = 1e3;

#[derive(Clone, Copy)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    /// Makes it logarithmic, on both sides of zero, from this power of ten outwards.
    least_exponent: Option<i32>,
}

impl Scale {
    pub fn linear(low: f64, high: f64) -> Self {
        Self {
            low,
            high,
            least_exponent: None,
        }
    }

    /// Magnitudes well below `least` share a linear stretch as long as a decade, so that zero has
    /// a place.
    pub fn logarithmic(low: f64, high: f64, least: f64) -> Self {
        Self {
            low,
            high,
            least_exponent: Some((least.log10().floor() as i32).max(-323)),
        }
    }

    /// Logarithmic if the range is wide and stays clear of zero.
    pub fn of_range(low: f64, high: f64) -> Self {
        let (least, most) = (low.abs().min(high.abs()), low.abs().max(high.abs()));
        match (low > 0.0 || high < 0.0) && most >= least * WIDE {
            true => Self::logarithmic(low, high, least),
            false => Self::linear(low, high),
        }
    }

    pub fn is_logarithmic(self) -> bool {
        self.least_exponent.is_some()
    }

    fn warp(self, value: f64) -> f64 {
        let Some(exponent) = self.least_exponent else {
            // The length of a range may be beyond a double, but not that of its half.
            return if (self.high - self.low).is_finite() {
                value
            } else {
                value / 2.0
            };
        };
        match value.abs().log10() - f64::from(exponent) {
            ..0.0 => value / decimal(1, exponent),
            decades => (decades + 1.0).copysign(value),
        }
    }

    /// Where a number lies: 0 at the low end, and 1 at the high.
    pub fn share(self, value: f64) -> f64 {
        (self.warp(value) - self.warp(self.low)) / (self.warp(self.high) - self.warp(self.low))
    }

    /// The inverse of [`Self::share`].
    pub fn at(self, share: f64) -> f64 {
        let between = |low: f64, high: f64| low * (1.0 - share) + high * share;
        let value = match self.least_exponent {
            None => between(self.low, self.high),
            Some(exponent) => {
                let warped = between(self.warp(self.low), self.warp(self.high));
                match warped.abs() - 1.0 {
                    ..0.0 => warped * decimal(1, exponent),
                    decades => 10_f64.powf(decades + f64::from(exponent)).copysign(warped),
                }
            }
        };
        value.clamp(self.low, self.high)
    }

    /// Round numbers in the range, about as many as `most` or fewer.
    pub fn ticks(self, most: u32) -> Vec<f64> {
        let mut ticks = match self.least_exponent {
            None => self.multiples(most),
            Some(exponent) => self.powers(exponent, most),
        };
        ticks.retain(|it| (self.low..=self.high).contains(it));
        ticks.dedup();
        ticks
    }

    fn multiples(self, most: u32) -> Vec<f64> {
        let least_step = (self.high / f64::from(most) - self.low / f64::from(most)).max(1e-323);
        let exponent = least_step.log10().floor() as i32;
        let is_enough = |&digit: &i64| decimal(digit, exponent) >= least_step * 0.999;
        let digit = [1, 2, 5].into_iter().find(is_enough).unwrap_or(10);
        let first = (self.low / decimal(digit, exponent)).floor() as i64;
        let steps = first..=first + i64::from(most) + 1;
        steps.map(|step| decimal(step * digit, exponent)).collect()
    }

    fn powers(self, least_exponent: i32, most: u32) -> Vec<f64> {
        let least_step = (self.warp(self.high) - self.warp(self.low)) / f64::from(most);
        let mut steps = [1, 2, 3, 4, 5, 10, 20, 25, 50].into_iter();
        let step = steps.find(|&it| f64::from(it) >= least_step).unwrap_or(100);
        let exponents = (least_exponent..=308).filter(|it| it % step == 0);
        let has_zero = self.low <= 0.0 && self.high >= 0.0;
        let powers = exponents.map(|exponent| decimal(1, exponent));
        let powers = powers.filter(|&it| !has_zero || self.warp(it) >= least_step * 0.75);
        powers.flat_map(|it| [-it, it]).chain([0.0]).collect()
    }
}

/// The double nearest to `digits` times a power of ten, which prints without a tail.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The text of a tick.
pub fn label(tick: f64) -> String {
    match tick == 0.0 || (1e-3..1e6).contains(&tick.abs()) {
        true => tick.to_string(),
        false => format!("{tick:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        assert_eq!(Scale::of_range(0.05, 0.35).ticks(4), [0.1, 0.2, 0.3]);
        assert_eq!(
            Scale::of_range(1e-9, 10.0).ticks(4),
            [1e-9, 1e-6, 1e-3, 1.0]
        );
        assert_eq!(
            Scale::of_range(f64::MIN, f64::MAX).ticks(4),
            [-1e308, 0.0, 1e308]
        );
    }

    #[test]
    fn a_logarithmic_scale_passes_through_zero() {
        let scale = Scale::logarithmic(-1.0, 1.0, 1e-20);
        assert_eq!(scale.share(0.0), 0.5);
        for value in [-0.5, -1e-16, 3e-21, 1e-7] {
            assert!((scale.at(scale.share(value)) / value - 1.0).abs() < 1e-9);
        }
    }
}
