//! Speculation, in loops, that a chain of arithmetic on "an integer or a double" is on doubles.
//!
//! Where such an operation feeds another, the case of two integers becomes a cold branch. In the
//! [fast version](super::version) of the loop its result is then a double, and all that follows
//! from it is plain arithmetic. A lone operation would gain nothing, and in a table of distances
//! that start at infinity it is mostly on integers.
//!
//! ```text
//!                                    v4 = are_integers v0, v1
//!                                    branch v4, b1, b2
//! v2 = mixed_add v0, v1     ─▶   b1 cold: jump b3(mixed_add v0, v1)
//! v3 = mixed_mul v2, v2          b2: jump b3(fadd v0, v1)
//!                                b3(v2): v3 = mixed_mul v2, v2
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Function, Inst, Op, Prim, Value};

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    let chosen = starts_of_chains(function);
    if chosen.is_empty() {
        return false;
    }
    let cfg = Cfg::new(function);
    let (loops, cold) = (Loops::new(&cfg), cfg.cold(function));
    let mut changed = false;
    for &block in cfg
        .order
        .iter()
        .filter(|&&it| loops.is_in_loop(it) && !cold[it])
    {
        let data = &mut function.blocks[block];
        let insts = std::mem::take(&mut data.insts);
        let terminator = std::mem::take(&mut data.terminator);
        let mut builder = Builder::new(function, block);
        for inst in insts {
            match chosen[inst.result] {
                Some(on_doubles) => split(&mut builder, &inst, on_doubles),
                None => builder.append(inst),
            }
        }
        changed |= builder.block != block;
        builder.terminate(terminator);
    }
    changed
}

/// The operations that start a chain, each with what it does to doubles. One with an operand that
/// is a known integer is left alone.
fn starts_of_chains(function: &Function) -> SecondaryMap<Value, Option<Prim>> {
    let on_doubles = |inst: &Inst| Some(inst.op.prim()?.unmixed()?.1);
    let mut starts = SecondaryMap::new();
    if function.insts().all(|inst| on_doubles(inst).is_none()) {
        return starts;
    }
    let definitions = function.definitions();
    let is_leaf = |&value: &Value| {
        definitions[value].is_none_or(|inst| match inst.op {
            Op::Cast => function.values[inst.args[0]] != Kinds::INT,
            _ => on_doubles(inst).is_none(),
        })
    };
    for user in function.insts().filter(|inst| on_doubles(inst).is_some()) {
        for inst in user.args.iter().filter_map(|&arg| definitions[arg]) {
            if on_doubles(inst).is_some() && inst.args.iter().all(is_leaf) {
                starts[inst.result] = on_doubles(inst);
            }
        }
    }
    starts
}

fn split(builder: &mut Builder<'_>, inst: &Inst, on_doubles: Prim) {
    let end = builder.function.add_block(&[]);
    builder.function.blocks[end].params.push(inst.result);
    let are_integers = builder.prim(Prim::AreIntegers, &inst.args);
    let usual = builder.branch(are_integers);
    builder.function.blocks[builder.block].cold = true;
    let exact = builder.push(inst.op.clone(), &inst.args, Kinds::INT_OR_FLOAT);
    builder.jump(end, &[exact]);
    builder.block = usual;
    let doubles = [0, 1].map(|index| builder.prim(Prim::MixedToFloat, &[inst.args[index]]));
    let double = builder.prim(on_doubles, &doubles);
    let result = builder.fit(double, Kinds::INT_OR_FLOAT);
    builder.jump(end, &[result]);
    builder.block = end;
}
