//! Inlining, bottom-up over the call graph, with size thresholds that depend on how hot the call
//! is.
//!
//! Every operator is a call of a prelude function until this has run. Inlining removes the call,
//! and shows the callee's checks to the caller's simplification and loop passes.
//!
//! ```text
//! y = call divide(x, 2.0)   =>       guard fne(2.0, 0.0)
//! ..                                 jump b1(fdiv(x, 2.0))
//!                                b1(y): ..
//! ```

use cranelift_entity::{EntityRef, SecondaryMap};

use super::inlined_sites::InlinedSites;
use super::partial_inline;
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Func, Function, Inst, Module, Op, Role, Terminator, Value, calls};

/// No larger than the call that it replaces.
const TINY: usize = 4;
/// The usual path of an operator.
const SMALL: usize = 24;
/// What a call that may run often is worth.
const MEDIUM: usize = 60;
/// What a call in a loop, a library's call, or a function's only call is worth.
const LARGE: usize = 300;
/// Past this, a caller takes only small callees: register allocation is not quite linear.
const FULL: usize = 4000;
/// The most that a function may grow to when all calls are to go.
const FLATTENED: usize = 50_000;
/// A recursive function is inlined into itself until it would be larger than this.
const UNROLLED: usize = 160;
const UNROLLED_LEVELS: usize = 3;

#[derive(Clone, Copy)]
struct Weight {
    /// Without the cold blocks.
    hot: usize,
    whole: usize,
}

pub(super) struct Inliner {
    /// For the functions that are finished and may be inlined.
    weights: SecondaryMap<Func, Option<Weight>>,
    call_counts: SecondaryMap<Func, usize>,
    pub sites: InlinedSites,
    /// Whether every call is to go, whatever it is worth.
    flattens: bool,
}

impl Inliner {
    pub fn new(module: &Module) -> Self {
        let mut call_counts = SecondaryMap::new();
        module
            .functions
            .values()
            .flat_map(calls::callees)
            .for_each(|func| call_counts[func] += 1);
        Self {
            weights: SecondaryMap::new(),
            call_counts,
            sites: InlinedSites::new(module),
            flattens: false,
        }
    }

    pub fn without_limits(module: &Module) -> Self {
        Self {
            weights: SecondaryMap::new(),
            call_counts: SecondaryMap::new(),
            sites: InlinedSites::new(module),
            flattens: true,
        }
    }

    /// About how many values a function will have once its calls are inlined.
    pub fn expected_size(&self, function: &Function) -> usize {
        let weights = calls::callees(function).filter_map(|func| self.weights[func]);
        let inlined = weights.filter(|weight| weight.hot <= LARGE);
        function.values.len() + inlined.map(|weight| weight.whole).sum::<usize>()
    }

    pub fn finished(&mut self, module: &Module, func: Func) {
        let function = &module.functions[func];
        if !function.role.runs_once() && calls::callees(function).all(|callee| callee != func) {
            self.weights[func] = Some(weigh(function));
        }
    }

    pub fn run(&self, module: &Module, function: &mut Function) -> bool {
        if calls::callees(function).next().is_none() {
            return false;
        }
        let cfg = Cfg::new(function);
        let (cold, loops) = (cfg.cold(function), Loops::new(&cfg));
        let (mut size, runs_once) = (function.size(), function.role.runs_once());
        let mut changed = false;
        for block in cfg.order {
            let in_loop = loops.is_in_loop(block);
            let mut calls = Vec::new();
            for inst in &function.blocks[block].insts {
                let Op::Call { func, .. } = inst.op else {
                    continue;
                };
                let Some(weight) = self.weights[func] else {
                    continue;
                };
                let is_library = module.functions[func].role == Role::Library;
                let fits = match () {
                    () if self.flattens => size + weight.whole <= FLATTENED,
                    () if cold[block] || runs_once && !in_loop => weight.whole <= TINY,
                    () if size > FULL => weight.hot <= SMALL && is_library,
                    () if in_loop || is_library || self.call_counts[func] == 1 => {
                        weight.hot <= LARGE
                    }
                    () => weight.hot <= MEDIUM,
                };
                if fits && (self.flattens || weight.whole <= 4 * LARGE) {
                    size += weight.whole;
                    calls.push(inst.result);
                }
            }
            self.expand(function, block, &calls, |func| &module.functions[func]);
            changed |= !calls.is_empty();
        }
        changed
    }

    /// Inlines a small recursive function into itself, which saves most of its calls.
    pub fn inline_recursion(&self, func: Func, function: &mut Function) -> bool {
        let is_own =
            |inst: &&Inst| matches!(inst.op, Op::Call { func: callee, .. } if callee == func);
        let own_calls = |function: &Function| function.insts().filter(is_own).count();
        if own_calls(function) == 0 {
            return false;
        }
        let (original, has_loop) = (function.clone(), super::loops::exist(function));
        let expand_all = |function: &mut Function, body: &Function| {
            for block in function.blocks.keys() {
                let calls = function.blocks[block].insts.iter().filter(is_own);
                let calls: Vec<_> = calls.map(|inst| inst.result).collect();
                self.expand(function, block, &calls, |_| body);
            }
        };
        let mut changed = false;
        for _ in 0..UNROLLED_LEVELS {
            if has_loop || function.size() + own_calls(function) * original.size() > UNROLLED {
                break;
            }
            expand_all(function, &original);
            changed = true;
        }
        let branches_out = has_loop || own_calls(&original) > 1;
        if branches_out && let Some(short) = partial_inline::extract(func, &original) {
            expand_all(function, &short);
            changed = true;
        }
        changed
    }

    /// Inlines `calls`, which are in `block` in this order.
    fn expand<'f>(
        &self,
        function: &mut Function,
        block: Block,
        calls: &[Value],
        body: impl Fn(Func) -> &'f Function,
    ) {
        if calls.is_empty() {
            return;
        }
        let data = &mut function.blocks[block];
        let tail_call = data.tail_call().map(|call| call.result);
        let (insts, terminator) = (
            std::mem::take(&mut data.insts),
            std::mem::take(&mut data.terminator),
        );
        let mut builder = Builder::new(function, block);
        let mut calls = calls.iter().peekable();
        for inst in insts {
            match inst.op {
                Op::Call { func, .. } if calls.next_if_eq(&&inst.result).is_some() => {
                    self.splice(
                        &mut builder,
                        body(func),
                        &inst,
                        tail_call == Some(inst.result),
                    );
                }
                _ => builder.append(inst),
            }
        }
        builder.terminate(terminator);
    }

    /// Copies `callee` in, and leaves the builder in the block where it returns to.
    fn splice(&self, builder: &mut Builder<'_>, callee: &Function, call: &Inst, is_tail: bool) {
        let function = &mut *builder.function;
        let end = function.add_block(&[]);
        function.blocks[end].params.push(call.result);
        let (first_block, first_value) = (function.blocks.len(), function.values.len());
        callee
            .values
            .values()
            .for_each(|&kinds| _ = function.values.push(kinds));
        let shift = |value: &mut Value| *value = Value::new(first_value + value.index());
        for original in callee.blocks.values() {
            let mut copy = original.clone();
            copy.params.iter_mut().for_each(shift);
            copy.uses_mut().for_each(shift);
            for inst in &mut copy.insts {
                shift(&mut inst.result);
                if inst.op.is_call() || matches!(inst.op, Op::Builtin(_)) {
                    inst.site = self.sites.nest(inst.site, call.site);
                } else {
                    // This is in no call trace, so the innermost place in the source is enough.
                    inst.site = inst.site.or(call.site);
                }
                if !is_tail {
                    inst.op.clear_tail();
                }
            }
            for target in copy.terminator.targets_mut() {
                *target = Block::new(first_block + target.index());
            }
            if let (Terminator::Return(value), false) = (&copy.terminator, is_tail) {
                copy.terminator = Terminator::Jump(end, [*value].into_iter().collect());
            }
            function.blocks.push(copy);
        }
        builder.jump(Block::new(first_block), &call.args);
        builder.block = end;
    }
}

fn weigh(function: &Function) -> Weight {
    let cold = Cfg::new(function).cold(function);
    let hot = function.blocks.iter().filter(|(block, _)| !cold[*block]);
    Weight {
        hot: hot.map(|(_, data)| data.size()).sum(),
        whole: function.size(),
    }
}
