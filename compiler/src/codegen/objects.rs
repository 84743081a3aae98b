//! Objects: maps that are made in one block, and whose keys lie at known positions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use exprc_runtime::{Kinds, layout, support};

use super::function::Translator;
use super::memory::TRUSTED;
use crate::ir::{Const, Name, Value};

/// The room in an object that is made empty, as one that is about to be filled is.
const FIRST_ROOM: usize = 4;
pub(super) const ENTRY_SIZE: i32 = 16;

impl Translator<'_, '_> {
    /// A map whose entries follow its head.
    pub fn new_object(&mut self, names: &[Name], values: &[Value]) -> clif::Value {
        let stored: Vec<_> = values.iter().map(|&it| self.stored_form(it)).collect();
        if self.is_rare {
            let entries = names.iter().zip(stored);
            let words = entries.flat_map(|(name, value)| [self.key(name), value]);
            let words = words.collect();
            let spilled = self.spill(words);
            return self.support(support::NEW_OBJECT, &[self.rt, spilled])[0];
        }
        let room = match names.len() {
            0 => FIRST_ROOM,
            count => count,
        };
        let head = layout::map_head(names.len(), room);
        let class = layout::size_class(1 + head.len() + 2 * room);
        let (map, start) = (
            self.new_header(Kinds::MAP, 0, class),
            8 + 8 * head.len() as i32,
        );
        for (word, offset) in head.into_iter().zip((layout::BODY..).step_by(8)) {
            let word = match offset {
                layout::MAP_ENTRIES => self.ins().iadd_imm_s(map, i64::from(start)),
                _ => self.word(word),
            };
            self.ins().store(TRUSTED, word, map, offset);
        }
        let offsets = (start..).step_by(ENTRY_SIZE as usize);
        for ((name, value), offset) in names.iter().zip(stored).zip(offsets) {
            let block = self.constant(&Const::Str(name.clone()));
            self.retain_block(block);
            let key = self.tag_block(block);
            self.ins().store(TRUSTED, key, map, offset);
            self.ins().store(TRUSTED, value, map, offset + 8);
        }
        map
    }

    /// A constant string, tagged.
    pub fn key(&mut self, name: &Name) -> clif::Value {
        let block = self.constant(&Const::Str(name.clone()));
        self.tag_block(block)
    }

    fn tag_block(&mut self, block: clif::Value) -> clif::Value {
        let tag = self.word(layout::BLOCK_TAG);
        self.ins().bor(block, tag)
    }

    /// The address and offset of the key at a constant position.
    pub fn entry_at(&mut self, map: clif::Value, position: u32) -> (clif::Value, i32) {
        let entries = self.ins().load(I64, TRUSTED, map, layout::MAP_ENTRIES);
        (entries, position as i32 * ENTRY_SIZE)
    }

    /// Whether the key at `position` has the bits `key`. A shorter map leaves for `too_short`.
    pub fn has_key(
        &mut self,
        map: clif::Value,
        position: u32,
        key: clif::Value,
        too_short: clif::Block,
    ) -> clif::Value {
        let used = self.ins().uload32(TRUSTED, map, layout::MAP_USED);
        let is_inside =
            (self.ins()).icmp_imm_u(IntCC::UnsignedGreaterThan, used, i64::from(position));
        self.require(is_inside, too_short);
        let (entries, offset) = self.entry_at(map, position);
        let known = self.ins().load(I64, TRUSTED, entries, offset);
        self.ins().icmp(IntCC::Equal, known, key)
    }
}
