//! If-conversion: a branch between two cheap computations becomes a select, which cannot be
//! mispredicted.
//!
//! ```text
//!     branch c, b1, b2      =>   m = iadd n, 1
//! b1: jump b3(iadd(n, 1))        jump b3(select(c, m, n))
//! b2: jump b3(n)
//! ```

use exprc_runtime::Kinds;

use super::simplify::fold;
use crate::ir::builder::Builder;
use crate::ir::{BlockData, Const, Function, Op, Prim, Repr, Terminator, Value};

/// The most instructions that one side may have. Both sides are then always computed.
const MAX_SIDE: usize = 3;
const MAX_SELECTS: usize = 2;

pub(super) fn run(function: &mut Function) -> bool {
    let definitions = function.definitions();
    let is_constant =
        |value: Value| definitions[value].is_some_and(|i| matches!(i.op, Op::Const(_)));
    let is_cheap = |side: &BlockData| {
        let is_power = |value| {
            let op = definitions[value].map(|inst| &inst.op);
            matches!(op, Some(&Op::Const(Const::Int(n))) if n > 1 && fold::is_power_of_two(n))
        };
        let cheap = side.insts.iter().all(|inst| match inst.op {
            Op::Const(_) => true,
            Op::Prim(Prim::IAdd | Prim::ISub | Prim::IAnd | Prim::IOr | Prim::IXor) => true,
            Op::Prim(Prim::IShl | Prim::IShr | Prim::FNeg | Prim::FSub) => true,
            Op::Prim(Prim::IMul) => inst.args.iter().any(|&arg| is_constant(arg)),
            Op::Prim(Prim::IDiv) => is_power(inst.args[1]),
            _ => false,
        });
        cheap && !side.cold && side.size() <= MAX_SIDE
    };
    // Whether `a` is `-b`, or the two are `x - y` and `y - x`.
    let negates = |a: Value, b: Value| {
        let operands = |value: Value, prim| {
            let inst = definitions[value].filter(|inst| inst.op == Op::Prim(prim));
            inst.map(|inst| &inst.args[..])
        };
        match (operands(a, Prim::FSub), operands(b, Prim::FSub)) {
            (Some([x, y]), Some(other)) => other == [*y, *x],
            _ => operands(a, Prim::FNeg) == Some(&[b]),
        }
    };
    let mut diamonds = Vec::new();
    for (block, data) in function.blocks.iter() {
        let Terminator::Branch(condition, sides) = data.terminator else {
            continue;
        };
        let [yes, no] = sides.map(|side| &function.blocks[side]);
        let (Terminator::Jump(end, if_true), Terminator::Jump(other, if_false)) =
            (&yes.terminator, &no.terminator)
        else {
            continue;
        };
        let differing: Vec<_> = if_true
            .iter()
            .zip(if_false)
            .filter(|(a, b)| a != b)
            .collect();
        let is_selectable = |&(&a, &b): &(&Value, &Value)| match function.repr(a) {
            Repr::Int | Repr::Char | Repr::Bool => true,
            // Two constants go through integer registers. Other doubles are blended, which would
            // slow a predictable branch, so only a hand-written `min`, `max` or `abs` is.
            Repr::Float => {
                is_constant(a) && is_constant(b)
                    || definitions[condition].is_some_and(|test| {
                        let is_extreme = test.args.contains(&a) && test.args.contains(&b);
                        matches!(test.op, Op::Prim(Prim::FLt | Prim::FLe))
                            && (is_extreme || negates(a, b) || negates(b, a))
                    })
            }
            _ => false,
        };
        // A test of a type is control flow already.
        let is_comparison =
            definitions[condition].is_some_and(|inst| matches!(inst.op, Op::Prim(_)));
        if end == other
            && is_comparison
            && differing.len() <= MAX_SELECTS
            && differing.iter().all(is_selectable)
            && is_cheap(yes)
            && is_cheap(no)
        {
            diamonds.push((block, condition, sides, *end));
        }
    }
    for &(block, condition, sides, end) in &diamonds {
        let [yes, no] = sides.map(|side| std::mem::take(&mut function.blocks[side]));
        let mut builder = Builder::new(function, block);
        let mut args = Vec::new();
        yes.insts
            .into_iter()
            .chain(no.insts)
            .for_each(|inst| builder.append(inst));
        for (&a, &b) in yes.terminator.args().iter().zip(no.terminator.args()) {
            let kinds: Kinds = builder.kinds(a) | builder.kinds(b);
            args.push(if a == b {
                a
            } else {
                builder.push(Op::Select, &[condition, a, b], kinds)
            });
        }
        builder.jump(end, &args);
    }
    !diamonds.is_empty()
}
