//! The operations of the IR, and the forms that values take in registers.

use std::sync::Arc;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Effect, Intrinsic, LimitCheck};

use super::elementwise::Elementwise;
use super::{Const, Func, GlobalId, Layout, Name, Prim, ShapeId, Slot, Test};

/// What an instruction does. The brackets list its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Const(Const),
    /// `[operands..]`
    Prim(Prim),
    /// `[value]`
    Is(Test),
    /// `[closure]`: whether it is a library function that makes no tail call. Such a callee has no
    /// source position to report an error at, so it is never tail-called, which would lose the
    /// caller's.
    IsLeaf,
    /// `[value]`: the value in the representation of the result's kinds. Widening boxes. Narrowing
    /// unboxes without a check, and so is valid only behind the test that guards it.
    Cast,
    /// `[value]`: the value, which a test has shown to be no record of any other shape.
    Narrow(ShapeId),
    /// `[value]`: the value, which a test has shown not to have this shape. Only in generic IR.
    Exclude(ShapeId),
    /// `[number]`: whether an integer or a double is exactly an integer of the interval. Negative
    /// zero is not.
    Within(Interval),
    /// `[number]`: that integer, behind such a test.
    Whole(Interval),

    /// `[condition, if true, if false]`, of two words that hold no reference.
    Select,
    /// `[value]`: the value in another register, which the allocator must not merge with the first.
    Copy,
    /// `[value]`: the value, as the variable of this name gets it. Only in IR that is to be
    /// explained, and not optimised.
    Named(Arc<str>),
    /// An opaque predicate: true, but no pass may fold it. Loop versioning branches on one.
    OpaqueTrue,
    /// An error without a message, in a kernel. It is the one instruction of a block that goes
    /// nowhere.
    Fail,
    /// `[double]`: in a kernel that is about to return, the derivative by this parameter.
    Partial(u32),

    Get(Slot),
    /// `[value]`
    Set(Slot),

    /// `[the location's operands..]`: reads, and unboxes to the result's kinds.
    Load(Location),
    /// `[the location's operands.., value]`: boxes and writes, then releases what was there, which
    /// had these kinds; `NEVER` for memory that held nothing.
    Store(Location, Kinds),
    /// A vectorised loop over lists. [`Elementwise`] lists the operands.
    Elementwise(Arc<Elementwise>),
    /// `[items..]`, at most [`Op::MAX_NEW_LIST`].
    NewList,
    /// `[fields..]`
    NewRecord(ShapeId),
    /// `[values..]`: a map with one for each name. In typed IR they fit into the map's own block.
    NewObject(Layout),
    /// `[map, missing]`: the value under this name, or else the second operand. Only in generic IR.
    Lookup(Name),
    /// `[map, value]`: stores under this name. Only in generic IR.
    Update(Name),
    /// `[map]`: whether the entry at this position has this very constant for its key. Inference
    /// has shown that the answer never changes.
    HasKey(u32, Name),

    /// `[arguments..]`. A `tail` call is followed by the return of its result.
    Call {
        func: Func,
        tail: bool,
    },
    /// `[closure, arguments..]`, of a closure that accepts them. Only in generic IR.
    CallClosure {
        tail: bool,
    },
    /// `[closure, list]`. In typed IR, an indirect call through the shape's entry point.
    Apply {
        tail: bool,
    },
    /// `[arguments..]`
    Builtin(&'static Builtin),

    /// `[value]`: adds a reference. This and `Release` come from the ownership pass.
    Retain,
    /// `[value]`: gives up a reference.
    Release,
}

/// A word of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    Global(GlobalId),
    /// `[record]`
    Field(ShapeId, u32),
    /// `[list]`: a raw integer, as are the next two. A byte buffer has all three too.
    Length,
    /// `[list]`
    Capacity,
    /// `[list]`: the address of the items.
    Items,
    /// `[list, address of the items, index]`. The list is there to be kept alive.
    Item,
    /// `[buffer, address of the bytes, index]`: a raw integer from 0 to 255, in one byte.
    Byte,
    /// `[map, key]`: the position of the key's entry, or -1. A raw integer, and never stored.
    Position,
    /// `[map, position]`: the value of that entry.
    Entry,
    /// `[map]`: the value of the entry at this position, which the map is known to have.
    Property(u32),
}

impl Location {
    /// Whether it holds a tagged value.
    pub fn is_tagged(self) -> bool {
        matches!(
            self,
            Self::Global(_) | Self::Field(..) | Self::Item | Self::Entry | Self::Property(_)
        )
    }

    /// The kinds of its operands. A field's record is any that has the shape.
    pub fn operands(self) -> &'static [Kinds] {
        match self {
            Self::Global(_) => &[],
            Self::Field(..) => const { &[Kinds::RECORD.or(Kinds::FUNCTION)] },
            Self::Length | Self::Capacity | Self::Items => {
                const { &[Kinds::LIST.or(Kinds::BYTES)] }
            }
            Self::Byte => &[Kinds::BYTES, Kinds::INT, Kinds::INT],
            Self::Item => &[Kinds::LIST, Kinds::INT, Kinds::INT],
            Self::Position => &[Kinds::MAP, Kinds::ANY],
            Self::Entry => &[Kinds::MAP, Kinds::INT],
            Self::Property(_) => &[Kinds::MAP],
        }
    }
}

impl Op {
    /// Longer lists are made empty and then filled.
    pub const MAX_NEW_LIST: usize = 16;
    /// What a store says that it overwrites, where that is an integer with no block to release. No
    /// item is ever unset, so this can mean nothing else.
    pub const OVER_SMALL_INT: Kinds = Kinds::UNSET;

    pub fn prim(&self) -> Option<Prim> {
        match *self {
            Self::Prim(prim) => Some(prim),
            _ => None,
        }
    }

    /// The operation that a built-in is declared to be.
    pub fn intrinsic(&self) -> Option<Intrinsic> {
        match self {
            Self::Builtin(builtin) => builtin.intrinsic,
            _ => None,
        }
    }

    pub fn is_limit_check(&self, check: LimitCheck) -> bool {
        self.intrinsic() == Some(Intrinsic::Limit(check))
    }

    /// Whether it makes a new list, record or object inline.
    pub fn allocates(&self) -> bool {
        matches!(
            self,
            Self::NewList | Self::NewRecord(_) | Self::NewObject(_)
        )
    }

    /// Whether the result depends on the operands alone, so that a repeat can be dropped.
    pub fn is_pure(&self) -> bool {
        match self {
            Self::Const(_) | Self::Prim(_) | Self::Is(_) | Self::IsLeaf | Self::Cast => true,
            Self::Narrow(_) | Self::Within(_) | Self::Whole(_) | Self::Select => true,
            Self::HasKey(..) => true,
            Self::Builtin(builtin) => builtin.effect == Effect::Pure,
            _ => false,
        }
    }

    /// Whether it can be dropped when nothing uses its result.
    pub fn is_removable(&self) -> bool {
        match self {
            Self::Builtin(builtin) => builtin.effect <= Effect::Reads && !builtin.fails,
            Self::Named(_) | Self::Exclude(_) => true,
            Self::Copy | Self::Get(_) | Self::Load(_) | Self::Lookup(_) => true,
            _ => self.allocates() || self.is_pure(),
        }
    }

    /// Whether it runs generated code by name or by closure.
    pub fn is_call(&self) -> bool {
        matches!(
            self,
            Self::Call { .. } | Self::CallClosure { .. } | Self::Apply { .. }
        )
    }

    pub fn is_tail_call(&self) -> bool {
        matches!(
            self,
            Self::Call { tail: true, .. }
                | Self::CallClosure { tail: true }
                | Self::Apply { tail: true }
        )
    }

    /// Makes a tail call an ordinary one.
    pub fn clear_tail(&mut self) {
        if let Self::Call { tail, .. } | Self::CallClosure { tail } | Self::Apply { tail } = self {
            *tail = false;
        }
    }
}

/// The form that a value takes in registers. It follows from the value's kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repr {
    Float,
    Int,
    Bool,
    Char,
    /// Two doubles.
    Complex,
    /// Two integers.
    Rational,
    /// An integer or a double: the nearest double, the integer, and whether it is one.
    Mixed,
    /// The address of a block.
    Pointer,
    /// Any value, in 64 bits. It takes no memory unless it is a block, or a wide number.
    Tagged,
}

impl Repr {
    pub fn of(kinds: Kinds) -> Self {
        match kinds {
            Kinds::NEVER => Self::Tagged,
            Kinds::FLOAT => Self::Float,
            Kinds::INT => Self::Int,
            Kinds::CHAR => Self::Char,
            Kinds::COMPLEX => Self::Complex,
            Kinds::RATIONAL => Self::Rational,
            Kinds::INT_OR_FLOAT => Self::Mixed,
            _ if kinds.within(Kinds::BOOL) => Self::Bool,
            _ if kinds.within(Kinds::POINTER) => Self::Pointer,
            _ => Self::Tagged,
        }
    }

    /// Whether a value of kinds `from` can stand where `to` is wanted, with no cast.
    pub fn fits(from: Kinds, to: Kinds) -> bool {
        from.within(to) && Self::of(from) == Self::of(to)
    }

    /// Whether a register with a value of these kinds may hold a reference.
    pub fn is_counted(kinds: Kinds) -> bool {
        matches!(Self::of(kinds), Self::Pointer | Self::Tagged) && kinds.meets(Kinds::COUNTED)
    }
}

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ALL: Self = Self::new(i64::MIN, i64::MAX);
    /// The integers that doubles hold without gaps.
    pub const EXACT: Self = Self::new(-(1 << 53), 1 << 53);
    /// The integers that a tagged value holds without a block.
    pub const SMALL: Self = Self::new(-(1 << 47), (1 << 47) - 1);

    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    pub fn within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The common part, unless there is none.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let common = Self::new(self.low.max(other.low), self.high.min(other.high));
        (common.low <= common.high).then_some(common)
    }
}

impl Default for Interval {
    fn default() -> Self {
        Self::ALL
    }
}
