//! Store-to-load forwarding across iterations, a form of predictive commoning.
//!
//! In a prefix sum, a filter or a row of dynamic programming, each iteration loads the item that
//! the one before has stored, and waits for it to go through memory. Here it is carried in a
//! register instead. The store stays.
//!
//! ```text
//! b1(i):                                     jump b1(start, load item list, start - 1)
//!     x = load item list, i - 1          b1(i, x):
//!     store item list, i, f(x)      =>       store item list, i, f(x)
//!     jump b1(i + 1)                         jump b1(i + 1, f(x))
//! ```

use exprc_runtime::Kinds;

use super::counted::{self, CountedLoop};
use super::preheader::Preheader;
use crate::ir::builder::Builder;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::effects::Effects;
use crate::ir::{Block, Const, Function, Inst, Location, Op, Prim, Repr, Test, Value, slots};
use crate::opt::induction::{Induction, Offset, Term, shifted};
use crate::opt::simplify::may_overwrite;

const MAX_SIZE: usize = 400;

/// A load that always gives what the previous iteration stored.
struct Recurrence {
    preheader: Preheader,
    latch: Block,
    /// The block of the load.
    block: Block,
    load: Inst,
    /// The induction variable's first value, and the load's offset from it.
    start: Value,
    offset: Offset,
    stored: Value,
}

pub(in crate::opt) fn run(function: &mut Function, effects: &Effects) -> bool {
    if !function.insts().any(is_store) {
        return false;
    }
    let cfg = Cfg::new(function);
    let (induction, dominators) = (Induction::new(function, &cfg), Dominators::new(&cfg));
    let found: Vec<_> = (counted::on_integers(&induction).iter())
        .filter(|counted| counted.this.size(function) <= MAX_SIZE)
        .filter_map(|counted| find(&induction, counted, &dominators, effects))
        .collect();
    if found.is_empty() {
        return false;
    }
    for recurrence in found {
        recurrence.forward(function);
    }
    slots::to_ssa(function);
    true
}

fn is_store(inst: &Inst) -> bool {
    matches!(inst.op, Op::Store(Location::Item, _))
}

fn find(
    induction: &Induction<'_>,
    counted: &CountedLoop<'_>,
    dominators: &Dominators,
    effects: &Effects,
) -> Option<Recurrence> {
    let (function, this) = (induction.function, &counted.this);
    let always_run = || {
        let blocks = this
            .blocks
            .iter()
            .filter(|&&block| this.always_runs(block, dominators));
        blocks.flat_map(|&block| {
            function.blocks[block]
                .insts
                .iter()
                .map(move |inst| (block, inst))
        })
    };
    let (_, store) = always_run().find(|(_, inst)| is_store(inst))?;
    let &[list, items, index, stored] = &store.args[..] else {
        return None;
    };
    let is_invariant = |value| induction.is_invariant(this.header, value);
    let step = constant_sum(induction, &[counted.step]).filter(|&step| step != 0)?;
    let written = constant_sum(induction, &induction.offset(index, counted.param)?)?;
    let (block, load, offset) = always_run().find_map(|(block, load)| {
        let is_same_list = load.op == Op::Load(Location::Item) && load.args[..2] == [list, items];
        let offset = is_same_list.then(|| induction.offset(load.args[2], counted.param))??;
        let next = constant_sum(induction, &offset)?.checked_add(step)?;
        (next == written).then_some((block, load, offset))
    })?;
    let kinds = function.values[load.result];
    let interferes = |inst: &Inst| {
        inst.result != store.result
            && (is_store(inst) || may_overwrite(inst, Location::Item, kinds, effects))
    };
    // Carrying a reference would cost a retain and a release.
    let is_safe = is_invariant(list)
        && is_invariant(items)
        && !Repr::is_counted(kinds)
        && function.values[stored].within(kinds)
        && !this.insts(function).any(interferes);
    is_safe.then_some(Recurrence {
        preheader: Preheader::find(function, this, induction.cfg, dominators)?,
        latch: this.latches[0],
        block,
        load: load.clone(),
        start: counted.start,
        offset,
        stored,
    })
}

fn constant_sum(induction: &Induction<'_>, terms: &[Term]) -> Option<i64> {
    let add = |sum: i64, term: &Term| match *induction.constant(term.value)? {
        Const::Int(number) if term.adds => sum.checked_add(number),
        Const::Int(number) => sum.checked_sub(number),
        _ => None,
    };
    terms.iter().try_fold(0, add)
}

impl Recurrence {
    fn forward(mut self, function: &mut Function) {
        let kinds = function.values[self.stored];
        let slot = function.slots.push(kinds);
        let first = self.load_first(function, kinds);
        self.preheader.builder(function).set(slot, first);
        Builder::new(function, self.latch).set(slot, self.stored);

        let insts = std::mem::take(&mut function.blocks[self.block].insts);
        let mut builder = Builder::new(function, self.block);
        for mut inst in insts {
            if inst.result == self.load.result {
                (inst.op, inst.args) = (Op::Cast, [builder.get(slot)].into_iter().collect());
            }
            builder.append(inst);
        }
    }

    /// Loads the first iteration's item in the preheader, with guards that it is there, and has the
    /// kinds of those that will follow.
    fn load_first(&mut self, function: &mut Function, kinds: Kinds) -> Value {
        let (list, items) = (self.load.args[0], self.load.args[1]);
        let mut builder = self.preheader.builder(function);
        let index = shifted(&mut builder, self.start, self.offset.iter().copied());
        let length = builder.load(Location::Length, &[list]);
        let is_inside = builder.prim(Prim::Below, &[index, length]);
        self.preheader.require(function, is_inside, true);

        let mut builder = self.preheader.builder(function);
        let loaded = builder.kinds(self.load.result);
        let first = builder.push(Op::Load(Location::Item), &[list, items, index], loaded);
        let is_alike = builder.is(first, Test::Kinds(kinds));
        self.preheader.require(function, is_alike, true);
        self.preheader.builder(function).fit(first, kinds)
    }
}
