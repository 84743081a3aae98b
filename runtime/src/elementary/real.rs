//! The operations that the elementary functions are made of.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// A double, or something that stands for one. Every operation is one vector instruction.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The outcome of a comparison.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    /// The double with these bits, to be used together with `self`.
    fn bits(self, bits: u64) -> Self;
    /// The mask that is never set, to be used together with `self`.
    fn never(self) -> Self::Mask;
    /// `self * factor + addend`, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `<`
    fn lt(self, other: Self) -> Self::Mask;
    /// `<=`
    fn le(self, other: Self) -> Self::Mask;
    /// `==`
    fn eq(self, other: Self) -> Self::Mask;
    /// `yes` where the mask is set, and `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// `&` of the bits.
    fn and_bits(self, other: Self) -> Self;
    /// `|` of the bits.
    fn or_bits(self, other: Self) -> Self;
    /// `^` of the bits.
    fn xor_bits(self, other: Self) -> Self;
    /// The wrapping sum of the bits, as integers.
    fn add_bits(self, other: Self) -> Self;
    /// `<<` of the bits.
    fn shift_left(self, count: u8) -> Self;
    /// `>>` of the bits, which brings in zeros.
    fn shift_right(self, count: u8) -> Self;

    /// A number, to be used together with `self`.
    #[inline(always)]
    fn constant(self, number: f64) -> Self {
        self.bits(number.to_bits())
    }

    /// The magnitude.
    #[inline(always)]
    fn abs(self) -> Self {
        self.and_bits(self.bits(u64::MAX >> 1))
    }

    /// Zero, with the sign of `self`.
    #[inline(always)]
    fn sign(self) -> Self {
        self.and_bits(self.constant(-0.0))
    }
}

impl Real for f64 {
    type Mask = bool;

    #[inline(always)]
    fn bits(self, bits: u64) -> Self {
        Self::from_bits(bits)
    }

    #[inline(always)]
    fn never(self) -> bool {
        false
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self::mul_add(self, factor, addend)
    }

    #[inline(always)]
    fn lt(self, other: Self) -> bool {
        self < other
    }

    #[inline(always)]
    fn le(self, other: Self) -> bool {
        self <= other
    }

    #[inline(always)]
    fn eq(self, other: Self) -> bool {
        self == other
    }

    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        // As integers, since a choice between doubles may be compiled to a branch.
        Self::from_bits(std::hint::select_unpredictable(
            mask,
            yes.to_bits(),
            no.to_bits(),
        ))
    }

    #[inline(always)]
    fn and_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits() & other.to_bits())
    }

    #[inline(always)]
    fn or_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits() | other.to_bits())
    }

    #[inline(always)]
    fn xor_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits() ^ other.to_bits())
    }

    #[inline(always)]
    fn add_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits().wrapping_add(other.to_bits()))
    }

    #[inline(always)]
    fn shift_left(self, count: u8) -> Self {
        Self::from_bits(self.to_bits() << count)
    }

    #[inline(always)]
    fn shift_right(self, count: u8) -> Self {
        Self::from_bits(self.to_bits() >> count)
    }
}
