//! Values that may be an integer or a double, and nothing else.
//!
//! Tagged, such a value would need a reference count, since a wide integer is a block, and each
//! operation would test for four pairs of kinds. So it takes three registers: its nearest double,
//! its value as an integer, and whether it is one. An operation with a double needs only the first,
//! and only two integers take a branch of their own.

use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use exprc_runtime::Kinds;
use smallvec::smallvec;

use super::function::{Registers, Translator};
use crate::ir::{Const, Prim, Repr, Value};

/// The registers of a [`Repr::Mixed`].
#[derive(Clone, Copy)]
pub(super) struct Mixed {
    pub double: clif::Value,
    /// Means nothing unless `is_integer` holds.
    pub integer: clif::Value,
    pub is_integer: clif::Value,
}

impl From<Mixed> for Registers {
    fn from(mixed: Mixed) -> Self {
        smallvec![mixed.double, mixed.integer, mixed.is_integer]
    }
}

impl Translator<'_, '_> {
    /// A value that is known to be an integer or a double, in whatever form it is.
    pub fn mixed(&mut self, value: Value) -> Mixed {
        let registers = self.registers(value);
        match self.function.repr(value) {
            Repr::Mixed => Mixed {
                double: registers[0],
                integer: registers[1],
                is_integer: registers[2],
            },
            Repr::Float => Mixed {
                double: registers[0],
                integer: self.word(0),
                is_integer: self.ins().iconst(I8, 0),
            },
            Repr::Int => Mixed {
                double: match self.constant_of(value) {
                    Some(&Const::Int(number)) => self.constant(&Const::float(number as f64)),
                    _ => self.ins().fcvt_from_sint(F64, registers[0]),
                },
                integer: registers[0],
                is_integer: self.ins().iconst(I8, 1),
            },
            _ => {
                let tagged = self.tagged(value);
                let double = self.bitcast(F64, tagged);
                self.unbox_mixed(tagged, double, false)
            }
        }
    }

    /// `double` has the same bits as `tagged`. The code for an integer is out of line if doubles
    /// are `usual`.
    pub fn unbox_mixed(&mut self, tagged: clif::Value, double: clif::Value, usual: bool) -> Mixed {
        let (is_integer, no) = (self.is_not_double(tagged), self.ins().iconst(I8, 0));
        let side = if usual {
            self.cold_block()
        } else {
            self.new_block()
        };
        let merged = self.replace_if(is_integer, side, &[double, tagged, no], |this| {
            let integer = this.unbox(tagged, Kinds::INT)[0];
            let double = this.ins().fcvt_from_sint(F64, integer);
            smallvec![double, integer, this.ins().iconst(I8, 1)]
        });
        Mixed {
            double: merged[0],
            integer: merged[1],
            is_integer: merged[2],
        }
    }

    pub fn box_mixed(&mut self, value: Value) -> clif::Value {
        let mixed = self.mixed(value);
        let bits = self.bitcast(I64, mixed.double);
        let boxed = |this: &mut Self| smallvec![this.box_int(mixed.integer)];
        let side = self.new_block();
        self.replace_if(mixed.is_integer, side, &[bits], boxed)[0]
    }

    /// One of the primitives that have an [`unmixed`](Prim::unmixed) pair.
    pub fn mixed_arithmetic(&mut self, prim: Prim, args: &[Value]) -> Mixed {
        let (a, b) = (self.mixed(args[0]), self.mixed(args[1]));
        let (integer, double) = match prim {
            Prim::MixedAdd => (
                self.ins().iadd(a.integer, b.integer),
                self.ins().fadd(a.double, b.double),
            ),
            Prim::MixedSub => (
                self.ins().isub(a.integer, b.integer),
                self.ins().fsub(a.double, b.double),
            ),
            _ => (
                self.ins().imul(a.integer, b.integer),
                self.ins().fmul(a.double, b.double),
            ),
        };
        let is_integer = self.ins().band(a.is_integer, b.is_integer);
        let converted = |this: &mut Self| smallvec![this.ins().fcvt_from_sint(F64, integer)];
        let side = self.new_block();
        Mixed {
            double: self.replace_if(is_integer, side, &[double], converted)[0],
            integer,
            is_integer,
        }
    }

    /// `values`, or where `condition` holds what `replacement` gives for them in `side`.
    fn replace_if(
        &mut self,
        condition: clif::Value,
        side: clif::Block,
        values: &[clif::Value],
        replacement: impl FnOnce(&mut Self) -> Registers,
    ) -> Registers {
        let [keep, end] = [(); 2].map(|()| self.new_block());
        self.fork(condition, side, keep);
        self.builder.switch_to_block(keep);
        self.jump(end, values);
        self.builder.switch_to_block(side);
        let is_cold = self.builder.func.layout.is_cold(side);
        let was_cold = std::mem::replace(&mut self.is_cold, is_cold);
        let replaced = replacement(self);
        self.is_cold = was_cold;
        self.jump(end, &replaced);
        self.builder.switch_to_block(end);
        let param = |&value| {
            let ty = self.builder.func.dfg.value_type(value);
            self.builder.append_block_param(end, ty)
        };
        values.iter().map(param).collect()
    }
}
