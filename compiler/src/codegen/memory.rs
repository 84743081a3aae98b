//! Loads, stores, allocation and reference counts, all inline.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_entity::EntityRef;
use exprc_runtime::{Kinds, layout, support};
use smallvec::smallvec;

use super::function::{Registers, Translator};
use crate::ir::{Const, Location, Repr, ShapeId, Value};

/// The room in a list that is made empty, as one that is about to be filled is.
const FIRST_CAPACITY: usize = 4;

/// An access that cannot fault.
pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// For columns and the items of lists, which are aligned as words, not as vectors.
pub(super) const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();
/// A load of what does not change while the function runs.
pub(super) const FIXED: MemFlagsData = TRUSTED.with_readonly().with_can_move();

impl Translator<'_, '_> {
    pub fn runtime_word(&mut self, offset: i32) -> clif::Value {
        let rt = self.rt;
        self.ins().load(I64, FIXED, rt, offset)
    }

    /// The address of word number `index` from `start`.
    pub fn element(&mut self, start: clif::Value, index: Value) -> clif::Value {
        let index = self.register(index);
        let offset = self.ins().ishl_imm_s(index, 3);
        self.ins().iadd(start, offset)
    }

    fn address(&mut self, location: Location, args: &[Value]) -> (clif::Value, i32) {
        let offset = match location {
            Location::Global(global) => {
                return (
                    self.runtime_word(layout::GLOBALS),
                    global.index() as i32 * 8,
                );
            }
            Location::Item => {
                let items = self.register(args[1]);
                return (self.element(items, args[2]), 0);
            }
            Location::Byte => {
                let (bytes, index) = (self.register(args[1]), self.register(args[2]));
                return (self.ins().iadd(bytes, index), 0);
            }
            Location::Entry | Location::Position => {
                let (map, position) = (self.register(args[0]), self.register(args[1]));
                return (self.entry(map, position), 8);
            }
            Location::Property(position) => {
                let map = self.register(args[0]);
                let (entries, offset) = self.entry_at(map, position);
                return (entries, offset + 8);
            }
            Location::Field(_, index) => layout::BODY + index as i32 * 8,
            Location::Length => layout::LIST_LENGTH,
            Location::Capacity => layout::LIST_CAPACITY,
            Location::Items => layout::LIST_ITEMS,
        };
        (self.register(args[0]), offset)
    }

    pub fn load(&mut self, location: Location, args: &[Value], kinds: Kinds) -> Registers {
        if location == Location::Position {
            return smallvec![self.position(args[0], args[1])];
        }
        let (base, offset) = self.address(location, args);
        match location {
            Location::Byte => return smallvec![self.ins().uload8(I64, TRUSTED, base, offset)],
            Location::Capacity => return smallvec![self.ins().uload32(TRUSTED, base, offset)],
            _ => {}
        }
        if kinds.meets(Kinds::FLOAT) && !kinds.meets(Kinds::COUNTED) {
            // A second load is cheaper than a move between the two kinds of register.
            let forms = &[F64, I64][..if kinds == Kinds::FLOAT { 1 } else { 2 }];
            return forms
                .iter()
                .map(|&ty| self.ins().load(ty, TRUSTED, base, offset))
                .collect();
        }
        let word = self.ins().load(I64, TRUSTED, base, offset);
        if Repr::of(kinds) == Repr::Mixed {
            let double = self.ins().load(F64, TRUSTED, base, offset);
            // A field's integer is mostly a whole literal, while a list may be integers and `inf`.
            let is_field = matches!(location, Location::Field(..));
            self.unbox_mixed(word, double, is_field).into()
        } else if location.is_tagged() {
            self.unbox(word, kinds)
        } else {
            smallvec![word]
        }
    }

    /// A value as memory holds it. A double needs no conversion.
    pub fn stored_form(&mut self, value: Value) -> clif::Value {
        if let Some(&Const::Float(bits)) = self.constant_of(value) {
            return self.word(bits);
        }
        match self.function.repr(value) {
            Repr::Float => self.register(value),
            _ => self.as_double(value).unwrap_or_else(|| self.tagged(value)),
        }
    }

    pub fn store(&mut self, location: Location, args: &[Value], old: Kinds) {
        let value = args[args.len() - 1];
        let word = if location.is_tagged() {
            self.stored_form(value)
        } else {
            self.register(value)
        };
        let (base, offset) = self.address(location, args);
        if location == Location::Byte {
            self.ins().istore8(TRUSTED, word, base, offset);
            return;
        }
        let released = old
            .meets(Kinds::COUNTED)
            .then(|| self.ins().load(I64, TRUSTED, base, offset));
        self.ins().store(TRUSTED, word, base, offset);
        if let Some(tagged) = released {
            self.release_tagged(tagged, old);
        }
    }

    fn allocate(&mut self, class: usize) -> clif::Value {
        let (rt, free_list) = (self.rt, layout::free_list(class));
        let call = |this: &mut Self| {
            let class = this.word(class as u64);
            this.support(support::ALLOCATE, &[rt, class])[0]
        };
        if self.is_rare {
            return call(self);
        }
        let reuse = |this: &mut Self, empty| {
            let block = this.ins().load(I64, TRUSTED, rt, free_list);
            this.require(block, empty);
            let next = this.ins().load(I64, TRUSTED, block, 0);
            this.ins().store(TRUSTED, next, rt, free_list);
            block
        };
        self.usually(reuse, call)
    }

    /// A block with a count of 1, and nothing in it yet.
    pub fn new_header(&mut self, kind: Kinds, shape: u32, class: usize) -> clif::Value {
        let block = self.allocate(class);
        let header = self.word(u64::from(layout::block_tag(kind, class, shape)) << 32 | 1);
        self.ins().store(TRUSTED, header, block, 0);
        block
    }

    fn fill(&mut self, block: clif::Value, words: &[clif::Value]) {
        for (&word, offset) in words.iter().zip((layout::BODY..).step_by(8)) {
            self.ins().store(TRUSTED, word, block, offset);
        }
    }

    /// A block with a count of 1 and these words. What its size class adds to them is nil.
    pub fn new_block_of(&mut self, kind: Kinds, shape: u32, words: &[clif::Value]) -> clif::Value {
        let class = layout::size_class(1 + words.len());
        let (block, mut words) = (self.new_header(kind, shape, class), words.to_vec());
        words.resize_with(layout::class_words(class) - 1, || self.word(layout::NIL));
        self.fill(block, &words);
        block
    }

    pub fn record_tag(&self, id: ShapeId) -> u32 {
        let shape = &self.program.module.shapes[id];
        layout::block_tag(
            shape.kind(),
            layout::size_class(1 + shape.fields),
            id.as_u32(),
        )
    }

    pub fn new_record(&mut self, shape: ShapeId, fields: &[Value]) -> clif::Value {
        let words: Vec<_> = fields
            .iter()
            .map(|&field| self.stored_form(field))
            .collect();
        self.new_block_of(
            self.program.module.shapes[shape].kind(),
            shape.as_u32(),
            &words,
        )
    }

    /// A list whose items follow its length, its capacity and the pointer to them.
    pub fn new_list(&mut self, items: &[Value]) -> clif::Value {
        const _: () = assert!(
            layout::LIST_LENGTH == 8 && layout::LIST_CAPACITY == 16 && layout::LIST_ITEMS == 24
        );
        let capacity = match items.len() {
            0 => FIRST_CAPACITY,
            count => count,
        };
        let stored: Vec<_> = items.iter().map(|&item| self.stored_form(item)).collect();
        let list = self.new_header(Kinds::LIST, 0, layout::size_class(4 + capacity));
        let mut words = vec![self.word(items.len() as u64), self.word(capacity as u64)];
        let start = self
            .ins()
            .iadd_imm_s(list, i64::from(layout::LIST_ITEMS) + 8);
        words.push(start);
        words.extend(stored);
        self.fill(list, &words);
        list
    }

    /// Does `work` on the block of a tagged value of these kinds, if it has one.
    fn if_block(&mut self, tagged: clif::Value, kinds: Kinds, work: fn(&mut Self, clif::Value)) {
        if kinds.within(Kinds::COUNTED - Kinds::INT) {
            let block = self.untag(tagged);
            return work(self, block);
        }
        let only_wide_integers = kinds & Kinds::COUNTED == Kinds::INT;
        let counted = if only_wide_integers {
            self.cold_block()
        } else {
            self.new_block()
        };
        let (is_block, end) = (self.is_block(tagged), self.new_block());
        self.fork(is_block, counted, end);
        self.builder.switch_to_block(counted);
        let was_cold = self.is_cold;
        self.is_cold |= only_wide_integers;
        let block = self.untag(tagged);
        work(self, block);
        self.is_cold = was_cold;
        self.jump(end, &[]);
        self.builder.switch_to_block(end);
    }

    pub fn retain(&mut self, value: Value) {
        let register = self.register(value);
        match self.function.repr(value) {
            Repr::Pointer => self.retain_block(register),
            // Inline, these would be a third of all the code.
            _ if !self.program.module.optimise => _ = self.support(support::RETAIN, &[register]),
            _ => self.if_block(register, self.function.values[value], Self::retain_block),
        }
    }

    pub fn retain_block(&mut self, block: clif::Value) {
        let count = self.ins().load(I32, TRUSTED, block, layout::COUNT);
        let count = self.ins().iadd_imm_s(count, 1);
        self.ins().store(TRUSTED, count, block, layout::COUNT);
    }

    pub fn release(&mut self, value: Value) {
        if self.function.repr(value) == Repr::Pointer && !self.is_rare {
            let block = self.register(value);
            return self.release_block(block);
        }
        let tagged = self.tagged(value);
        self.release_tagged(tagged, self.function.values[value]);
    }

    fn release_tagged(&mut self, tagged: clif::Value, kinds: Kinds) {
        match self.is_rare {
            true => _ = self.support(support::RELEASE, &[tagged]),
            false => self.if_block(tagged, kinds, Self::release_block),
        }
    }

    fn release_block(&mut self, block: clif::Value) {
        let count = self.ins().load(I32, TRUSTED, block, layout::COUNT);
        let is_shared = self.ins().icmp_imm_u(IntCC::NotEqual, count, 1);
        let (last, end) = (self.cold_block(), self.new_block());
        self.require(is_shared, last);
        let count = self.ins().iadd_imm_s(count, -1);
        self.ins().store(TRUSTED, count, block, layout::COUNT);
        self.jump(end, &[]);
        self.builder.switch_to_block(last);
        // Where freeing is routine, a stub would cost more than the spills that it saves.
        let spares = self.spares_registers;
        self.spares_registers &= self.is_cold || self.seldom_frees;
        self.support(support::FREE, &[block]);
        self.spares_registers = spares;
        self.jump(end, &[]);
        self.builder.switch_to_block(end);
    }
}
