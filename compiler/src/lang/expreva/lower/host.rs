//! The functions and objects of an embedding application. They come before the library.

use exprc_runtime::Kinds;
use exprc_runtime::lang::expreva::BUILT_IN_LABEL;

use super::Lowering;
use crate::lang::expreva::syntax::{Expr, ExprId};
use crate::tree::host::host_builtin;
use crate::tree::{Arity, FuncId, Function, Node, Steps};

impl Lowering<'_> {
    /// The host's function or object `name`, as it is mentioned at `id`.
    pub(super) fn host_value(&mut self, name: &str, id: ExprId) -> Option<Node> {
        match self.program.host.find_function(name) {
            Some(index) => {
                self.built_in_escapes = true;
                Some(Node::closure(self.host_wrapper(name, index)))
            }
            None => Some(self.program.host_object(name)?.at(self.syntax.span(id))),
        }
    }

    /// A function of the host as one more built-in, which takes any number of arguments.
    fn host_wrapper(&mut self, name: &str, index: usize) -> FuncId {
        if let Some(&known) = self.host_wrappers.get(&index) {
            return known;
        }
        let count = self.program.host.functions[index].arity();
        let params = self.program.temporaries(count.unwrap_or(1));
        let mut arguments = Node::get_all(&params);
        let (arity, body) = if count.is_some() {
            (Arity::Lenient, self.program.host_call(name, arguments))
        } else {
            arguments.insert(0, Node::int(index as i64));
            (Arity::Rest, host_builtin("host_apply", arguments))
        };
        let func = self.program.functions.push(Function {
            label: BUILT_IN_LABEL,
            arity,
            body,
            library: true,
            ..Function::new(name, params)
        });
        self.host_wrappers.insert(index, func);
        func
    }

    /// `object.name(arguments)`, if that may be a method of the host. `call` calls a member.
    pub(super) fn method_call(
        &mut self,
        callee: ExprId,
        arguments: &[ExprId],
        id: ExprId,
        call: impl FnOnce(Node, Vec<Node>) -> Node,
    ) -> Option<Node> {
        let Expr::Member(owner, key) = self.syntax[callee] else {
            return None;
        };
        let (Expr::Str(name), true) = (&self.syntax[key], self.program.may_meet_host_object())
        else {
            return None;
        };
        let mut steps = Steps::default();
        let owner = self.value(owner);
        let owner = Node::get(steps.keep(self.program, owner));
        let is_object = owner.clone().is(Kinds::NATIVE);
        let member = self.own_member(vec![owner.clone(), Node::str(name)], callee);
        let member = Node::branch(is_object.clone(), Node::nil(), member);
        let member = Node::get(steps.keep(self.program, member));
        let arguments = self.values(arguments);
        let arguments = Node::get_all(&steps.keep_all(self.program, arguments));
        let operands = [vec![owner, Node::str(name)], arguments.clone()].concat();
        let method = host_builtin("host_method", operands).at(self.syntax.span(id));
        Some(steps.ending_with(Node::branch(is_object, method, call(member, arguments))))
    }
}
