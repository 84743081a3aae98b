//! Loop-invariant code motion.
//!
//! Arithmetic on invariant operands, and loads of locations that the loop does not write, move to
//! the preheader. In the fast copy of a loop, invariant guards move there too, and take along the
//! casts and loads that they make safe.
//!
//! ```text
//! b1(i):                                    guard is_list(v)
//!     guard is_list(v)             =>       n = load length (cast v)
//!     n = load length (cast v)          b1(i):
//!     branch ilt(i, n), b2, exit            branch ilt(i, n), b2, exit
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use super::Loop;
use super::preheader::Preheader;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::effects::Effects;
use crate::ir::loops::Loops;
use crate::ir::{Block, Const, Function, Inst, Location, Op, Prim, Terminator, Test, Value};
use crate::opt::simplify::may_overwrite;

/// In a larger loop, hoisted values would only be spilled.
const MAX_SIZE: usize = 3000;
/// How many of the loops around an instruction it may leave.
const MAX_DEPTH: usize = 8;

pub(in crate::opt) fn run(function: &mut Function, effects: &Effects) -> bool {
    let cfg = Cfg::new(function);
    let (loops, dominators) = (Loops::new(&cfg), Dominators::new(&cfg));
    let mut definitions = SecondaryMap::new();
    for inst in function.insts().filter(|inst| inst.op.is_removable()) {
        definitions[inst.result] = Some(inst.clone());
    }
    let tests_keys = function
        .insts()
        .any(|inst| matches!(inst.op, Op::HasKey(..)));
    let mut hoister = Hoister {
        defining_blocks: function.defining_blocks(),
        cold: cfg.cold(function),
        tests_keys,
        definitions,
        function,
        effects,
        proven: Vec::new(),
        changed: false,
    };
    let mut height = SecondaryMap::<Block, usize>::new();
    for &header in &loops.headers {
        if height[header] < MAX_DEPTH && !hoister.cold[header] {
            hoister.hoist(&Loop::new(&cfg, &loops, header), &cfg, &dominators);
        }
        // A hoisted guard has added blocks to the loops around, which must wait for another run.
        if !std::mem::take(&mut hoister.proven).is_empty() {
            height[header] = MAX_DEPTH;
        }
        if let Some(outer) = loops.around(header).nth(1) {
            height[outer] = height[outer].max(height[header] + 1);
        }
    }
    hoister.changed
}

struct Hoister<'a> {
    function: &'a mut Function,
    effects: &'a Effects,
    defining_blocks: SecondaryMap<Value, Block>,
    cold: SecondaryMap<Block, bool>,
    definitions: SecondaryMap<Value, Option<Inst>>,
    /// Whether a load of a property may be valid only behind a test of its key.
    tests_keys: bool,
    /// The guards that have been hoisted out of the loop at hand, and their outcomes.
    proven: Vec<(Value, bool)>,
    changed: bool,
}

impl Hoister<'_> {
    fn hoist(&mut self, this: &Loop, cfg: &Cfg, dominators: &Dominators) {
        let [entry] = this.entries[..] else { return };
        if this.size(self.function) > MAX_SIZE {
            return;
        }
        let writes = |inst: &&Inst| !inst.op.is_removable();
        let writers: Vec<_> = this.insts(self.function).filter(writes).cloned().collect();
        let mut preheader = Preheader::find(self.function, this, cfg, dominators);
        for &block in this
            .blocks
            .iter()
            .filter(|&&block| !self.cold[block])
            .collect::<Vec<_>>()
        {
            for inst in std::mem::take(&mut self.function.blocks[block].insts) {
                let is_invariant = inst
                    .args
                    .iter()
                    .all(|&arg| !this.contains(self.defining_blocks[arg]));
                if is_invariant && self.may_move(&inst, &writers) {
                    self.defining_blocks[inst.result] = entry;
                    self.changed = true;
                    let before = preheader.as_ref().map_or(entry, |preheader| preheader.last);
                    self.function.blocks[before].insts.push(inst);
                } else {
                    self.function.blocks[block].insts.push(inst);
                }
            }
            let always_runs = this.always_runs(block, dominators);
            if let Some(preheader) = preheader.as_mut().filter(|_| always_runs) {
                self.hoist_test(this, block, preheader);
            }
        }
    }

    /// If `block` ends with a guard whose condition is invariant, moves it to the preheader.
    fn hoist_test(&mut self, this: &Loop, block: Block, preheader: &mut Preheader) {
        let Terminator::Branch(condition, sides) = self.function.blocks[block].terminator else {
            return;
        };
        let leaves = |side: Block| self.cold[side] && !this.contains(side);
        if this.contains(self.defining_blocks[condition]) || leaves(sides[0]) == leaves(sides[1]) {
            return;
        }
        let expected = leaves(sides[1]);
        self.function.blocks[block].terminator =
            Terminator::Jump(sides[usize::from(!expected)], Default::default());
        preheader.require(self.function, condition, expected);
        self.proven.push((condition, expected));
        self.changed = true;
    }

    fn is_proven(&self, holds: impl Fn(&Inst, bool) -> bool) -> bool {
        let test = |&(condition, outcome): &(Value, bool)| {
            self.definitions[condition]
                .as_ref()
                .is_some_and(|test| holds(test, outcome))
        };
        self.proven.iter().any(test)
    }

    /// Whether an instruction with invariant operands is safe in the preheader, and gives the same
    /// there.
    fn may_move(&self, inst: &Inst, writers: &[Inst]) -> bool {
        let (kinds, args) = (self.function.values[inst.result], &inst.args);
        let is_kept = |location| {
            !writers
                .iter()
                .any(|w| may_overwrite(w, location, kinds, self.effects))
        };
        match inst.op {
            Op::Const(_) | Op::Is(_) | Op::IsLeaf | Op::Within(_) | Op::HasKey(..) => true,
            Op::Prim(Prim::StrByte) => self.is_proven(|test, holds| {
                let is_measure = |at: usize| {
                    self.definitions[test.args[at]]
                        .as_ref()
                        .is_some_and(|size| {
                            matches!(size.op, Op::Prim(Prim::StrSize | Prim::StrLength))
                                && size.args[0] == args[0]
                        })
                };
                let is = |value: Value, number| {
                    let constant = self.definitions[value].as_ref();
                    constant.is_some_and(|it| it.op == Op::Const(Const::Int(number)))
                };
                match test.op {
                    Op::Prim(Prim::Below) => holds && test.args[0] == args[1] && is_measure(1),
                    Op::Prim(Prim::IEq) => {
                        holds && is_measure(0) && is(test.args[1], 1) && is(args[1], 0)
                    }
                    _ => false,
                }
            }),
            Op::Prim(prim) => !prim.needs_guard(),
            Op::Cast => {
                let from = self.function.values[args[0]];
                from.within(kinds)
                    || self.is_proven(|test, outcome| {
                        let left = match test.op {
                            Op::Is(Test::Kinds(tested)) if outcome => from & tested,
                            Op::Is(Test::Kinds(tested)) => from - tested,
                            Op::Is(Test::Shape(_)) if outcome => {
                                from & (Kinds::RECORD | Kinds::FUNCTION)
                            }
                            _ => return false,
                        };
                        test.args[0] == args[0] && left.within(kinds)
                    })
            }
            Op::Narrow(shape) => {
                let source = self.definitions[args[0]]
                    .as_ref()
                    .filter(|source| source.op == Op::Cast);
                let is_same =
                    |value| value == args[0] || source.is_some_and(|cast| cast.args[0] == value);
                self.is_proven(|test, holds| {
                    holds && test.op == Op::Is(Test::Shape(shape)) && is_same(test.args[0])
                })
            }
            Op::Whole(range) => self.is_proven(|test, holds| {
                holds && test.op == Op::Within(range) && test.args == *args
            }),
            Op::Load(location @ (Location::Item | Location::Byte)) => {
                let is_length = |value: Value| {
                    let load = self.definitions[value].as_ref();
                    load.is_some_and(|load| {
                        load.op == Op::Load(Location::Length) && load.args[0] == args[0]
                    })
                };
                is_kept(location)
                    && self.is_proven(|test, holds| {
                        holds
                            && test.op == Op::Prim(Prim::Below)
                            && test.args[0] == args[2]
                            && is_length(test.args[1])
                    })
            }
            // Only the test that the key was found makes its position valid.
            Op::Load(Location::Entry) => false,
            Op::Load(location @ Location::Property(_)) => !self.tests_keys && is_kept(location),
            Op::Load(location) => is_kept(location),
            _ => false,
        }
    }
}
