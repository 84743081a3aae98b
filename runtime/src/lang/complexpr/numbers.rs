//! The four types of number, and promotion among them.

use num_complex::Complex64;

use super::faults::expected;
use super::fraction::Fraction;
use crate::{Result, Runtime, Value, View};

#[derive(Clone, Copy)]
pub(super) enum Number {
    Int(i64),
    Rational(Fraction),
    Float(f64),
    Complex(Complex64),
}

/// Two numbers in their common type.
pub(super) enum Pair {
    Ints(i64, i64),
    Rationals(Fraction, Fraction),
    Floats(f64, f64),
    Complexes(Complex64, Complex64),
}

impl Number {
    #[inline]
    pub fn of(value: &Value) -> Option<Self> {
        match value.view() {
            View::Int(number) => Some(Self::Int(number)),
            View::Rational(top, bottom) => Some(Self::Rational(Fraction { top, bottom })),
            View::Float(number) => Some(Self::Float(number)),
            View::Complex(number) => Some(Self::Complex(number)),
            _ => None,
        }
    }

    /// The number that `user` needs.
    pub fn needed(rt: &Runtime, user: &str, value: &Value) -> Result<Self> {
        Self::of(value).ok_or_else(|| expected(rt, user, "a number", value))
    }

    pub fn exact(self) -> Option<Fraction> {
        match self {
            Self::Int(number) => Some(Fraction::whole(number)),
            Self::Rational(fraction) => Some(fraction),
            Self::Float(_) | Self::Complex(_) => None,
        }
    }

    #[inline]
    pub fn complex(self) -> Complex64 {
        match self {
            Self::Int(number) => (number as f64).into(),
            Self::Rational(fraction) => fraction.to_float().into(),
            Self::Float(number) => number.into(),
            Self::Complex(number) => number,
        }
    }
}

impl Pair {
    #[inline]
    pub fn of(a: &Value, b: &Value) -> Option<Self> {
        let (a, b) = (Number::of(a)?, Number::of(b)?);
        Some(match (a, b) {
            (Number::Int(a), Number::Int(b)) => Self::Ints(a, b),
            (Number::Complex(_), _) | (_, Number::Complex(_)) => {
                Self::Complexes(a.complex(), b.complex())
            }
            _ => match a.exact().zip(b.exact()) {
                Some((a, b)) => Self::Rationals(a, b),
                None => Self::Floats(a.complex().re, b.complex().re),
            },
        })
    }
}
