//! The functions and objects of an embedding application. They come before the library.

use exprc_runtime::lang::complexpr::label;
use exprc_runtime::source::Span;

use super::super::syntax::{Expr, ExprId};
use super::Lowering;
use crate::tree::host::host_builtin;
use crate::tree::{Node, Program, Steps, Var};

fn is_object(value: Node) -> Node {
    host_builtin("host_is_object", vec![value])
}

/// Reads the property of a host object in `params[0]`, or assigns `params[1]` to it.
pub(super) fn property_or(program: &Program, name: &str, params: &[Var], otherwise: Node) -> Node {
    if !program.may_meet_host_object() {
        return otherwise;
    }
    let object = Node::get(params[0]);
    let access = match params.get(1) {
        None => host_builtin("host_get", vec![object.clone(), Node::str(name)]),
        Some(&value) => {
            let arguments = vec![object.clone(), Node::str(name), Node::get(value)];
            Node::seq(vec![host_builtin("host_set", arguments), Node::get(value)])
        }
    };
    Node::branch(is_object(object), access, otherwise)
}

impl Lowering<'_> {
    pub(super) fn host_value(&mut self, name: &str, span: Span) -> Option<Node> {
        if !self.program.has_host_function(name) {
            return Some(self.program.host_object(name)?.at(span));
        }
        let Some(func) = self.program.host_function(name) else {
            let message = format!("`{name}` has no fixed arity, so it can only be called");
            return Some(self.program.raise(&message, None, Some(span)));
        };
        self.program.functions[func].label = label::LIBRARY;
        Some(Node::closure(func))
    }

    /// A call that an ordinary function value could not make: of a host function that has no fixed
    /// arity, or of what may be a method.
    pub(super) fn host_call(
        &mut self,
        callee: ExprId,
        arguments: &[ExprId],
        span: Span,
    ) -> Option<Node> {
        match *self.syntax.expr(callee) {
            Expr::Name(name)
                if self.program.has_host_function(name)
                    && self.program.host_function(name).is_none()
                    && self.candidates(name).is_empty() =>
            {
                let arguments = self.values(arguments);
                Some(self.program.host_call(name, arguments).at(span))
            }
            Expr::Field(owner, name) if self.program.may_meet_host_object() => {
                Some(self.holding([owner], |this, [owner]| {
                    this.method_call(owner, name, arguments, span)
                }))
            }
            _ => None,
        }
    }

    fn method_call(&mut self, owner: Node, name: &str, arguments: &[ExprId], span: Span) -> Node {
        let field = self.read_field(owner.clone(), name, span);
        let mut values = vec![Node::branch(is_object(owner.clone()), Node::nil(), field)];
        values.extend(self.values(arguments));
        let mut steps = Steps::default();
        let vars = steps.keep_all(self.program, values);
        let (field, arguments) = (Node::get(vars[0]), Node::get_all(&vars[1..]));
        let operands = [vec![owner.clone(), Node::str(name)], arguments.clone()].concat();
        let method = host_builtin("host_method", operands).at(span);
        let function = self.call_value(field, arguments, span);
        steps.ending_with(Node::branch(is_object(owner), method, function))
    }
}
