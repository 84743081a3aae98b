//! What a node of the core tree can do: the whole of the core language.

use std::sync::Arc;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Builtin;

use super::{FuncId, Label, Layout, Name, Prim, ShapeId, Var};

/// What a node does. The brackets list its children.
///
/// Nothing here checks its operands: a condition must be a boolean, a primitive's operands must
/// have its kinds, and an index must be in range. Front ends and preludes test first.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Const(Const),
    /// True except at `-O0`, where preludes leave out their fast paths.
    Optimising,

    /// A variable's value, which may be unset.
    Get(Var),
    /// `[fallback]`: the variable's value if it is set; only otherwise is the fallback evaluated.
    GetOr(Var),
    /// `[value]`: assigns, and has that value.
    Set(Var),
    /// `[body]`: declares locals, which are fresh and unset each time it is entered.
    Scope(Vec<Var>),

    /// `[..]`: has the value of the last, or nil.
    Seq,
    /// `[condition, then, otherwise]`: evaluates one branch.
    If,
    /// `[body]`: repeats for ever; an `Exit` or `Return` leaves it.
    Loop,
    /// `[body]`: has the body's value, or that of an `Exit`.
    Block(Label),
    /// `[value]`: leaves the enclosing block of this function that has the label.
    Exit(Label),
    /// `[value]`: leaves the function. The top level uses `Exit` instead.
    Return,
    /// `[body]`: marks the branch that it stands in as rarely taken.
    Cold,
    /// Is never reached, typically because what comes before it always fails.
    Unreachable,

    /// `[arguments..]`: calls a function that accepts that many. A `tail` call stands in tail
    /// position, and takes no stack.
    Call {
        func: FuncId,
        tail: bool,
    },
    /// `[callee, arguments..]`: calls a closure. If the callee is no closure, or does not accept
    /// that many arguments, it calls `otherwise(callee, arguments..)`; with none, that cannot be.
    CallValue {
        otherwise: Option<FuncId>,
        tail: bool,
    },
    /// `[closure, list]`: calls a closure with the items of a list, whose number it accepts.
    Apply {
        tail: bool,
    },
    /// A function as a value, sharing the variables that it uses.
    Closure(FuncId),
    /// `[arguments..]`: calls the runtime.
    Builtin(&'static Builtin),
    /// `[operands..]`
    Prim(Prim),

    /// `[value]`: a boolean.
    Is(Test),
    /// `[value]`: the value, which is known to have one of these kinds.
    As(Kinds),

    /// `[items..]`
    NewList,
    /// `[list, operands..]`
    List(ListOp),
    /// `[map, operands..]`
    Map(MapOp),
    /// `[values..]`: a map with one for each name.
    NewObject(Layout),
    /// `[map, missing]`: the value under this name, or else the second operand.
    Lookup(Name),
    /// `[map, value]`: stores under this name; nil.
    Update(Name),
    /// `[fields..]`: one for each of the shape's, possibly unset.
    NewRecord(ShapeId),
    /// `[record]`: a field, possibly unset, of a record that is known to have the shape.
    Field(ShapeId, u32),
    /// `[record, value]`: assigns such a field, and has that value.
    SetField(ShapeId, u32),
    /// `[record]`: the record, which is known to have the shape. Passing this to a method, rather
    /// than the plain record, spares the method's copy the other shapes.
    AsShape(ShapeId),
}

/// A constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Const {
    Unset,
    Nil,
    Bool(bool),
    Int(i64),
    /// The bits of a double, so that each constant equals itself and no other.
    Float(u64),
    Char(char),
    Str(Arc<str>),
}

/// A question about a value's type, which inference can often answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// Has it one of these kinds?
    Kinds(Kinds),
    /// Is it a record of this shape?
    Shape(ShapeId),
    /// Is it a record of a shape that comes before this one?
    Before(ShapeId),
    /// Is it a closure that accepts this many arguments?
    Accepts(u32),
}

/// What generated code does to a list or a byte buffer without calling the runtime. Indexes are
/// integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListOp {
    /// `len(list)`
    Length,
    /// `capacity(list)`: the number of items that it has room for.
    Capacity,
    /// `item(list, index)`
    Item,
    /// `set_item(list, index, value)`; nil.
    SetItem,
    /// `append_item(list, value)`, to a list that has room; nil.
    Append,
    /// `pop_item(list)`: removes and gives the last item of a list that has one.
    Pop,
    /// `byte(buffer, index)`: an integer from 0 to 255.
    Byte,
    /// `set_byte(buffer, index, byte)`, for an index below the capacity; nil.
    SetByte,
    /// `set_length(buffer, length)`, once the bytes up to there have been set; nil.
    SetLength,
}

/// What generated code does to a map with a key that is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MapOp {
    /// `find_key(map, key)`: the position of its entry, or -1. It holds until the map changes.
    /// A double stands for its text, so a language with keys that are doubles must not pass one.
    Find,
    /// `entry(map, position)`: the value there.
    Entry,
    /// `set_entry(map, position, value)`; nil.
    SetEntry,
}

impl Form {
    pub fn is_tail_call(&self) -> bool {
        matches!(
            self,
            Self::Call { tail: true, .. }
                | Self::CallValue { tail: true, .. }
                | Self::Apply { tail: true }
        )
    }
}

impl Const {
    pub fn float(number: f64) -> Self {
        Self::Float(if number.is_nan() { f64::NAN } else { number }.to_bits())
    }

    pub fn kinds(&self) -> Kinds {
        match self {
            Self::Unset => Kinds::UNSET,
            Self::Nil => Kinds::NIL,
            Self::Bool(truth) => Kinds::of_bool(*truth),
            Self::Int(_) => Kinds::INT,
            Self::Float(_) => Kinds::FLOAT,
            Self::Char(_) => Kinds::CHAR,
            Self::Str(_) => Kinds::STR,
        }
    }
}
