//! Constants, boxing and unboxing, and tests of a value's type. The runtime's `layout` draws the
//! bits.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, F64X2, I8, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use exprc_runtime::{Kinds, layout, support};
use smallvec::smallvec;

use super::function::{Registers, Translator};
use super::memory::{FIXED, TRUSTED};
use super::program::register_types;
use crate::ir::{Const, Interval, Prim, Repr, Test, Value};

impl Translator<'_, '_> {
    pub fn constant(&mut self, constant: &Const) -> clif::Value {
        match *constant {
            Const::Unset => self.word(layout::UNSET),
            Const::Nil => self.word(layout::NIL),
            Const::Bool(boolean) => self.ins().iconst(I8, i64::from(boolean)),
            Const::Int(number) => self.word(number as u64),
            Const::Float(0) => self.ins().f64const(0.0),
            Const::Float(bits) => {
                // One load, where `f64const` would go through an integer register.
                let bytes = u128::from(bits).to_le_bytes();
                let pooled = self
                    .builder
                    .func
                    .dfg
                    .constants
                    .insert(bytes.as_slice().into());
                let vector = self.ins().vconst(F64X2, pooled);
                self.ins().extractlane(vector, 0)
            }
            Const::Char(character) => self.word(character.into()),
            Const::Str(ref text) => {
                let (strings, index) = (
                    self.runtime_word(layout::STRINGS),
                    self.program.strings[&**text],
                );
                self.ins().load(I64, FIXED, strings, index as i32 * 8)
            }
        }
    }

    /// The cheapest instructions whose result need not share its operand's register.
    pub fn copy(&mut self, value: Value) -> Registers {
        let registers = self.registers(value);
        if self.constant_of(value).is_some() {
            return registers;
        }
        // Adding zero would become part of an address, or of another sum, and so be no copy.
        let would_merge = self.function.repr(value) == Repr::Pointer
            || self.operands(Prim::IAdd, value).is_some();
        let copy = |register| match self.builder.func.dfg.value_type(register) {
            F64 => {
                let both = self.ins().splat(F64X2, register);
                self.ins().extractlane(both, 0)
            }
            _ if would_merge => self.ins().imul_imm_s(register, 1),
            _ => self.ins().iadd_imm_s(register, 0),
        };
        registers.into_iter().map(copy).collect()
    }

    pub fn bitcast(&mut self, to: clif::Type, value: clif::Value) -> clif::Value {
        self.ins().bitcast(to, MemFlagsData::new(), value)
    }

    pub fn cast(&mut self, value: Value, to: Kinds) -> Registers {
        match (
            self.function.repr(value),
            Repr::of(to),
            self.as_double(value),
        ) {
            (_, Repr::Float, Some(double)) => smallvec![double],
            (Repr::Float, Repr::Tagged, _) => self.registers(value),
            (from, to, _) if from == to => self.registers(value),
            (_, Repr::Mixed, _) => self.mixed(value).into(),
            (Repr::Mixed, Repr::Float, _) => smallvec![self.mixed(value).double],
            (Repr::Mixed, Repr::Int, _) => smallvec![self.mixed(value).integer],
            _ => {
                let tagged = self.tagged(value);
                self.unbox(tagged, to)
            }
        }
    }

    /// The tagged form of a value. A wide number gets a new block, which the result owns.
    pub fn tagged(&mut self, value: Value) -> clif::Value {
        match self.constant_of(value) {
            Some(&Const::Bool(boolean)) => return self.word(layout::FALSE + u64::from(boolean)),
            Some(&Const::Int(number)) if Interval::SMALL.contains(number) => {
                return self.word(layout::ZERO.wrapping_add_signed(number));
            }
            _ => {}
        }
        let first = self.register(value);
        match self.function.repr(value) {
            Repr::Tagged => first,
            Repr::Float => self.bitcast(I64, first),
            Repr::Pointer => self.with_tag(first, layout::BLOCK_TAG),
            Repr::Char => self.with_tag(first, layout::CHAR_TAG),
            Repr::Bool => {
                let bit = self.ins().uextend(I64, first);
                self.with_tag(bit, layout::FALSE)
            }
            Repr::Int if self.operands(Prim::KnownSmall, value).is_some() => self.small_int(first),
            Repr::Int => self.box_int(first),
            Repr::Mixed => self.box_mixed(value),
            Repr::Complex | Repr::Rational => {
                let parts = self.registers(value);
                let block = self.new_block_of(self.function.values[value], 0, &parts);
                self.with_tag(block, layout::BLOCK_TAG)
            }
        }
    }

    fn with_tag(&mut self, payload: clif::Value, tag: u64) -> clif::Value {
        let tag = self.word(tag);
        self.ins().bor(payload, tag)
    }

    pub fn untag(&mut self, tagged: clif::Value) -> clif::Value {
        let mask = self.word(layout::PAYLOAD_MASK);
        self.ins().band(tagged, mask)
    }

    /// The value of a tagged integer that has no block.
    pub fn small_value(&mut self, tagged: clif::Value) -> clif::Value {
        self.ins()
            .iadd_imm_s(tagged, (layout::ZERO as i64).wrapping_neg())
    }

    pub fn box_int(&mut self, number: clif::Value) -> clif::Value {
        let call = |this: &mut Self| this.support(support::BOX_INT, &[this.rt, number])[0];
        if self.is_rare {
            return call(self);
        }
        let inline = |this: &mut Self, wide| {
            let fits = this.is_inside(number, Interval::SMALL);
            this.require(fits, wide);
            this.small_int(number)
        };
        self.usually(inline, call)
    }

    fn small_int(&mut self, number: clif::Value) -> clif::Value {
        self.ins().iadd_imm_s(number, layout::ZERO as i64)
    }

    pub fn is_small_int(&mut self, tagged: clif::Value) -> clif::Value {
        self.compare(IntCC::UnsignedLessThan, tagged, layout::BLOCK_TAG)
    }

    /// The contents of a tagged value that is known to have these kinds.
    pub fn unbox(&mut self, tagged: clif::Value, kinds: Kinds) -> Registers {
        smallvec![match Repr::of(kinds) {
            Repr::Tagged => tagged,
            Repr::Float => self.bitcast(F64, tagged),
            Repr::Pointer | Repr::Char => self.untag(tagged),
            Repr::Bool => {
                let low = self.ins().ireduce(I8, tagged);
                self.ins().band_imm_s(low, 1)
            }
            Repr::Int => {
                let small = |this: &mut Self, wide| {
                    let is_small = this.is_small_int(tagged);
                    this.require(is_small, wide);
                    this.small_value(tagged)
                };
                self.usually(small, |this| this.boxed_part(tagged, I64, 0))
            }
            Repr::Mixed => {
                let double = self.bitcast(F64, tagged);
                return self.unbox_mixed(tagged, double, false).into();
            }
            repr @ (Repr::Complex | Repr::Rational) => {
                let ty = register_types(repr)[0];
                return (0..2)
                    .map(|index| self.boxed_part(tagged, ty, index))
                    .collect();
            }
        }]
    }

    fn boxed_part(&mut self, tagged: clif::Value, ty: clif::Type, index: i32) -> clif::Value {
        let block = self.untag(tagged);
        self.ins()
            .load(ty, TRUSTED, block, layout::BODY + 8 * index)
    }

    fn compare(&mut self, condition: IntCC, word: clif::Value, bits: u64) -> clif::Value {
        let bits = self.word(bits);
        self.ins().icmp(condition, word, bits)
    }

    pub fn is_not_double(&mut self, tagged: clif::Value) -> clif::Value {
        self.compare(IntCC::UnsignedGreaterThanOrEqual, tagged, layout::UNSET)
    }

    pub fn is_block(&mut self, tagged: clif::Value) -> clif::Value {
        self.compare(IntCC::UnsignedGreaterThanOrEqual, tagged, layout::BLOCK_TAG)
    }

    /// Goes on with the value's block, or leaves for `otherwise` if it has none.
    fn block_or(&mut self, value: Value, otherwise: clif::Block) -> clif::Value {
        let register = self.register(value);
        if self.function.repr(value) == Repr::Pointer {
            return register;
        }
        let is_block = self.is_block(register);
        self.require(is_block, otherwise);
        self.untag(register)
    }

    fn block_tag(&mut self, block: clif::Value) -> clif::Value {
        self.ins().load(I32, TRUSTED, block, layout::TAG)
    }

    pub fn shape_number(&mut self, block: clif::Value) -> clif::Value {
        let tag = self.ins().uload32(TRUSTED, block, layout::TAG);
        self.ins().ushr_imm_s(tag, i64::from(layout::SHAPE_SHIFT))
    }

    /// A word of the runtime's `ShapeCode` for a record.
    pub fn shape_code(&mut self, record: clif::Value, offset: i32) -> clif::Value {
        let shape = self.shape_number(record);
        let row = self.ins().imul_imm_s(shape, layout::SHAPE_CODE_SIZE as i64);
        let table = self.runtime_word(layout::SHAPE_CODE);
        let row = self.ins().iadd(table, row);
        self.ins().load(I64, TRUSTED, row, offset)
    }

    pub fn is_leaf(&mut self, closure: Value) -> clif::Value {
        let closure = self.register(closure);
        let flag = self.shape_code(closure, layout::SHAPE_LEAF);
        self.ins().ireduce(I8, flag)
    }

    /// Goes on with the block of a value that has the kind, or leaves for `no`.
    fn block_of_kind_or(&mut self, kind: Kinds, value: Value, no: clif::Block) -> clif::Value {
        let yes = self.new_block();
        self.branch_on_kinds(kind, value, yes, no);
        self.builder.switch_to_block(yes);
        let tagged = self.register(value);
        self.untag(tagged)
    }

    pub fn branch_on_test(&mut self, test: Test, value: Value, yes: clif::Block, no: clif::Block) {
        let kinds = self.function.values[value];
        let holds = match test {
            Test::Kinds(wanted) => return self.branch_on_kinds(wanted, value, yes, no),
            _ if !kinds.meets(Kinds::RECORD | Kinds::FUNCTION) => return self.jump(no, &[]),
            Test::Shape(shape) => {
                let block = self.block_or(value, no);
                let tag = self.block_tag(block);
                let wanted = self.record_tag(shape);
                self.ins().icmp_imm_u(IntCC::Equal, tag, i64::from(wanted))
            }
            Test::Before(shape) => {
                let record = self.block_of_kind_or(Kinds::RECORD, value, no);
                let tag = self.block_tag(record);
                let bound = i64::from(shape.as_u32() << layout::SHAPE_SHIFT);
                self.ins().icmp_imm_u(IntCC::UnsignedLessThan, tag, bound)
            }
            Test::Accepts(count) => {
                let closure = self.block_of_kind_or(Kinds::FUNCTION, value, no);
                let arity = self.shape_code(closure, layout::SHAPE_ARITY);
                let exact = self.ins().icmp_imm_s(IntCC::Equal, arity, i64::from(count));
                let any = self
                    .ins()
                    .icmp_imm_s(IntCC::Equal, arity, layout::ANY_ARITY);
                self.ins().bor(exact, any)
            }
        };
        self.fork(holds, yes, no);
    }

    fn branch_on_kinds(&mut self, wanted: Kinds, value: Value, yes: clif::Block, no: clif::Block) {
        let kinds = self.function.values[value];
        let (passing, failing) = (kinds & wanted, kinds - wanted);
        if passing.is_never() || failing.is_never() {
            return self.jump(if failing.is_never() { yes } else { no }, &[]);
        }
        let flag = match self.function.repr(value) {
            Repr::Bool => Some((self.register(value), Kinds::TRUE)),
            Repr::Mixed => Some((self.mixed(value).is_integer, Kinds::INT)),
            _ => None,
        };
        if let Some((flag, if_set)) = flag {
            return match passing == if_set {
                true => self.fork(flag, yes, no),
                false => self.fork(flag, no, yes),
            };
        }
        // Whichever side has fewer tests is the one to look for.
        let cost = |kinds: Kinds| {
            (kinds - Kinds::POINTER).each().count() + 2 * usize::from(kinds.meets(Kinds::COUNTED))
        };
        let inverted = cost(failing) < cost(passing);
        let (sought, found, other) = if inverted {
            (failing, no, yes)
        } else {
            (passing, yes, no)
        };
        for kind in (sought - Kinds::POINTER - Kinds::COMPLEX - Kinds::RATIONAL).each() {
            self.leave_if_immediate(kind, value, found);
        }
        if !sought.meets(Kinds::COUNTED) {
            return self.jump(other, &[]);
        }
        let block = self.block_or(value, other);
        if !(kinds - sought).meets(Kinds::COUNTED) {
            return self.jump(found, &[]);
        }
        let tag = self.block_tag(block);
        let kind = self.ins().band_imm_u(tag, i64::from(layout::KIND_MASK));
        let mask = (sought & Kinds::COUNTED)
            .each()
            .fold(0, |mask, kind| mask | 1 << kind.index());
        let mask = self.ins().iconst(I32, mask);
        let shifted = self.ins().ushr(mask, kind);
        let is_sought = self.ins().band_imm_u(shifted, 1);
        self.fork(is_sought, found, other);
    }

    /// Leaves for `found` if the value is of `kind` and needs no block.
    fn leave_if_immediate(&mut self, kind: Kinds, value: Value, found: clif::Block) {
        let tagged = self.register(value);
        let has_tag = |this: &mut Self, tag: u64| {
            let high = this.ins().ushr_imm_s(tagged, i64::from(layout::TAG_SHIFT));
            this.ins()
                .icmp_imm_u(IntCC::Equal, high, (tag >> layout::TAG_SHIFT) as i64)
        };
        let is_kind = match kind {
            Kinds::FLOAT => self.compare(IntCC::UnsignedLessThan, tagged, layout::UNSET),
            Kinds::INT => has_tag(self, layout::INT_TAG),
            Kinds::CHAR => has_tag(self, layout::CHAR_TAG),
            Kinds::UNSET => self.compare(IntCC::Equal, tagged, layout::UNSET),
            Kinds::NIL => self.compare(IntCC::Equal, tagged, layout::NIL),
            Kinds::FALSE => self.compare(IntCC::Equal, tagged, layout::FALSE),
            _ => self.compare(IntCC::Equal, tagged, layout::TRUE),
        };
        let next = self.new_block();
        self.fork(is_kind, found, next);
        self.builder.switch_to_block(next);
    }
}
