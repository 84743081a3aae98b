//! Phi unboxing: a block's parameter takes the representation of what is really passed to it.
//!
//! It is unboxed where every argument has just been boxed, and becomes an integer where every
//! argument is a double converted from one. The conversion moves past the merge, where it usually
//! cancels with its inverse.
//!
//! ```text
//! b1: jump b3(int_to_float i)        b1: jump b3(i)
//! b2: jump b3(1.0)              =>   b2: jump b3(1)
//! b3(x: float): ..                   b3(n: int): x = int_to_float n
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use super::simplify::fold;
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Const, Function, Inst, Op, Prim, Terminator, Value, table};

/// What a value may be. The default is "nothing, so far".
#[derive(Clone, Copy, Default, PartialEq)]
struct Origin {
    kinds: Kinds,
    /// Whether it may have been converted from an integer.
    converted: bool,
    /// Whether it may be a double that is neither that nor a whole constant.
    other: bool,
}

pub(super) fn run(function: &mut Function) -> bool {
    if function
        .blocks
        .values()
        .skip(1)
        .all(|data| data.params.is_empty())
    {
        return false;
    }
    let cfg = Cfg::new(function);
    let origins = origins(function, &cfg);
    let mut changes = Vec::new();
    for (block, data) in function.blocks.iter().skip(1) {
        for (index, &param) in data.params.iter().enumerate() {
            let (origin, kinds) = (origins[param], function.values[param]);
            let is_passable = |&from: &Block| {
                !origins[function.blocks[from].terminator.args()[index]]
                    .kinds
                    .is_never()
            };
            if origin.kinds != kinds && cfg.predecessors[block].iter().all(is_passable) {
                changes.push((block, index, origin.kinds, false));
            } else if kinds == Kinds::FLOAT && origin.converted && !origin.other {
                changes.push((block, index, Kinds::INT, true));
            }
        }
    }
    if changes.is_empty() {
        return false;
    }
    let mut integers = integer_sources(function);
    for &(block, index, kinds, to_integer) in &changes {
        let new = function.values.push(kinds);
        let data = &mut function.blocks[block];
        let result = std::mem::replace(&mut data.params[index], new);
        let op = if to_integer {
            Op::Prim(Prim::IntToFloat)
        } else {
            Op::Cast
        };
        data.insts.insert(
            0,
            Inst {
                op,
                args: [new].into_iter().collect(),
                result,
                site: None,
            },
        );
        integers[result] = to_integer.then_some(Source::Value(new));
    }
    for &(block, index, kinds, to_integer) in &changes {
        for &from in &cfg.predecessors[block] {
            let old = function.blocks[from].terminator.args()[index];
            let mut builder = Builder::new(function, from);
            let new = match integers[old] {
                _ if !to_integer => builder.fit(old, kinds),
                Some(Source::Value(integer)) => integer,
                Some(Source::Constant(number)) => builder.int(number),
                // A parameter that is only ever passed whole constants.
                None => builder.prim(Prim::FloatToInt, &[old]),
            };
            function.blocks[from].terminator.args_mut()[index] = new;
        }
    }
    true
}

#[derive(Clone, Copy)]
enum Source {
    Value(Value),
    Constant(i64),
}

fn source(inst: &Inst) -> Option<Source> {
    match inst.op {
        Op::Prim(Prim::IntToFloat) => Some(Source::Value(inst.args[0])),
        Op::Const(Const::Float(bits)) => fold::whole(f64::from_bits(bits)).map(Source::Constant),
        _ => None,
    }
}

fn integer_sources(function: &Function) -> SecondaryMap<Value, Option<Source>> {
    let mut sources = table(function.values.len());
    function
        .insts()
        .for_each(|inst| sources[inst.result] = source(inst));
    sources
}

/// Optimistic: a parameter is nothing until something is passed to it.
fn origins(function: &Function, cfg: &Cfg) -> SecondaryMap<Value, Origin> {
    let mut origins = table::<Value, Origin>(function.values.len());
    let opaque = |value: Value| Origin {
        kinds: function.values[value],
        converted: false,
        other: true,
    };
    function
        .params()
        .iter()
        .for_each(|&param| origins[param] = opaque(param));
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (block, data) in function.blocks.iter() {
            for inst in &data.insts {
                let declared = opaque(inst.result);
                origins[inst.result] = match source(inst) {
                    Some(Source::Value(_)) => Origin {
                        converted: true,
                        other: false,
                        ..declared
                    },
                    Some(Source::Constant(_)) => Origin {
                        other: false,
                        ..declared
                    },
                    None if matches!(inst.op, Op::Cast) => Origin {
                        kinds: declared.kinds & origins[inst.args[0]].kinds,
                        ..declared
                    },
                    None => declared,
                };
            }
            let Terminator::Jump(target, args) = &data.terminator else {
                continue;
            };
            for (&param, &arg) in function.blocks[*target].params.iter().zip(args) {
                let (old, more) = (origins[param], origins[arg]);
                origins[param] = Origin {
                    kinds: old.kinds | more.kinds,
                    converted: old.converted || more.converted,
                    other: old.other || more.other,
                };
                changed |= origins[param] != old && cfg.is_back_edge(block, *target);
            }
        }
    }
    origins
}
