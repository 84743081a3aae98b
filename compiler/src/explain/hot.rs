//! The code that may run many times: the usual path of loops and recursions, and all that it calls.
//!
//! The [frequencies](super::frequency) within each function are multiplied down the call graph.

use cranelift_entity::SecondaryMap;
use exprc_runtime::builtin::Effect;
use exprc_runtime::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::frequency::{TRIP_COUNT, UsualBlock, usual_blocks};
use super::span_of;
use crate::ir::{Block, Func, Inst, Module, Op, Role, calls};

/// The calls of a user's function that only cold code calls. Its loops still count, for little.
const RARELY: f64 = 0.01;

/// An instruction that may run many times.
pub(super) struct Hot {
    pub func: Func,
    pub block: Block,
    pub index: usize,
    /// Its place; in a library function, that of the user's call.
    pub span: Span,
    /// An estimate of how often it runs, good only for comparing it with others.
    pub runs: f64,
}

/// One way into a function.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Context {
    repeats: bool,
    /// For a library function, the user's call.
    call: Option<Span>,
}

/// How often a function is called in each context.
type Calls = FxHashMap<Context, f64>;

impl Hot {
    pub fn inst<'a>(&self, module: &'a Module) -> &'a Inst {
        &module.functions[self.func].blocks[self.block].insts[self.index]
    }
}

/// Every hot instruction. One in a library function comes once for each call that leads to it.
pub(super) fn instructions(module: &Module) -> Vec<Hot> {
    let direct = Walk::run(module, None);
    // An indirect call may reach any closure that has an entry point.
    let indirect = direct
        .iter()
        .filter(|hot| is_indirect(&hot.inst(module).op));
    match indirect.map(|hot| hot.runs).reduce(f64::max) {
        None => direct,
        indirect_calls => Walk::run(module, indirect_calls),
    }
}

fn is_indirect(op: &Op) -> bool {
    match op {
        Op::Builtin(builtin) => builtin.effect == Effect::Calls,
        op => matches!(op, Op::Apply { .. }),
    }
}

struct Walk<'a> {
    module: &'a Module,
    blocks: SecondaryMap<Func, Vec<UsualBlock>>,
    calls: SecondaryMap<Func, Calls>,
    found: Vec<Hot>,
}

impl<'a> Walk<'a> {
    fn run(module: &'a Module, indirect_calls: Option<f64>) -> Vec<Hot> {
        let functions = module.functions.iter();
        let mut walk = Self {
            module,
            blocks: functions
                .map(|(func, it)| (func, usual_blocks(it)))
                .collect(),
            calls: SecondaryMap::new(),
            found: Vec::new(),
        };
        for func in module.entries() {
            let runs = indirect_calls.filter(|_| func != module.main);
            let context = Context {
                repeats: runs.is_some(),
                call: None,
            };
            walk.calls[func].insert(context, runs.unwrap_or(1.0));
        }
        for group in calls::components(module, module.entries()).iter().rev() {
            let func = group[0];
            if calls::is_recursive(module, group) {
                walk.recursion(group);
                continue;
            }
            if walk.calls[func].is_empty() && module.functions[func].role == Role::User {
                walk.calls[func].insert(Context::default(), RARELY);
            }
            for (context, runs) in std::mem::take(&mut walk.calls[func]) {
                walk.visit(func, context, runs);
            }
        }
        walk.found
    }

    /// Walks functions that call one another, as if they were the body of one loop.
    fn recursion(&mut self, group: &[Func]) {
        let entered = group.iter().flat_map(|&func| self.calls[func].values());
        let entered = entered.sum::<f64>().max(RARELY);
        for &func in group {
            if self.module.functions[func].role != Role::Library {
                self.calls[func] = Calls::from_iter([(Context::default(), entered)]);
            }
        }
        // What the group's own calls add to a context that has been walked is in `TRIP_COUNT`.
        let (mut seen, mut factor) = (FxHashSet::default(), TRIP_COUNT);
        loop {
            let mut pending = Vec::new();
            for &func in group {
                let calls = std::mem::take(&mut self.calls[func]).into_iter();
                let fresh = calls.filter(|(context, _)| seen.insert((func, context.call)));
                pending.extend(fresh.map(|(context, runs)| (func, context.call, runs)));
            }
            if pending.is_empty() {
                return;
            }
            for (func, call, runs) in pending {
                let repeats = true;
                self.visit(func, Context { repeats, call }, runs * factor);
            }
            factor = 1.0;
        }
    }

    fn visit(&mut self, func: Func, context: Context, calls: f64) {
        let module = self.module;
        for usual in &self.blocks[func] {
            let (block, runs) = (usual.block, calls * usual.runs);
            let repeats = context.repeats || usual.in_loop;
            let insts = &module.functions[func].blocks[block].insts;
            for (index, inst) in insts.iter().enumerate() {
                let span = span_of(module, inst).or(context.call);
                if let Op::Call { func, .. } = inst.op {
                    let call = span.filter(|_| module.functions[func].role == Role::Library);
                    let context = Context { repeats, call };
                    *self.calls[func].entry(context).or_default() += runs;
                }
                if let Some(span) = span.filter(|_| repeats) {
                    self.found.push(Hot {
                        func,
                        block,
                        index,
                        span,
                        runs,
                    });
                }
            }
        }
    }
}
