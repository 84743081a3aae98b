//! Makes a language's values from JSON that has been scanned, straight in the arena.
//!
//! They are those that [`Dialect::value`] makes of the same JSON.

use super::scanner::{Flaw, Quoted, Scanner};
use crate::dialect::Dialect;
use crate::{Error, Result, Runtime, Value, null};

/// A double holds every integer of this many digits, and every power of ten up to that.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

impl From<Flaw> for Error {
    fn from(flaw: Flaw) -> Self {
        Self::new(flaw.cause())
    }
}

pub(super) struct Builder<'a> {
    rt: &'a Runtime,
    dialect: Dialect,
    /// Whether it has made a [placeholder](null).
    pub has_nulls: bool,
    /// An integer that it has had to round, as it was written and as it became.
    pub rounded: Option<(String, f64)>,
}

impl<'a> Builder<'a> {
    pub fn new(rt: &'a Runtime, dialect: Dialect) -> Self {
        Self {
            rt,
            dialect,
            has_nulls: false,
            rounded: None,
        }
    }

    #[inline]
    pub fn value(&mut self, scanner: &mut Scanner<'_>) -> Result<Value> {
        match scanner.peek()? {
            b'"' => self.string(scanner.string()?),
            b'{' => self.object(scanner),
            b'[' => self.array(scanner),
            initial @ (b't' | b'f' | b'n') => {
                scanner.skip_value()?;
                self.has_nulls |= initial == b'n' && self.dialect.refuses_null;
                Ok(match initial {
                    b'n' if self.dialect.refuses_null => null::new(self.rt),
                    b'n' => Value::NIL,
                    _ => self.dialect.boolean(initial == b't'),
                })
            }
            _ => self.number(scanner.number()?),
        }
    }

    fn string(&self, quoted: Quoted<'_>) -> Result<Value> {
        Ok(self.rt.string(&quoted.text().map_err(Error::new)?)?.into())
    }

    #[inline(never)]
    fn array(&mut self, scanner: &mut Scanner<'_>) -> Result<Value> {
        let list = self.rt.empty_list(0)?;
        scanner.array(|scanner| list.push(self.value(scanner)?))?;
        Ok(list.into())
    }

    #[inline(never)]
    fn object(&mut self, scanner: &mut Scanner<'_>) -> Result<Value> {
        let (map, mut unsorted) = (self.rt.map(), Vec::new());
        scanner.object(|scanner, key| {
            let (key, value) = (self.string(key)?, self.value(scanner)?);
            match self.dialect.sorted_keys {
                true => unsorted.push((key, value)),
                false => drop(map.insert(&key, value)?),
            }
            Ok::<_, Error>(())
        })?;
        fn text((key, _): &(Value, Value)) -> Option<&str> {
            key.as_str().map(|key| key.as_str())
        }
        // The sort is stable, so that the last of two equal keys still counts.
        unsorted.sort_by(|a, b| text(a).cmp(&text(b)));
        for (key, value) in unsorted {
            map.insert(&key, value)?;
        }
        Ok(map.into())
    }

    fn number(&mut self, written: &[u8]) -> Result<Value> {
        let unsigned = written.strip_prefix(b"-").unwrap_or(written);
        if unsigned.len() > EXACT_DIGITS {
            return self.long_number(written);
        }
        let (mut digits, mut decimals) = (0, 0);
        for (position, &byte) in unsigned.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
                b'.' => decimals = unsigned.len() - position - 1,
                _ => return self.long_number(written),
            }
        }
        let is_negative = unsigned.len() < written.len();
        if self.dialect.integers && decimals == 0 && !(is_negative && digits == 0) {
            return Ok(self.rt.int(if is_negative { -digits } else { digits }));
        }
        // Both operands are exact, so the quotient is correctly rounded.
        let magnitude = digits as f64 / POWERS_OF_TEN[decimals];
        Ok(if is_negative { -magnitude } else { magnitude }.into())
    }

    fn long_number(&mut self, written: &[u8]) -> Result<Value> {
        let text = str::from_utf8(written).unwrap_or_default();
        let whole = text.parse::<i64>().ok();
        if let Some(whole) = whole.filter(|_| self.dialect.integers) {
            return Ok(self.rt.int(whole));
        }
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        let number = number.ok_or_else(|| Error::new(format!("{text:.40} is out of range")))?;
        let is_rounded = match whole {
            Some(whole) => number as i128 != whole.into(),
            None => !text.contains(['.', 'e', 'E']) && format!("{number:.0}") != text,
        };
        if is_rounded {
            self.rounded = Some((text.to_owned(), number));
        }
        Ok(number.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Output;

    #[test]
    fn numbers_have_the_kind_and_the_bits_that_an_input_gets() {
        let rt = Runtime::new(Output::to(std::io::sink()), false);
        let mut random = fastrand::Rng::with_seed(1);
        let edges = "0 -0 0.0 -0.0 1e2 1E-400 9223372036854775807 9223372036854775808 \
                     -9223372036854775808 999999999999999 0.1234567890123 1.7976931348623157e308";
        let mut texts: Vec<_> = edges.split(' ').map(String::from).collect();
        for _ in 0..20_000 {
            let number = (random.f64() - 0.5) * 10f64.powi(random.i32(-3..19));
            texts.push(format!("{number:.*}", random.usize(..18)));
        }
        for integers in [false, true] {
            let dialect = Dialect {
                integers,
                ..Dialect::default()
            };
            for text in &texts {
                let ours = Builder::new(&rt, dialect).number(text.as_bytes()).unwrap();
                let theirs = dialect.value(&rt, &text.parse().unwrap()).unwrap();
                let [ours, theirs] = [ours, theirs].map(|value| match value.view() {
                    crate::View::Int(whole) => Ok(whole),
                    _ => Err(value.as_float().map(f64::to_bits)),
                });
                assert_eq!(ours, theirs, "{text}");
            }
        }
    }
}
