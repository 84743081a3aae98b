//! How far apart two results are.

/// The distance between two finite numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gap {
    pub absolute: f64,
    /// As a fraction of the larger magnitude, and so at most 2.
    pub relative: f64,
    /// The steps from one double to the next that lead from one result to the other.
    pub ulps: u64,
}

impl Gap {
    /// There is none if the results differ and one is NaN or infinite. The two zeros are equal, and
    /// so are all NaNs.
    pub fn between(a: f64, b: f64) -> Option<Self> {
        if a == b || a.is_nan() && b.is_nan() {
            return Some(Self::default());
        }
        if !a.is_finite() || !b.is_finite() {
            return None;
        }
        // Subnormal numbers have few digits, and one rounding there is no loss of 100%.
        let size = a.abs().max(b.abs()).max(f64::MIN_POSITIVE);
        let absolute = (a - b).abs();
        Some(Self {
            absolute,
            relative: match absolute.is_finite() {
                true => absolute / size,
                false => (a / size - b / size).abs(),
            },
            ulps: rank(a).abs_diff(rank(b)),
        })
    }

    /// Orders gaps by their relative size. A form that has lost all its digits is 100% out over a
    /// whole stretch, and the most ordinary `input` then tells where that begins.
    pub fn severity(&self, input: &[f64]) -> (f64, f64) {
        (self.relative, -extremity(input))
    }
}

/// How many powers of two the numbers are from 1, in all. Zero is an ordinary number.
pub fn extremity(input: &[f64]) -> f64 {
    let numbers = input.iter().filter(|&&it| it != 0.0);
    numbers.map(|it| it.abs().log2().abs()).sum()
}

/// The first of the items with the greatest key, which may hold doubles.
pub fn greatest<T, K: PartialOrd>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Option<T> {
    items.reduce(|best, it| if key(&it) > key(&best) { it } else { best })
}

/// The place of a number among all doubles, counted from zero.
fn rank(number: f64) -> i64 {
    let magnitude = number.abs().to_bits() as i64;
    if number < 0.0 { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_hold_at_the_edges_of_the_doubles() {
        let gap = |a, b| Gap::between(a, b).map(|gap| (gap.relative, gap.ulps));
        assert_eq!(gap(0.0, -0.0), Some((0.0, 0)));
        assert_eq!(gap(f64::NAN, -f64::NAN), Some((0.0, 0)));
        assert_eq!(gap(2.0, 1.0), Some((0.5, 1 << 52)));
        assert_eq!(gap(5e-324, -5e-324), Some((2.0 * f64::EPSILON, 2)));
        assert_eq!(gap(f64::MAX, f64::MIN), Some((2.0, 2 * f64::MAX.to_bits())));
        assert_eq!(gap(f64::MAX, f64::INFINITY), None);
        assert_eq!(gap(f64::NAN, 1.0), None);
    }
}
