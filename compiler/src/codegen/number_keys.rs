//! Look-ups in maps by a number or a character. Such a key is one word, and the same only as that
//! word, so the whole search is inline. The runtime's `map/index.rs` draws the index.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use exprc_runtime::{Kinds, layout, support};

use super::function::Translator;
use super::memory::TRUSTED;
use crate::ir::{Interval, Op, Prim, Value};

impl Translator<'_, '_> {
    /// The position of a key's entry, or -1, if the key is likely to be such a word.
    pub fn position_of_number(&mut self, map: Value, key: Value) -> Option<clif::Value> {
        let cast = self.definitions[key].filter(|cast| cast.op == Op::Cast);
        let source = cast.map_or(key, |cast| cast.args[0]);
        let words = Kinds::INT | Kinds::CHAR;
        let likely = self.function.values[source] & (words | Kinds::FLOAT | Kinds::STR);
        let is_text = likely == Kinds::FLOAT;
        if self.is_rare || !is_text && !likely.within(words) {
            return None;
        }
        let map = self.register(map);
        let inline = |this: &mut Self, otherwise| {
            if is_text {
                let numeral = this.numeral_or(source, otherwise);
                // A small map may hold the key as a string.
                return this.search_by_word(map, numeral, Some(otherwise));
            }
            let word = this.register(key);
            let has_no_block = this.is_small_int(word);
            this.require(has_no_block, otherwise);
            this.search_by_word(map, word, None)
        };
        Some(self.usually(inline, |this| {
            let key = this.register(key);
            this.support(support::FIND_KEY, &[map, key])[0]
        }))
    }

    /// Goes on with the key that is the text of a whole double, or leaves for `otherwise`.
    fn numeral_or(&mut self, number: Value, otherwise: clif::Block) -> clif::Value {
        let whole = match self.operands(Prim::IntToFloat, number) {
            Some(operands) => self.register(operands[0]),
            None => {
                // Any other value is a NaN. Negative zero passes, as its text is `0`.
                let double = self.cast(number, Kinds::FLOAT)[0];
                let whole = self.ins().fcvt_to_sint_sat(I64, double);
                let back = self.ins().fcvt_from_sint(F64, whole);
                let is_whole = self.ins().fcmp(FloatCC::Equal, double, back);
                self.require(is_whole, otherwise);
                whole
            }
        };
        let fits = self.is_inside(whole, Interval::SMALL);
        self.require(fits, otherwise);
        self.ins().iadd_imm_s(whole, layout::NUMERAL_ZERO as i64)
    }

    /// The position of the key with these bits, or -1. If a map without an index lacks it, this
    /// leaves for `unsure` instead, where there is one.
    fn search_by_word(
        &mut self,
        map: clif::Value,
        word: clif::Value,
        unsure: Option<clif::Block>,
    ) -> clif::Value {
        let (indexed, small, end) = (self.new_block(), self.new_block(), self.new_block());
        let capacity = self.ins().load(I64, TRUSTED, map, layout::MAP_CAPACITY);
        let most = layout::MAP_MAX_UNINDEXED as i64;
        let has_index = (self.ins()).icmp_imm_u(IntCC::UnsignedGreaterThan, capacity, most);
        self.fork(has_index, indexed, small);

        self.builder.switch_to_block(small);
        let used = self.ins().uload32(TRUSTED, map, layout::MAP_USED);
        let last = self.ins().iadd_imm_s(used, -1);
        let position = self.follow(map, word, last, |this, position| {
            this.ins().iadd_imm_s(position, -1)
        });
        if let Some(unsure) = unsure {
            let is_found = self.is_position(position);
            self.require(is_found, unsure);
        }
        self.jump(end, &[position]);

        self.builder.switch_to_block(indexed);
        let first = self.first_in_bucket(map, capacity, word);
        let position = self.follow(map, word, first, |this, position| {
            let links = this.entry(map, capacity);
            let offset = (this.ins()).ishl_imm_s(position, i64::from(layout::LINK_SIZE.ilog2()));
            let link = this.ins().iadd(links, offset);
            this.ins().sload32(TRUSTED, link, layout::LINK_NEXT)
        });
        self.jump(end, &[position]);

        self.builder.switch_to_block(end);
        self.builder.append_block_param(end, I64)
    }

    /// What the bucket for a word holds, as the runtime's `Map::bucket` finds it.
    fn first_in_bucket(
        &mut self,
        map: clif::Value,
        capacity: clif::Value,
        word: clif::Value,
    ) -> clif::Value {
        let count = self.ins().iadd(capacity, capacity);
        let (bits, multiplier) = (self.ins().ctz(count), self.word(layout::HASH_MULTIPLIER));
        let high = self.ins().ushr(word, bits);
        let scrambled = self.ins().imul(high, multiplier);
        let shift = self.ins().rotl(scrambled, bits);
        let (sum, mask) = (
            self.ins().iadd(word, shift),
            self.ins().iadd_imm_s(count, -1),
        );
        let bucket = self.ins().band(sum, mask);
        let buckets = self.ins().load(I64, TRUSTED, map, layout::MAP_BUCKETS);
        let offset = self.ins().ishl_imm_s(bucket, 2);
        let address = self.ins().iadd(buckets, offset);
        self.ins().sload32(TRUSTED, address, 0)
    }

    /// Goes from position `first` to the `next` until the key there is `word`, or the position -1.
    fn follow(
        &mut self,
        map: clif::Value,
        word: clif::Value,
        first: clif::Value,
        next: impl FnOnce(&mut Self, clif::Value) -> clif::Value,
    ) -> clif::Value {
        let (header, step, end) = (self.new_block(), self.new_block(), self.new_block());
        self.jump(header, &[first]);
        self.builder.switch_to_block(header);
        let position = self.builder.append_block_param(header, I64);
        let is_position = self.is_position(position);
        self.require(is_position, end);
        let entry = self.entry(map, position);
        let known = self.ins().load(I64, TRUSTED, entry, 0);
        let is_same = self.ins().icmp(IntCC::Equal, known, word);
        self.fork(is_same, end, step);
        self.builder.switch_to_block(step);
        let following = next(self, position);
        self.jump(header, &[following]);
        self.builder.switch_to_block(end);
        position
    }

    fn is_position(&mut self, position: clif::Value) -> clif::Value {
        (self.ins()).icmp_imm_s(IntCC::SignedGreaterThanOrEqual, position, 0)
    }
}
