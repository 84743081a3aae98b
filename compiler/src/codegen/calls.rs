//! Calls and returns, and the way that an error takes out of a function.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlotData, StackSlotKind};
use exprc_runtime::builtin::{Builtin, Passing};
use exprc_runtime::layout;
use exprc_runtime::support::{self, Support};
use rustc_hash::FxHashMap;

use super::function::{Registers, Translator};
use super::memory::TRUSTED;
use super::program::{entry_signature, register_types};
use crate::ir::effects::checks_stack;
use crate::ir::{Inst, Op, Repr, Value};

/// The cold blocks that leave a function after an error. They are written last, and shared: those
/// that release form a tree, in which each releases one value and goes on to the one that is older.
#[derive(Default)]
pub(super) struct Failures {
    exit: Option<clif::Block>,
    /// By what it releases, and where it goes on.
    releases: FxHashMap<(Value, clif::Block), clif::Block>,
    /// By where it goes on: a block that notes the site in its parameter.
    unwinds: FxHashMap<clif::Block, clif::Block>,
    unreachable: Option<clif::Block>,
    pending: Vec<(clif::Block, Step, clif::Block)>,
}

enum Step {
    Release(Value),
    Unwind,
    Raise(Support),
}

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
                (Passing::Rest, _) => self.spill(&inst.args[index..]),
                (_, Repr::Bool) => {
                    let truth = self.register(inst.args[index]);
                    self.ins().uextend(I64, truth)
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
    fn spill(&mut self, values: &[Value]) -> clif::Value {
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
        for (index, word) in [vec![count], self.all_registers(values)]
            .concat()
            .into_iter()
            .enumerate()
        {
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

    pub fn check_stack(&mut self) {
        if !checks_stack(self.function) {
            return;
        }
        let params = self.function.params().iter().zip(&self.function.owns);
        let holds = |(param, owns): &(&Value, &bool)| {
            **owns && Repr::is_counted(self.function.values[**param])
        };
        let held: Vec<_> = params.filter(holds).map(|(&param, _)| param).collect();
        let (overflow, cleanup) = (self.cold_block(), self.cleanup(&held));
        self.failures
            .pending
            .push((overflow, Step::Raise(support::OVERFLOW), cleanup));
        let (top, limit) = (
            self.ins().get_stack_pointer(I64),
            self.runtime_word(layout::STACK_LIMIT),
        );
        let has_room = self.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
        self.require(has_room, overflow);
        if self.program.module.image.limits.need_alarm() {
            let (is_raised, next) = (self.alarm(), self.new_block());
            self.ins().brif(is_raised, overflow, &[], next, &[]);
            self.builder.switch_to_block(next);
        }
    }

    pub fn unreachable(&mut self) {
        if !self.program.words_errors {
            let exit = self.cleanup(&[]);
            return self.jump(exit, &[]);
        }
        let block = self.failures.unreachable.unwrap_or_else(|| {
            let (block, exit) = (self.cold_block(), self.cleanup(&[]));
            self.failures
                .pending
                .push((block, Step::Raise(support::UNREACHABLE), exit));
            block
        });
        self.failures.unreachable = Some(block);
        self.jump(block, &[]);
    }

    /// Leaves the function if `inst` has failed.
    fn check(&mut self, inst: &Inst, failed: clif::Value) {
        let held = self
            .function
            .cleanups
            .get(&inst.result)
            .map_or(&[][..], Vec::as_slice);
        let (mut target, mut args) = (self.cleanup(held), Vec::new());
        if let Some(site) = inst.site {
            args.push(self.word(site.into()).into());
            target = self
                .failures
                .unwinds
                .get(&target)
                .copied()
                .unwrap_or_else(|| {
                    let block = self.cold_block();
                    self.builder.append_block_param(block, I64);
                    self.failures.unwinds.insert(target, block);
                    self.failures.pending.push((block, Step::Unwind, target));
                    block
                });
        }
        let next = self.new_block();
        self.ins().brif(failed, target, &args, next, &[]);
        self.builder.switch_to_block(next);
    }

    /// A block that releases `held`, the last first, and returns the failure.
    fn cleanup(&mut self, held: &[Value]) -> clif::Block {
        let exit = self.failures.exit.unwrap_or_else(|| self.cold_block());
        self.failures.exit = Some(exit);
        held.iter().fold(exit, |next, &value| {
            self.failures
                .releases
                .get(&(value, next))
                .copied()
                .unwrap_or_else(|| {
                    let block = self.cold_block();
                    self.failures.releases.insert((value, next), block);
                    self.failures
                        .pending
                        .push((block, Step::Release(value), next));
                    block
                })
        })
    }

    pub fn write_failures(&mut self) {
        self.is_rare = true;
        for (block, step, next) in std::mem::take(&mut self.failures.pending) {
            self.builder.switch_to_block(block);
            match step {
                Step::Release(value) => self.release(value),
                Step::Unwind => {
                    let site = self.builder.block_params(block)[0];
                    self.support(support::UNWIND, &[self.rt, site]);
                }
                Step::Raise(raise) => _ = self.support(raise, &[self.rt]),
            }
            self.jump(next, &[]);
        }
        if let Some(exit) = self.failures.exit {
            self.builder.switch_to_block(exit);
            let types = register_types(Repr::of(self.function.result));
            let zero = |&ty| {
                if ty == F64 {
                    self.ins().f64const(0.0)
                } else {
                    self.ins().iconst(ty, 0)
                }
            };
            let nothing: Vec<_> = types.iter().map(zero).collect();
            self.give(&nothing, true);
        }
    }
}

enum Callee {
    Direct(clif::FuncRef),
    Indirect(clif::SigRef, clif::Value),
}
