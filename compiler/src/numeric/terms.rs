//! Values of the IR with the operators of numbers, so that derivatives read as formulas.

use std::cell::RefCell;
use std::mem::take;
use std::ops::{Add, Div, Mul, Neg, Sub};

use exprc_runtime::Kinds;
use rustc_hash::FxHashMap;

use crate::ir::builder::Builder;
use crate::ir::{Block, Const, Inst, Op, Prim, Terminator, Value};

/// Appends to a function. Its methods take `&self`, so that terms can nest as numbers do.
pub(super) struct Emitter<'f> {
    builder: RefCell<Builder<'f>>,
    /// The constant doubles among the instructions that were [appended](Self::append).
    numbers: RefCell<FxHashMap<Value, f64>>,
}

/// A value of the IR. Each operation on it appends an instruction.
#[derive(Clone, Copy)]
pub(super) struct Term<'a, 'f> {
    pub emitter: &'a Emitter<'f>,
    pub value: Value,
}

impl<'f> Emitter<'f> {
    pub fn new(builder: Builder<'f>) -> Self {
        Self {
            builder: builder.into(),
            numbers: RefCell::default(),
        }
    }

    /// Goes on in `block`, which is emptied, and gives what it held.
    pub fn rewrite(&self, block: Block) -> (Vec<Inst>, Terminator) {
        let mut builder = self.builder.borrow_mut();
        builder.block = block;
        let data = &mut builder.function.blocks[block];
        (take(&mut data.insts), take(&mut data.terminator))
    }

    pub fn terminate(&self, terminator: Terminator) {
        self.builder.borrow_mut().terminate(terminator);
    }

    pub fn term(&self, value: Value) -> Term<'_, 'f> {
        let emitter = self;
        Term { emitter, value }
    }

    pub fn kinds(&self, value: Value) -> Kinds {
        self.builder.borrow().kinds(value)
    }

    pub fn append(&self, inst: Inst) {
        if let Op::Const(Const::Float(bits)) = inst.op {
            self.numbers
                .borrow_mut()
                .insert(inst.result, f64::from_bits(bits));
        }
        self.builder.borrow_mut().append(inst);
    }

    pub fn push(&self, op: Op, args: &[Value], kinds: Kinds) -> Term<'_, 'f> {
        self.term(self.builder.borrow_mut().push(op, args, kinds))
    }

    pub fn constant(&self, number: f64) -> Term<'_, 'f> {
        self.push(Op::Const(Const::float(number)), &[], Kinds::FLOAT)
    }
}

impl Term<'_, '_> {
    pub fn number(self) -> Option<f64> {
        self.emitter.numbers.borrow().get(&self.value).copied()
    }

    pub fn apply(self, prim: Prim) -> Self {
        (self.emitter).push(Op::Prim(prim), &[self.value], prim.result())
    }

    pub fn with(self, prim: Prim, other: Self) -> Self {
        (self.emitter).push(Op::Prim(prim), &[self.value, other.value], prim.result())
    }

    /// One of two doubles, by this boolean.
    pub fn select(self, yes: Self, no: Self) -> Self {
        (self.emitter).push(Op::Select, &[self.value, yes.value, no.value], Kinds::FLOAT)
    }

    pub fn signum(self) -> Self {
        self.emitter.constant(1.0).with(Prim::FCopySign, self)
    }

    /// Zero where `other` is, and otherwise itself.
    pub fn unless_zero(self, other: Self) -> Self {
        let zero = self.emitter.constant(0.0);
        other.with(Prim::FEq, zero).select(zero, self)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident = $prim:ident;)*) => {$(
        impl $operator for Term<'_, '_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.with(Prim::$prim, other)
            }
        }
    )*};
}

operators! { Add add = FAdd; Sub sub = FSub; Mul mul = FMul; Div div = FDiv; }

impl Neg for Term<'_, '_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.apply(Prim::FNeg)
    }
}
