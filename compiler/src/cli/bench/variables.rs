//! The numbers that formulas are timed on.

use std::fmt;
use std::str::FromStr;

/// A variable, and the range that its numbers are drawn from.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub low: f64,
    pub high: f64,
}

impl Variable {
    pub fn with_default_range(name: String) -> Self {
        Self {
            name,
            low: 0.5,
            high: 2.0,
        }
    }

    /// Numbers that are the same on every run, and differ with the `seed`.
    pub fn column(&self, rows: usize, seed: u64) -> Vec<f64> {
        let mut random = fastrand::Rng::with_seed(seed);
        let between = |share: f64| self.low * (1.0 - share) + self.high * share;
        let draw = |_| between(random.f64()).clamp(self.low, self.high);
        (0..rows).map(draw).collect()
    }
}

impl FromStr for Variable {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text
            .split_once('=')
            .filter(|(name, _)| !name.trim().is_empty());
        let (name, range) = parts.ok_or("write NAME=LOW..HIGH, or NAME=NUMBER")?;
        let number = |text: &str| {
            let parsed = text.trim().parse().ok().filter(|it: &f64| it.is_finite());
            parsed.ok_or_else(|| format!("`{text}` is not a finite number"))
        };
        let (low, high) = range.split_once("..").unwrap_or((range, range));
        let (low, high) = (number(low)?, number(high)?);
        if low > high {
            return Err(format!("the range runs backwards; write {high}..{low}"));
        }
        let name = name.trim().trim_start_matches('$').to_owned();
        Ok(Self { name, low, high })
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.low == self.high {
            true => write!(out, "{} = {}", self.name, self.low),
            false => write!(out, "{} in {}..{}", self.name, self.low, self.high),
        }
    }
}
