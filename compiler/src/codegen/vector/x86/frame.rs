//! A loop function's frame: its general registers, its stack slots and its constants.

use rustc_hash::FxHashMap;

use super::super::Width;
use super::ALIGNMENT;
use super::assembler::{Assembler, Form, Integer, Label, Operand, Plain, Register, Vector};
use super::assembler::{RAX, RBP, RBX, RDI, RDX, RSI, RSP};
use crate::ir::lanes::{LaneOp, LaneValue, Lanes};

const TABLE: Register = RDI;
pub(super) const OFFSET: Register = RSI;
pub(super) const END: Register = RDX;
/// The registers for the addresses of columns. The caller's come first, since they need no saving.
const ADDRESSES: [Register; 9] = [8, 9, 10, 11, RBX, 12, 13, 14, 15];
const UNSAVED: usize = 4;
pub(super) const FIRST_OUTPUT: Register = ADDRESSES[0];
const PAGE: usize = 4096;

/// What both bodies of a function share.
pub(super) struct Frame<'a> {
    pub asm: Assembler,
    pub lanes: &'a Lanes,
    pub width: Width,
    /// The invariants that stay in the highest vector registers.
    pub pinned: Vec<LaneValue>,
    /// Each has a stack slot, before those for spills.
    pub uniforms: Vec<LaneValue>,
    /// The most slots for spills that a body has needed.
    pub spill_slots: usize,
    /// Those that have one of the [`ADDRESSES`].
    columns: Vec<usize>,
    constants: FxHashMap<u64, Label>,
}

impl<'a> Frame<'a> {
    pub fn new(lanes: &'a Lanes, width: Width, pinned: Vec<LaneValue>) -> Self {
        let (mut columns, mut uniforms) = (vec![lanes.outputs[0].0], Vec::new());
        for (id, inst) in lanes.insts.iter() {
            match inst.op {
                LaneOp::Column(column) => columns.push(column),
                LaneOp::Uniform(_) => uniforms.push(id),
                _ => {}
            }
        }
        columns.extend(lanes.outputs[1..].iter().map(|&(column, _)| column));
        columns.truncate(ADDRESSES.len());
        Self {
            asm: Assembler::default(),
            lanes,
            width,
            pinned,
            uniforms,
            spill_slots: 0,
            columns,
            constants: FxHashMap::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.width as usize / 8
    }

    pub fn vector(&mut self, op: Vector, form: Form) {
        self.asm.vector(self.width, op, form);
    }

    /// The register that says which lanes of a partial vector count: the last mask or vector one.
    pub fn active(&self) -> Register {
        if self.width == Width::Bits512 { 7 } else { 15 }
    }

    /// How many vector registers hold values.
    pub fn vector_registers(&self) -> usize {
        if self.width == Width::Bits512 { 32 } else { 15 }
    }

    pub fn slot(&self, index: usize) -> Operand {
        Operand::Memory(RSP, (index * self.bytes()) as i32, None)
    }

    /// A vector with these bits in each lane.
    pub fn constant(&mut self, bits: u64) -> Operand {
        let label = *self
            .constants
            .entry(bits)
            .or_insert_with(|| self.asm.label());
        match self.width {
            Width::Bits512 => Operand::Broadcast(label),
            _ => Operand::At(label),
        }
    }

    /// Rows of a column. The address of a column that has no register goes through `RAX`.
    pub fn rows(&mut self, column: usize, displacement: i32) -> Operand {
        let held = self.columns.iter().position(|&it| it == column);
        if held.is_none() {
            self.asm.integer(Integer::Mov, RAX, entry(column));
        }
        Operand::Memory(
            held.map_or(RAX, |it| ADDRESSES[it]),
            displacement,
            Some(OFFSET),
        )
    }

    /// Copies a whole vector into a register.
    pub fn load(&mut self, register: Register, operand: Operand) {
        match operand {
            Operand::Broadcast(label) => {
                self.vector(
                    Vector::Vbroadcastsd,
                    Form::new(register, 0, Operand::At(label)),
                );
            }
            _ => self.vector(Vector::Load, Form::new(register, 0, operand)),
        }
    }

    /// Where an invariant is in memory.
    pub fn invariant(&mut self, id: LaneValue) -> Operand {
        match self.lanes.insts[id].op {
            LaneOp::Bits(bits) => self.constant(bits),
            LaneOp::Truth(truth) => self.constant(if truth { u64::MAX } else { 0 }),
            _ => self.slot(self.uniforms.partition_point(|&it| it < id)),
        }
    }

    fn saved(&self) -> &'static [Register] {
        &ADDRESSES[UNSAVED..self.columns.len().max(UNSAVED)]
    }

    pub fn prologue(&mut self, spill_slots: usize) {
        self.asm.push(RBP);
        self.asm.integer(Integer::Mov, RBP, Operand::Register(RSP));
        self.saved().iter().for_each(|&it| self.asm.push(it));
        self.asm.immediate(Integer::And, RSP, -(ALIGNMENT as i32));
        let size = (self.uniforms.len() + spill_slots) * self.bytes();
        // Each page is touched in turn, so that a large frame cannot step over the guard page.
        for start in (0..size).step_by(PAGE / 2) {
            (self.asm).immediate(Integer::Sub, RSP, (size - start).min(PAGE / 2) as i32);
            self.asm.integer(Integer::Mov, RAX, self.slot(0));
        }
        for (&column, register) in self.columns.iter().zip(ADDRESSES) {
            self.asm.integer(Integer::Mov, register, entry(column));
        }
        for (id, inst) in self.lanes.insts.iter() {
            if let LaneOp::Uniform(at) = inst.op {
                let slot = self.invariant(id);
                self.vector(Vector::Vbroadcastsd, Form::new(0, 0, entry(at)));
                self.vector(Vector::Store, Form::new(0, 0, slot));
            }
        }
        for (id, register) in self.pinned.clone().into_iter().zip(self.highest_first()) {
            let home = self.invariant(id);
            self.load(register, home);
        }
    }

    pub fn highest_first(&self) -> impl Iterator<Item = Register> + use<> {
        (0..self.vector_registers() as Register).rev()
    }

    pub fn epilogue(&mut self) {
        self.asm
            .integer(Integer::Mov, RAX, Operand::Register(OFFSET));
        let saved = Operand::Memory(RBP, -8 * self.saved().len() as i32, None);
        self.asm.integer(Integer::Lea, RSP, saved);
        self.saved().iter().rev().for_each(|&it| self.asm.pop(it));
        self.asm.pop(RBP);
        // Without this, the caller's SSE instructions would be slow.
        self.asm.plain(Plain::Vzeroupper);
        self.asm.plain(Plain::Ret);
    }

    /// The masks and the constants, which follow the code so that it needs no relocation.
    pub fn data(&mut self, masks: Label) {
        self.asm.align(ALIGNMENT);
        let (before, after, copies) = match self.width {
            Width::Bits512 => (Vec::from_iter((0..8).map(|it| 0xFF >> it)), 0, 1),
            _ => (vec![u64::MAX; 4], 32, 4),
        };
        before
            .iter()
            .for_each(|it| self.asm.data(&it.to_le_bytes()));
        self.asm.bind(masks);
        self.asm.data(&vec![0; after]);
        let mut constants = Vec::from_iter(self.constants.drain());
        constants.sort_unstable_by_key(|&(bits, _)| bits);
        for (bits, label) in constants {
            self.asm.bind(label);
            self.asm.data(&bits.to_le_bytes().repeat(copies));
        }
    }
}

/// A word of the table.
fn entry(position: usize) -> Operand {
    Operand::Memory(TABLE, 8 * position as i32, None)
}
