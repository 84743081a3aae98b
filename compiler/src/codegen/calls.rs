//! Calls and returns.

use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlotData, StackSlotKind};
use exprc_runtime::builtin::{Builtin, Passing};
use exprc_runtime::layout;
use exprc_runtime::support::Support;

use super::function::{Registers, Translator};
use super::memory::TRUSTED;
use super::program::entry_signature;
use crate::ir::{Inst, Op, Repr};

impl Translator<'_, '_> {
    /// Calls a C function.
    pub fn call_c(
        &mut self,
        (symbol, address): (&'static str, *const u8),
        args: &[clif::Value],
        returns: &[clif::Type],
    ) -> Registers {
        let params: Vec<_> = args
            .iter()
            .map(|&arg| self.builder.func.dfg.value_type(arg))
            .collect();
        let id = self.program.import(symbol, address, &params, returns);
        self.call_declared(id, args, returns)
    }

    /// Calls a C function that has been imported or defined.
    pub fn call_declared(
        &mut self,
        id: cranelift_module::FuncId,
        args: &[clif::Value],
        returns: &[clif::Type],
    ) -> Registers {
        let is_cold = |block| self.builder.func.layout.is_cold(block);
        if self.spares_registers && self.builder.current_block().is_some_and(is_cold) {
            return self.call_through_stub(id, args, returns);
        }
        let callee = self.func_ref(id);
        let call = self.ins().call(callee, args);
        self.builder.inst_results(call).into()
    }

    pub fn support(&mut self, support: Support, args: &[clif::Value]) -> Registers {
        let returns = &[I64][..usize::from(support.returns)];
        self.call_c((support.symbol, (support.address)()), args, returns)
    }

    pub fn builtin(&mut self, builtin: &'static Builtin, inst: &Inst) -> clif::Value {
        let mut args = vec![self.rt];
        for (index, parameter) in builtin.parameters.iter().enumerate() {
            args.push(match (parameter.passing, Repr::of(parameter.kinds)) {
                (Passing::Rest, _) => {
                    let rest = self.all_registers(&inst.args[index..]);
                    self.spill(rest)
                }
                (_, Repr::Bool) => {
                    let boolean = self.register(inst.args[index]);
                    self.ins().uextend(I64, boolean)
                }
                _ => self.register(inst.args[index]),
            });
        }
        self.store_counters();
        let outcome = self.call_c((builtin.symbol, (builtin.address)()), &args, &[I64; 2]);
        self.load_counters();
        if builtin.fails {
            self.check(inst, outcome[1]);
        }
        match Repr::of(builtin.result) {
            Repr::Float => self.bitcast(F64, outcome[0]),
            Repr::Bool => self.ins().ireduce(I8, outcome[0]),
            _ => outcome[0],
        }
    }

    /// The address of a count followed by the values.
    pub fn spill(&mut self, values: Vec<clif::Value>) -> clif::Value {
        let words = 1 + values.len();
        let (slot, room) = self
            .rest_slot
            .filter(|&(_, room)| room >= words)
            .unwrap_or_else(|| {
                let room = words.next_power_of_two().max(4);
                let data = StackSlotData::new(StackSlotKind::ExplicitSlot, room as u32 * 8, 3);
                (self.builder.create_sized_stack_slot(data), room)
            });
        self.rest_slot = Some((slot, room));
        let (address, count) = (
            self.ins().stack_addr(I64, slot, 0),
            self.word(values.len() as u64),
        );
        for (index, word) in [count].into_iter().chain(values).enumerate() {
            self.ins().store(TRUSTED, word, address, index as i32 * 8);
        }
        address
    }

    /// The arguments of a call, and for an indirect one its signature and address.
    fn prepare_call(&mut self, inst: &Inst) -> (Vec<clif::Value>, Callee) {
        self.store_counters();
        let args = [vec![self.rt], self.all_registers(&inst.args)].concat();
        if let Op::Call { func, .. } = inst.op {
            return (
                args,
                Callee::Direct(self.func_ref(self.program.funcs[func])),
            );
        }
        let closure = self.untag(args[1]);
        let code = self.shape_code(closure, layout::SHAPE_CALL);
        (
            args,
            Callee::Indirect(self.builder.import_signature(entry_signature()), code),
        )
    }

    pub fn call(&mut self, inst: &Inst) -> Registers {
        let call = match self.prepare_call(inst) {
            (args, Callee::Direct(callee)) => self.ins().call(callee, &args),
            (args, Callee::Indirect(signature, code)) => {
                self.ins().call_indirect(signature, code, &args)
            }
        };
        let mut results = Registers::from_slice(self.builder.inst_results(call));
        self.load_counters();
        if let Some(failed) = results.pop().filter(|_| self.program.effects.fails(inst)) {
            self.check(inst, failed);
        }
        results
    }

    pub fn tail_call(&mut self, inst: &Inst) {
        match self.prepare_call(inst) {
            (args, Callee::Direct(callee)) => self.ins().return_call(callee, &args),
            (args, Callee::Indirect(signature, code)) => {
                self.ins().return_call_indirect(signature, code, &args)
            }
        };
    }

    pub fn give(&mut self, result: &[clif::Value], failed: bool) {
        let failed = self.ins().iconst(I8, i64::from(failed));
        self.ins().return_(&[result, &[failed]].concat());
    }
}

enum Callee {
    Direct(clif::FuncRef),
    Indirect(clif::SigRef, clif::Value),
}
