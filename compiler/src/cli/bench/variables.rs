//! The numbers that formulas are timed on.

use std::fmt;
use std::str::FromStr;

use exprc_runtime::diagnostic::printable;

use super::numbers::exact;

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

    /// Whether it is more than one number.
    pub fn ranges(&self) -> bool {
        self.low < self.high
    }

    pub fn contains(&self, number: f64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    /// The number that lies this `share` of the way through the range.
    pub fn at(&self, share: f64) -> f64 {
        (self.low * (1.0 - share) + self.high * share).clamp(self.low, self.high)
    }

    /// Where it is held while another variable moves. Zero would wipe out every product.
    pub fn middle(&self) -> f64 {
        match self.at(0.5) {
            0.0 => self.at(0.75),
            middle => middle,
        }
    }

    /// Numbers that are the same on every run, and differ with the `seed`.
    pub fn column(&self, rows: usize, seed: u64) -> Vec<f64> {
        let mut random = fastrand::Rng::with_seed(seed);
        (0..rows).map(|_| self.at(random.f64())).collect()
    }
}

/// A name as the command line gives it, without its sigil.
pub fn bare_name(name: &str) -> &str {
    name.trim().trim_start_matches('$')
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
            let (low, high) = (exact(low), exact(high));
            return Err(format!("the range runs backwards; write {high}..{low}"));
        }
        let name = bare_name(name).to_owned();
        Ok(Self { name, low, high })
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, low) = (printable(&self.name), exact(self.low));
        match self.ranges() {
            true => write!(out, "{name} in {low}..{}", exact(self.high)),
            false => write!(out, "{name} = {low}"),
        }
    }
}
