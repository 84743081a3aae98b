//! Calls. One of a built-in that nothing can hide goes straight to the prelude, uncurried.

use exprc_runtime::Kinds;

use super::Lowering;
use crate::lang::expreva::syntax::{Expr, ExprId, Item, Text};
use crate::tree::{Arity, FuncId, Function, Node};

/// A full call of a built-in, in either spelling: `f(s)(a, b)` or `f(s, a, b)`.
pub(super) struct BuiltInCall {
    pub name: Text,
    /// All the arguments, the subject first.
    pub arguments: Vec<Item>,
    /// The whole call.
    pub id: ExprId,
    is_curried: bool,
}

impl BuiltInCall {
    /// The arguments, unless one is spread.
    pub fn plain_arguments(&self) -> Option<Vec<ExprId>> {
        plain(&self.arguments)
    }
}

fn plain(arguments: &[Item]) -> Option<Vec<ExprId>> {
    let plain = |item: &Item| (!item.is_spread).then_some(item.value);
    arguments.iter().map(plain).collect()
}

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        callee: ExprId,
        arguments: &[Item],
        id: ExprId,
        tail: bool,
    ) -> Node {
        if let Some(call) = self.as_built_in_call(id) {
            let direct = self.use_of_keys(id);
            return direct.unwrap_or_else(|| self.call_built_in(&call));
        }
        let span = self.syntax.span(id);
        let placed = |call: Node| match tail {
            true => call.in_tail_position().at(span),
            false => call.at(span),
        };
        let otherwise = self.miscall(callee, arguments);
        if let Some(arguments) = plain(arguments) {
            let call = |function, arguments| {
                placed(Node::call_value(function, arguments, Some(otherwise)))
            };
            let method = self.method_call(callee, &arguments, id, call);
            return method.unwrap_or_else(|| call(self.callee(callee), self.values(&arguments)));
        }
        let function = self.callee(callee);
        let list = self.list(arguments, id);
        self.program.bind(function, |program, function| {
            program.bind(list, |_, list| {
                let closure = Node::get(function).cast(Kinds::FUNCTION);
                Node::branch(
                    Node::get(function).is(Kinds::FUNCTION),
                    placed(Node::apply(closure, Node::get(list))),
                    Node::call(otherwise, vec![Node::get(function)]).at(span),
                )
            })
        })
    }

    /// A built-in that is called here and now goes nowhere, unless it gives a curried function.
    fn callee(&mut self, id: ExprId) -> Node {
        let Expr::Name(name) = &self.syntax[id] else {
            return self.value(id);
        };
        let (escaped, function) = (self.built_in_escapes, self.read_callee(name, id));
        if !self.is_curried(name) {
            self.built_in_escapes = escaped;
        }
        function
    }

    /// What runs if `callee` is no function.
    fn miscall(&mut self, callee: ExprId, arguments: &[Item]) -> FuncId {
        let name = match &self.syntax[callee] {
            Expr::Call(..) if arguments.is_empty() => return self.prelude("uncalled"),
            Expr::Call(..) => return self.prelude("miscall_result"),
            Expr::Name(name) | Expr::Scoped(_, name) => name,
            Expr::Member(_, key) => match &self.syntax[*key] {
                Expr::Str(name) => name,
                _ => return self.prelude("miscall"),
            },
            _ => return self.prelude("miscall"),
        };
        if let Some(&known) = self.miscalls.get(name) {
            return known;
        }
        let value = self.program.local("callee");
        let guess = self.near_miss(name).unwrap_or_default();
        let what = Node::str(&format!("`{name}`"));
        let operands = vec![Node::get(value), what, Node::str(&guess)];
        let body = Node::fail(self.program.op("not_callable", operands));
        let func = self.program.functions.push(Function {
            body,
            arity: Arity::Lenient,
            library: true,
            ..Function::new("miscall", vec![value])
        });
        self.miscalls.insert(name.clone(), func);
        func
    }

    pub(super) fn is_curried(&mut self, name: &str) -> bool {
        let uncurried = self.program.library_function(&format!("{name}_all"));
        uncurried.is_some()
    }

    /// `id` as the full call of a built-in, if it is certain to be one.
    pub(super) fn as_built_in_call(&mut self, id: ExprId) -> Option<BuiltInCall> {
        let Expr::Call(callee, arguments) = &self.syntax[id] else {
            return None;
        };
        let (callee, first) = match &self.syntax[*callee] {
            Expr::Call(inner, first) => (*inner, Some(first)),
            _ => (*callee, None),
        };
        let name = self.built_in(callee)?;
        let is_curried = self.is_curried(&name);
        let arguments = match (first.map(Vec::as_slice), &arguments[..]) {
            (None, _) if !is_curried => arguments.clone(),
            // After a spread there might be no further argument.
            (None, [subject, next, ..]) if !subject.is_spread && !next.is_spread => {
                arguments.clone()
            }
            (Some([subject]), _) if is_curried && !subject.is_spread => {
                [&[*subject], &arguments[..]].concat()
            }
            _ => return None,
        };
        Some(BuiltInCall {
            name,
            arguments,
            id,
            is_curried,
        })
    }

    fn call_built_in(&mut self, call: &BuiltInCall) -> Node {
        if let Some(traversal) = call.as_traversal() {
            return self.traverse(traversal);
        }
        let (name, span) = (&call.name, self.syntax.span(call.id));
        let for_count = format!("{name}_{}", call.arguments.len());
        let lowered = match (
            call.plain_arguments(),
            self.program.library_function(&for_count),
        ) {
            (Some(arguments), Some(func)) => Node::call(func, self.values(&arguments)),
            _ if call.is_curried => {
                let subject = self.value(call.arguments[0].value);
                let operands = vec![subject, self.list(&call.arguments[1..], call.id)];
                self.program.op(&format!("{name}_all"), operands)
            }
            (Some(arguments), None) => Node::call(self.prelude(name), self.values(&arguments)),
            (None, _) => {
                let closure = Node::closure(self.prelude(name));
                Node::apply(closure, self.list(&call.arguments, call.id))
            }
        };
        lowered.at(span)
    }
}
