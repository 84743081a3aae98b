//! The loops around the bodies.
//!
//! ```text
//! partial:  the rows up to the next aligned address, or the end, under a mask
//!           stop, if one needs a re-check
//! main:     several whole vectors, with their instructions interleaved
//!           go to `partial`, if one needs a re-check or too few rows are left
//! ```
//!
//! So there is no scalar prologue or epilogue, and stores never straddle two lines of the cache.

use super::super::{Direction, Width};
use super::assembler::{
    Assembler, Condition, Form, Integer, Label, Mask, Operand, RAX, RCX, Vector,
};
use super::body;
use super::frame::{END, FIRST_OUTPUT, Frame, OFFSET};
use super::registers::{Registers, Rows};
use crate::ir::lanes::{LaneOp, LaneValue, Lanes};

/// The main loop is unrolled as far as keeps it within this many operations.
const UNROLLED_INSTS: usize = 1200;

pub(in super::super) fn write(lanes: &Lanes, width: Width, direction: Direction) -> Vec<u8> {
    // Trial runs of the allocator tell how far to unroll without spills, and what is left over.
    let trial = |copies| {
        let mut frame = Frame::new(lanes, width, Vec::new());
        let spare = frame.body(Rows::Whole { copies, lowest: 0 }, None);
        (copies, spare, frame.spill_slots)
    };
    let is_short = |copies: &usize| copies * lanes.insts.len() <= UNROLLED_INSTS;
    let mut trials = [4, 2].into_iter().filter(is_short).map(trial);
    let (copies, spare, _) = (trials.find(|&(.., spills)| spills == 0)).unwrap_or_else(|| trial(1));
    let mut pinned = invariants_by_use(lanes, width);
    pinned.truncate(spare);

    // The prologue needs the size of the frame, which the bodies decide.
    let mut draft = Frame::new(lanes, width, pinned.clone());
    draft.loops(copies, direction);
    let mut frame = Frame::new(lanes, width, pinned);
    frame.prologue(draft.spill_slots);
    let masks = frame.loops(copies, direction);
    frame.epilogue();
    frame.data(masks);
    frame.asm.finish()
}

/// Those that can be in a vector register, the most used first.
fn invariants_by_use(lanes: &Lanes, width: Width) -> Vec<LaneValue> {
    let mut uses = vec![0; lanes.insts.len()];
    let operands = lanes.insts.values().flat_map(|inst| &inst.args);
    operands.for_each(|arg| uses[arg.as_u32() as usize] += 1);
    let fits = |op: LaneOp| op.is_invariant() && !(op.gives_mask() && width == Width::Bits512);
    let mut all = Vec::from_iter(lanes.insts.keys().filter(|&id| fits(lanes.insts[id].op)));
    all.sort_by_key(|id| std::cmp::Reverse(uses[id.as_u32() as usize]));
    all
}

impl Frame<'_> {
    /// Writes a body, which leaves for `recheck` before its stores. It gives the number of vector
    /// registers that it never needed.
    fn body(&mut self, rows: Rows, recheck: Option<Label>) -> usize {
        let recheck = recheck.unwrap_or_else(|| self.asm.label());
        body::write(Registers::new(self, rows), recheck)
    }

    /// Gives the label of the table of masks.
    fn loops(&mut self, copies: usize, direction: Direction) -> Label {
        use Condition::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        let [partial, main, stopped, done, masks] = [(); 5].map(|()| self.asm.label());
        let (group, rises) = (
            (copies * self.bytes()) as i32,
            direction == Direction::Rising,
        );
        let (lower, upper) = if rises { (OFFSET, END) } else { (END, OFFSET) };

        self.asm.bind(partial);
        self.asm
            .integer(Integer::Mov, RCX, Operand::Register(upper));
        self.asm
            .integer(Integer::Sub, RCX, Operand::Register(lower));
        self.asm.jump_if(Equal, done);
        self.shorten_to_alignment(rises);
        self.load_active(masks);
        let advance = |asm: &mut Assembler, op| asm.integer(op, OFFSET, Operand::Register(RCX));
        if !rises {
            advance(&mut self.asm, Integer::Sub);
        }
        self.body(Rows::Partial, Some(stopped));
        if rises {
            advance(&mut self.asm, Integer::Add);
        }

        let (step, lowest, is_past, is_within) = match rises {
            true => (group, 0, Greater, LessOrEqual),
            false => (-group, -group, Less, GreaterOrEqual),
        };
        self.asm
            .integer(Integer::Lea, RCX, Operand::Memory(END, -step, None));
        self.asm
            .integer(Integer::Cmp, OFFSET, Operand::Register(RCX));
        self.asm.jump_if(is_past, partial);
        self.asm.bind(main);
        self.body(Rows::Whole { copies, lowest }, Some(partial));
        self.asm.immediate(Integer::Add, OFFSET, step);
        self.asm
            .integer(Integer::Cmp, OFFSET, Operand::Register(RCX));
        self.asm.jump_if(is_within, main);
        self.asm.jump(partial);

        self.asm.bind(stopped);
        if !rises {
            advance(&mut self.asm, Integer::Add);
        }
        self.asm.bind(done);
        masks
    }

    /// Makes `RCX` no more than the bytes to the first output's next aligned address.
    fn shorten_to_alignment(&mut self, rises: bool) {
        let (last_row, output) = (self.bytes() as i32 - 8, FIRST_OUTPUT);
        if rises {
            self.asm.immediate(Integer::Mov, RAX, -8);
            self.asm
                .integer(Integer::Sub, RAX, Operand::Register(output));
            self.asm
                .integer(Integer::Sub, RAX, Operand::Register(OFFSET));
        } else {
            (self.asm).integer(Integer::Lea, RAX, Operand::Memory(output, -8, Some(OFFSET)));
        }
        self.asm.immediate(Integer::And, RAX, last_row);
        self.asm.immediate(Integer::Add, RAX, 8);
        self.asm.integer(Integer::Cmp, RAX, Operand::Register(RCX));
        self.asm
            .integer(Integer::Cmovb, RCX, Operand::Register(RAX));
    }

    /// Loads the mask for the first `RCX` bytes, which lies that far before the label.
    fn load_active(&mut self, masks: Label) {
        self.asm.integer(Integer::Lea, RAX, Operand::At(masks));
        self.asm.integer(Integer::Sub, RAX, Operand::Register(RCX));
        let form = Form::new(self.active(), 0, Operand::Memory(RAX, 0, None));
        match self.width {
            Width::Bits512 => self.asm.mask(Mask::Load, form),
            _ => self.vector(Vector::Load, form),
        }
    }
}
