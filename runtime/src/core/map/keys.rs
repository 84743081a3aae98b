//! When two keys are the same, and their hashes.
//!
//! In some languages a number is the same key as its text. To spare them formatting and hashing it,
//! a map may hold a string that spells an integer as that integer under a tag of its own: a
//! *numeral*. It is a string to everybody else, and is made one again when the keys are listed.

use std::hash::BuildHasher;

use crate::core::layout::{BLOCK_TAG, NUMERAL_TAG, NUMERAL_ZERO, PAYLOAD_MASK, UNSET};
use crate::{Str, Value, View, deeper};

/// Set in the hash of a string that spells no numeral.
const NO_NUMERAL: u32 = 1 << 31;

/// Whether a key is the same only as those with its very bits, which then serve as its hash.
#[inline]
pub(super) fn is_word(bits: u64) -> bool {
    (UNSET..BLOCK_TAG).contains(&bits)
}

/// The numeral for an integer, if it fits one.
#[inline]
pub(super) fn numeral(number: i64) -> Option<u64> {
    let bits = NUMERAL_ZERO.wrapping_add_signed(number);
    numeral_value(bits).map(|_| bits)
}

/// The numeral for the text of a double, if that is one. Both zeros are written `0`.
#[inline]
pub(super) fn numeral_of_float(number: f64) -> Option<u64> {
    numeral(number as i64).filter(|_| number as i64 as f64 == number)
}

/// The integer that a key spells, if it is a numeral.
#[inline]
pub(super) fn numeral_value(bits: u64) -> Option<i64> {
    (bits & !PAYLOAD_MASK == NUMERAL_TAG).then_some(bits.wrapping_sub(NUMERAL_ZERO) as i64)
}

/// The numeral for a text, if that is how an integer is written: `01`, `+1` and `-0` are not.
#[inline]
fn parse_numeral(text: &str) -> Option<u64> {
    match text.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => numeral(text.parse().ok()?),
        _ => None,
    }
}

impl Str {
    /// Its hash, computed once.
    #[inline]
    pub(super) fn key_hash(&self) -> u32 {
        if self.hash.get() == 0 {
            self.hash.set(self.new_key_hash());
        }
        self.hash.get()
    }

    fn new_key_hash(&self) -> u32 {
        let hash = (self.hash_of_text() >> 33) as u32;
        match parse_numeral(self) {
            Some(_) => hash.max(1),
            None => hash | NO_NUMERAL,
        }
    }

    /// The numeral that it spells, if any.
    #[inline]
    pub(super) fn numeral(&self) -> Option<u64> {
        match self.key_hash() & NO_NUMERAL {
            0 => parse_numeral(self),
            _ => None,
        }
    }
}

pub(super) fn hash_key(key: &Value) -> u32 {
    // Adding zero makes the two zeros one key.
    let float = |number: f64| (number + 0.0).to_bits();
    let words = match key.view() {
        View::Str(text) => return text.key_hash(),
        View::Int(number) => (number as u64, 0),
        View::Float(number) => (float(number), 0),
        View::Complex(number) => (float(number.re), float(number.im)),
        View::Rational(numerator, denominator) => (numerator as u64, denominator as u64),
        View::Function(closure) => (closure.shape().into(), 0),
        View::List(list) => {
            let mix = |hash: u64, item| hash.wrapping_mul(31) ^ u64::from(hash_key(&item));
            (deeper(|| list.iter().fold(0, mix)), list.len() as u64)
        }
        _ => (key.identity(), 0),
    };
    (foldhash::fast::FixedState::default().hash_one(words) >> 32) as u32
}

pub(super) fn same_key(a: &Value, b: &Value) -> bool {
    match (a.view(), b.view()) {
        (View::Float(a), View::Float(b)) => a == b,
        (View::Complex(a), View::Complex(b)) => a == b,
        (View::Str(a), View::Str(b)) => a.as_str() == b.as_str(),
        (View::Function(a), View::Function(b)) => a.shape() == b.shape(),
        (View::List(a), View::List(b)) => {
            let same_item = |(a, b): (Value, Value)| a.sweep_texts(&b).is_ok() && same_key(&a, &b);
            a.len() == b.len() && deeper(|| a.iter().zip(b.iter()).all(same_item))
        }
        _ => a.is_same(b),
    }
}
