//! Lowers one function's body. Variables become slots, which SSA construction then removes.

use exprc_runtime::source::Span;
use exprc_runtime::{Kinds, deeper};
use rustc_hash::{FxHashMap, FxHashSet};

use super::checks::Checks;
use super::{Lowering, SET};
use crate::ir::builder::Builder;
use crate::ir::{Block, Const, Exit, Function, Op, Place, Role, Slot, Test, Value, adapters};
use crate::tree::{Detail, Form, FuncId, Label, ListOp, MapOp, Node, Runs, Storage, Var};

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
    let values = function.params().to_vec();
    let checks = Checks(lowering.module.image.limits);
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
    lowerer.builder.exit(Exit::Return(result));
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
                let is_set = self.builder.is(held, Test::Kinds(SET));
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
                self.checks.at_end_of_pass(&mut self.builder);
                self.leave(Exit::Jump(header, Default::default()))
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
            Form::Exit(label) => self.leave(Exit::Jump(self.labels[&label], args.into())),
            Form::Return => {
                self.checks.before_return(&mut self.builder);
                self.leave(Exit::Return(args[0]))
            }
            Form::Unreachable => self.leave(Exit::Unreachable),
            Form::Call { func, tail } => self.call(func, args, tail),
            Form::Apply { tail } => self.call_indirectly(|tail| Op::Apply { tail }, args, tail),
            Form::Closure(func) => self.closure(func),
            Form::Builtin(builtin) => self.builder.builtin(builtin, args),
            Form::Prim(prim) => self.builder.prim(prim, args),
            Form::Is(test) => self.builder.is(args[0], test),
            Form::As(kinds) => self.builder.push(Op::Cast, args, kinds),
            Form::AsShape(shape) => self.builder.push(Op::Narrow(shape), args, Kinds::RECORD),
            Form::NewList => self.builder.list(args),
            Form::List(op) => self.list_operation(op, args),
            Form::Map(MapOp::Find) => self.builder.load(Place::Position, args),
            Form::Map(MapOp::Entry) => self.builder.load(Place::Entry, args),
            Form::Map(MapOp::SetEntry) => {
                self.builder.store(Place::Entry, args, Kinds::ANY);
                self.nil()
            }
            Form::NewRecord(shape) => {
                self.lowering.add_text_function(shape);
                self.builder.push(Op::NewRecord(shape), args, Kinds::RECORD)
            }
            Form::Field(shape, index) => self.builder.load(Place::Field(shape, index), args),
            Form::SetField(shape, index) => {
                self.builder
                    .store(Place::Field(shape, index), args, Kinds::ALL);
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
            ListOp::Length => return self.builder.load(Place::Length, args),
            ListOp::Capacity => return self.builder.load(Place::Capacity, args),
            ListOp::Item => return self.builder.item(args[0], args[1]),
            ListOp::SetItem => {
                let items = self.builder.load(Place::Items, &args[..1]);
                self.builder
                    .store(Place::Item, &[args[0], items, args[1], args[2]], Kinds::ANY);
            }
            ListOp::Append => self.builder.append_item(args[0], args[1]),
        }
        self.nil()
    }

    fn nil(&mut self) -> Value {
        self.builder.constant(Const::Nil)
    }

    /// Ends the block. What follows is lowered into a block that nothing reaches.
    fn leave(&mut self, exit: Exit) -> Value {
        self.builder.exit(exit);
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

/// Variables.
impl Body<'_, '_> {
    /// Gives a variable's slot its value or its cell.
    fn bind(&mut self, var: Var, value: Value) {
        let slots = &mut self.builder.function.slots;
        let slot = *self
            .slots
            .entry(var)
            .or_insert_with(|| slots.push(Kinds::ALL));
        self.builder.set(slot, value);
    }

    fn bound(&mut self, var: Var) -> Value {
        let Some(&slot) = self.slots.get(&var) else {
            panic!(
                "`{}` is used outside its scope",
                self.lowering.program.variables[var].name
            )
        };
        self.builder.get(slot)
    }

    fn bind_cell(&mut self, var: Var, value: Value) {
        let shape = self.lowering.cell_shape();
        let cell = self
            .builder
            .push(Op::NewRecord(shape), &[value], Kinds::RECORD);
        self.bind(var, cell);
    }

    fn declare(&mut self, var: Var, value: Value) {
        match self.lowering.program.variables[var].storage {
            Storage::Value => self.bind(var, value),
            Storage::Cell => self.bind_cell(var, value),
            Storage::LateCell => {
                self.bind(var, value);
                self.without_cell.insert(var);
            }
        }
    }

    /// Where a variable is, with the operands of that place, unless it is in its slot.
    fn place(&mut self, var: Var) -> Option<(Place, Vec<Value>)> {
        let variable = &self.lowering.program.variables[var];
        match (variable.global, variable.storage) {
            (Some(global), _) => Some((Place::Global(global), Vec::new())),
            (None, Storage::Value) => None,
            (None, _) => Some((
                Place::Field(self.lowering.cell_shape(), 0),
                vec![self.bound(var)],
            )),
        }
    }

    /// What a variable holds: for a function variable, its mark.
    fn held(&mut self, var: Var) -> Value {
        match self.place(var) {
            Some((place, args)) => self.builder.load(place, &args),
            None => self.bound(var),
        }
    }

    fn write(&mut self, var: Var, value: Value) {
        if self.without_cell.remove(&var) {
            return self.bind_cell(var, value);
        }
        match self.place(var) {
            Some((place, args)) => {
                self.builder
                    .store(place, &[&args[..], &[value]].concat(), Kinds::ALL)
            }
            None => self.bind(var, value),
        }
    }

    fn function_of(&self, var: Var) -> Option<FuncId> {
        self.lowering.program.variables[var].function
    }

    /// The value of a variable that is set.
    fn value_of(&mut self, var: Var, held: Value) -> Value {
        match self.function_of(var) {
            Some(func) => self.closure(func),
            None => self.builder.push(Op::Cast, &[held], SET),
        }
    }

    fn read(&mut self, var: Var) -> Value {
        let held = self.held(var);
        let Some(func) = self.function_of(var) else {
            return held;
        };
        let is_set = self.builder.is(held, Test::Kinds(SET));
        self.choose(
            is_set,
            |body| body.closure(func),
            |body| body.builder.constant(Const::Unset),
        )
    }

    /// Marks a value as that of a user's variable, if that much detail is wanted.
    fn named(&mut self, var: Var, value: Value, span: Option<Span>) -> Value {
        let program = &self.lowering.program;
        let name = program.variables[var].name.as_str();
        let is_wanted = program.detail == Detail::Names && !name.is_empty();
        let Some(function) = self.name.filter(|_| is_wanted) else {
            return value;
        };
        let op = Op::Named(name.into());
        let site = span.map(|span| self.lowering.site(span, function));
        let outer = std::mem::replace(&mut self.builder.site, site);
        let value = self.builder.push(op, &[value], self.builder.kinds(value));
        self.builder.site = outer;
        value
    }

    fn assignment(&mut self, var: Var, value: &Node, span: Option<Span>) -> Value {
        let Some(func) = self.function_of(var) else {
            let (span, value) = (span.or(value.span), self.node(value));
            let value = self.named(var, value, span);
            self.write(var, value);
            return value;
        };
        let mut mark = self.builder.constant(Const::Bool(true));
        let program = &self.lowering.program;
        if program.functions[func].has_identity && program.variables[var].global.is_none() {
            let shape = self.lowering.cell_shape();
            mark = self
                .builder
                .push(Op::NewRecord(shape), &[mark], Kinds::RECORD);
        }
        self.write(var, mark);
        // Where the value is used, this function has all that the closure captures.
        let captures = &self.lowering.captures[&func];
        let ready = |var| self.slots.contains_key(var) && !self.without_cell.contains(var);
        if captures.iter().all(ready) {
            self.closure(func)
        } else {
            self.nil()
        }
    }
}

/// Closures and calls.
impl Body<'_, '_> {
    fn captured(&mut self, func: FuncId) -> Vec<Value> {
        self.lowering.captures[&func]
            .clone()
            .into_iter()
            .map(|var| self.bound(var))
            .collect()
    }

    fn closure(&mut self, func: FuncId) -> Value {
        let (shape, captured) = (self.lowering.closure_shape(func), self.captured(func));
        self.builder
            .push(Op::NewRecord(shape), &captured, Kinds::FUNCTION)
    }

    fn may_leave(&self) -> bool {
        self.builder.function.role != Role::TopLevel
    }

    /// Pushes a call. A tail call is no frame of a trace, whether or not it is later inlined.
    fn push_call(&mut self, op: Op, args: &[Value]) -> Value {
        if !op.is_tail_call() {
            return self.builder.push(op, args, Kinds::ALL);
        }
        self.checks.before_tail_call(&mut self.builder);
        let site = self.builder.site;
        self.builder.site = site.filter(|_| self.lowering.program.detail > Detail::Errors);
        let result = self.builder.push(op, args, Kinds::ALL);
        self.builder.site = site;
        self.leave(Exit::Return(result))
    }

    fn call(&mut self, id: FuncId, args: &[Value], tail: bool) -> Value {
        let mut all = self.captured(id);
        let callee = &self.lowering.program.functions[id];
        assert!(
            callee.accepts(args.len()),
            "wrong argument count for `{}`",
            callee.name
        );
        all.extend(adapters::arrange(
            &mut self.builder,
            callee.arity,
            callee.params.len(),
            args,
        ));
        let tail = tail && self.may_leave() && !self.lowering.is_leaf(id);
        let func = self.lowering.func(id);
        self.push_call(Op::Call { func, tail }, &all)
    }

    fn call_indirectly(&mut self, op: fn(bool) -> Op, args: &[Value], tail: bool) -> Value {
        if !tail || !self.may_leave() {
            return self.push_call(op(false), args);
        }
        let is_leaf = self.builder.push(Op::IsLeaf, &args[..1], Kinds::BOOL);
        self.choose(
            is_leaf,
            |b| b.push_call(op(false), args),
            |b| b.push_call(op(true), args),
        )
    }

    fn call_value(&mut self, children: &[Node], otherwise: Option<FuncId>, tail: bool) -> Value {
        let (callee, arguments) = (&children[0], &children[1..]);
        let known = match callee.form {
            Form::Get(var) | Form::GetOr(var) => self.function_of(var).map(|func| (var, func)),
            _ => None,
        };
        let accepts =
            |(_, func): &_| self.lowering.program.functions[*func].accepts(arguments.len());
        let Some((var, func)) = known.filter(accepts) else {
            let args = self.nodes(children);
            return self.call_closure(&args, otherwise, tail);
        };
        let held = self.held(var);
        let is_set = self.builder.is(held, Test::Kinds(SET));
        let fallback = callee.children.first();
        let stand_in = self.choose(is_set, Self::nil, |body| match fallback {
            Some(fallback) => body.node(fallback),
            None => body.nil(),
        });
        let args = [vec![stand_in], self.nodes(arguments)].concat();
        // A needless call by closure would make the analysis of globals assume that any closure
        // may run here.
        let is_constant = fallback.is_none_or(|node| matches!(node.form, Form::Const(_)));
        let call_stand_in = |body: &mut Self| match otherwise {
            _ if fallback.is_some_and(always_fails) => body.leave(Exit::Unreachable),
            Some(otherwise) if is_constant => body.call(otherwise, &args, tail),
            _ => body.call_closure(&args, otherwise, tail),
        };
        self.choose(
            is_set,
            |body| body.call(func, &args[1..], tail),
            call_stand_in,
        )
    }

    /// Calls the first of `args` with the rest.
    fn call_closure(&mut self, args: &[Value], otherwise: Option<FuncId>, tail: bool) -> Value {
        let call =
            |body: &mut Self| body.call_indirectly(|tail| Op::CallClosure { tail }, args, tail);
        let Some(otherwise) = otherwise else {
            return call(self);
        };
        let accepts = self
            .builder
            .is(args[0], Test::Accepts(args.len() as u32 - 1));
        self.choose(accepts, call, |body| body.call(otherwise, args, tail))
    }
}

fn always_fails(node: &Node) -> bool {
    match node.form {
        Form::Unreachable => true,
        Form::Builtin(builtin) => builtin.result.is_never(),
        Form::Seq | Form::Cold => node.children.last().is_some_and(always_fails),
        _ => false,
    }
}
