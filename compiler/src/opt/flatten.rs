//! Whole-program inlining of a formula into a [kernel](crate::numeric): one function of doubles
//! that needs no runtime, and so can run over columns or go into a C library.
//!
//! A kernel cannot format an error message: it only has [`Op::Fail`]. So the blocks that must fail
//! are emptied first, then every call is inlined, and the globals become parameters and registers.
//!
//! ```text
//! function top()                  =>   function top(x)
//!     return call sqrt(load $x)            branch flt(x, 0.0), b1, b2
//!                                      b1: fail
//!                                      b2: return fsqrt(x)
//! ```

use exprc_runtime::Kinds;

use super::{Passes, globals, inline::Inliner, schedule, tail_recursion};
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::effects::Effects;
use crate::ir::replacements::Replacements;
use crate::ir::simplify_cfg;
use crate::ir::verify::{self, Stage};
use crate::ir::{Block, Const, Function, Inst, Location, Module, Op, Role, Terminator, calls};
use crate::passes::{Control, Pass};

/// A change to the flat function, which is made before its loops are optimised.
pub(crate) type Transform<E> = fn(&mut Function) -> Result<(), E>;

/// Reduces each block that must fail to an [`Op::Fail`].
pub(crate) fn drop_failures(module: &mut Module) {
    for function in module.functions.values_mut() {
        let has_failures = |function: &Function| {
            let mut blocks = function.blocks.values();
            blocks.any(|data| data.terminator == Terminator::Unreachable && !data.insts.is_empty())
        };
        if has_failures(function) {
            empty_must_fail_blocks(function);
            simplify_cfg::run(function);
        }
    }
}

fn empty_must_fail_blocks(function: &mut Function) -> bool {
    let must_fail = Cfg::new(function).must_fail(function);
    let mut changed = false;
    for block in function.blocks.keys().filter(|&block| must_fail[block]) {
        let data = &mut function.blocks[block];
        if data.terminator != Terminator::Unreachable
            || data.insts.iter().any(|inst| inst.op != Op::Fail)
        {
            data.insts.clear();
            data.terminator = Terminator::Unreachable;
            Builder::new(function, block).push(Op::Fail, &[], Kinds::NIL);
            changed = true;
        }
    }
    changed
}

/// The top level of a typed module, as a function of its first `parameters` globals. Calls that
/// recursion leaves, and all else that needs the runtime, stay in it.
pub(crate) fn run<E>(
    module: &mut Module,
    parameters: usize,
    control: &Control,
    transform: Option<Transform<E>>,
) -> Result<Function, E> {
    let mut functions = module.functions.iter();
    let top = functions.find(|(_, function)| function.role == Role::TopLevel);
    let top = top.expect("a program has a top level").0;
    let effects = Effects::new(module);
    let mut inliner = Inliner::without_limits(module);
    let batches = schedule::callees_first(module, std::iter::once(top));
    for func in batches.into_iter().flatten().filter(|&func| func != top) {
        let mut function = schedule::take_body(module, func);
        let mut passes = Passes::on(module, func, &mut function, &effects, control);
        passes.require(Pass::Inline, |module, f| inliner.run(module, f));
        // An operator is small, and is cleaned up where it lands.
        if passes.function.role != Role::Library {
            passes.clean_up();
        }
        passes.require(Pass::TailRecursion, |_, function| {
            tail_recursion::run(func, function)
        });
        module.functions[func] = function;
        inliner.finished(module, func);
    }
    let mut function = schedule::take_body(module, top);
    function.role = Role::User;
    let mut passes = Passes::on(module, top, &mut function, &effects, control);
    passes.require(Pass::Inline, |module, function| {
        inliner.run(module, function);
        if calls::callees(function).next().is_none() {
            globals::promote_everywhere(function, &effects);
            take_parameters(module, function, parameters);
        }
        empty_must_fail_blocks(function);
        true
    });
    finish(passes, transform)?;
    Ok(function)
}

/// Optimises a function that is flat already.
pub(crate) fn optimise<E>(
    function: Function,
    control: &Control,
    transform: Option<Transform<E>>,
) -> Result<Function, E> {
    let mut module = Module::empty();
    let (effects, func) = (Effects::new(&module), module.functions.push(function));
    verify::all_after("direct lowering", &module, Stage::Typed);
    let mut function = schedule::take_body(&mut module, func);
    let passes = Passes::on(&module, func, &mut function, &effects, control);
    finish(passes, transform)?;
    Ok(function)
}

fn finish<E>(mut passes: Passes<'_>, transform: Option<Transform<E>>) -> Result<(), E> {
    passes.clean_up();
    if passes.require(Pass::SimplifyCfg, |_, function| {
        empty_must_fail_blocks(function)
    }) {
        passes.clean_up();
    }
    if let Some(transform) = transform {
        transform(passes.function)?;
        passes.clean_up();
    }
    if super::loops::exist(passes.function) {
        passes.loops();
    }
    Ok(())
}

/// Once globals are promoted, nothing reads their stores, and each is loaded just on entry.
fn take_parameters(module: &Module, function: &mut Function, count: usize) {
    let params: Vec<_> = (0..count)
        .map(|_| function.values.push(Kinds::FLOAT))
        .collect();
    let is_store = |inst: &Inst| matches!(inst.op, Op::Store(Location::Global(_), _));
    let mut loads = (function.blocks.iter()).flat_map(|(block, data)| {
        let is_load = |inst: &&Inst| matches!(inst.op, Op::Load(Location::Global(_)));
        data.insts.iter().filter(is_load).map(move |_| block)
    });
    if loads.any(|block| block != Block::ENTRY) {
        return;
    }
    drop(loads);
    for data in function.blocks.values_mut() {
        data.insts.retain(|inst| !is_store(inst));
    }
    let mut replacements = Replacements::default();
    let entry = &mut function.blocks[Block::ENTRY];
    for inst in &mut entry.insts {
        let Op::Load(Location::Global(global)) = inst.op else {
            continue;
        };
        let (kinds, about) = (function.values[inst.result], &module.globals[global]);
        let constant = match params.get(global.as_u32() as usize) {
            Some(&param) if kinds.meets(Kinds::FLOAT) => {
                (inst.op, inst.args) = (Op::Cast, [param].into_iter().collect());
                if kinds == Kinds::FLOAT {
                    replacements.insert(inst.result, param);
                }
                continue;
            }
            _ if about.initial_is_read => about.initial.clone(),
            _ => placeholder(kinds),
        };
        if let Some(constant) = constant.filter(|constant| constant.kinds().within(kinds)) {
            inst.op = Op::Const(constant);
        }
    }
    entry.params = params;
    replacements.apply(function);
    box_constants(function);
}

/// Any value of these kinds, for a variable that is assigned before it is read.
fn placeholder(kinds: Kinds) -> Option<Const> {
    let all = [Const::float(0.0), Const::Int(0), Const::Nil, Const::Unset];
    let booleans = [false, true].map(Const::Bool);
    (all.into_iter().chain(booleans)).find(|constant| constant.kinds().within(kinds))
}

/// Puts a cast after each constant that stands where a load of wider kinds stood.
fn box_constants(function: &mut Function) {
    let insts = std::mem::take(&mut function.blocks[Block::ENTRY].insts);
    let mut builder = Builder::new(function, Block::ENTRY);
    for mut inst in insts {
        if let Op::Const(constant) = &inst.op
            && constant.kinds() != builder.kinds(inst.result)
        {
            let plain = builder.constant(constant.clone());
            (inst.op, inst.args) = (Op::Cast, [plain].into_iter().collect());
        }
        builder.append(inst);
    }
}
