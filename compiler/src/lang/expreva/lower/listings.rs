//! `keys(o).0` and `size(keys(o))`. Where `o` is an object they make no list, which inside a loop
//! would be quadratic.

use exprc_runtime::Kinds;

use super::Lowering;
use crate::lang::expreva::syntax::{Expr, ExprId};
use crate::tree::{Node, Steps};

impl Lowering<'_> {
    /// The expression, if it is such a use of `keys`.
    pub(super) fn use_of_keys(&mut self, id: ExprId) -> Option<Node> {
        let (listing, index, [direct, general]) = match self.syntax[id] {
            Expr::Member(listing, index) => (listing, Some(index), ["key_at", "member"]),
            _ => (self.only_argument("size", id)?, None, ["size", "size"]),
        };
        let subject = self.only_argument("keys", listing)?;
        if index.is_some_and(|index| !self.only_calculates(index)) {
            return None;
        }
        let (mut steps, subject) = (Steps::default(), self.value(subject));
        let subject = steps.keep(self.program, subject);
        let is_object = || Node::get(subject).is(Kinds::MAP);
        let listed = self.op("keys", vec![Node::get(subject)], listing);
        let mut operands = vec![Node::branch(is_object(), Node::nil(), listed)];
        operands.extend(index.map(|index| self.value(index)));
        let mut operands = Node::get_all(&steps.keep_all(self.program, operands));
        let general = self.op(general, operands.clone(), id);
        operands[0] = Node::get(subject).cast(Kinds::MAP);
        let direct = self.op(direct, operands, id);
        Some(steps.ending_with(Node::branch(is_object(), direct, general)))
    }

    /// The argument of `id`, if that is a call of the built-in `name` with just one.
    fn only_argument(&mut self, name: &str, id: ExprId) -> Option<ExprId> {
        let call = self.as_built_in_call(id)?;
        match call.plain_arguments()?[..] {
            [argument] if &*call.name == name => Some(argument),
            _ => None,
        }
    }
}
