//! Speculation that the integers in a list are small.
//!
//! An integer of more than 48 bits is boxed in a heap block, so each load and store of one has a
//! rare path. Left to code generation, that path rejoins the loop. As a cold branch of the IR it
//! becomes a side exit of the [fast copy](super::version), where a load then has a known range, and
//! a store neither allocates nor releases.
//!
//! ```text
//! n: int = load item list, i   =>   word = load item list, i
//!                                   guard is_small_int(word)
//!                                   n = small_int word
//! ```

use exprc_runtime::Kinds;

use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Function, Inst, Interval, Location, Op, Prim, Value};

/// A larger function is left alone, as it would grow several times over.
const MAX_SIZE: usize = 3000;
/// The kinds of a value that is kept as memory holds it, though it is known to be an integer.
const STORED: Kinds = Kinds::INT.or(Kinds::UNSET);

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    if function.size() > MAX_SIZE {
        return false;
    }
    let cfg = Cfg::new(function);
    let (loops, cold) = (Loops::new(&cfg), cfg.cold(function));
    let mut changed = false;
    for &block in &cfg.order {
        let mut insts = function.blocks[block].insts.iter();
        if cold[block] || !loops.is_in_loop(block) || !insts.any(|it| is_access(function, it)) {
            continue;
        }
        let data = &mut function.blocks[block];
        let insts = std::mem::take(&mut data.insts);
        let terminator = std::mem::take(&mut data.terminator);
        let mut builder = Builder::new(function, block);
        for inst in insts {
            match inst.op {
                _ if !is_access(builder.function, &inst) => builder.append(inst),
                Op::Store(_, old) => store(&mut builder, inst, old),
                _ => load(&mut builder, inst),
            }
        }
        builder.terminate(terminator);
        changed = true;
    }
    changed
}

/// Whether it loads or stores an item of a list that only ever holds integers.
fn is_access(function: &Function, inst: &Inst) -> bool {
    match inst.op {
        Op::Load(Location::Item) => function.values[inst.result] == Kinds::INT,
        Op::Store(Location::Item, old) => {
            old.within(Kinds::INT) && function.values[inst.args[inst.args.len() - 1]] == Kinds::INT
        }
        _ => false,
    }
}

/// Goes on in the usual side, and gives the rare one.
fn usually(builder: &mut Builder<'_>, condition: Value) -> Block {
    let rare = builder.branch(condition);
    builder.function.blocks[rare].cold = true;
    rare
}

fn load(builder: &mut Builder<'_>, inst: Inst) {
    let end = builder.function.add_block(&[]);
    builder.function.blocks[end].params.push(inst.result);
    let stored = builder.push(inst.op, &inst.args, STORED);
    let is_small = builder.prim(Prim::IsSmallInt, &[stored]);
    let rare = usually(builder, is_small);
    let small = builder.prim(Prim::SmallInt, &[stored]);
    builder.jump(end, &[small]);
    builder.block = rare;
    let wide = builder.fit(stored, Kinds::INT);
    builder.jump(end, &[wide]);
    builder.block = end;
}

fn store(builder: &mut Builder<'_>, inst: Inst, old: Kinds) {
    let [rare, end] = [(); 2].map(|()| builder.function.add_block(&[]));
    let (address, value) = inst.args.split_at(inst.args.len() - 1);
    let require = |builder: &mut Builder<'_>, condition| {
        let side = usually(builder, condition);
        Builder::new(builder.function, side).jump(rare, &[]);
    };
    let fits = builder.push(Op::Within(Interval::SMALL), value, Kinds::BOOL);
    require(builder, fits);
    if !old.is_never() {
        let stored = builder.push(Op::Load(Location::Item), address, STORED);
        let was_small = builder.prim(Prim::IsSmallInt, &[stored]);
        require(builder, was_small);
    }
    let small = builder.prim(Prim::KnownSmall, value);
    let overwritten = if old.is_never() {
        old
    } else {
        Op::OVER_SMALL_INT
    };
    builder.store(Location::Item, &[address, &[small]].concat(), overwritten);
    builder.jump(end, &[]);
    builder.block = rare;
    builder.append(inst);
    builder.jump(end, &[]);
    builder.block = end;
}
