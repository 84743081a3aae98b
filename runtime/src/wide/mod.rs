//! `sin`, `cos`, `tan`, `exp`, `log` and `pow` over blocks of numbers, for fast maths.
//!
//! Each is straight-line arithmetic with no table, which the Rust compiler turns into vectors of
//! whatever width it is allowed. It covers ordinary operands, and libm gets the rest, so special
//! cases come out as they do in C.

mod exponential;
mod trigonometric;

pub use exponential::{Exp, Log, Pow};
pub use trigonometric::{Cos, Sin, Tan};

/// Adding this to a small double rounds it to a whole number, which is then in its low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// A function of one or two doubles.
pub trait Function {
    /// Whether [`ordinary`](Self::ordinary) is within its bound for these operands.
    fn is_ordinary(x: f64, y: f64) -> bool;
    /// The value, without a branch. It may also give up, with NaN.
    fn ordinary<A: Arithmetic>(x: f64, y: f64) -> f64;
    /// The value according to libm.
    fn exact(x: f64, y: f64) -> f64;
}

/// How a processor multiplies and adds.
pub trait Arithmetic {
    /// `a * b + c`
    fn mul_add(a: f64, b: f64, c: f64) -> f64;
    /// What rounding took from `a * b` to make it `product`.
    fn product_error(a: f64, b: f64, product: f64) -> f64;
}

/// With one rounding.
pub struct Fused;
/// With two.
pub struct Unfused;

impl Arithmetic for Fused {
    #[inline(always)]
    fn mul_add(a: f64, b: f64, c: f64) -> f64 {
        a.mul_add(b, c)
    }

    #[inline(always)]
    fn product_error(a: f64, b: f64, product: f64) -> f64 {
        a.mul_add(b, -product)
    }
}

impl Arithmetic for Unfused {
    #[inline(always)]
    fn mul_add(a: f64, b: f64, c: f64) -> f64 {
        a * b + c
    }

    /// Dekker's way: the products of halves are exact.
    #[inline(always)]
    fn product_error(a: f64, b: f64, product: f64) -> f64 {
        let halves = |x: f64| {
            let scaled = x * f64::from((1 << 27) + 1);
            let high = scaled - (scaled - x);
            (high, x - high)
        };
        let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
        a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
    }
}

/// Applies `F` to each row. It is inlined into callers that enable a width of vector.
#[inline(always)]
pub fn apply<F: Function, A: Arithmetic>(x: &[f64], y: &[f64], out: &mut [f64]) {
    // The compiler vectorises this loop with a count, and not with a mask that is or-ed together.
    let (x, y, mut gave_up) = (&x[..out.len()], &y[..out.len()], 0u64);
    for row in 0..out.len() {
        out[row] = F::ordinary::<A>(x[row], y[row]);
        gave_up += u64::from(!F::is_ordinary(x[row], y[row]) | out[row].is_nan());
    }
    if gave_up != 0 {
        for row in 0..out.len() {
            if !F::is_ordinary(x[row], y[row]) || out[row].is_nan() {
                out[row] = F::exact(x[row], y[row]);
            }
        }
    }
}

/// The polynomial with these coefficients, the constant first. The even and the odd terms are
/// summed apart, which halves the chain of operations that wait for one another.
#[inline(always)]
fn polynomial<A: Arithmetic, const N: usize>(x: f64, terms: &[f64; N]) -> f64 {
    let square = x * x;
    let (mut last, mut other) = (terms[N - 1], terms[N - 2]);
    for index in (0..N - 2).rev() {
        (last, other) = (other, A::mul_add(last, square, terms[index]));
    }
    A::mul_add(last, x, other)
}

/// The coefficients `sign^i / (first + step * i)!` of a Taylor series.
const fn taylor<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let (mut terms, mut factorial, mut factor) = ([0.0; N], 1.0, 1);
    let (mut index, mut numerator) = (0, 1.0);
    while index < N {
        while factor < first + step * index {
            factor += 1;
            factorial *= factor as f64;
        }
        terms[index] = numerator / factorial;
        numerator *= sign;
        index += 1;
    }
    terms
}

#[cfg(test)]
mod tests;
