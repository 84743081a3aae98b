//! Look-ups in maps. Where inference has not found a key's position, the map was still most likely
//! made with the very same string, so the bits of a small map's keys are tried before the runtime
//! is asked.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use exprc_runtime::{layout, support};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::function::Translator;
use super::memory::TRUSTED;
use super::objects::ENTRY_SIZE;
use crate::ir::{Const, Function, Module, Op, Value};

/// A name that literals put in more positions than this is searched for.
const MAX_PREDICTIONS: usize = 3;

/// For each name, the positions that it has in the program's literals.
pub(super) type Positions<'a> = FxHashMap<&'a str, SmallVec<[u32; MAX_PREDICTIONS]>>;

pub(super) fn positions(module: &Module) -> Positions<'_> {
    let mut positions = Positions::default();
    let functions = module.functions.values().filter(|_| module.optimise);
    for inst in functions.flat_map(Function::insts) {
        let Op::NewObject(layout) = &inst.op else {
            continue;
        };
        for (position, name) in (0..).zip(layout.iter()) {
            let known = positions.entry(name).or_default();
            if !known.contains(&position) {
                known.push(position);
            }
        }
    }
    positions.retain(|_, known| known.len() <= MAX_PREDICTIONS);
    positions
}

impl Translator<'_, '_> {
    /// The address of an entry's key, which its value follows.
    pub fn entry(&mut self, map: clif::Value, position: clif::Value) -> clif::Value {
        let entries = self.ins().load(I64, TRUSTED, map, layout::MAP_ENTRIES);
        let offset = self
            .ins()
            .ishl_imm_s(position, i64::from(ENTRY_SIZE.ilog2()));
        self.ins().iadd(entries, offset)
    }

    /// The position of a key's entry, or -1.
    pub fn position(&mut self, map: Value, key: Value) -> clif::Value {
        if let Some(position) = self.position_of_number(map, key) {
            return position;
        }
        let cast = self.definitions[key].filter(|cast| cast.op == Op::Cast);
        let name = cast.and_then(|cast| self.constant_of(cast.args[0]));
        let (map, key) = (self.register(map), self.register(key));
        if self.is_rare {
            return self.support(support::FIND_KEY, &[map, key])[0];
        }
        let predictions = match name {
            Some(Const::Str(name)) => self.program.positions.get(&**name).cloned(),
            _ => None,
        };
        let Some(predictions) = predictions else {
            return self.search(map, key);
        };
        self.usually(
            |this, elsewhere| this.predicted(map, key, &predictions, elsewhere),
            |this| {
                let was_cold = std::mem::replace(&mut this.is_cold, true);
                let position = this.search(map, key);
                this.is_cold = was_cold;
                position
            },
        )
    }

    /// Goes on with the one of `predictions` that holds the key, or leaves for `elsewhere`.
    fn predicted(
        &mut self,
        map: clif::Value,
        key: clif::Value,
        predictions: &[u32],
        elsewhere: clif::Block,
    ) -> clif::Value {
        let found = self.new_block();
        for (index, &predicted) in predictions.iter().enumerate() {
            let is_last = index + 1 == predictions.len();
            let next = if is_last { elsewhere } else { self.new_block() };
            let is_there = self.has_key(map, predicted, key, next);
            self.require(is_there, next);
            let position = self.word(predicted.into());
            self.jump(found, &[position]);
            self.builder
                .switch_to_block(if is_last { found } else { next });
        }
        self.builder.append_block_param(found, I64)
    }

    fn search(&mut self, map: clif::Value, key: clif::Value) -> clif::Value {
        let by_bits = |this: &mut Self, missing| {
            let used = this.ins().uload32(TRUSTED, map, layout::MAP_USED);
            let is_small = (this.ins()).icmp_imm_u(
                IntCC::UnsignedLessThanOrEqual,
                used,
                layout::MAP_MAX_UNINDEXED as i64,
            );
            this.require(is_small, missing);
            let (next, found, first) = (this.new_block(), this.new_block(), this.word(0));
            this.jump(next, &[first]);
            this.builder.switch_to_block(next);
            let position = this.builder.append_block_param(next, I64);
            let is_inside = this.ins().icmp(IntCC::UnsignedLessThan, position, used);
            this.require(is_inside, missing);
            let entry = this.entry(map, position);
            let known = this.ins().load(I64, TRUSTED, entry, 0);
            let differs = this.ins().icmp(IntCC::NotEqual, known, key);
            this.require(differs, found);
            let following = this.ins().iadd_imm_s(position, 1);
            this.jump(next, &[following]);
            this.builder.switch_to_block(found);
            position
        };
        self.usually(by_bits, |this| {
            this.support(support::FIND_KEY, &[map, key])[0]
        })
    }
}
