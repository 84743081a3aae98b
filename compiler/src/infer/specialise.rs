//! Carries out a plan: writes each specialisation of a generic function.

use cranelift_entity::{EntityRef, SecondaryMap};
use exprc_runtime::Kinds;
use exprc_runtime::builtin::Builtin;
use exprc_runtime::layout::MAP_MAX_UNINDEXED;

use super::objects::Property;
use super::plan::{Note, Plan, Specialisation};
use super::transfer::are_mixed;
use crate::ir::builder::Builder;
use crate::ir::{
    Block, Const, Func, Function, Inst, Location, Module, Op, Repr, Role, ShapeId, Terminator,
};
use crate::ir::{Prim, Test, Value, simplify_cfg};

pub(super) fn specialise(mut module: Module, plan: &Plan) -> Module {
    module.functions = plan
        .specialisations
        .values()
        .map(|specialisation| write(&module, plan, specialisation))
        .collect();
    module.main = plan.main;
    for (id, shape) in module.shapes.iter_mut() {
        (shape.call, shape.text) = (plan.call_entries[id], plan.text_entries[id]);
        if let Some(closure) = &mut shape.closure {
            closure.func = None;
        }
    }
    module
}

/// The kinds of a specialisation's parameters and result. Entry points all have the same.
fn signature(module: &Module, specialisation: &Specialisation) -> (Vec<Kinds>, Kinds) {
    let generic = &module.functions[specialisation.generic];
    match generic.role {
        Role::Entry => (vec![Kinds::ANY; 2], Kinds::ALL),
        _ => (
            generic
                .params()
                .iter()
                .map(|param| specialisation.kinds[param.index()])
                .collect(),
            specialisation.result,
        ),
    }
}

fn write(module: &Module, plan: &Plan, specialisation: &Specialisation) -> Function {
    let generic = &module.functions[specialisation.generic];
    let (params, result) = signature(module, specialisation);
    let mut function = Function::new(&generic.name, generic.role, &params, result);
    let mut writer = Writer {
        module,
        plan,
        specialisation,
        generic,
        builder: Builder::new(&mut function, Block::ENTRY),
        values: vec![Value::new(0); generic.values.len()],
        blocks: SecondaryMap::new(),
    };
    writer.blocks[Block::ENTRY] = Some(Block::ENTRY);
    // Generic blocks are in reverse postorder, so a block that can run has been jumped to by now.
    for block in generic.blocks.keys() {
        if let Some(typed) = writer.blocks[block] {
            writer.builder.block = typed;
            writer.block(block);
        }
    }
    simplify_cfg::run(&mut function);
    function
}

/// Methods give `None` once control cannot go on. The block then keeps the terminator that it has.
struct Writer<'a> {
    module: &'a Module,
    plan: &'a Plan,
    specialisation: &'a Specialisation,
    generic: &'a Function,
    builder: Builder<'a>,
    /// The typed value for each generic one.
    values: Vec<Value>,
    blocks: SecondaryMap<Block, Option<Block>>,
}

impl<'a> Writer<'a> {
    fn kinds(&self, generic: Value) -> Kinds {
        self.specialisation.kinds[generic.index()]
    }

    fn fit(&mut self, value: Value, kinds: Kinds) -> Option<Value> {
        self.builder
            .kinds(value)
            .meets(kinds)
            .then(|| self.builder.fit(value, kinds))
    }

    fn fit_all(&mut self, values: &[Value], kinds: &[Kinds]) -> Option<Vec<Value>> {
        values
            .iter()
            .zip(kinds)
            .map(|(&value, &kinds)| self.fit(value, kinds))
            .collect()
    }

    /// Narrows a value to what it has of `kinds`.
    fn narrow(&mut self, value: Value, kinds: Kinds) -> Option<Value> {
        self.fit(value, self.builder.kinds(value) & kinds)
    }

    fn target(&mut self, generic: Block) -> (Block, Vec<Kinds>) {
        let data = &self.generic.blocks[generic];
        let kinds: Vec<_> = data.params.iter().map(|&param| self.kinds(param)).collect();
        let function = &mut *self.builder.function;
        let block = *self.blocks[generic].get_or_insert_with(|| function.add_block(&kinds));
        function.blocks[block].cold = data.cold;
        (block, kinds)
    }

    fn block(&mut self, block: Block) -> Option<()> {
        let data = &self.generic.blocks[block];
        let params = self.builder.function.blocks[self.builder.block]
            .params
            .clone();
        for (&generic, typed) in data.params.iter().zip(params) {
            self.values[generic.index()] = self.narrow(typed, self.kinds(generic))?;
        }
        for inst in &data.insts {
            self.builder.site = inst.site;
            let args: Vec<_> = inst
                .args
                .iter()
                .map(|arg| self.values[arg.index()])
                .collect();
            self.values[inst.result.index()] = self.inst(inst, &args)?;
        }
        let args: Vec<_> = data
            .terminator
            .args()
            .iter()
            .map(|arg| self.values[arg.index()])
            .collect();
        match data.terminator {
            Terminator::Jump(target, _) => {
                let (target, kinds) = self.target(target);
                let args = self.fit_all(&args, &kinds)?;
                self.builder.jump(target, &args);
            }
            Terminator::Branch(_, sides) => {
                let condition = self.narrow(args[0], Kinds::BOOL)?;
                let terminator = match self.builder.kinds(condition) {
                    Kinds::TRUE => Terminator::Jump(self.target(sides[0]).0, Default::default()),
                    Kinds::FALSE => Terminator::Jump(self.target(sides[1]).0, Default::default()),
                    _ => Terminator::Branch(condition, sides.map(|side| self.target(side).0)),
                };
                self.builder.terminate(terminator);
            }
            Terminator::Return(_) => self.give(args[0])?,
            Terminator::Unreachable => {}
        }
        Some(())
    }

    fn give(&mut self, value: Value) -> Option<()> {
        let result = self.builder.function.result;
        // A tail call that never returns must still be a tail call.
        let fits = Repr::fits(self.builder.kinds(value), result);
        let value = if fits {
            value
        } else {
            self.fit(value, result)?
        };
        self.builder.terminate(Terminator::Return(value));
        Some(())
    }

    fn inst(&mut self, inst: &Inst, args: &[Value]) -> Option<Value> {
        let (kinds, note) = (
            self.kinds(inst.result),
            self.specialisation.notes.get(&inst.result),
        );
        let has_shape = note.is_some_and(|note| note.has_shape);
        let (op, args) = match inst.op {
            Op::Call { .. } | Op::CallClosure { .. } | Op::Apply { .. } => {
                return self.call(inst, args, note);
            }
            Op::Builtin(builtin) => {
                let merge = note.and_then(|note| note.merge.as_ref());
                return match merge.filter(|merge| merge.layout.len() <= MAP_MAX_UNINDEXED) {
                    Some(merge) if !kinds.is_never() => {
                        let maps = self.fit_all(args, &[Kinds::MAP; 2])?;
                        Some(self.builder.merge(merge, &maps))
                    }
                    _ => self.builtin(builtin, args, kinds),
                };
            }
            _ if kinds.is_never() => return None,
            Op::NewObject(ref layout) => return Some(self.builder.object(layout, args)),
            Op::Lookup(ref name) | Op::Update(ref name) => {
                let map = self.fit(args[0], Kinds::MAP)?;
                let property = note.and_then(|note| note.property.as_ref());
                let property = property.unwrap_or(&Property::UNKNOWN);
                return Some(match inst.op {
                    Op::Lookup(_) => self.builder.lookup(map, name, property, args[1], kinds),
                    _ => self.builder.update(map, name, property, args[1]),
                });
            }
            Op::Is(_) | Op::IsLeaf if kinds != Kinds::BOOL => {
                return Some(self.builder.constant(Const::Bool(kinds == Kinds::TRUE)));
            }
            // Where only one shape can occur, its kind tells it from nil without a look inside.
            Op::Is(Test::Shape(shape)) if has_shape => {
                let kind = self.module.shapes[shape].kind();
                (Op::Is(Test::Kinds(kind)), args.to_vec())
            }
            Op::Cast => return self.narrow(args[0], kinds),
            Op::Named(_) => (inst.op.clone(), self.fit_all(args, &[kinds])?),
            Op::Narrow(shape) => return self.with_shape(args[0], shape, has_shape),
            Op::Exclude(_) => {
                let value = self.narrow(args[0], kinds)?;
                // Its fields will be read with no further test, but not before this one.
                return Some(match note.and_then(|note| note.remaining) {
                    Some(shape) => {
                        let kinds = self.builder.kinds(value);
                        self.builder.push(Op::Narrow(shape), &[value], kinds)
                    }
                    None => value,
                });
            }
            Op::Prim(Prim::AreMixed) => {
                let operands = [0, 1].map(|index| self.kinds(inst.args[index]));
                let answer = are_mixed(self.module, operands);
                return Some(self.builder.constant(Const::Bool(answer)));
            }
            Op::Prim(prim) if prim.unmixed().is_some() => {
                let args = self.fit_all(args, prim.operands())?;
                let result = self.builder.prim(prim, &args);
                return self.narrow(result, kinds);
            }
            Op::Prim(prim) => (inst.op.clone(), self.fit_all(args, prim.operands())?),
            Op::IsLeaf => (Op::IsLeaf, self.fit_all(args, &[Kinds::FUNCTION])?),
            Op::Load(location) => (Op::Load(location), self.address(location, args, has_shape)?),
            Op::Store(location, old) => {
                let (value, address) = args.split_last()?;
                let mut args = self.address(location, address, has_shape)?;
                args.push(*value);
                (
                    Op::Store(location, note.and_then(|note| note.old).unwrap_or(old)),
                    args,
                )
            }
            _ => (inst.op.clone(), args.to_vec()),
        };
        Some(self.builder.push(op, &args, kinds))
    }

    fn with_shape(&mut self, value: Value, shape: ShapeId, has_shape: bool) -> Option<Value> {
        let kind = self.module.shapes[shape].kind();
        let value = self.fit(value, kind)?;
        Some(if has_shape {
            value
        } else {
            self.builder.push(Op::Narrow(shape), &[value], kind)
        })
    }

    fn address(
        &mut self,
        location: Location,
        args: &[Value],
        has_shape: bool,
    ) -> Option<Vec<Value>> {
        match location {
            Location::Field(shape, _) => Some(vec![self.with_shape(args[0], shape, has_shape)?]),
            _ => self.fit_all(args, location.operands()),
        }
    }

    fn builtin(
        &mut self,
        builtin: &'static Builtin,
        args: &[Value],
        kinds: Kinds,
    ) -> Option<Value> {
        let wanted: Vec<_> = (0..args.len())
            .map(|index| builtin.parameter(index).kinds)
            .collect();
        let args = self.fit_all(args, &wanted)?;
        // The result arrives in the form that the built-in declares, whatever is known of it.
        let form = Repr::of(builtin.result);
        let arrives = match kinds {
            _ if Repr::of(kinds) == form => kinds,
            _ if form == Repr::Tagged => kinds | Kinds::NIL,
            _ => builtin.result,
        };
        let result = self.builder.push(Op::Builtin(builtin), &args, arrives);
        self.narrow(result, kinds)
    }

    fn call(&mut self, inst: &Inst, args: &[Value], note: Option<&'a Note>) -> Option<Value> {
        let (tail, kinds) = (inst.op.is_tail_call(), self.kinds(inst.result));
        let Some(note) = note else {
            return self
                .call_indirectly(inst, args)
                .and_then(|result| self.finish(result, tail, kinds));
        };
        let end = self.builder.function.add_block(&[kinds]);
        let mut returns = false;
        for (index, &(shape, func)) in note.callees.iter().enumerate() {
            let others = shape
                .filter(|_| index + 1 < note.callees.len())
                .map(|shape| {
                    let is_this = self.builder.is(args[0], Test::Shape(shape));
                    self.builder.branch(is_this)
                });
            let result = self.call_directly(func, shape, note.has_shape, args, tail);
            if let Some(result) = result.and_then(|result| self.finish(result, tail, kinds)) {
                self.builder.jump(end, &[result]);
                returns = true;
            }
            self.builder.block = others.unwrap_or(end);
        }
        returns.then(|| self.builder.join(end))
    }

    /// Returns the result of a tail call, and gives that of any other.
    fn finish(&mut self, result: Value, tail: bool, kinds: Kinds) -> Option<Value> {
        if tail {
            self.give(result);
            return None;
        }
        self.fit(result, kinds)
    }

    fn call_directly(
        &mut self,
        func: Func,
        shape: Option<ShapeId>,
        has_shape: bool,
        args: &[Value],
        tail: bool,
    ) -> Option<Value> {
        let (params, result) = signature(self.module, &self.plan.specialisations[func]);
        let mut args = args.to_vec();
        if let Some(shape) = shape {
            args[0] = self.with_shape(args[0], shape, has_shape)?;
        }
        let args = self.fit_all(&args, &params)?;
        Some(self.builder.push(Op::Call { func, tail }, &args, result))
    }

    fn call_indirectly(&mut self, inst: &Inst, args: &[Value]) -> Option<Value> {
        let list = match inst.op {
            Op::CallClosure { .. } => self.builder.list(&args[1..]),
            Op::Apply { .. } => args[1],
            _ => return None,
        };
        let args = self.fit_all(&[args[0], list], &[Kinds::ANY; 2])?;
        Some(self.builder.push(
            Op::Apply {
                tail: inst.op.is_tail_call(),
            },
            &args,
            Kinds::ANY,
        ))
    }
}
