//! Instruction selection for a loop's body. The copies that unrolling makes take turns, so that the
//! processor always has independent work near at hand.

use smallvec::{SmallVec, smallvec};

use super::super::Width;
use super::assembler::{Condition, Form, Fused, Label, Mask, Operand, Order, Vector};
use super::assembler::{SHIFT_LEFT, SHIFT_RIGHT};
use super::registers::{Registers, Rows, Virtual};
use crate::ir::lanes::{Binary, LaneOp, Logic, Predicate, Relation, Unary};

type Operands = SmallVec<[Virtual; 4]>;

enum Step {
    Compute(Virtual),
    /// Leaves if any of its operands has a lane set.
    Recheck,
    /// Makes sure of a result before anything is stored.
    Secure,
    Store {
        column: usize,
        copy: usize,
    },
}

/// Writes a body, which leaves for `recheck` before its stores. It gives the number of vector
/// registers that it never needed.
pub(super) fn write(mut registers: Registers<'_, '_>, recheck: Label) -> usize {
    let steps = schedule(&registers);
    for (number, (_, operands)) in steps.iter().enumerate().rev() {
        operands
            .iter()
            .for_each(|&it| registers.note_use(it, number));
    }
    let mut body = Body(registers);
    for (step, operands) in steps {
        body.0.begin(&operands);
        match step {
            Step::Compute(result) => body.compute(result, &operands),
            Step::Recheck => body.recheck(&operands, recheck),
            Step::Secure => body.0.secure(operands[0]),
            Step::Store { column, copy } => body.store(operands[0], column, copy),
        }
    }
    body.0.spare()
}

fn schedule(registers: &Registers<'_, '_>) -> Vec<(Step, Operands)> {
    let (lanes, copies, mut steps) = (registers.frame.lanes, 0..registers.copies(), Vec::new());
    for (id, inst) in lanes.insts.iter().filter(|(_, inst)| !inst.op.is_leaf()) {
        for copy in copies.clone() {
            let operands = inst.args.iter().map(|&arg| registers.of(arg, copy));
            steps.push((Step::Compute(Virtual { id, copy }), operands.collect()));
        }
    }
    if let Some(mask) = lanes.recheck {
        let masks = copies.clone().map(|copy| registers.of(mask, copy));
        steps.push((Step::Recheck, masks.collect()));
    }
    let results = (lanes.outputs.iter()).flat_map(|&it| copies.clone().map(move |copy| (it, copy)));
    let result = |id, copy| smallvec![registers.of(id, copy)];
    steps.extend(
        results
            .clone()
            .map(|((_, id), copy)| (Step::Secure, result(id, copy))),
    );
    steps.extend(
        results.map(|((column, id), copy)| (Step::Store { column, copy }, result(id, copy))),
    );
    steps
}

struct Body<'a, 'l>(Registers<'a, 'l>);

impl Body<'_, '_> {
    fn has_mask_registers(&self) -> bool {
        self.0.frame.width == Width::Bits512
    }

    fn compute(&mut self, result: Virtual, args: &[Virtual]) {
        match self.0.frame.lanes.insts[result.id].op {
            LaneOp::Binary(op) => self.binary(op, result, [args[0], args[1]]),
            LaneOp::Logic(logic) if self.has_mask_registers() => {
                let form = self.form(result, [args[0], args[1]]);
                self.0.frame.asm.mask(on_masks(logic), form);
            }
            LaneOp::Logic(logic) => self.binary(Binary::Bitwise(logic), result, [args[0], args[1]]),
            LaneOp::Not => self.not(result, args[0]),
            LaneOp::Unary(op) => self.unary(op, result, args[0]),
            LaneOp::Compare(predicate) => self.compare(predicate, result, [args[0], args[1]]),
            LaneOp::Select => {
                let mask = self.0.fetch(args[0]);
                let form = self.form(result, [args[2], args[1]]);
                match self.has_mask_registers() {
                    true => self.0.frame.vector(Vector::Vblendmpd, form.masked(mask)),
                    false => self.0.frame.vector(Vector::Vblendvpd, form.with(mask << 4)),
                }
            }
            LaneOp::MulAdd {
                negates_product,
                negates_addend,
            } => {
                let (order, form) = self.multiply_add(result, [args[0], args[1], args[2]]);
                let fused = Fused {
                    order,
                    negates_product,
                    negates_addend,
                };
                self.0.frame.vector(Vector::Fused(fused), form);
            }
            LaneOp::Column(_) | LaneOp::Uniform(_) | LaneOp::Bits(_) | LaneOp::Truth(_) => {
                unreachable!("a leaf is loaded where it is used")
            }
            LaneOp::Call(_) => unreachable!("no loop has a call"),
        }
    }

    /// The form of an instruction whose second operand may be in memory.
    fn form(&mut self, result: Virtual, [first, second]: [Virtual; 2]) -> Form {
        let (source, operand) = (self.0.fetch(first), self.0.operand(second));
        Form::new(self.0.define(result), source, operand)
    }

    /// Whether changing the order of two operands would save a load.
    fn is_better_swapped(&self, [first, second]: [Virtual; 2]) -> bool {
        let is_invariant = |it: Virtual| self.0.frame.lanes.insts[it.id].op.is_invariant();
        !self.0.is_in_register(first) && (self.0.is_in_register(second) || is_invariant(first))
    }

    fn binary(&mut self, op: Binary, result: Virtual, mut args: [Virtual; 2]) {
        let (op, commutes) = match op {
            Binary::Add => (Vector::Vaddpd, true),
            Binary::Subtract => (Vector::Vsubpd, false),
            Binary::Multiply => (Vector::Vmulpd, true),
            Binary::Divide => (Vector::Vdivpd, false),
            Binary::Min => (Vector::Vminpd, false),
            Binary::Max => (Vector::Vmaxpd, false),
            Binary::Bitwise(Logic::And) => (Vector::Vandpd, true),
            Binary::Bitwise(Logic::Or) => (Vector::Vorpd, true),
            Binary::Bitwise(Logic::Xor) => (Vector::Vxorpd, true),
            Binary::AddBits => (Vector::Vpaddq, true),
        };
        if commutes && self.is_better_swapped(args) {
            args.reverse();
        }
        let form = self.form(result, args);
        self.0.frame.vector(op, form);
    }

    fn unary(&mut self, op: Unary, result: Virtual, arg: Virtual) {
        /// In the immediate of a rounding, this keeps it from noting an inexact result.
        const QUIET: u8 = 8;
        let operand = Operand::Register(self.0.fetch(arg));
        let register = self.0.define(result);
        let plain = Form::new(register, 0, operand);
        let shift = |which, count| {
            (
                Vector::Shift,
                Form::new(which, register, operand).with(count),
            )
        };
        let (op, form) = match op {
            Unary::Sqrt => (Vector::Vsqrtpd, plain),
            Unary::Floor => (Vector::Vroundpd, plain.with(QUIET | 1)),
            Unary::Ceil => (Vector::Vroundpd, plain.with(QUIET | 2)),
            Unary::Trunc => (Vector::Vroundpd, plain.with(QUIET | 3)),
            Unary::ShiftLeft(count) => shift(SHIFT_LEFT, count),
            Unary::ShiftRight(count) => shift(SHIFT_RIGHT, count),
        };
        self.0.frame.vector(op, form);
    }

    fn not(&mut self, result: Virtual, mask: Virtual) {
        let (mask, register) = (self.0.fetch(mask), self.0.define(result));
        if self.has_mask_registers() {
            let form = Form::new(register, 0, Operand::Register(mask));
            return self.0.frame.asm.mask(Mask::Knotb, form);
        }
        let ones = self.0.frame.constant(u64::MAX);
        self.0
            .frame
            .vector(Vector::Vxorpd, Form::new(register, mask, ones));
    }

    fn compare(&mut self, predicate: Predicate, result: Virtual, mut args: [Virtual; 2]) {
        /// This bit of a predicate's code negates it.
        const NEGATION: u8 = 4;
        let swaps = self.is_better_swapped(args);
        let code = match (predicate.relation, swaps) {
            (Relation::Equal, _) => 0x00,
            (Relation::Less, false) => 0x11,
            (Relation::LessOrEqual, false) => 0x12,
            (Relation::Less, true) => 0x1E,
            (Relation::LessOrEqual, true) => 0x1D,
        };
        if swaps {
            args.reverse();
        }
        let code = if predicate.is_negated {
            code ^ NEGATION
        } else {
            code
        };
        let form = self.form(result, args).with(code);
        self.0.frame.vector(Vector::Vcmppd, form);
    }

    /// The instruction overwrites one of its operands. That is one that dies if there is any, and
    /// otherwise a copy of one, which costs least for one that must be loaded anyway.
    fn multiply_add(&mut self, result: Virtual, args: [Virtual; 3]) -> (Order, Form) {
        let registers = &mut self.0;
        args.iter().for_each(|&arg| registers.prepare(arg));
        let cost = |at: &usize| match registers.is_in_register(args[*at]) {
            true if registers.dies(args[*at]) => 0,
            false => 1,
            true => 2,
        };
        let overwritten = [2, 0, 1]
            .into_iter()
            .min_by_key(cost)
            .expect("there are three");
        let takes_over = cost(&overwritten) == 0;
        let (order, source, last) = match overwritten {
            2 if registers.is_in_register(args[0]) => (Order::O231, args[0], args[1]),
            2 => (Order::O231, args[1], args[0]),
            _ if registers.is_in_register(args[2]) => (Order::O132, args[2], args[1 - overwritten]),
            _ => (Order::O213, args[1 - overwritten], args[2]),
        };
        let source = registers.fetch(source);
        if takes_over {
            let operand = registers.operand(last);
            let register = registers.take_over(args[overwritten], result);
            return (order, Form::new(register, source, operand));
        }
        let register = registers.allocate(result);
        registers.copy_to(register, args[overwritten]);
        (order, Form::new(register, source, registers.operand(last)))
    }

    fn recheck(&mut self, masks: &[Virtual], exit: Label) {
        let mut registers: SmallVec<[_; 4]> = masks.iter().map(|&it| self.0.fetch(it)).collect();
        let (active, has_mask_registers) = (self.0.frame.active(), self.has_mask_registers());
        let is_partial = matches!(self.0.rows, Rows::Partial);
        let mut combine = |logic, a, b| {
            // Nothing else can use mask register 0. In AVX2 only a whole body gets here, and that
            // has no need of the active lanes.
            let scratch = if has_mask_registers { 0 } else { active };
            let form = Form::new(scratch, a, Operand::Register(b));
            match has_mask_registers {
                true => self.0.frame.asm.mask(on_masks(logic), form),
                false => self.0.frame.vector(Vector::Vorpd, form),
            }
            scratch
        };
        let first = registers.remove(0);
        let mut any = (registers.into_iter()).fold(first, |any, it| combine(Logic::Or, any, it));
        if is_partial && has_mask_registers {
            any = combine(Logic::And, any, active);
        }
        let frame = &mut *self.0.frame;
        let test = |other| Form::new(any, 0, Operand::Register(other));
        match has_mask_registers {
            true => frame.asm.mask(Mask::Kortestb, test(any)),
            false => frame.vector(Vector::Vtestpd, test(if is_partial { active } else { any })),
        }
        frame.asm.jump_if(Condition::NotEqual, exit);
    }

    fn store(&mut self, result: Virtual, column: usize, copy: usize) {
        let (register, active) = (self.0.fetch(result), self.0.frame.active());
        let rows = self.0.rows_of(column, copy);
        let (op, form) = match (self.0.rows, self.has_mask_registers()) {
            (Rows::Whole { .. }, _) => (Vector::Store, Form::new(register, 0, rows)),
            (Rows::Partial, true) => (Vector::Store, Form::new(register, 0, rows).masked(active)),
            (Rows::Partial, false) => (Vector::MaskedStore, Form::new(register, active, rows)),
        };
        self.0.frame.vector(op, form);
    }
}

fn on_masks(logic: Logic) -> Mask {
    match logic {
        Logic::And => Mask::Kandb,
        Logic::Or => Mask::Korb,
        Logic::Xor => Mask::Kxorb,
    }
}
