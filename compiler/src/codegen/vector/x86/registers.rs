//! Register allocation for straight-line code, by Belady's rule: when none is free, take the
//! register whose value is needed last. A constant or a column's rows need no spill, since they can
//! be loaded again, and are often used straight from memory.

use smallvec::SmallVec;

use super::super::Width;
use super::assembler::{Form, Mask, Operand, Register, Vector};
use super::frame::Frame;
use crate::ir::lanes::{LaneOp, LaneValue};

/// AVX-512's mask register 0 cannot pick lanes, and 7 has the active ones.
const MASK_REGISTERS: std::ops::Range<Register> = 1..7;

/// The rows that a body takes.
#[derive(Clone, Copy)]
pub(super) enum Rows {
    /// So many vectors, of which the first is at this displacement.
    Whole { copies: usize, lowest: i32 },
    /// The active lanes of one.
    Partial,
}

/// A value of the lanes, in one of the copies that unrolling makes. All share an invariant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Virtual {
    pub id: LaneValue,
    pub copy: usize,
}

#[derive(Clone, Default)]
struct State {
    /// The steps that still read it, the last first.
    uses: SmallVec<[usize; 2]>,
    register: Option<Register>,
    slot: Option<usize>,
    is_pinned: bool,
    /// For a column: whether a store may have changed it, so that it cannot be loaded again.
    is_stale: bool,
}

/// The registers of one kind.
#[derive(Default)]
struct File {
    free: Vec<Register>,
    taken: Vec<Virtual>,
    least_free: usize,
}

pub(super) struct Registers<'a, 'l> {
    pub frame: &'a mut Frame<'l>,
    pub rows: Rows,
    states: Vec<State>,
    /// Vectors, and then masks.
    files: [File; 2],
    /// The operands of the current step, which must keep their registers.
    current: SmallVec<[Virtual; 4]>,
    free_slots: Vec<usize>,
    slots: usize,
}

impl<'a, 'l> Registers<'a, 'l> {
    pub fn new(frame: &'a mut Frame<'l>, rows: Rows) -> Self {
        let file = |free: Vec<_>| File {
            least_free: free.len(),
            free,
            taken: Vec::new(),
        };
        let unpinned = frame.highest_first().skip(frame.pinned.len());
        let mut this = Self {
            files: [file(unpinned.collect()), file(MASK_REGISTERS.collect())],
            states: Vec::new(),
            current: SmallVec::new(),
            free_slots: Vec::new(),
            slots: 0,
            frame,
            rows,
        };
        this.states = vec![State::default(); this.frame.lanes.insts.len() * this.copies()];
        for (id, register) in this
            .frame
            .pinned
            .clone()
            .into_iter()
            .zip(this.frame.highest_first())
        {
            let state = this.state_mut(Virtual { id, copy: 0 });
            (state.register, state.is_pinned) = (Some(register), true);
        }
        this
    }

    pub fn copies(&self) -> usize {
        match self.rows {
            Rows::Whole { copies, .. } => copies,
            Rows::Partial => 1,
        }
    }

    pub fn of(&self, id: LaneValue, copy: usize) -> Virtual {
        let copy = if self.frame.lanes.insts[id].op.is_invariant() {
            0
        } else {
            copy
        };
        Virtual { id, copy }
    }

    fn op(&self, value: Virtual) -> LaneOp {
        self.frame.lanes.insts[value.id].op
    }

    fn state(&self, value: Virtual) -> &State {
        &self.states[value.id.as_u32() as usize * self.copies() + value.copy]
    }

    fn state_mut(&mut self, value: Virtual) -> &mut State {
        let index = value.id.as_u32() as usize * self.copies() + value.copy;
        &mut self.states[index]
    }

    /// Whether it lives in a mask register. In AVX2 a mask is a vector.
    fn is_mask(&self, value: Virtual) -> bool {
        self.frame.width == Width::Bits512 && self.op(value).gives_mask()
    }

    fn file(&mut self, value: Virtual) -> &mut File {
        let index = usize::from(self.is_mask(value));
        &mut self.files[index]
    }

    /// Notes that a step reads a value. The last step comes first.
    pub fn note_use(&mut self, value: Virtual, step: usize) {
        self.state_mut(value).uses.push(step);
    }

    /// Starts the step that has these operands, and frees what the one before has left dead.
    pub fn begin(&mut self, operands: &[Virtual]) {
        self.release_dead();
        // No sooner, since the step may have read a dying operand from its slot after a spill.
        for value in self.current.clone() {
            if self.dies(value) {
                let slot = self.state_mut(value).slot.take();
                self.free_slots.extend(slot);
            }
        }
        operands
            .iter()
            .for_each(|&it| _ = self.state_mut(it).uses.pop());
        self.current = operands.into();
    }

    pub fn is_in_register(&self, value: Virtual) -> bool {
        self.state(value).register.is_some()
    }

    /// Whether the current step is its last use, so that its register may be overwritten.
    pub fn dies(&self, value: Virtual) -> bool {
        self.state(value).uses.is_empty() && !self.state(value).is_pinned
    }

    fn release_dead(&mut self) {
        for value in self.current.clone() {
            if self.dies(value) {
                self.release(value);
            }
        }
    }

    fn release(&mut self, value: Virtual) {
        if let Some(register) = self.state_mut(value).register.take() {
            self.file(value).taken.retain(|&it| it != value);
            self.file(value).free.push(register);
        }
    }

    /// A register that none of the current operands has.
    pub fn allocate(&mut self, value: Virtual) -> Register {
        if self.file(value).free.is_empty() {
            let taken = &self.files[usize::from(self.is_mask(value))].taken;
            let others = taken
                .iter()
                .copied()
                .filter(|it| !self.current.contains(it));
            let latest = others.max_by_key(|&it| self.state(it).uses.last().copied());
            self.evict(latest.expect("a step has fewer operands than there are registers"));
        }
        let file = self.file(value);
        let register = file.free.pop().expect("one is free now");
        file.least_free = file.least_free.min(file.free.len());
        file.taken.push(value);
        self.state_mut(value).register = Some(register);
        register
    }

    /// The register for a step's result, which may be that of a dying operand. So it comes last.
    pub fn define(&mut self, result: Virtual) -> Register {
        self.release_dead();
        self.allocate(result)
    }

    /// Gives the register of a dying `operand` to the `result`.
    pub fn take_over(&mut self, operand: Virtual, result: Virtual) -> Register {
        // The register that was freed last is taken first.
        self.release(operand);
        self.allocate(result)
    }

    fn evict(&mut self, value: Virtual) {
        let state = self.state(value).clone();
        let can_reload = self.op(value).is_leaf() && !state.is_stale || state.slot.is_some();
        if let Some(register) = state.register.filter(|_| !can_reload) {
            let slot = self.free_slots.pop().unwrap_or(self.slots);
            self.slots = self.slots.max(slot + 1);
            self.frame.spill_slots = self.frame.spill_slots.max(self.slots);
            self.state_mut(value).slot = Some(slot);
            let form = Form::new(register, 0, self.memory(value));
            match self.is_mask(value) {
                true => self.frame.asm.mask(Mask::Store, form),
                false => self.frame.vector(Vector::Store, form),
            }
        }
        self.release(value);
    }

    /// The rows of a column that belong to one copy.
    pub fn rows_of(&mut self, column: usize, copy: usize) -> Operand {
        let displacement = match self.rows {
            Rows::Whole { lowest, .. } => lowest + (copy * self.frame.bytes()) as i32,
            Rows::Partial => 0,
        };
        self.frame.rows(column, displacement)
    }

    fn memory(&mut self, value: Virtual) -> Operand {
        match (self.state(value).slot, self.op(value)) {
            (Some(slot), _) => self.frame.slot(self.frame.uniforms.len() + slot),
            (None, LaneOp::Column(column)) => self.rows_of(column, value.copy),
            (None, _) => self.frame.invariant(value.id),
        }
    }

    /// Whether reading it from memory must leave out the lanes that are past the column's end.
    fn is_partial_column(&self, value: Virtual) -> bool {
        let is_column = matches!(self.op(value), LaneOp::Column(_));
        is_column && matches!(self.rows, Rows::Partial) && self.state(value).slot.is_none()
    }

    /// Copies a value into a register that is not its own.
    pub fn copy_to(&mut self, register: Register, value: Virtual) {
        if let Some(own) = self.state(value).register {
            return self.frame.load(register, Operand::Register(own));
        }
        let (memory, active) = (self.memory(value), self.frame.active());
        let form = Form::new(register, 0, memory);
        match (
            self.is_mask(value),
            self.is_partial_column(value),
            self.frame.width,
        ) {
            (true, ..) => {
                let byte = match memory {
                    Operand::Broadcast(label) => Operand::At(label),
                    slot => slot,
                };
                self.frame
                    .asm
                    .mask(Mask::Load, Form::new(register, 0, byte));
            }
            (_, true, Width::Bits512) => self.frame.vector(Vector::Load, form.masked(active)),
            (_, true, _) => {
                (self.frame).vector(Vector::MaskedLoad, Form::new(register, active, memory))
            }
            (_, false, _) => self.frame.load(register, memory),
        }
    }

    /// Brings a value into a register.
    pub fn fetch(&mut self, value: Virtual) -> Register {
        self.state(value).register.unwrap_or_else(|| {
            let register = self.allocate(value);
            self.state_mut(value).register = None;
            self.copy_to(register, value);
            self.state_mut(value).register = Some(register);
            register
        })
    }

    /// Fetches a value that could stay in memory, if it had better not.
    pub fn prepare(&mut self, value: Virtual) {
        let is_reused = matches!(self.op(value), LaneOp::Column(_)) && !self.dies(value);
        if is_reused || self.is_partial_column(value) || self.is_mask(value) {
            self.fetch(value);
        }
    }

    /// A value in a register or in memory. It may go through `RAX`, so nothing is fetched after it.
    pub fn operand(&mut self, value: Virtual) -> Operand {
        self.prepare(value);
        match self.state(value).register {
            Some(register) => Operand::Register(register),
            None => self.memory(value),
        }
    }

    /// Fetches a result before the first store, which may change the column that it comes from.
    pub fn secure(&mut self, result: Virtual) {
        if matches!(self.op(result), LaneOp::Column(_)) {
            self.fetch(result);
            self.state_mut(result).is_stale = true;
        }
    }

    /// How many vector registers were never needed.
    pub fn spare(&self) -> usize {
        self.files[0].least_free
    }
}
