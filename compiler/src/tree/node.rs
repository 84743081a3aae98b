//! The nodes of the core tree, and the ways to build them.

use exprc_runtime::builtin::Builtin;
use exprc_runtime::source::Span;
use exprc_runtime::{Kinds, deeper};

use super::{Const, Form, FuncId, Label, ListOp, Prim, ShapeId, Test, Var};

/// An expression. Unless its form says otherwise, it first evaluates its children in order.
pub(crate) struct Node {
    pub form: Form,
    pub children: Vec<Node>,
    /// Where an error here is reported. Every call in a user's function needs one.
    pub span: Option<Span>,
}

impl Node {
    pub fn new(form: Form, children: Vec<Self>) -> Self {
        Self {
            form,
            children,
            span: None,
        }
    }

    /// The same node, with the place where its errors are reported.
    pub fn at(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }

    pub fn constant(constant: Const) -> Self {
        Self::new(Form::Const(constant), Vec::new())
    }

    pub fn unset() -> Self {
        Self::constant(Const::Unset)
    }

    pub fn nil() -> Self {
        Self::constant(Const::Nil)
    }

    pub fn bool(truth: bool) -> Self {
        Self::constant(Const::Bool(truth))
    }

    pub fn int(number: i64) -> Self {
        Self::constant(Const::Int(number))
    }

    pub fn float(number: f64) -> Self {
        Self::constant(Const::float(number))
    }

    pub fn str(text: &str) -> Self {
        Self::constant(Const::Str(text.into()))
    }

    pub fn get(var: Var) -> Self {
        Self::new(Form::Get(var), Vec::new())
    }

    pub fn get_all(vars: &[Var]) -> Vec<Self> {
        vars.iter().copied().map(Self::get).collect()
    }

    pub fn get_or(var: Var, fallback: Self) -> Self {
        Self::new(Form::GetOr(var), vec![fallback])
    }

    /// The value of the first of `vars` that is set, or else `fallback`.
    pub fn get_first(vars: impl DoubleEndedIterator<Item = Var>, fallback: Self) -> Self {
        vars.rfold(fallback, |rest, var| Self::get_or(var, rest))
    }

    pub fn set(var: Var, value: Self) -> Self {
        Self::new(Form::Set(var), vec![value])
    }

    /// Assigns what `held` holds to the first of `vars` that is set, or else evaluates `fallback`.
    pub fn set_first(
        vars: impl DoubleEndedIterator<Item = Var>,
        held: Var,
        fallback: Self,
    ) -> Self {
        vars.rfold(fallback, |rest, var| {
            let store = Self::set(var, Self::get(held));
            Self::branch(Self::get(var).is(Kinds::UNSET), rest, store)
        })
    }

    /// Adds to a variable that holds an integer.
    pub fn increase(counter: Var, amount: i64) -> Self {
        let sum = Self::prim(Prim::IAdd, vec![Self::get(counter), Self::int(amount)]);
        Self::set(counter, sum)
    }

    pub fn scope(vars: Vec<Var>, body: Self) -> Self {
        match vars.is_empty() {
            true => body,
            false => Self::new(Form::Scope(vars), vec![body]),
        }
    }

    pub fn seq(steps: Vec<Self>) -> Self {
        match <[Self; 1]>::try_from(steps) {
            Ok([only]) => only,
            Err(steps) => Self::new(Form::Seq, steps),
        }
    }

    pub fn branch(condition: Self, then: Self, otherwise: Self) -> Self {
        Self::new(Form::If, vec![condition, then, otherwise])
    }

    /// The body of the first case whose condition holds, or else `otherwise`.
    pub fn cases(cases: Vec<(Self, Self)>, otherwise: Self) -> Self {
        let branch = |rest, (condition, body)| Self::branch(condition, body, rest);
        cases.into_iter().rfold(otherwise, branch)
    }

    /// `!a`, of a boolean.
    pub fn not(self) -> Self {
        Self::prim(Prim::Not, vec![self])
    }

    /// `a && b`, of two booleans.
    pub fn and(self, other: Self) -> Self {
        Self::branch(self, other, Self::bool(false))
    }

    /// `a || b`, of two booleans.
    pub fn or(self, other: Self) -> Self {
        Self::branch(self, Self::bool(true), other)
    }

    pub fn repeat(body: Self) -> Self {
        Self::new(Form::Loop, vec![body])
    }

    /// A `while` loop, in the block `end`.
    pub fn repeat_while(end: Label, condition: Self, body: Self) -> Self {
        let pass = Self::branch(condition, body, Self::leave(end));
        Self::block(end, Self::repeat(pass))
    }

    pub fn block(label: Label, body: Self) -> Self {
        Self::new(Form::Block(label), vec![body])
    }

    pub fn exit(label: Label, value: Self) -> Self {
        Self::new(Form::Exit(label), vec![value])
    }

    /// An exit with nil.
    pub fn leave(label: Label) -> Self {
        Self::exit(label, Self::nil())
    }

    pub fn ret(value: Self) -> Self {
        Self::new(Form::Return, vec![value])
    }

    pub fn cold(body: Self) -> Self {
        Self::new(Form::Cold, vec![body])
    }

    pub fn unreachable() -> Self {
        Self::new(Form::Unreachable, Vec::new())
    }

    /// Evaluates `failing`, which always raises an error.
    pub fn fail(failing: Self) -> Self {
        Self::seq(vec![failing, Self::unreachable()])
    }

    pub fn call(func: FuncId, arguments: Vec<Self>) -> Self {
        Self::new(Form::Call { func, tail: false }, arguments)
    }

    pub fn call_value(callee: Self, mut arguments: Vec<Self>, otherwise: Option<FuncId>) -> Self {
        arguments.insert(0, callee);
        Self::new(
            Form::CallValue {
                otherwise,
                tail: false,
            },
            arguments,
        )
    }

    pub fn apply(closure: Self, list: Self) -> Self {
        Self::new(Form::Apply { tail: false }, vec![closure, list])
    }

    /// The same node, as a tail call if it is a call.
    pub fn in_tail_position(mut self) -> Self {
        if let Form::Call { tail, .. } | Form::CallValue { tail, .. } | Form::Apply { tail } =
            &mut self.form
        {
            *tail = true;
        }
        self
    }

    pub fn closure(func: FuncId) -> Self {
        Self::new(Form::Closure(func), Vec::new())
    }

    pub fn builtin(builtin: &'static Builtin, arguments: Vec<Self>) -> Self {
        assert!(
            builtin.accepts(arguments.len()),
            "wrong argument count for {}",
            builtin.name
        );
        Self::new(Form::Builtin(builtin), arguments)
    }

    pub fn prim(prim: Prim, operands: Vec<Self>) -> Self {
        assert_eq!(
            prim.operands().len(),
            operands.len(),
            "operands of {}",
            prim.name()
        );
        Self::new(Form::Prim(prim), operands)
    }

    pub fn test(self, test: Test) -> Self {
        Self::new(Form::Is(test), vec![self])
    }

    pub fn is(self, kinds: Kinds) -> Self {
        self.test(Test::Kinds(kinds))
    }

    pub fn cast(self, kinds: Kinds) -> Self {
        Self::new(Form::As(kinds), vec![self])
    }

    pub fn list(items: Vec<Self>) -> Self {
        Self::new(Form::NewList, items)
    }

    pub fn length(self) -> Self {
        Self::new(Form::List(ListOp::Length), vec![self])
    }

    pub fn item(self, index: Self) -> Self {
        Self::new(Form::List(ListOp::Item), vec![self, index])
    }

    pub fn record(shape: ShapeId, fields: Vec<Self>) -> Self {
        Self::new(Form::NewRecord(shape), fields)
    }

    pub fn field(self, shape: ShapeId, index: u32) -> Self {
        Self::new(Form::Field(shape, index), vec![self])
    }

    pub fn set_field(self, shape: ShapeId, index: u32, value: Self) -> Self {
        Self::new(Form::SetField(shape, index), vec![self, value])
    }

    /// This node and all below it, parents first.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().rev());
            Some(node)
        })
    }
}

/// A copy declares the same variables and labels, so two copies must not nest.
impl Clone for Node {
    fn clone(&self) -> Self {
        let children = deeper(|| self.children.clone());
        Self {
            form: self.form.clone(),
            children,
            span: self.span,
        }
    }
}

/// A long chain of operators is a deep tree, so dropping must not recurse.
impl Drop for Node {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.children);
        while let Some(mut node) = pending.pop() {
            pending.append(&mut node.children);
        }
    }
}
