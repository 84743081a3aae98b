//! Error propagation: the cold paths on which a function releases what it holds and returns.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use exprc_runtime::layout;
use exprc_runtime::support::{self, Support};
use rustc_hash::FxHashMap;

use super::function::Translator;
use super::program::register_types;
use crate::ir::effects::checks_stack;
use crate::ir::{Inst, Op, Repr, Terminator, Value};

/// Past its allowance of blocks, a function releases more values than this by one call.
const FEW: usize = 4;
/// The most ways into a shared block. The allocator for huge functions is quadratic in them.
const MAX_WAYS_IN: usize = 64;

/// The cold blocks that leave a function after an error. They are written last, and shared: those
/// that release form a tree, in which each releases one value and goes on to the one that is older.
#[derive(Default)]
pub(super) struct Failures {
    exit: Option<clif::Block>,
    /// By what it releases, and where it goes on.
    releases: FxHashMap<(Value, clif::Block), clif::Block>,
    /// By where it goes on: a block that notes the site in its parameter.
    unwinds: FxHashMap<clif::Block, Shared>,
    unreachable: Shared,
    pending: Vec<(clif::Block, UnwindAction, clif::Block)>,
}

/// A block that many failing instructions jump to, until it has enough of them.
#[derive(Default)]
struct Shared {
    block: Option<clif::Block>,
    ways_in: usize,
}

impl Shared {
    fn take_share(&mut self) -> Option<clif::Block> {
        self.ways_in += 1;
        self.block
            .filter(|_| !self.ways_in.is_multiple_of(MAX_WAYS_IN))
    }
}

enum UnwindAction {
    Release(Value),
    ReleaseAll(Vec<Value>),
    Unwind,
    Raise(Support),
}

impl Translator<'_, '_> {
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
            .push((overflow, UnwindAction::Raise(support::OVERFLOW), cleanup));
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
        let block = self.failures.unreachable.take_share().unwrap_or_else(|| {
            let (block, exit) = (self.cold_block(), self.cleanup(&[]));
            self.failures
                .pending
                .push((block, UnwindAction::Raise(support::UNREACHABLE), exit));
            block
        });
        self.failures.unreachable.block = Some(block);
        self.jump(block, &[]);
    }

    /// Leaves the function if `inst` has failed.
    pub fn check(&mut self, inst: &Inst, failed: clif::Value) {
        let held = self
            .function
            .cleanups
            .get(&inst.result)
            .map_or(&[][..], Vec::as_slice);
        let (mut target, mut args) = (self.cleanup(held), Vec::new());
        if let Some(site) = inst.site {
            args.push(self.word(site.into()).into());
            target = self.unwind_before(target);
        }
        let next = self.new_block();
        match self.must_fail(inst) {
            // Nothing then reaches `next`, which Cranelift drops before it allocates registers.
            true => self.ins().jump(target, &args),
            false => self.ins().brif(failed, target, &args, next, &[]),
        };
        self.builder.switch_to_block(next);
    }

    /// Whether `inst` is the last that does anything in a block that goes nowhere.
    fn must_fail(&self, inst: &Inst) -> bool {
        let data = &self.function.blocks[self.current];
        let last = || data.insts.iter().rfind(|it| !matches!(it.op, Op::Release));
        matches!(data.terminator, Terminator::Unreachable)
            && last().is_some_and(|last| last.result == inst.result)
    }

    /// A block that notes the site in its parameter, and goes on to `next`.
    fn unwind_before(&mut self, next: clif::Block) -> clif::Block {
        if let Some(known) = self.failures.unwinds.entry(next).or_default().take_share() {
            return known;
        }
        let block = self.cold_block();
        self.builder.append_block_param(block, I64);
        self.failures.unwinds.entry(next).or_default().block = Some(block);
        self.failures
            .pending
            .push((block, UnwindAction::Unwind, next));
        block
    }

    /// A block that releases `held`, the last first, and returns the failure.
    fn cleanup(&mut self, held: &[Value]) -> clif::Block {
        let mut next = self.failures.exit.unwrap_or_else(|| self.cold_block());
        self.failures.exit = Some(next);
        for (index, &value) in held.iter().enumerate() {
            if let Some(&known) = self.failures.releases.get(&(value, next)) {
                next = known;
                continue;
            }
            let (block, rest) = (self.cold_block(), &held[index..]);
            // Values that die in the order of their birth share nothing, and the tree is quadratic.
            if rest.len() > FEW && self.failures.releases.len() > self.function.values.len() {
                let step = UnwindAction::ReleaseAll(rest.to_vec());
                self.failures.pending.push((block, step, next));
                return block;
            }
            self.failures.releases.insert((value, next), block);
            (self.failures.pending).push((block, UnwindAction::Release(value), next));
            next = block;
        }
        next
    }

    pub fn write_failures(&mut self) {
        self.is_rare = true;
        for (block, step, next) in std::mem::take(&mut self.failures.pending) {
            self.builder.switch_to_block(block);
            match step {
                UnwindAction::Release(value) => self.release(value),
                UnwindAction::ReleaseAll(values) => {
                    let tagged = values.iter().rev().map(|&it| self.tagged(it)).collect();
                    let spilled = self.spill(tagged);
                    self.support(support::RELEASE_ALL, &[spilled]);
                }
                UnwindAction::Unwind => {
                    let site = self.builder.block_params(block)[0];
                    self.support(support::UNWIND, &[self.rt, site]);
                }
                UnwindAction::Raise(raise) => _ = self.support(raise, &[self.rt]),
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
