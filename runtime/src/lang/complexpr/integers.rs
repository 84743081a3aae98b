//! The library's functions on Ints: code points, bases, shifts and primes.

use std::num::IntErrorKind;

use num_integer::Integer;

use super::faults::{expected, integer, string};
use crate::builtin::Flow::{Is, NewList};
use crate::{Error, Kinds, List, Own, Result, Runtime, Str, Value, View};

/// The primes below 40. As Miller-Rabin bases they decide every 64-bit number.
const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
/// Trial division is the faster way up to about this divisor.
const TRIAL_LIMIT: u64 = 256;

fn radix(rt: &Runtime, user: &str, value: &Value) -> Result<u32> {
    match integer(rt, user, value)? {
        radix @ 2..=36 => Ok(radix as u32),
        other => Err(Error::new(format!(
            "`{user}` needs a base from 2 to 36, not {other}"
        ))),
    }
}

fn digits(rt: &Runtime, user: &str, radix: u32, number: &Value) -> Result<Own<Str>> {
    let (number, base) = (integer(rt, user, number)?, u64::from(radix));
    let shorter = |rest: &u64| (*rest >= base).then(|| rest / base);
    let places = std::iter::successors(Some(number.unsigned_abs()), shorter);
    let digits = places.filter_map(|rest| char::from_digit((rest % base) as u32, radix));
    let backwards: Vec<_> = digits.chain((number < 0).then_some('-')).collect();
    rt.string(&backwards.iter().rev().collect::<String>())
}

fn shift_count(rt: &Runtime, user: &str, value: &Value) -> Result<i64> {
    match integer(rt, user, value)? {
        count @ 0..64 => Ok(count),
        other => Err(Error::new(format!(
            "`{user}` needs a count from 0 to 63, not {other}"
        ))),
    }
}

fn mul_mod(a: u64, b: u64, modulus: u64) -> u64 {
    match a.checked_mul(b) {
        Some(product) => product % modulus,
        None => (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64,
    }
}

fn pow_mod(base: u64, exponent: u64, modulus: u64) -> u64 {
    (0..=exponent.ilog2()).rev().fold(1, |power, bit| {
        let squared = mul_mod(power, power, modulus);
        match exponent >> bit & 1 {
            1 => mul_mod(squared, base, modulus),
            _ => squared,
        }
    })
}

fn prime(number: u64) -> bool {
    if let Some(&divisor) = SMALL_PRIMES.iter().find(|&&p| number.is_multiple_of(p)) {
        return number == divisor;
    }
    if number < 41 * 41 {
        return number > 1;
    }
    let twos = (number - 1).trailing_zeros();
    let passes = |&base: &u64| {
        let first = pow_mod(base, (number - 1) >> twos, number);
        let squares = std::iter::successors(Some(first), |&x| Some(mul_mod(x, x, number)));
        first == 1 || squares.take(twos as usize).any(|x| x == number - 1)
    };
    // The least composites that pass the first two and the first four bases.
    let bases = match number {
        ..1_373_653 => 2,
        1_373_653..3_215_031_751 => 4,
        _ => SMALL_PRIMES.len(),
    };
    SMALL_PRIMES[..bases].iter().all(passes)
}

/// A proper divisor of a composite number that has no small one, by Pollard's rho method.
fn divisor(composite: u64) -> u64 {
    let mut offset = 0;
    loop {
        offset += 1;
        let step = |x| (mul_mod(x, x, composite) + offset) % composite;
        let (mut slow, mut fast, mut found) = (2, 2, 1);
        while found == 1 {
            (slow, fast) = (step(slow), step(step(fast)));
            found = slow.abs_diff(fast).gcd(&composite);
        }
        if found != composite {
            return found;
        }
    }
}

fn prime_factors(mut number: u64) -> Vec<u64> {
    let mut factors = Vec::new();
    let mut trial = 2;
    while trial < TRIAL_LIMIT && trial * trial <= number {
        if number.is_multiple_of(trial) {
            factors.push(trial);
            number /= trial;
        } else {
            trial += 1 + trial % 2;
        }
    }
    let mut pending = Vec::from_iter((number > 1).then_some(number));
    while let Some(part) = pending.pop() {
        if part < trial * trial || prime(part) {
            factors.push(part);
        } else {
            let divisor = divisor(part);
            pending.extend([divisor, part / divisor]);
        }
    }
    factors.sort_unstable();
    factors
}

builtins!(
    /// The code point of a Char.
    #[builtin(reads, published("ord(c)"))]
    fn ord(rt: &Runtime, value: &Value) -> Result<i64> {
        match value.view() {
            View::Char(character) => Ok(character as i64),
            _ => Err(expected(rt, "ord", "a Char", value)),
        }
    }

    /// The Char with a code point.
    #[builtin(reads, published("chr(n)"))]
    fn chr(rt: &Runtime, value: &Value) -> Result<char> {
        let code = integer(rt, "chr", value)?;
        let character = u32::try_from(code).ok().and_then(char::from_u32);
        character.ok_or_else(|| Error::new(format!("no Char has the code point {code}")))
    }

    /// An Int as a String in base `r`, from 2 to 36.
    #[builtin(reads, published("to_radix(r, n)"))]
    fn to_radix(rt: &Runtime, base: &Value, number: &Value) -> Result<Own<Str>> {
        digits(rt, "to_radix", radix(rt, "to_radix", base)?, number)
    }

    /// An Int as a String in base 2.
    #[builtin(reads, published("bin(n)"))]
    fn bin(rt: &Runtime, number: &Value) -> Result<Own<Str>> {
        digits(rt, "bin", 2, number)
    }

    /// An Int as a String in base 6.
    #[builtin(reads, published("sex(n)"))]
    fn sex(rt: &Runtime, number: &Value) -> Result<Own<Str>> {
        digits(rt, "sex", 6, number)
    }

    /// An Int as a String in base 16.
    #[builtin(reads, published("hex(n)"))]
    fn hex(rt: &Runtime, number: &Value) -> Result<Own<Str>> {
        digits(rt, "hex", 16, number)
    }

    /// The Int that a String spells in base `r`, with an optional sign.
    #[builtin(reads, published("from_radix(r, s)"))]
    fn from_radix(rt: &Runtime, base: &Value, text: &Value) -> Result<i64> {
        let base = radix(rt, "from_radix", base)?;
        let text = string(rt, "from_radix", text)?;
        i64::from_str_radix(text, base).map_err(|error| {
            Error::new(match error.kind() {
                IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
                    format!("\"{text:.80}\" does not fit an Int")
                }
                _ => format!("\"{text:.80}\" is not a number in base {base}"),
            })
        })
    }

    /// The greatest common divisor of two Ints' magnitudes.
    #[builtin(reads, published("gcd(a, b)"))]
    fn gcd(rt: &Runtime, a: &Value, b: &Value) -> Result<i64> {
        Ok(int_gcd(rt, integer(rt, "gcd", a)?, integer(rt, "gcd", b)?))
    }

    /// `gcd` of what are known to be Ints.
    #[builtin(pure)]
    fn int_gcd(_rt: &Runtime, a: i64, b: i64) -> i64 {
        let (a, b) = (a.unsigned_abs(), b.unsigned_abs());
        // One division first, since the binary method is slow on numbers of unlike size.
        let (small, large) = (a.min(b), a.max(b));
        large
            .checked_rem(small)
            .map_or(large, |rest| rest.gcd(&small)) as i64
    }

    /// The least common multiple of two Ints' magnitudes; 0 if either is 0.
    #[builtin(reads, published("lcm(a, b)"))]
    fn lcm(rt: &Runtime, a: &Value, b: &Value) -> Result<i64> {
        let (a, b) = (integer(rt, "lcm", a)?, integer(rt, "lcm", b)?);
        let share = a.unsigned_abs().checked_div(int_gcd(rt, a, b) as u64);
        Ok(share.unwrap_or(0).wrapping_mul(b.unsigned_abs()) as i64)
    }

    /// Whether an Int is prime.
    #[builtin(reads, published("is_prime(n)"))]
    fn is_prime(rt: &Runtime, number: &Value) -> Result<bool> {
        Ok(u64::try_from(integer(rt, "is_prime", number)?).is_ok_and(prime))
    }

    /// The prime factors of an Int's magnitude, ascending and with repeats.
    #[builtin(reads, gives(&[NewList(&[Is(Kinds::INT)])]), published("factors(n)"))]
    fn factors(rt: &Runtime, number: &Value) -> Result<Own<List>> {
        let factors = prime_factors(integer(rt, "factors", number)?.unsigned_abs());
        rt.list(factors.into_iter().map(|factor| rt.int(factor as i64)))
    }

    /// A real as an Int, without its fraction. It is an error if no Int can hold that.
    #[builtin(reads, own("to_int(x)"), yields)]
    fn to_int(rt: &Runtime, x: &Value) -> Result<i64> {
        const END: f64 = (1u64 << 63) as f64;
        match x.view() {
            View::Int(whole) => Ok(whole),
            View::Rational(top, bottom) => Ok(top / bottom),
            View::Float(number) if (-END..END).contains(&number) => Ok(number as i64),
            View::Float(number) => Err(Error::new(format!("no Int can hold {number:?}"))),
            View::Str(_) => Err(expected(rt, "to_int", "a real number", x)
                .with_hint("`from_radix(10, s)` reads an Int, and `parse_float(s)` a Float")),
            _ => Err(expected(rt, "to_int", "a real number", x)),
        }
    }

    /// An Int shifted left by `k` bits, from 0 to 63. Those that leave it are lost.
    #[builtin(reads, own("shl(n, k)"), yields)]
    fn shift_left(rt: &Runtime, n: &Value, count: &Value) -> Result<i64> {
        Ok(integer(rt, "shl", n)? << shift_count(rt, "shl", count)?)
    }

    /// An Int shifted right by `k` bits, from 0 to 63. It keeps its sign.
    #[builtin(reads, own("shr(n, k)"), yields)]
    fn shift_right(rt: &Runtime, n: &Value, count: &Value) -> Result<i64> {
        Ok(integer(rt, "shr", n)? >> shift_count(rt, "shr", count)?)
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primality_and_factors_agree_with_trial_division() {
        let by_trial = |n: u64| n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
        for number in (1..5000)
            .chain(66_000..70_000)
            .chain([1_373_653, 3_215_031_751])
        {
            assert_eq!(prime(number), by_trial(number), "{number}");
            let factors = prime_factors(number);
            assert_eq!(factors.iter().product::<u64>(), number);
            assert!(factors.into_iter().all(by_trial), "{number}");
        }
    }

    #[test]
    fn large_numbers_are_split() {
        assert_eq!(prime_factors(2_147_483_647u64.pow(2)), [2_147_483_647; 2]);
        assert_eq!(prime_factors(1 << 63), [2; 63]);
    }
}
