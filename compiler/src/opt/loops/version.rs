//! Loop versioning: each innermost loop gets a second, *fast* copy that holds only its usual path.
//!
//! ```text
//!  ─▶ header ─ opaque_true ─ guards ─▶ fast loop ─▶ exit
//!       ▲           └───────────┴─▶ original ◀─┘ side exit: a cold branch, or a guard that fails
//!       └──────────────────────────────┘
//! ```
//!
//! A cold branch of the fast copy is a *side exit*, as in a tracing JIT. It goes on at the same
//! point in the original, which finishes that iteration and then tries the fast copy again. So in
//! the fast copy an index is never out of range, a list never grows, and each
//! [speculation](super::speculate) simply holds. The other passes then find there no nil to test
//! for, no call to spill around, and integers:
//!
//! ```text
//! b1(x: float):                              fast(i: int):
//!     i = float_to_index x              =>       guard below(i, n)
//!     v = below(i, n) ? item(i) : nil            v = item(i)
//!     jump b1(fadd(x, 1.0))                      jump fast(iadd(i, 1))
//! ```
//!
//! The loop around such loops is versioned in turn. Its fast copy holds their fast copies, and a
//! side exit from one of those finishes the outer iteration in the outer original. Integers then
//! stay integers from one inner loop to the next.
//!
//! The opaque predicate is explained in [`preheader`](super::preheader).

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Loop;
use super::speculate::{Speculation, Speculator};
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Function, Inst, Op, Prim, Terminator, Test, Value, slots};
use crate::opt::copy::{Copies, duplicate_edge_to, split};

/// A larger loop is left alone.
const MAX_SIZE: usize = 1000;
/// How much one function may grow.
const MAX_GROWTH: usize = 20_000;

/// One loop to be copied.
struct Job {
    header: Block,
    /// The block that takes over the header's contents, and so starts the original's iteration.
    body: Block,
    /// The block after the opaque predicate, which goes on into the fast copy.
    preheader: Block,
    /// The blocks that are copied, each after its dominators.
    hot: Vec<Block>,
    /// The jumps by which a cold block would come back to the usual path. Their copies go to the
    /// original instead.
    rejoining: FxHashSet<Block>,
    speculations: BTreeMap<Value, Speculation>,
    /// The blocks that end with the definition of a speculated value.
    guarded: FxHashMap<Block, Value>,
}

/// Which loops to version.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::opt) enum Level {
    Innermost,
    /// The loops around those.
    Outer,
}

impl Level {
    /// With more [slow](is_slow) instructions on its usual path, a loop gains too little to repay
    /// compiling it twice. An outer copy saves only a few conversions in each iteration.
    fn max_slow(self) -> usize {
        match self {
            Self::Innermost => 6,
            Self::Outer => 3,
        }
    }
}

/// Whether an instruction calls or allocates, and so outweighs several checks.
fn is_slow(inst: &Inst) -> bool {
    inst.op.allocates() || inst.op.is_call() || matches!(inst.op, Op::Builtin(_))
}

pub(in crate::opt) fn run(function: &mut Function, level: Level) -> bool {
    let mut jobs = plan(function, level);
    if jobs.is_empty() {
        return false;
    }
    let mut is_copied = SecondaryMap::<Block, bool>::new();
    for job in &mut jobs {
        prepare(function, job);
        job.hot
            .iter()
            .chain([&job.header])
            .for_each(|&block| is_copied[block] = true);
    }
    // From here on, whatever passes from one block of a loop to another goes through a slot, so
    // control can change from the copy to the original between any two blocks.
    slots::demote(function, |block| is_copied[block]);
    jobs.iter().for_each(|job| copy(function, job));
    slots::to_ssa(function);
    true
}

fn plan(function: &Function, level: Level) -> Vec<Job> {
    let cfg = Cfg::new(function);
    let (loops, cold) = (Loops::new(&cfg), cfg.cold(function));
    let speculator = Speculator::new(function, &cfg);
    let (mut jobs, mut growth) = (Vec::new(), 0);
    let mut holds_chosen = SecondaryMap::<Block, bool>::new();
    for &header in &loops.headers {
        if cold[header]
            || holds_chosen[header]
            || loops.is_innermost(header) != (level == Level::Innermost)
        {
            continue;
        }
        let this = Loop::new(&cfg, &loops, header);
        if this.is_retry(&cold) {
            continue;
        }
        for outer in loops.around(header) {
            if std::mem::replace(&mut holds_chosen[outer], true) {
                break;
            }
        }
        let is_own = |block: &Block| !cold[*block] && loops.around(*block).next() == Some(header);
        let own: Vec<_> = this.blocks.iter().copied().filter(is_own).collect();
        // A loop has one way in, so an inner loop's cold blocks are copied as far as its header.
        let inner = |block| loops.around(block).take_while(|&h| h != header).last();
        let is_copied = |block: &Block| !cold[inner(*block).unwrap_or(*block)];
        let hot: Vec<_> = this.blocks.iter().copied().filter(is_copied).collect();
        let rejoins = |&block: &Block| match function.blocks[block].terminator {
            Terminator::Jump(target, _) => {
                cold[block] && !cold[target] && inner(target).is_none_or(|h| h == target)
            }
            _ => false,
        };
        let rejoining: FxHashSet<_> = hot.iter().copied().filter(rejoins).collect();
        let size: usize = hot.iter().map(|&block| function.blocks[block].size()).sum();
        let usual = hot.iter().filter(|&&block| !cold[block]);
        let insts = usual.flat_map(|&block| &function.blocks[block].insts);
        let is_too_slow = insts.filter(|inst| is_slow(inst)).count() > level.max_slow();
        if size > MAX_SIZE || growth > MAX_GROWTH || is_too_slow {
            continue;
        }
        let speculations = speculator.speculations(&this, &own);
        let mut sides = hot
            .iter()
            .flat_map(|&block| function.blocks[block].terminator.targets());
        let gains = match level {
            Level::Innermost => sides.any(|&side| cold[side]),
            Level::Outer => !rejoining.is_empty(),
        };
        if gains || !speculations.is_empty() {
            growth += size;
            let (body, preheader, guarded) = (header, header, FxHashMap::default());
            jobs.push(Job {
                header,
                body,
                preheader,
                hot,
                rejoining,
                speculations,
                guarded,
            });
        }
    }
    jobs
}

/// Ends a block after each speculated value, so that there is somewhere to go when its guard fails,
/// and writes the opaque predicate, followed by the guards on the values from outside the loop.
fn prepare(function: &mut Function, job: &mut Job) {
    job.body = split(function, job.header, 0);
    job.hot[0] = job.body;
    let mut outside = job.speculations.clone();
    function.blocks[job.header]
        .params
        .iter()
        .for_each(|param| _ = outside.remove(param));
    for mut block in std::mem::take(&mut job.hot) {
        job.hot.push(block);
        let mut params = function.blocks[block].params.clone();
        params.retain(|param| outside.contains_key(param));
        loop {
            let insts = function.blocks[block].insts.iter().enumerate();
            let mut results = insts.map(|(index, inst)| (index + 1, inst.result));
            let next = params.pop().map(|param| (0, param));
            let Some((end, value)) =
                next.or_else(|| results.find(|(_, v)| outside.contains_key(v)))
            else {
                break;
            };
            outside.remove(&value);
            job.guarded.insert(block, value);
            block = split(function, block, end);
            job.hot.push(block);
        }
    }
    let mut builder = Builder::new(function, job.header);
    let opaque = builder.push(Op::OpaqueTrue, &[], Kinds::BOOL);
    leave_unless(&mut builder, opaque, &jump_to(job.body));
    for (value, speculation) in outside {
        speculation.guard(&mut builder, value, &jump_to(job.body));
    }
    job.preheader = builder.block;
}

impl Speculation {
    /// Goes on if the speculation holds, and else leaves by `otherwise`. Simplification does the
    /// rest.
    fn guard(self, builder: &mut Builder<'_>, value: Value, otherwise: &Terminator) {
        let test = match self {
            Self::Whole(range) => Op::Within(range),
            Self::Kinds(kinds) => Op::Is(Test::Kinds(kinds)),
        };
        let holds = builder.push(test, &[value], Kinds::BOOL);
        leave_unless(builder, holds, otherwise);
    }

    /// The kinds of a speculated parameter of the fast copy.
    fn kinds(self) -> Kinds {
        match self {
            Self::Whole(_) => Kinds::INT,
            Self::Kinds(kinds) => kinds,
        }
    }

    /// Guards an argument for such a parameter, and converts it.
    fn guard_argument(
        self,
        builder: &mut Builder<'_>,
        arg: Value,
        otherwise: &Terminator,
    ) -> Value {
        let arg = match self {
            // The argument's kinds may make the guard certain to fail, but the cast must still be
            // well formed.
            Self::Kinds(kinds) => builder.fit(arg, builder.kinds(arg) | kinds),
            Self::Whole(_) => arg,
        };
        self.guard(builder, arg, otherwise);
        match self {
            Self::Whole(range) => builder.push(Op::Whole(range), &[arg], Kinds::INT),
            Self::Kinds(kinds) => builder.fit(arg, kinds),
        }
    }

    /// The original's parameter, from the fast copy's.
    fn restore(self, builder: &mut Builder<'_>, param: Value, kinds: Kinds) -> Value {
        match self {
            Self::Whole(range) => {
                let bounded = builder.push(Op::Whole(range), &[param], Kinds::INT);
                builder.prim(Prim::IntToFloat, &[bounded])
            }
            Self::Kinds(_) => builder.fit(param, kinds),
        }
    }
}

fn leave_unless(builder: &mut Builder<'_>, condition: Value, otherwise: &Terminator) {
    let failed = builder.branch(condition);
    let data = &mut builder.function.blocks[failed];
    (data.terminator, data.cold) = (otherwise.clone(), true);
}

fn jump_to(target: Block) -> Terminator {
    Terminator::Jump(target, Default::default())
}

fn copy(function: &mut Function, job: &Job) {
    let header = function.blocks[job.header].clone();
    let speculation = |param: &Value| job.speculations.get(param).copied();
    let fast_kinds =
        |param: &Value| speculation(param).map_or(function.values[*param], Speculation::kinds);
    let fast_header = function.add_block(&header.params.iter().map(fast_kinds).collect::<Vec<_>>());
    let twins: FxHashMap<_, _> = job
        .hot
        .iter()
        .map(|&block| (block, function.add_block(&[])))
        .collect();
    let enter_fast = |builder: &mut Builder<'_>, args: &[Value], otherwise: &Terminator| {
        let test = |(param, &arg)| {
            speculation(param).map_or(arg, |speculation| {
                speculation.guard_argument(builder, arg, otherwise)
            })
        };
        let args: Vec<_> = header.params.iter().zip(args).map(test).collect();
        builder.jump(fast_header, &args);
    };

    let mut builder = Builder::new(function, job.preheader);
    enter_fast(&mut builder, &header.params, &jump_to(job.body));

    builder.block = fast_header;
    let mut copies = Copies::default();
    for (&param, form) in header
        .params
        .iter()
        .zip(builder.function.blocks[fast_header].params.clone())
    {
        let kinds = builder.kinds(param);
        copies.insert(
            param,
            speculation(&param).map_or(form, |speculation| {
                speculation.restore(&mut builder, form, kinds)
            }),
        );
    }
    let sets_param =
        |inst: &&Inst| matches!(inst.op, Op::Set(_)) && header.params.contains(&inst.args[0]);
    header
        .insts
        .iter()
        .filter(sets_param)
        .for_each(|inst| _ = copies.inst(&mut builder, inst));
    builder.jump(twins[&job.body], &[]);

    // Leaving for the original moves some of its contents, so it is read first.
    let originals: Vec<_> = job
        .hot
        .iter()
        .map(|&block| builder.function.blocks[block].clone())
        .collect();
    for (&block, original) in job.hot.iter().zip(&originals) {
        builder.block = twins[&block];
        copies.params(builder.function, original, builder.block);
        original
            .insts
            .iter()
            .for_each(|inst| _ = copies.inst(&mut builder, inst));
        if let Some(value) = job.guarded.get(&block) {
            job.speculations[value].guard(&mut builder, copies.of(*value), &original.terminator);
        }
        let mut terminator = copies.terminator(&original.terminator);
        match &mut terminator {
            Terminator::Jump(target, args) if *target == job.header => {
                let args = args.clone();
                enter_fast(&mut builder, &args, &terminator);
                continue;
            }
            Terminator::Jump(..) if job.rejoining.contains(&block) => {}
            Terminator::Jump(target, _) => *target = twins.get(target).copied().unwrap_or(*target),
            Terminator::Branch(_, sides) => {
                let function = &mut *builder.function;
                *sides = sides.map(|s| {
                    twins
                        .get(&s)
                        .copied()
                        .unwrap_or_else(|| duplicate_edge_to(function, s))
                });
            }
            Terminator::Return(_) | Terminator::Unreachable => {}
        }
        builder.terminate(terminator);
    }
}
