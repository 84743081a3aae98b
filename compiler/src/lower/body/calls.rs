//! Closures and calls.

use exprc_runtime::Kinds;

use super::Body;
use crate::ir::{Op, Role, Terminator, Test, Value, adapters};
use crate::tree::{Detail, Form, FuncId, Node};

impl Body<'_, '_> {
    pub(super) fn captured(&mut self, func: FuncId) -> Vec<Value> {
        self.lowering.captures[&func]
            .clone()
            .into_iter()
            .map(|var| self.bound(var))
            .collect()
    }

    pub(super) fn closure(&mut self, func: FuncId) -> Value {
        let (shape, captured) = (self.lowering.closure_shape(func), self.captured(func));
        self.builder
            .push(Op::NewRecord(shape), &captured, Kinds::FUNCTION)
    }

    pub(super) fn may_leave(&self) -> bool {
        self.builder.function.role != Role::TopLevel
    }

    /// Pushes a call. A tail call is no frame of a trace, whether or not it is later inlined.
    pub(super) fn push_call(&mut self, op: Op, args: &[Value]) -> Value {
        if !op.is_tail_call() {
            return self.builder.push(op, args, Kinds::ALL);
        }
        self.checks.before_tail_call(&mut self.builder);
        let site = self.builder.site;
        self.builder.site = site.filter(|_| self.lowering.program.detail > Detail::Errors);
        let result = self.builder.push(op, args, Kinds::ALL);
        self.builder.site = site;
        self.leave(Terminator::Return(result))
    }

    pub(super) fn call(&mut self, id: FuncId, args: &[Value], tail: bool) -> Value {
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
        // A piece notes the site of an error itself, as the function that it is from.
        let site = self.builder.site;
        self.builder.site = site.filter(|_| !self.lowering.program.functions[id].is_piece);
        let result = self.push_call(Op::Call { func, tail }, &all);
        self.builder.site = site;
        result
    }

    pub(super) fn call_indirectly(
        &mut self,
        op: fn(bool) -> Op,
        args: &[Value],
        tail: bool,
    ) -> Value {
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

    pub(super) fn call_value(
        &mut self,
        children: &[Node],
        otherwise: Option<FuncId>,
        tail: bool,
    ) -> Value {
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
        let is_set = self.builder.is(held, Test::Kinds(Kinds::ANY));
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
            _ if fallback.is_some_and(always_fails) => body.leave(Terminator::Unreachable),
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
    pub(super) fn call_closure(
        &mut self,
        args: &[Value],
        otherwise: Option<FuncId>,
        tail: bool,
    ) -> Value {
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
