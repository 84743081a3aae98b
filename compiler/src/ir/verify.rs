//! Checks the rules of the IR. Debug builds, and so all tests, run it after every pass.
//!
//! In any function: control flow is reducible and never returns to the entry; a branch's targets
//! have no parameters and no other predecessor; a jump passes one argument for each parameter; each
//! value is defined once, and its definition dominates its uses.
//!
//! In a typed function also: each operand fits what its instruction, jump or return takes, in kinds
//! and in representation; and no slot or call by closure is left.
//!
//! Not checked here: that a narrowing cast is guarded, and that references balance. The arena's
//! checking mode and the comparison with `-O0` find those.

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use exprc_runtime::layout::MAP_MAX_UNINDEXED;

use super::cfg::{Cfg, Dominators};
use super::print::Printer;
use super::{Block, Func, Function, Inst, Location, Module, Op, Repr, Terminator, Value};

/// Which rules apply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Generic,
    Typed,
}

/// In a debug build, panics if `function`, which is or will be `func` of `module`, breaks a rule.
pub(crate) fn after(pass: &str, module: &Module, func: Func, function: &Function, stage: Stage) {
    if cfg!(debug_assertions)
        && let Err(fault) = check(module, func, function, stage)
    {
        panic!(
            "bad IR after {pass}: {fault}\n{}",
            Printer {
                module,
                func,
                function
            }
        );
    }
}

/// The same for every function.
pub(crate) fn all_after(pass: &str, module: &Module, stage: Stage) {
    for (func, function) in module.functions.iter() {
        after(pass, module, func, function, stage);
    }
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

fn check(module: &Module, func: Func, function: &Function, stage: Stage) -> Result<(), String> {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let mut defining_block = SecondaryMap::<Value, Option<Block>>::new();
    require(cfg.predecessors[Block::ENTRY].is_empty(), || {
        "a jump to the entry".into()
    })?;
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let mut define = |used: &[Value], defined: &[Value]| {
            for &value in used {
                let visible = defining_block[value]
                    .is_some_and(|defining_block| dominators.dominates(defining_block, block));
                require(visible, || {
                    format!("{block} uses {value}, which does not dominate it")
                })?;
            }
            defined.iter().try_for_each(|&value| {
                require(defining_block[value].replace(block).is_none(), || {
                    format!("{value} is defined twice")
                })
            })
        };
        define(&[], &data.params)?;
        data.insts
            .iter()
            .try_for_each(|inst| define(&inst.args, &[inst.result]))?;
        define(data.terminator.args(), &[])?;
        for &target in data.terminator.targets() {
            let params = function.blocks[target].params.len();
            let well_formed = match &data.terminator {
                Terminator::Jump(_, args) => args.len() == params,
                _ => params == 0 && cfg.predecessors[target].len() == 1,
            };
            let reducible = !cfg.is_back_edge(block, target) || dominators.dominates(target, block);
            require(well_formed && reducible, || {
                format!("a bad edge from {block} to {target}")
            })?;
        }
        if stage == Stage::Typed {
            Types {
                module,
                func,
                function,
            }
            .block(block)
            .map_err(|e| format!("{block}: {e}"))?;
        }
    }
    Ok(())
}

struct Types<'a> {
    module: &'a Module,
    func: Func,
    function: &'a Function,
}

impl Types<'_> {
    fn fit(&self, values: &[Value], wanted: impl IntoIterator<Item = Kinds>) -> Result<(), String> {
        let wanted: Vec<_> = wanted.into_iter().collect();
        require(values.len() == wanted.len(), || {
            format!("{values:?} are not {wanted:?}")
        })?;
        values.iter().zip(wanted).try_for_each(|(&value, kinds)| {
            require(Repr::fits(self.function.values[value], kinds), || {
                format!("{value} does not fit {kinds}")
            })
        })
    }

    fn block(&self, block: Block) -> Result<(), String> {
        let (function, data) = (self.function, &self.function.blocks[block]);
        data.insts.iter().try_for_each(|inst| self.inst(inst))?;
        match &data.terminator {
            Terminator::Jump(target, args) => self.fit(
                args,
                function.blocks[*target]
                    .params
                    .iter()
                    .map(|&p| function.values[p]),
            ),
            Terminator::Branch(condition, _) => self.fit(&[*condition], [Kinds::BOOL]),
            Terminator::Return(value) => self.fit(&[*value], [function.result]),
            Terminator::Unreachable => Ok(()),
        }
    }

    fn gives(&self, inst: &Inst, kinds: Kinds) -> Result<(), String> {
        let agrees = self.function.repr(inst.result) == Repr::of(kinds);
        require(agrees, || {
            format!("{} is not represented as {kinds}", inst.result)
        })
    }

    fn inst(&self, inst: &Inst) -> Result<(), String> {
        let args = inst.args.as_slice();
        match inst.op {
            Op::Const(ref constant) => self.gives(inst, constant.kinds()),
            Op::Prim(prim) => {
                self.fit(args, prim.operands().iter().copied())?;
                self.gives(inst, prim.result())
            }
            Op::Select => {
                let kinds = self.function.values[inst.result];
                self.fit(args, [Kinds::BOOL, kinds, kinds])
            }
            Op::Is(_) | Op::OpaqueTrue => self.gives(inst, Kinds::BOOL),
            Op::Fail => self.gives(inst, Kinds::NIL),
            Op::Partial(_) => self.fit(args, [Kinds::FLOAT]),
            Op::IsLeaf => self.fit(args, [Kinds::FUNCTION]),
            // One that cannot succeed is behind a test that has not been folded yet.
            Op::Cast => Ok(()),
            Op::Copy | Op::Named(_) | Op::Narrow(_) => {
                self.fit(args, [self.function.values[inst.result]])
            }
            Op::Within(_) | Op::Whole(_) => self
                .fit(args, [Kinds::INT])
                .or_else(|_| self.fit(args, [Kinds::FLOAT])),
            Op::Load(location) => self.location(location, args),
            Op::Store(location, _) => self.location(location, &args[..args.len() - 1]),
            Op::Elementwise(ref plan) => {
                let lists = Location::Item.operands().repeat(plan.lists);
                let wanted = [Kinds::INT; 2]
                    .into_iter()
                    .chain(lists)
                    .chain(std::iter::repeat(Kinds::FLOAT));
                self.fit(args, wanted.take(args.len()))
            }
            Op::NewList => require(args.len() <= Op::MAX_NEW_LIST, || "too long a list".into()),
            Op::NewObject(ref layout) => {
                let fits = args.len() == layout.len() && args.len() <= MAP_MAX_UNINDEXED;
                require(fits, || format!("{} has the wrong values", inst.result))
            }
            Op::HasKey(..) => self.fit(args, [Kinds::MAP]),
            Op::NewRecord(shape) => {
                let complete = args.len() == self.module.shapes[shape].fields;
                require(complete, || {
                    format!("{} has the wrong number of fields", inst.result)
                })
            }
            Op::Call { func, .. } => {
                let own = func == self.func;
                let callee = if own {
                    self.function
                } else {
                    &self.module.functions[func]
                };
                self.fit(
                    args,
                    callee.params().iter().map(|&param| callee.values[param]),
                )?;
                self.gives(inst, callee.result)
            }
            Op::Apply { .. } => self.fit(args, [Kinds::ANY; 2]),
            Op::Builtin(builtin) => {
                require(builtin.accepts(args.len()), || {
                    format!("{}'s arguments", builtin.name)
                })?;
                self.fit(
                    args,
                    (0..args.len()).map(|index| builtin.parameter(index).kinds),
                )?;
                self.gives(inst, builtin.result)
            }
            Op::Retain | Op::Release => {
                let counted = Repr::is_counted(self.function.values[args[0]]);
                require(counted, || format!("{} has no count", args[0]))
            }
            Op::Get(_)
            | Op::Set(_)
            | Op::Exclude(_)
            | Op::CallClosure { .. }
            | Op::Lookup(_)
            | Op::Update(_) => Err(format!("{} belongs in generic IR", inst.result)),
        }
    }

    fn location(&self, location: Location, args: &[Value]) -> Result<(), String> {
        self.fit(args, location.operands().iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::builder::Builder;
    use crate::ir::{Const, Prim, Role};

    fn fault(build: impl FnOnce(&mut Builder<'_>, Value)) -> String {
        let mut function = Function::new("f", Role::User, &[Kinds::FLOAT], Kinds::FLOAT);
        let param = function.params()[0];
        build(&mut Builder::new(&mut function, Block::ENTRY), param);
        let module = Module::empty();
        check(&module, module.main, &function, Stage::Typed).unwrap_err()
    }

    #[test]
    fn refuses_an_operand_of_the_wrong_kind() {
        let fault = fault(|builder, param| {
            let one = builder.int(1);
            builder.prim(Prim::FAdd, &[param, one]);
        });
        assert_eq!(fault, "b0: v1 does not fit float");
    }

    #[test]
    fn refuses_a_use_that_its_definition_does_not_dominate() {
        let fault = fault(|builder, param| {
            let condition = builder.constant(Const::Bool(true));
            let other = builder.branch(condition);
            let negated = builder.prim(Prim::FNeg, &[param]);
            builder.block = other;
            builder.terminate(Terminator::Return(negated));
        });
        assert_eq!(fault, "b2 uses v2, which does not dominate it");
    }

    #[test]
    fn refuses_a_second_way_into_the_side_of_a_branch() {
        let fault = fault(|builder, _| {
            let condition = builder.constant(Const::Bool(true));
            let other = builder.branch(condition);
            builder.jump(other, &[]);
        });
        assert_eq!(fault, "a bad edge from b0 to b2");
    }
}
