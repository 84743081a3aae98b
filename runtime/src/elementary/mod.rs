//! Our own `exp`, `log`, `sin`, `cos`, `tan` and `pow`, which can run at a processor's full width.
//!
//! Each is defined once, as straight-line arithmetic with no table, over any [`Real`]. With `f64`
//! that computes a value. With the compiler's terms it writes the same operations into a vector
//! loop, which therefore gives the same bits.
//!
//! Each is within 1 ulp of the C library's result. A definition may leave rare operands to that
//! library, so that special cases come out as they do in C. So does a processor that cannot fuse a
//! product into a sum, for every operand.
//!
//! The polynomials interpolate their functions at Chebyshev nodes, which is nearly minimax.

mod exponential;
mod real;
mod trigonometric;
mod whole_powers;

pub use real::Real;
pub use whole_powers::{is_moderate, long_power, whole_power};

/// Adding this to a small double rounds it to a whole number, which is then in its low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// One of the functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Elementary {
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Pow,
    /// The power with this exponent, which is not zero.
    WholePow(i8),
}

/// What a definition gives.
pub struct Attempt<R: Real> {
    /// The result, unless it gave up.
    pub value: R,
    /// Whether the operands are left to the C library.
    pub gave_up: R::Mask,
}

impl Elementary {
    /// Its definition. Only `pow` looks at `y`.
    #[inline(always)]
    pub fn attempt<R: Real>(self, x: R, y: R) -> Attempt<R> {
        match self {
            Self::Exp => exponential::exp(x),
            Self::Log => exponential::log(x),
            Self::Pow => exponential::pow(x, y),
            Self::WholePow(exponent) => whole_powers::attempt(x, exponent),
            Self::Sin => trigonometric::sin(x),
            Self::Cos => trigonometric::cos(x),
            Self::Tan => trigonometric::tan(x),
        }
    }

    /// The C library's result.
    #[inline(always)]
    pub fn in_libm(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Exp => crate::libm::exp(x),
            Self::Log => crate::libm::log(x),
            Self::Pow => crate::libm::pow(x, y),
            Self::WholePow(exponent) => crate::libm::pow(x, exponent.into()),
            Self::Sin => crate::libm::sin(x),
            Self::Cos => crate::libm::cos(x),
            Self::Tan => crate::libm::tan(x),
        }
    }
}

/// The polynomial with these coefficients, the constant first. After that one, the even and the odd
/// terms are summed apart, which halves the chain of operations that wait for one another.
#[inline(always)]
fn polynomial<R: Real, const N: usize>(x: R, terms: [f64; N]) -> R {
    let square = x * x;
    let (mut last, mut other) = (x.constant(terms[N - 1]), x.constant(terms[N - 2]));
    for index in (1..N - 2).rev() {
        (last, other) = (other, last.mul_add(square, x.constant(terms[index])));
    }
    last.mul_add(x, other).mul_add(x, x.constant(terms[0]))
}

/// A sum and its rounding error, where `a` is zero or not the smaller.
#[inline(always)]
fn exact_sum<R: Real>(a: R, b: R) -> (R, R) {
    let sum = a + b;
    (sum, a - sum + b)
}

/// A product and its rounding error.
#[inline(always)]
fn exact_product<R: Real>(a: R, b: R) -> (R, R) {
    let product = a * b;
    (product, a.mul_add(b, -product))
}

#[cfg(test)]
mod tests;
