//! The tagged value. [`layout`](super::layout) draws its bits.

use std::fmt;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

use num_complex::Complex64;

use super::block::{Block, Header, block_of, release};
use super::layout::{
    BLOCK_TAG, BODY, CHAR_TAG, FALSE, INT_TAG, NIL, PAYLOAD_MASK, TRUE, UNSET, ZERO,
};
use super::{Bytes, List, Map, Native, NativeObject, Own, Record, Runtime, Str};
use crate::Kinds;

/// Any value. It owns a reference to its block, if it has one.
#[repr(transparent)]
pub struct Value(u64, PhantomData<*const ()>);

/// A value taken apart for matching.
#[derive(Clone, Copy)]
pub enum View<'a> {
    /// A variable or field that has not been assigned.
    Unset,
    /// The missing value.
    Nil,
    /// A boolean.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A double.
    Float(f64),
    /// A character.
    Char(char),
    /// A complex number.
    Complex(Complex64),
    /// A numerator and a denominator.
    Rational(i64, i64),
    /// A string.
    Str(&'a Str),
    /// A list.
    List(&'a List),
    /// A byte buffer.
    Bytes(&'a Bytes),
    /// A map.
    Map(&'a Map),
    /// An instance of a class or struct.
    Record(&'a Record),
    /// A closure, whose fields are what it captured.
    Function(&'a Record),
    /// An object written in Rust.
    Native(&'a Native),
}

/// The number, with one NaN for all. The sign of a NaN depends on the processor and on the
/// optimiser, so whatever could show it must look at this instead.
#[inline]
pub(crate) fn with_plain_nan(number: f64) -> f64 {
    if number.is_nan() { f64::NAN } else { number }
}

impl Value {
    /// The content of a variable before its first assignment.
    pub const UNSET: Self = Self(UNSET, PhantomData);
    /// The missing value.
    pub const NIL: Self = Self(NIL, PhantomData);

    /// A double. Any NaN becomes the plain one, so that its payload cannot pass for a tag.
    #[inline]
    pub fn float(number: f64) -> Self {
        Self(with_plain_nan(number).to_bits(), PhantomData)
    }

    /// Takes over a tagged value from generated code or from a slot.
    ///
    /// # Safety
    /// `bits` is a valid value, and the caller owned its reference.
    #[inline]
    pub(super) unsafe fn from_bits(bits: u64) -> Self {
        Self(bits, PhantomData)
    }

    /// Another reference to the value in a slot.
    ///
    /// # Safety
    /// `bits` is a valid value that is still alive.
    #[inline]
    pub(super) unsafe fn share_bits(bits: u64) -> Self {
        Self::clone(&ManuallyDrop::new(Self(bits, PhantomData)))
    }

    /// Hands the reference to whoever keeps the bits.
    #[inline]
    pub(super) fn into_bits(self) -> u64 {
        ManuallyDrop::new(self).0
    }

    /// The bits. For blocks, equal bits mean the same object.
    #[inline]
    pub fn identity(&self) -> u64 {
        self.0
    }

    /// Whether both are one object, or one number bit for bit.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self.view(), other.view()) {
            (View::Int(a), View::Int(b)) => a == b,
            (View::Rational(a, b), View::Rational(c, d)) => (a, b) == (c, d),
            (View::Complex(a), View::Complex(b)) => {
                (a.re.to_bits(), a.im.to_bits()) == (b.re.to_bits(), b.im.to_bits())
            }
            _ => self.0 == other.0,
        }
    }

    #[inline]
    fn header(&self) -> Option<&Header> {
        // SAFETY: our reference keeps the block alive.
        block_of(self.0).map(|block| unsafe { block.as_ref() })
    }

    #[inline]
    fn block<T: Block>(&self) -> Option<&T> {
        let header = self
            .header()
            .filter(|header| header.kind().meets(T::KINDS))?;
        // SAFETY: the kind was just checked.
        Some(unsafe { header.cast() })
    }

    /// The value, ready for a `match`.
    #[inline]
    pub fn view(&self) -> View<'_> {
        if let Some(number) = self.as_float() {
            return View::Float(number);
        }
        let Some(header) = self.header() else {
            return match self.0 {
                UNSET => View::Unset,
                NIL => View::Nil,
                FALSE | TRUE => View::Bool(self.0 == TRUE),
                INT_TAG.. => View::Int(self.0.wrapping_sub(ZERO) as i64),
                _ => View::Char(char::from_u32(self.0 as u32).unwrap_or_default()),
            };
        };
        // SAFETY: each arm has checked the kind; `boxed` wrote the two words of a number.
        unsafe {
            let parts = || header.at::<[u64; 2]>(BODY as usize).read();
            match header.kind() {
                Kinds::STR => View::Str(header.cast()),
                Kinds::LIST => View::List(header.cast()),
                Kinds::BYTES => View::Bytes(header.cast()),
                Kinds::MAP => View::Map(header.cast()),
                Kinds::RECORD => View::Record(header.cast()),
                Kinds::FUNCTION => View::Function(header.cast()),
                Kinds::NATIVE => View::Native(header.cast()),
                Kinds::INT => View::Int(parts()[0] as i64),
                Kinds::RATIONAL => View::Rational(parts()[0] as i64, parts()[1] as i64),
                Kinds::COMPLEX => {
                    let [re, im] = parts().map(f64::from_bits).map(with_plain_nan);
                    View::Complex(Complex64::new(re, im))
                }
                _ => unreachable!("a value was used after its block was freed"),
            }
        }
    }

    /// The value's kind.
    pub fn kind(&self) -> Kinds {
        match self.0 {
            ..UNSET => Kinds::FLOAT,
            UNSET => Kinds::UNSET,
            NIL => Kinds::NIL,
            FALSE | TRUE => Kinds::of_bool(self.0 == TRUE),
            INT_TAG.. => self.header().map_or(Kinds::INT, Header::kind),
            _ => Kinds::CHAR,
        }
    }

    /// Whether this is the missing value.
    #[inline]
    pub fn is_nil(&self) -> bool {
        self.0 == NIL
    }

    /// The double, if this is one.
    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        (self.0 < UNSET).then(|| f64::from_bits(self.0))
    }

    /// The string, if this is one.
    #[inline]
    pub fn as_str(&self) -> Option<&Str> {
        self.block()
    }

    /// The list, if this is one.
    #[inline]
    pub fn as_list(&self) -> Option<&List> {
        self.block()
    }

    /// The byte buffer, if this is one.
    #[inline]
    pub fn as_bytes(&self) -> Option<&Bytes> {
        self.block()
    }

    /// The map, if this is one.
    #[inline]
    pub fn as_map(&self) -> Option<&Map> {
        self.block()
    }

    /// The Rust object, if this is one of type `T`.
    pub fn as_native<T: NativeObject>(&self) -> Option<&T> {
        self.block::<Native>()?.downcast()
    }

    /// The block with this value's reference, or the value again if it is of another kind.
    #[inline]
    pub fn into_block<T: Block>(self) -> Result<Own<T>, Self> {
        match self.block::<T>() {
            // SAFETY: the kind was just checked, and our reference moves along.
            Some(_) => Ok(unsafe { Own::from_address(self.into_bits() & PAYLOAD_MASK) }),
            None => Err(self),
        }
    }
}

impl Runtime {
    /// An integer. One that needs more than 48 bits takes a block.
    #[inline]
    pub fn int(&self, number: i64) -> Value {
        let bits = ZERO.wrapping_add_signed(number);
        if bits & !PAYLOAD_MASK == INT_TAG {
            Value(bits, PhantomData)
        } else {
            self.boxed(Kinds::INT, [number as u64, 0])
        }
    }

    /// A complex number.
    pub fn complex(&self, number: Complex64) -> Value {
        let parts = [number.re, number.im].map(|part| Value::float(part).0);
        self.boxed(Kinds::COMPLEX, parts)
    }

    /// A fraction, stored as given: the caller reduces it.
    pub fn rational(&self, numerator: i64, denominator: i64) -> Value {
        self.boxed(Kinds::RATIONAL, [numerator as u64, denominator as u64])
    }

    fn boxed(&self, kind: Kinds, parts: [u64; 2]) -> Value {
        let block = self.arena.take_block(3);
        // SAFETY: the block is fresh and three words long.
        unsafe {
            block.write(Header::new(kind, 3, 0));
            block.add(1).cast().write(parts);
        }
        Value(BLOCK_TAG | block.addr().get() as u64, PhantomData)
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        if let Some(header) = self.header() {
            header.retain();
        }
        Self(self.0, PhantomData)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if let Some(block) = block_of(self.0) {
            // SAFETY: we own one reference, and are gone after this.
            unsafe { release(block) }
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}({:#x})", self.kind(), self.0)
    }
}

impl From<f64> for Value {
    #[inline]
    fn from(number: f64) -> Self {
        Self::float(number)
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Self {
        Self(FALSE + u64::from(truth), PhantomData)
    }
}

impl From<char> for Value {
    #[inline]
    fn from(character: char) -> Self {
        Self(CHAR_TAG | u64::from(character), PhantomData)
    }
}

impl<T: Block> From<Own<T>> for Value {
    #[inline]
    fn from(block: Own<T>) -> Self {
        Self(BLOCK_TAG | block.into_address(), PhantomData)
    }
}

impl<T: Block> From<&T> for Value {
    #[inline]
    fn from(block: &T) -> Self {
        Own::share(block).into()
    }
}
