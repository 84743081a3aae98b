//! Places the retains and releases, from the liveness of the owned values.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use smallvec::SmallVec;

use super::borrows::{self, Borrow};
use super::{Signatures, consumes, roots};
use crate::ir::cfg::Cfg;
use crate::ir::effects::Effects;
use crate::ir::{Block, BlockData, Function, Inst, Op, Terminator, Value};

type Live = BTreeSet<Value>;

pub(super) fn run(function: &mut Function, signatures: &Signatures, effects: &Effects) {
    let roots = roots(function);
    if roots.values().all(Option::is_none) {
        return;
    }
    let cfg = Cfg::new(function);
    let borrows = borrows::find(function, &cfg, &roots, effects);
    let values = Values { roots, borrows };
    let live_in = liveness(function, &cfg, &values);
    let live_out = |data: &BlockData| -> Live {
        data.terminator
            .targets()
            .iter()
            .flat_map(|&target| &live_in[target])
            .copied()
            .collect()
    };
    for &block in &cfg.order {
        let before = cfg.predecessors[block]
            .first()
            .map(|&from| &function.blocks[from]);
        let arriving = before
            .filter(|data| matches!(data.terminator, Terminator::Branch(..)))
            .map(live_out);
        let live = live_out(&function.blocks[block]);
        let mut writer = Writer {
            function,
            signatures,
            effects,
            values: &values,
            live,
            reversed: Vec::new(),
        };
        writer.block(block, arriving.unwrap_or_default());
    }
}

struct Values {
    roots: SecondaryMap<Value, Option<Value>>,
    borrows: SecondaryMap<Value, Option<Borrow>>,
}

impl Values {
    fn owns(&self, value: Value) -> bool {
        self.roots[value] == Some(value) && self.borrows[value].is_none()
    }

    /// The owned values that a use of `value` keeps alive.
    fn owners(&self, value: Value) -> &[Value] {
        match &self.roots[value] {
            Some(root) => match &self.borrows[*root] {
                Some(borrow) => &borrow.anchors,
                None => std::slice::from_ref(root),
            },
            None => &[],
        }
    }
}

/// The owned values that are live at the start of each block, its parameters aside.
fn liveness(function: &Function, cfg: &Cfg, values: &Values) -> SecondaryMap<Block, Vec<Value>> {
    let (defining_blocks, mut uses) = (function.defining_blocks(), Vec::new());
    for (block, data) in function.blocks.iter() {
        uses.extend(
            data.uses()
                .flat_map(|used| values.owners(used))
                .map(|&owner| (owner, block)),
        );
    }
    uses.sort_unstable();
    let mut live_in = SecondaryMap::<Block, Vec<Value>>::new();
    let mut pending = Vec::new();
    for (value, user) in uses {
        pending.push(user);
        while let Some(block) = pending.pop() {
            if block != defining_blocks[value] && live_in[block].last() != Some(&value) {
                live_in[block].push(value);
                pending.extend(&cfg.predecessors[block]);
            }
        }
    }
    live_in
}

/// Rewrites one block, from its end to its start.
struct Writer<'a> {
    function: &'a mut Function,
    signatures: &'a Signatures,
    effects: &'a Effects,
    values: &'a Values,
    /// The owned values that are used after the point reached.
    live: Live,
    reversed: Vec<Inst>,
}

/// What one instruction needs around it.
#[derive(Default)]
struct Counts {
    retains: SmallVec<[Value; 2]>,
    releases: SmallVec<[Value; 2]>,
}

impl Writer<'_> {
    fn emit(&mut self, op: &Op, values: &[Value]) {
        for &value in values.iter().rev() {
            let (args, result) = (
                [value].into_iter().collect(),
                self.function.values.push(Kinds::NIL),
            );
            self.reversed.push(Inst {
                op: op.clone(),
                args,
                result,
                site: None,
            });
        }
    }

    /// Accounts for the operands of one instruction, each with whether it is consumed.
    fn account(&mut self, operands: &[(Value, bool)]) -> Counts {
        let (values, mut counts) = (self.values, Counts::default());
        let moves = |&(value, consumed): &(Value, bool)| {
            values.roots[value].filter(|&root| consumed && values.owns(root))
        };
        // What is only looked at must outlive the instruction, and so cannot be moved into it.
        for &(value, _) in operands.iter().filter(|operand| moves(operand).is_none()) {
            counts.releases.extend(
                values
                    .owners(value)
                    .iter()
                    .copied()
                    .filter(|&v| self.live.insert(v)),
            );
        }
        for operand @ &(value, consumed) in operands {
            let is_moved = moves(operand).is_some_and(|root| self.live.insert(root));
            if consumed && !is_moved && values.roots[value].is_some() {
                counts.retains.push(value);
            }
        }
        counts
    }

    /// For an instruction that nothing can follow: the releases come before it too.
    fn emit_before(&mut self, counts: &Counts) {
        self.emit(&Op::Release, &counts.releases);
        self.emit(&Op::Retain, &counts.retains);
    }

    /// `arriving` is what the branch before this block holds for either of its sides.
    fn block(&mut self, block: Block, arriving: Live) {
        let data = &mut self.function.blocks[block];
        let (terminator, params) = (data.terminator.clone(), data.params.clone());
        let insts = std::mem::take(&mut data.insts);
        let operands: Vec<_> = match &terminator {
            Terminator::Jump(target, args) => {
                let params = &self.function.blocks[*target].params;
                args.iter()
                    .zip(params)
                    .map(|(&arg, &param)| (arg, self.values.owns(param)))
                    .collect()
            }
            Terminator::Return(value) => vec![(*value, true)],
            Terminator::Branch(..) | Terminator::Unreachable => Vec::new(),
        };
        // A block that must fail leaves its releases to the failure, which needs no code of its
        // own.
        if terminator == Terminator::Unreachable {
            self.live.extend(&arriving);
        }
        let counts = self.account(&operands);
        self.emit_before(&counts);
        insts.into_iter().rev().for_each(|inst| self.inst(inst));
        let owned = params.into_iter().filter(|&param| self.values.owns(param));
        let dead: Vec<_> = owned
            .chain(arriving)
            .filter(|value| !self.live.contains(value))
            .collect();
        self.emit(&Op::Release, &dead);
        self.reversed.reverse();
        self.function.blocks[block].insts = std::mem::take(&mut self.reversed);
    }

    fn inst(&mut self, inst: Inst) {
        let result = [inst.result];
        let owned = if self.values.owns(inst.result) {
            &result[..]
        } else {
            &[]
        };
        let is_dead = !self.live.remove(&inst.result);
        let consumed = |(index, &arg)| (arg, consumes(&inst, index, self.signatures));
        let operands: SmallVec<[_; 4]> = inst.args.iter().enumerate().map(consumed).collect();
        let after: Option<Vec<_>> = (self.effects.fails(&inst) && !inst.op.is_tail_call())
            .then(|| self.live.iter().copied().collect());
        let counts = self.account(&operands);
        if let Some(mut cleanup) = after {
            cleanup.extend(counts.releases.iter().copied());
            cleanup.sort_unstable();
            if !cleanup.is_empty() {
                self.function.cleanups.insert(inst.result, cleanup);
            }
        }
        if inst.op.is_tail_call() {
            self.reversed.push(inst);
            return self.emit_before(&counts);
        }
        self.emit(&Op::Release, &counts.releases);
        match inst.op {
            // A load brings no reference with it.
            Op::Load(_) if is_dead => {}
            Op::Load(_) => self.emit(&Op::Retain, owned),
            _ if is_dead => self.emit(&Op::Release, owned),
            _ => {}
        }
        self.reversed.push(inst);
        self.emit(&Op::Retain, &counts.retains);
    }
}
