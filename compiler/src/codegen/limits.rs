//! The tests of limits, inline. Each calls its built-in only once that is certain to fail, so no
//! register has to survive the call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use exprc_runtime::builtin::Builtin;
use exprc_runtime::{layout, limits};

use super::function::Translator;
use super::memory::TRUSTED;
use crate::ir::Inst;

pub(super) fn is_inline(builtin: &Builtin) -> bool {
    limits::BUILTINS.contains(builtin)
}

impl Translator<'_, '_> {
    pub fn test_limit(&mut self, builtin: &'static Builtin, inst: &Inst) {
        let rt = self.rt;
        let (counter, change) = match builtin.name {
            "take_step" => (layout::STEPS_LEFT, -1),
            "enter_call" => (layout::DEPTH_LEFT, -1),
            "leave_call" => (layout::DEPTH_LEFT, 1),
            _ => {
                let is_raised = self.alarm();
                return self.fail_if(is_raised, builtin, inst);
            }
        };
        let left = self.ins().load(I64, TRUSTED, rt, counter);
        let left = self.ins().iadd_imm_s(left, change);
        self.ins().store(TRUSTED, left, rt, counter);
        if builtin.fails {
            let is_spent = self.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
            self.fail_if(is_spent, builtin, inst);
        }
    }

    /// The alarm's byte. Another thread writes it, so no earlier load may stand in for this one.
    pub fn alarm(&mut self) -> clif::Value {
        let rt = self.rt;
        // Loaded afresh, since it would otherwise take a register for the whole of a loop.
        let address = self.ins().load(I64, TRUSTED, rt, layout::ALARM);
        self.ins().atomic_load(I8, TRUSTED, address)
    }

    fn fail_if(&mut self, condition: clif::Value, builtin: &'static Builtin, inst: &Inst) {
        let (fail, next) = (self.cold_block(), self.new_block());
        self.ins().brif(condition, fail, &[], next, &[]);
        self.builder.switch_to_block(fail);
        let was_cold = std::mem::replace(&mut self.is_cold, true);
        self.builtin(builtin, inst);
        self.unreachable();
        self.is_cold = was_cold;
        self.builder.switch_to_block(next);
    }
}
