//! Lets `s = s + x` append in place when `s` is a global or a field.
//!
//! The variable's own reference would make the string look shared. So where the result of an append
//! is about to overwrite a location, and nothing can read the location meanwhile, nil is stored
//! there first.

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Effect, Passing};

use super::{Signatures, consumes};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::effects::Effects;
use crate::ir::{Block, Const, Function, Inst, Location, Op, Terminator, Value};

const GROWABLE: Kinds = Kinds::STR.or(Kinds::LIST);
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
    for ((block, index), mut store, _) in found.iter().cloned() {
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
        function.blocks[block]
            .insts
            .splice(index..index, [constant, store]);
    }
    !found.is_empty()
}

fn is_candidate(function: &Function, inst: &Inst) -> bool {
    matches!(inst.op, Op::Store(Location::Global(_) | Location::Field(..), old) if old.meets(GROWABLE))
        && inst
            .args
            .last()
            .is_some_and(|&value| function.values[value].meets(GROWABLE))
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
                    pending.push((self.inst((block, index)).args[0], Some((block, index))));
                }
                _ => appends.extend(later.filter(|later| !appends.contains(later))),
            }
        }
        appends
    }

    fn is_append(&self, at: Position, store: Position) -> bool {
        let inst = self.inst(at);
        let grows = |&first: &Value| self.function.values[first].meets(GROWABLE);
        let (_, address) = self.inst(store).args.split_last().expect("a value");
        let is_ready = |&holder: &Value| match self.defining_blocks[holder] {
            (block, index) if block == at.0 => index.is_none_or(|index| index < at.1),
            (block, _) => self.dominators.dominates(block, at.0),
        };
        matches!(inst.op, Op::Builtin(_) | Op::Call { .. })
            && inst.args.first().is_some_and(grows)
            && consumes(inst, 0, self.signatures)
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
            if matches!(data.terminator, Terminator::Return(_)) {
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
