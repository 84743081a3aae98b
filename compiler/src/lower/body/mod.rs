//! Lowers one function's body. Variables become slots, which SSA construction then removes.

mod calls;
mod variables;

use exprc_runtime::{Kinds, deeper};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::checks::Checks;
use crate::ir::builder::Builder;
use crate::ir::{Block, Const, Function, Location, Op, Role, Slot, Terminator, Test, Value};
use crate::tree::{Form, FuncId, Label, ListOp, MapOp, Node, Runs, Var};

pub(super) fn lower(lowering: &mut Lowering<'_>, id: FuncId) -> Function {
    let source = &lowering.program.functions[id];
    let (captures, params) = (lowering.captures[&id].clone(), source.params.clone());
    let (role, body) = (lowering.role(id), source.body.clone());
    let name = match source.name.as_str() {
        _ if source.runs != Runs::Often => "top",
        "" => "closure",
        name => name,
    };
    let kinds = vec![Kinds::ALL; captures.len() + params.len()];
    let mut function = Function::new(name, role, &kinds, Kinds::ALL);
    function.meaning = source.meaning;
    let values = function.params().to_vec();
    let checks = Checks {
        limits: lowering.module.image.limits,
        is_users: role == Role::User && !source.is_piece,
    };
    let mut lowerer = Body {
        checks,
        name: (role != Role::Library).then(|| lowering.function_name(id)),
        lowering,
        builder: Builder::new(&mut function, Block::ENTRY),
        slots: FxHashMap::default(),
        labels: FxHashMap::default(),
        without_cell: FxHashSet::default(),
    };
    checks.at_entry(&mut lowerer.builder);
    for (&var, &value) in captures.iter().zip(&values) {
        lowerer.bind(var, value);
    }
    for (&var, &value) in params.iter().zip(&values[captures.len()..]) {
        let value = lowerer.named(var, value, None);
        lowerer.declare(var, value);
    }
    let result = lowerer.node(&body);
    checks.before_return(&mut lowerer.builder);
    lowerer.builder.terminate(Terminator::Return(result));
    function
}

struct Body<'a, 'p> {
    lowering: &'a mut Lowering<'p>,
    builder: Builder<'a>,
    checks: Checks,
    /// The function's name in call traces, unless it is a library's.
    name: Option<u32>,
    slots: FxHashMap<Var, Slot>,
    labels: FxHashMap<Label, Block>,
    /// The variables whose late cell is still to be made.
    without_cell: FxHashSet<Var>,
}

impl Body<'_, '_> {
    fn node(&mut self, node: &Node) -> Value {
        let outer = self.builder.site;
        if let (Some(span), Some(name)) = (node.span, self.name) {
            self.builder.site = Some(self.lowering.site(span, name));
        }
        let value = deeper(|| self.control(node));
        self.builder.site = outer;
        value
    }

    fn nodes(&mut self, nodes: &[Node]) -> Vec<Value> {
        nodes.iter().map(|node| self.node(node)).collect()
    }

    /// The forms that decide for themselves which children run.
    fn control(&mut self, node: &Node) -> Value {
        let children = node.children.as_slice();
        match node.form {
            Form::GetOr(var) => {
                let held = self.held(var);
                let is_set = self.builder.is(held, Test::Kinds(Kinds::ANY));
                self.choose(
                    is_set,
                    |body| body.value_of(var, held),
                    |body| body.node(&children[0]),
                )
            }
            Form::Set(var) => self.assignment(var, &children[0], node.span),
            Form::Scope(ref vars) => {
                let unset = self.builder.constant(Const::Unset);
                vars.iter().for_each(|&var| self.declare(var, unset));
                self.node(&children[0])
            }
            Form::Seq => self.nodes(children).pop().unwrap_or_else(|| self.nil()),
            Form::If if matches!(children[0].form, Form::Optimising) => {
                self.node(&children[if self.lowering.module.optimise { 1 } else { 2 }])
            }
            Form::If => {
                let condition = self.node(&children[0]);
                self.choose(
                    condition,
                    |body| body.node(&children[1]),
                    |body| body.node(&children[2]),
                )
            }
            Form::Loop => {
                let header = self.builder.function.add_block(&[]);
                self.builder.jump(header, &[]);
                self.builder.block = header;
                self.node(&children[0]);
                self.checks.at_back_edge(&mut self.builder);
                self.leave(Terminator::Jump(header, Default::default()))
            }
            Form::Block(label) => {
                let end = self.builder.function.add_block(&[Kinds::ALL]);
                self.labels.insert(label, end);
                let value = self.node(&children[0]);
                self.builder.jump(end, &[value]);
                self.builder.join(end)
            }
            Form::Cold => {
                let block = self.builder.block;
                self.builder.function.blocks[block].cold = true;
                self.node(&children[0])
            }
            Form::CallValue { otherwise, tail } => self.call_value(children, otherwise, tail),
            _ => {
                let args = self.nodes(children);
                self.operation(&node.form, &args)
            }
        }
    }

    /// The forms that first evaluate all their children.
    fn operation(&mut self, form: &Form, args: &[Value]) -> Value {
        match *form {
            Form::Const(ref constant) => self.builder.constant(constant.clone()),
            Form::Optimising => self
                .builder
                .constant(Const::Bool(self.lowering.module.optimise)),
            Form::Get(var) => self.read(var),
            Form::Exit(label) => self.leave(Terminator::Jump(self.labels[&label], args.into())),
            Form::Return => {
                self.checks.before_return(&mut self.builder);
                self.leave(Terminator::Return(args[0]))
            }
            Form::Unreachable => self.leave(Terminator::Unreachable),
            Form::Call { func, tail } => self.call(func, args, tail),
            Form::Apply { tail } => self.call_indirectly(|tail| Op::Apply { tail }, args, tail),
            Form::Closure(func) => self.closure(func),
            Form::Builtin(builtin) => {
                let builtin = self.lowering.program.for_this_host(builtin);
                self.builder.builtin(builtin, args)
            }
            Form::Prim(prim) => self.builder.prim(prim, args),
            Form::Is(test) => self.builder.is(args[0], test),
            Form::As(kinds) => self.builder.push(Op::Cast, args, kinds),
            Form::AsShape(shape) => self.builder.push(Op::Narrow(shape), args, Kinds::RECORD),
            Form::NewList => self.builder.list(args),
            Form::List(op) => self.list_operation(op, args),
            Form::Map(MapOp::Find) => self.builder.load(Location::Position, args),
            Form::Map(MapOp::Entry) => self.builder.load(Location::Entry, args),
            Form::Map(MapOp::SetEntry) => {
                self.builder.store(Location::Entry, args, Kinds::ANY);
                self.nil()
            }
            Form::NewObject(ref layout) => {
                (self.builder).push(Op::NewObject(layout.clone()), args, Kinds::MAP)
            }
            Form::Lookup(ref name) => self
                .builder
                .push(Op::Lookup(name.clone()), args, Kinds::ALL),
            Form::Update(ref name) => self
                .builder
                .push(Op::Update(name.clone()), args, Kinds::NIL),
            Form::NewRecord(shape) => {
                self.lowering.add_text_function(shape);
                self.builder.push(Op::NewRecord(shape), args, Kinds::RECORD)
            }
            Form::Field(shape, index) => self.builder.load(Location::Field(shape, index), args),
            Form::SetField(shape, index) => {
                self.builder
                    .store(Location::Field(shape, index), args, Kinds::ALL);
                args[1]
            }
            Form::GetOr(_)
            | Form::Set(_)
            | Form::Scope(_)
            | Form::Seq
            | Form::If
            | Form::Loop
            | Form::Block(_)
            | Form::Cold
            | Form::CallValue { .. } => unreachable!("`control` lowers these"),
        }
    }

    fn list_operation(&mut self, op: ListOp, args: &[Value]) -> Value {
        match op {
            ListOp::Length => return self.builder.load(Location::Length, args),
            ListOp::Capacity => return self.builder.load(Location::Capacity, args),
            ListOp::Item => return self.builder.item(args[0], args[1]),
            ListOp::SetItem => {
                let items = self.builder.load(Location::Items, &args[..1]);
                self.builder.store(
                    Location::Item,
                    &[args[0], items, args[1], args[2]],
                    Kinds::ANY,
                );
            }
            ListOp::Pop => return self.builder.pop_item(args[0]),
            ListOp::Byte | ListOp::SetByte => {
                let items = self.builder.load(Location::Items, &args[..1]);
                let operands = [&[args[0], items], &args[1..]].concat();
                if op == ListOp::Byte {
                    return self.builder.load(Location::Byte, &operands);
                }
                self.builder.store(Location::Byte, &operands, Kinds::NEVER);
            }
            ListOp::SetLength => self.builder.store(Location::Length, args, Kinds::NEVER),
            ListOp::Append => self.builder.append_item(args[0], args[1]),
        }
        self.nil()
    }

    fn nil(&mut self) -> Value {
        self.builder.constant(Const::Nil)
    }

    /// Ends the block. What follows is lowered into a block that nothing reaches.
    fn leave(&mut self, terminator: Terminator) -> Value {
        self.builder.terminate(terminator);
        self.builder.block = self.builder.function.add_block(&[]);
        self.nil()
    }

    fn choose(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let end = self.builder.function.add_block(&[Kinds::ALL]);
        let other_side = self.builder.branch(condition);
        let value = then(self);
        self.builder.jump(end, &[value]);
        self.builder.block = other_side;
        let value = otherwise(self);
        self.builder.jump(end, &[value]);
        self.builder.join(end)
    }
}
