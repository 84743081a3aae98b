//! Jump threading: a jump whose arguments decide the branch at its target goes straight to that
//! side.
//!
//! This removes the booleans of `&&` and `||`, and the test for nil that follows an inlined look-up
//! or iterator.
//!
//! ```text
//! b1: jump b3(nil)                  =>   b1: jump b4
//! b2: jump b3(cast x)                    b2: jump b5
//! b3(v): branch is_nil(v), b4, b5
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::copy::duplicate_jump_target;
use super::simplify::fold;
use crate::ir::cfg::Cfg;
use crate::ir::{
    Block, Const, Function, Inst, Op, Terminator, Test, Value, simplify_cfg, slots, table,
};

/// The most instructions that are copied for one jump.
const MAX_COPIED: usize = 12;

pub(super) fn run(function: &mut Function) -> bool {
    if function.blocks.len() == 1 {
        return false;
    }
    let mut cfg = Cfg::new(function);
    let forwarded = skip_forwarding_blocks(function, &cfg);
    if forwarded {
        cfg = Cfg::new(function);
    }
    let definitions = function.definitions();
    let mut jumps = Vec::new();
    let mut is_copied = SecondaryMap::<Block, bool>::new();
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let is_candidate = !data.params.is_empty()
            && matches!(data.terminator, Terminator::Branch(..))
            && data.size() <= MAX_COPIED;
        // A copy of a header would be a second way into its loop.
        if !is_candidate || cfg.is_loop_header(block) {
            continue;
        }
        for &from in &cfg.predecessors[block] {
            if let Some(holds) = decides(function, &definitions, from, block) {
                let is_rare = function.blocks[data.terminator.targets()[usize::from(!holds)]].cold;
                jumps.push((from, is_rare));
                is_copied[block] = true;
            }
        }
    }
    if jumps.is_empty() {
        return forwarded;
    }
    slots::demote(function, |block| is_copied[block]);
    // Later jumps first, because copying a block moves the contents of its sides.
    for &(from, is_rare) in jumps.iter().rev() {
        function.blocks[from].cold |= is_rare;
        duplicate_jump_target(function, from);
    }
    slots::to_ssa(function);
    true
}

/// Makes jumps to a block that only passes its parameters on go where that goes.
fn skip_forwarding_blocks(function: &mut Function, cfg: &Cfg) -> bool {
    // A loop keeps its one way in and its one way round.
    let forwards = |function: &Function, block: Block| {
        let data = &function.blocks[block];
        data.insts.is_empty()
            && cfg.predecessors[block].len() > 1
            && !cfg.is_loop_header(block)
            && matches!(data.terminator, Terminator::Jump(to, _) if !cfg.is_loop_header(to))
    };
    if !cfg.order.iter().any(|&block| forwards(function, block)) {
        return false;
    }
    let mut uses = table::<Value, usize>(function.values.len());
    for data in function.blocks.values() {
        data.uses().for_each(|value| uses[value] += 1);
    }
    let mut changed = false;
    for &block in cfg.order[1..].iter().rev() {
        if !forwards(function, block) {
            continue;
        }
        let data = &function.blocks[block];
        let Terminator::Jump(target, args) = data.terminator.clone() else {
            continue;
        };
        let params = data.params.clone();
        let is_passed_only =
            |param: &Value| uses[*param] == args.iter().filter(|a| *a == param).count();
        if !params.iter().all(is_passed_only) {
            continue;
        }
        for &from in &cfg.predecessors[block] {
            let given = function.blocks[from].terminator.args();
            let pass = |arg: &Value| {
                params
                    .iter()
                    .position(|p| p == arg)
                    .map_or(*arg, |at| given[at])
            };
            let passed: crate::ir::Args = args.iter().map(pass).collect();
            given.iter().for_each(|&value| uses[value] -= 1);
            passed.iter().for_each(|&value| uses[value] += 1);
            function.blocks[from].terminator = Terminator::Jump(target, passed);
        }
        changed = true;
    }
    if changed {
        simplify_cfg::remove_unreachable(function);
    }
    changed
}

/// What is known of a value on one path.
#[derive(Clone)]
struct Known {
    kinds: Kinds,
    constant: Option<Const>,
}

impl Known {
    fn of(constant: Const) -> Self {
        Self {
            kinds: constant.kinds(),
            constant: Some(constant),
        }
    }
}

/// The outcome of the branch that ends `block`, if the arguments from `from` decide it.
fn decides(
    function: &Function,
    definitions: &SecondaryMap<Value, Option<&Inst>>,
    from: Block,
    block: Block,
) -> Option<bool> {
    let outside = |mut value: Value| {
        let mut kinds = function.values[value];
        while let Some(Inst {
            op: Op::Cast, args, ..
        }) = definitions[value]
        {
            value = args[0];
            kinds = kinds & function.values[value];
        }
        match definitions[value].map(|inst| &inst.op) {
            Some(Op::Const(constant)) => Known::of(constant.clone()),
            _ => Known {
                kinds,
                constant: None,
            },
        }
    };
    let data = &function.blocks[block];
    let passed = function.blocks[from]
        .terminator
        .args()
        .iter()
        .map(|&arg| outside(arg));
    let mut known: FxHashMap<_, _> = data.params.iter().copied().zip(passed).collect();
    let look_up = |known: &FxHashMap<Value, Known>, value| {
        known.get(&value).cloned().unwrap_or_else(|| outside(value))
    };
    for inst in &data.insts {
        let args: SmallVec<[_; 3]> = inst.args.iter().map(|&arg| look_up(&known, arg)).collect();
        let result = match inst.op {
            Op::Cast => Some(args[0].clone()),
            Op::Is(Test::Kinds(wanted)) => fold::test(args[0].kinds, wanted)
                .map(Const::Bool)
                .map(Known::of),
            Op::Is(_) if !args[0].kinds.meets(Kinds::RECORD | Kinds::FUNCTION) => {
                Some(Known::of(Const::Bool(false)))
            }
            Op::Prim(prim) => {
                let constants: Option<Vec<_>> = args.into_iter().map(|arg| arg.constant).collect();
                constants
                    .and_then(|constants| fold::prim(prim, &constants))
                    .map(Known::of)
            }
            _ => None,
        };
        known.extend(result.map(|result| (inst.result, result)));
    }
    fold::test(known.get(&data.terminator.args()[0])?.kinds, Kinds::TRUE)
}
