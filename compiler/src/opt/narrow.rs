//! Flow-sensitive narrowing, by the pi nodes of extended SSA form: on each side of a test of its
//! type, a value gets a new name.
//!
//! Inference has one type for each name. With the new ones it knows which struct's field `x.value`
//! is, and that the last arm of a dispatch needs no test. A name that tells nothing new costs no
//! code.
//!
//! ```text
//!     v1 = is Point v0                   v1 = is Point v0
//!     branch v1, b1, b2                  branch v1, b1, b2
//! b1: call get_x v0          ─▶      b1: v2 = narrow Point v0
//!                                        call get_x v2
//! b2: call get_x v0                  b2: v3 = exclude Point v0
//!                                        call get_x v3
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use super::copy::prepend;
use crate::ir::cfg::{Cfg, Dominators, Visit};
use crate::ir::{
    Block, Const, Function, Inst, Op, Prim, Role, Terminator, Test, Value, simplify_cfg,
};

/// How many values are looked at to learn what one branch implies.
const MAX_STEPS: usize = 32;

/// That a test of a value has this outcome.
#[derive(Clone, Copy)]
struct Fact {
    value: Value,
    test: Test,
    holds: bool,
}

pub(super) fn run(function: &mut Function) {
    let role = function.role;
    let teaches = |inst: &Inst| matches!(inst.op, Op::Is(test) if is_useful(role, test, false));
    if !function.insts().any(teaches) {
        return;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let mut search = Search {
        function,
        cfg: &cfg,
        dominators: &dominators,
        definitions: function.definitions(),
        defining_blocks: function.defining_blocks(),
        steps_left: 0,
        found: Vec::new(),
    };
    let mut facts = SecondaryMap::new();
    for &block in &cfg.order[1..] {
        facts[block] = search.facts_on_entry(block);
    }
    rename(function, &dominators, &facts);
    simplify_cfg::run(function);
}

/// The library narrows its own operands where a test holds, and inference follows by itself
/// whether a variable is set.
fn is_useful(role: Role, test: Test, holds: bool) -> bool {
    match test {
        Test::Shape(_) => role != Role::Library || !holds,
        Test::Kinds(kinds) => {
            role != Role::Library && kinds != Kinds::ANY && !kinds.meets(Kinds::UNSET)
        }
        Test::Before(_) | Test::Accepts(_) => false,
    }
}

struct Search<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    dominators: &'a Dominators,
    definitions: SecondaryMap<Value, Option<&'a Inst>>,
    defining_blocks: SecondaryMap<Value, Block>,
    steps_left: usize,
    found: Vec<Fact>,
}

impl Search<'_> {
    fn facts_on_entry(&mut self, block: Block) -> Vec<Fact> {
        self.steps_left = MAX_STEPS;
        self.enter(block);
        let mut found = std::mem::take(&mut self.found);
        found.retain(|fact| {
            self.dominators
                .dominates(self.defining_blocks[fact.value], block)
        });
        found
    }

    /// Learns from the branch that leads to `block`, if one does.
    fn enter(&mut self, block: Block) {
        let from = self.cfg.predecessors[block][0];
        if let Terminator::Branch(condition, sides) = self.function.blocks[from].terminator {
            self.assume(condition, sides[0] == block);
        }
    }

    fn take_step(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0
    }

    fn assume(&mut self, condition: Value, holds: bool) {
        if !self.take_step() {
            return;
        }
        let Some(inst) = self.definitions[condition] else {
            return self.assume_merged(condition, holds);
        };
        match inst.op {
            Op::Cast | Op::Named(_) => self.assume(inst.args[0], holds),
            Op::Prim(Prim::Not) => self.assume(inst.args[0], !holds),
            Op::Is(test) if is_useful(self.function.role, test, holds) => {
                // Each read of a global is another cast of one value.
                let uncast = |&value: &Value| {
                    let cast = self.definitions[value].filter(|cast| cast.op == Op::Cast)?;
                    Some(cast.args[0])
                };
                let names = std::iter::successors(Some(inst.args[0]), uncast).take(MAX_STEPS);
                let facts: Vec<_> = names.map(|value| Fact { value, test, holds }).collect();
                self.found.extend(facts);
            }
            _ => {}
        }
    }

    /// For the result of `&&` or `||`: if only one way into its block can give this outcome, then
    /// all that holds on that way holds.
    fn assume_merged(&mut self, param: Value, holds: bool) {
        let block = self.defining_blocks[param];
        if block == Block::ENTRY || self.cfg.is_loop_header(block) {
            return;
        }
        let opposite = Op::Const(Const::Bool(!holds));
        let may_give = |&(_, value): &(Block, Value)| {
            self.definitions[value].is_none_or(|inst| inst.op != opposite)
        };
        let incoming = self.cfg.passed_to(self.function, block, param);
        let ways: Vec<_> = incoming.filter(may_give).take(2).collect();
        let [(mut from, value)] = ways[..] else {
            return;
        };
        self.assume(value, holds);
        while !self.dominators.dominates(from, block) && self.take_step() {
            self.enter(from);
            from = self.dominators.parent(from).unwrap_or(Block::ENTRY);
        }
    }
}

/// Gives each fact's value its new name in all that the fact's block dominates.
fn rename(
    function: &mut Function,
    dominators: &Dominators,
    facts: &SecondaryMap<Block, Vec<Fact>>,
) {
    let mut names = SecondaryMap::<Value, Option<Value>>::new();
    let (mut undo, mut marks) = (Vec::new(), Vec::new());
    for visit in dominators.walk() {
        let Visit::Enter(block) = visit else {
            for (value, name) in undo.drain(marks.pop().unwrap_or(0)..).rev() {
                names[value] = name;
            }
            continue;
        };
        marks.push(undo.len());
        let added = prepend(function, block, |builder| {
            for &Fact { value, test, holds } in &facts[block] {
                let old = names[value].unwrap_or(value);
                let kinds = builder.kinds(old);
                let (op, kinds) = match (test, holds) {
                    (Test::Kinds(tested), true) => (Op::Cast, kinds & tested),
                    (Test::Kinds(tested), false) => (Op::Cast, kinds - tested),
                    (Test::Shape(shape), true) => (Op::Narrow(shape), Kinds::RECORD),
                    (Test::Shape(shape), false) => (Op::Exclude(shape), kinds),
                    _ => unreachable!("no other test is useful"),
                };
                let new = builder.push(op, &[old], kinds);
                undo.push((value, names[value].replace(new)));
            }
            facts[block].len()
        });
        for value in function.blocks[block].uses_mut().skip(added) {
            *value = names[*value].unwrap_or(*value);
        }
    }
}
