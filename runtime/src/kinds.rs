//! Sets of the kinds that a value can have.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use serde::{Deserialize, Serialize};

/// A set of value kinds: the type of a built-in's parameter, or of a value in the IR.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Kinds(u16);

impl Kinds {
    /// No value at all: the type of an expression that never finishes.
    pub const NEVER: Self = Self(0);
    /// The content of a variable or field before its first assignment. Scripts never see it.
    pub const UNSET: Self = Self(1);
    /// The missing value: none, or nil.
    pub const NIL: Self = Self(1 << 1);
    /// `false`. The booleans are two kinds, so that inference can decide branches.
    pub const FALSE: Self = Self(1 << 2);
    /// `true`.
    pub const TRUE: Self = Self(1 << 3);
    /// A signed 64-bit integer.
    pub const INT: Self = Self(1 << 4);
    /// An IEEE double.
    pub const FLOAT: Self = Self(1 << 5);
    /// A Unicode scalar value.
    pub const CHAR: Self = Self(1 << 6);
    /// A pair of doubles.
    pub const COMPLEX: Self = Self(1 << 7);
    /// A fraction of two integers.
    pub const RATIONAL: Self = Self(1 << 8);
    /// An immutable string.
    pub const STR: Self = Self(1 << 9);
    /// A growable list.
    pub const LIST: Self = Self(1 << 10);
    /// A map that keeps insertion order.
    pub const MAP: Self = Self(1 << 11);
    /// Fixed fields: an instance of a class or struct, or a captured variable.
    pub const RECORD: Self = Self(1 << 12);
    /// A closure.
    pub const FUNCTION: Self = Self(1 << 13);
    /// An object written in Rust.
    pub const NATIVE: Self = Self(1 << 14);
    /// A growable buffer of bytes.
    pub const BYTES: Self = Self(1 << 15);

    /// Either boolean.
    pub const BOOL: Self = Self::FALSE.or(Self::TRUE);
    /// An integer or a double.
    pub const INT_OR_FLOAT: Self = Self::INT.or(Self::FLOAT);
    /// The kinds whose contents inference follows.
    pub const CONTAINER: Self = Self::LIST.or(Self::MAP).or(Self::RECORD).or(Self::FUNCTION);
    /// The kinds that are a pointer to a counted block even when unboxed.
    pub const POINTER: Self = Self::CONTAINER
        .or(Self::STR)
        .or(Self::NATIVE)
        .or(Self::BYTES);
    /// The kinds that may hold a counted block when tagged.
    pub const COUNTED: Self = Self::POINTER
        .or(Self::INT)
        .or(Self::COMPLEX)
        .or(Self::RATIONAL);
    /// Every kind, [`UNSET`](Self::UNSET) included.
    pub const ALL: Self = Self(u16::MAX);
    /// Every value that a script can hold.
    pub const ANY: Self = Self(Self::ALL.0 & !Self::UNSET.0);

    /// The names used in preludes and printed IR, wider sets first.
    const NAMES: [(&'static str, Self); 18] = [
        ("any", Self::ANY),
        ("bool", Self::BOOL),
        ("unset", Self::UNSET),
        ("nil", Self::NIL),
        ("false", Self::FALSE),
        ("true", Self::TRUE),
        ("int", Self::INT),
        ("float", Self::FLOAT),
        ("char", Self::CHAR),
        ("complex", Self::COMPLEX),
        ("rational", Self::RATIONAL),
        ("str", Self::STR),
        ("list", Self::LIST),
        ("map", Self::MAP),
        ("record", Self::RECORD),
        ("function", Self::FUNCTION),
        ("native", Self::NATIVE),
        ("bytes", Self::BYTES),
    ];

    /// The union, for constant expressions.
    #[inline]
    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The kind of one boolean.
    pub const fn of_bool(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    /// The set called `name`.
    pub fn named(name: &str) -> Option<Self> {
        let found = Self::NAMES.iter().find(|(known, _)| *known == name);
        found.map(|(_, kinds)| *kinds)
    }

    /// Whether no value has this type.
    #[inline]
    pub const fn is_never(self) -> bool {
        self.0 == 0
    }

    /// Whether every kind here is also in `other`.
    #[inline]
    pub const fn within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    /// Whether the sets share a kind.
    #[inline]
    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Each kind of the set on its own.
    pub fn each(self) -> impl Iterator<Item = Self> {
        let all = (0..u16::BITS).map(|bit| Self(1 << bit));
        all.filter(move |kind| self.meets(*kind))
    }

    /// The number of a single kind, as a block's header holds it.
    #[inline]
    pub const fn index(self) -> u32 {
        self.0.trailing_zeros()
    }

    #[inline]
    pub(crate) const fn from_index(index: u32) -> Self {
        Self(1 << index)
    }
}

impl BitOr for Kinds {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.or(other)
    }
}

impl BitOrAssign for Kinds {
    fn bitor_assign(&mut self, other: Self) {
        *self = self.or(other);
    }
}

impl BitAnd for Kinds {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_never() {
            return out.write_str("never");
        }
        let (mut rest, mut separator) = (*self, "");
        for (name, kinds) in Self::NAMES {
            if kinds.within(rest) {
                write!(out, "{separator}{name}")?;
                (rest, separator) = (rest - kinds, "|");
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Kinds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
