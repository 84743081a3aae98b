//! Lets `xs = xs + [x]` or `xs = xs.slice(1)` work in place when `xs` is a global, a field, an item
//! or a map's value, and `s = s + x` likewise for the first two.
//!
//! The location's own reference would make the list look shared. So where the result of an
//! *append*, any call that consumes such an operand, is about to overwrite a location, and nothing
//! can read that meanwhile, nil is stored there first.

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Effect, Passing};

use super::{Signatures, consumes};
use crate::ir::builder::common_builtin;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::effects::Effects;
use crate::ir::{Block, Const, Function, Inst, Location, Op, Terminator, Value};

const GROWABLE: Kinds = Kinds::STR.or(VECTOR).or(Kinds::MAP);
const VECTOR: Kinds = Kinds::LIST.or(Kinds::BYTES);
/// How many instructions, or blocks, are searched for one store.
const REACH: usize = 200;

/// An instruction's block, and its index there.
type Position = (Block, usize);

/// Tells whether it changed anything.
pub(super) fn run(
    function: &mut Function,
    signatures: &Signatures,
    effects: &Effects,
    incremental: bool,
) -> bool {
    let stores: Vec<Position> = (function.blocks.iter())
        .flat_map(|(block, data)| (0..data.insts.len()).map(move |index| (block, index)))
        .filter(|&(block, index)| is_candidate(function, &function.blocks[block].insts[index]))
        .collect();
    if stores.is_empty() {
        return false;
    }
    let search = Search::new(function, signatures, effects, incremental);
    let mut found = Vec::new();
    for store in stores {
        let appends = search.appends_before(store).into_iter();
        found.extend(appends.map(|append| (append, search.inst(store).clone(), store)));
    }
    for (_, _, (block, index)) in &found {
        if let Op::Store(_, old) = &mut function.blocks[*block].insts[*index].op {
            *old |= Kinds::NIL;
        }
    }
    found.sort_by_key(|(append, ..)| std::cmp::Reverse(*append));
    for ((block, index), store, _) in found.iter().cloned() {
        let vacating = match store.op {
            Op::Store(Location::Item, _) => vec![vacate_item(function, (block, index), &store)],
            _ => store_nil(function, store).into(),
        };
        function.blocks[block].insts.splice(index..index, vacating);
    }
    !found.is_empty()
}

fn store_nil(function: &mut Function, mut store: Inst) -> [Inst; 2] {
    let nil = function.values.push(Kinds::NIL);
    let constant = Inst {
        op: Op::Const(Const::Nil),
        args: [].into_iter().collect(),
        result: nil,
        site: None,
    };
    store.args.pop();
    store.args.push(nil);
    store.result = function.values.push(Kinds::NIL);
    if let Op::Store(_, old) = &mut store.op {
        *old |= Kinds::NIL;
    }
    [constant, store]
}

/// The append reads the items of its operands, and only the runtime can tell whether the list that
/// is stored to is one of them.
fn vacate_item(function: &mut Function, (block, from): Position, store: &Inst) -> Inst {
    let mut following = function.blocks[block].insts[from..].iter();
    let operands = following.find_map(|inst| list_operands(function, inst));
    let [first, second] = operands.expect("the append follows");
    Inst {
        op: Op::Builtin(common_builtin("vacate_item")),
        args: [store.args[0], store.args[2], first, second]
            .into_iter()
            .collect(),
        result: function.values.push(Kinds::NIL),
        site: None,
    }
}

/// The one or two lists that a built-in consumes, if it reads nothing but those.
fn list_operands(function: &Function, inst: &Inst) -> Option<[Value; 2]> {
    let Op::Builtin(builtin) = inst.op else {
        return None;
    };
    let is_list = |value: &Value| function.values[*value] == Kinds::LIST;
    let first = inst.args.first().copied().filter(is_list)?;
    let second = inst.args.get(1).copied().filter(is_list).unwrap_or(first);
    (builtin.shallow && builtin.parameter(0).passing == Passing::Owned).then_some([first, second])
}

fn is_candidate(function: &Function, inst: &Inst) -> bool {
    let (growable, old) = match inst.op {
        Op::Store(Location::Global(_) | Location::Field(..), old) => (GROWABLE, old),
        Op::Store(Location::Item | Location::Entry | Location::Property(_), old) => (VECTOR, old),
        _ => return false,
    };
    old.meets(growable) && function.values[inst.args[inst.args.len() - 1]].meets(growable)
}

struct Search<'a> {
    function: &'a Function,
    signatures: &'a Signatures,
    effects: &'a Effects,
    incremental: bool,
    cfg: Cfg,
    dominators: Dominators,
    /// Where each value is defined; a parameter has no index.
    defining_blocks: SecondaryMap<Value, (Block, Option<usize>)>,
}

impl<'a> Search<'a> {
    fn new(
        function: &'a Function,
        signatures: &'a Signatures,
        effects: &'a Effects,
        incremental: bool,
    ) -> Self {
        let mut defining_blocks = SecondaryMap::with_default((Block::ENTRY, None));
        for (block, data) in function.blocks.iter() {
            data.params
                .iter()
                .for_each(|&param| defining_blocks[param] = (block, None));
            for (index, inst) in data.insts.iter().enumerate() {
                defining_blocks[inst.result] = (block, Some(index));
            }
        }
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(&cfg);
        Self {
            function,
            signatures,
            effects,
            incremental,
            cfg,
            dominators,
            defining_blocks,
        }
    }

    fn inst(&self, (block, index): Position) -> &'a Inst {
        &self.function.blocks[block].insts[index]
    }

    /// The appends that lead to the stored value, as far back as the location is dead.
    fn appends_before(&self, store: Position) -> Vec<Position> {
        let mut appends = Vec::new();
        let mut pending: Vec<_> = self
            .inst(store)
            .args
            .last()
            .map(|&v| (v, None))
            .into_iter()
            .collect();
        for _ in 0..REACH {
            // `later` is the earliest append so far on this chain.
            let Some((value, later)) = pending.pop() else {
                break;
            };
            match self.defining_blocks[value] {
                (block, None) if block != Block::ENTRY && !self.cfg.is_loop_header(block) => {
                    let passed = self.cfg.passed_to(self.function, block, value);
                    pending.extend(passed.map(|(_, value)| (value, later)));
                }
                (block, Some(index)) if self.inst((block, index)).op == Op::Cast => {
                    pending.push((self.inst((block, index)).args[0], later));
                }
                (block, Some(index)) if self.is_append((block, index), store) => {
                    let consumed = self.consumed(self.inst((block, index)));
                    pending.extend(consumed.map(|operand| (operand, Some((block, index)))));
                }
                _ => appends.extend(later.filter(|later| !appends.contains(later))),
            }
        }
        appends
    }

    /// The operands that a call may change in place.
    fn consumed(&self, inst: &'a Inst) -> impl Iterator<Item = Value> {
        let is_consumed = move |&(index, &operand): &(usize, &Value)| {
            self.function.values[operand].meets(GROWABLE) && consumes(inst, index, self.signatures)
        };
        let operands = inst.args.iter().enumerate();
        operands.filter(is_consumed).map(|(_, &operand)| operand)
    }

    fn is_append(&self, at: Position, store: Position) -> bool {
        let inst = self.inst(at);
        let (_, address) = self.inst(store).args.split_last().expect("a value");
        let is_ready = |&holder: &Value| match self.defining_blocks[holder] {
            (block, index) if block == at.0 => index.is_none_or(|index| index < at.1),
            (block, _) => self.dominators.dominates(block, at.0),
        };
        if matches!(self.inst(store).op, Op::Store(Location::Item, _)) {
            return !self.incremental
                && list_operands(self.function, inst).is_some()
                && [address[0], address[2]].iter().all(is_ready)
                && self.is_dead_until((at.0, at.1 + 1), store);
        }
        matches!(inst.op, Op::Builtin(_) | Op::Call { .. })
            && self.consumed(inst).next().is_some()
            && address.iter().all(is_ready)
            && self.is_dead_until(at, store)
    }

    /// Whether every path from `start` reaches `store`, or fails, without touching its location.
    fn is_dead_until(&self, start: Position, store: Position) -> bool {
        let Op::Store(location, _) = self.inst(store).op else {
            return false;
        };
        let (mut pending, mut seen) = (vec![start], Vec::new());
        while let Some((block, from)) = pending.pop() {
            let data = &self.function.blocks[block];
            let stops = block == store.0 && from <= store.1;
            let insts = &data.insts[from..if stops { store.1 } else { data.insts.len() }];
            if insts.len() > REACH
                || seen.len() > REACH
                || insts.iter().any(|i| self.sees(i, location))
            {
                return false;
            }
            if stops {
                continue;
            }
            // A test on the way to a failure may be what makes an entry's position valid.
            let is_guard =
                location == Location::Entry && data.terminator == Terminator::Unreachable;
            if is_guard || matches!(data.terminator, Terminator::Return(_)) {
                return false;
            }
            for &next in data.terminator.targets() {
                if self.cfg.is_back_edge(block, next) {
                    return false;
                }
                if !seen.contains(&next) {
                    seen.push(next);
                    pending.push((next, 0));
                }
            }
        }
        true
    }

    fn sees(&self, inst: &Inst, location: Location) -> bool {
        // Appending fails only past the longest string, or when the system has no memory. A session
        // then loses the variable: to keep it, every append would have to copy.
        let only_appends = matches!(inst.op, Op::Builtin(builtin)
            if builtin.effect == Effect::Pure && builtin.result == Kinds::STR
                && builtin.parameters.first().is_some_and(|first| first.passing == Passing::Owned));
        let summary = self.effects.of(inst);
        summary.may_read(location)
            || summary.may_write(location)
            || self.incremental && summary.fails && !only_appends
    }
}
