//! The tests of limits, inline. Each calls its built-in only once that is certain to fail, so no
//! register has to survive the call.
//!
//! A function that counts steps or calls keeps that count in a register, and in the runtime only
//! while other code runs.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::{FunctionBuilder, Variable};
use exprc_runtime::builtin::{Builtin, LimitCheck};
use exprc_runtime::layout;

use super::function::Translator;
use super::memory::TRUSTED;
use crate::ir::{Function, Inst, Op};

/// The runtime's counter that a built-in changes, and by how much.
fn change(builtin: &Builtin) -> Option<(i32, i64)> {
    match builtin.limit_check()? {
        LimitCheck::Step => Some((layout::STEPS_LEFT, -1)),
        LimitCheck::EnterCall => Some((layout::DEPTH_LEFT, -1)),
        LimitCheck::LeaveCall => Some((layout::DEPTH_LEFT, 1)),
        LimitCheck::Safepoint => None,
    }
}

/// The variable for each counter that a function changes, by its offset in the runtime.
pub(super) type Counters = BTreeMap<i32, Variable>;

pub(super) fn counters(function: &Function, builder: &mut FunctionBuilder<'_>) -> Counters {
    let mut counters = Counters::new();
    for inst in function.insts() {
        if let Op::Builtin(builtin) = inst.op
            && let Some((offset, _)) = change(builtin)
        {
            (counters.entry(offset)).or_insert_with(|| builder.declare_var(I64));
        }
    }
    counters
}

impl Translator<'_, '_> {
    pub fn load_counters(&mut self) {
        for (&offset, &counter) in &self.counters {
            let left = self.builder.ins().load(I64, TRUSTED, self.rt, offset);
            self.builder.def_var(counter, left);
        }
    }

    pub fn store_counters(&mut self) {
        for (&offset, &counter) in &self.counters {
            let left = self.builder.use_var(counter);
            self.builder.ins().store(TRUSTED, left, self.rt, offset);
        }
    }

    pub fn test_limit(&mut self, builtin: &'static Builtin, inst: &Inst) {
        let Some((offset, change)) = change(builtin) else {
            let is_raised = self.alarm();
            return self.fail_if(is_raised, builtin, inst);
        };
        let left = self.builder.use_var(self.counters[&offset]);
        let left = self.ins().iadd_imm_s(left, change);
        self.builder.def_var(self.counters[&offset], left);
        if builtin.fails {
            let is_spent = self.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
            self.fail_if(is_spent, builtin, inst);
        }
    }

    /// The variable with the number of steps that are left, in a function that takes steps.
    pub fn steps_left(&self) -> Variable {
        self.counters[&layout::STEPS_LEFT]
    }

    /// The flag that a safepoint polls. Another thread writes it, so no earlier load may stand in
    /// for this one.
    pub fn alarm(&mut self) -> clif::Value {
        let rt = self.rt;
        // Loaded afresh, since it would otherwise take a register for the whole of a loop.
        let address = self.ins().load(I64, TRUSTED, rt, layout::ALARM);
        self.ins().atomic_load(I8, TRUSTED, address)
    }

    fn fail_if(&mut self, condition: clif::Value, builtin: &'static Builtin, inst: &Inst) {
        let (fail, next) = (self.cold_block(), self.new_block());
        self.fork(condition, fail, next);
        self.builder.switch_to_block(fail);
        let was_cold = std::mem::replace(&mut self.is_cold, true);
        self.builtin(builtin, inst);
        self.unreachable();
        self.is_cold = was_cold;
        self.builder.switch_to_block(next);
    }
}
