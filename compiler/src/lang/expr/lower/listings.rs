//! `m.keys().get(i)` and its like, which want one thing of a map's keys or values.
//!
//! Expr has no loop over a map, so scripts write these inside loops, where making the array each
//! time would be quadratic. If the receiver is a map, they go to the prelude's `map_keys_get` and
//! so on, which make none.

use exprc_runtime::Kinds;
use exprc_runtime::source::Span;

use super::Lowering;
use super::dispatch::Request;
use crate::lang::expr::ast::{ExprId, Kind, Name};
use crate::tree::Node;

impl Lowering<'_> {
    /// `listing.method(arguments)`, if that is such a call.
    pub(super) fn use_of_listing(
        &mut self,
        listing: ExprId,
        method: &Name,
        arguments: &[ExprId],
        span: Span,
    ) -> Option<Node> {
        let Kind::Method(map, part, none) = &self.ast[listing].kind else {
            return None;
        };
        if !matches!((&**part, &none[..]), ("keys" | "values", [])) {
            return None;
        }
        let direct = match (&**method, arguments) {
            ("size" | "count" | "length", []) => "map_listed_count".to_owned(),
            ("first" | "last", []) => format!("map_{part}_{method}"),
            ("get", &[index]) if self.changes_nothing(index) => format!("map_{part}_get"),
            _ => return None,
        };
        let mut dispatcher = |name: &Name, count| {
            let request = Request::Method(name.clone(), count);
            self.memory.dispatch.function(self.program, request)
        };
        let (list, apply) = (dispatcher(part, 0), dispatcher(method, arguments.len()));
        let map = self.value(*map);
        Some(self.bind(vec![map], |this, map| {
            let is_map = || Node::get(map[0]).is(Kinds::MAP);
            let listed = Node::call(list, Node::get_all(map)).at(this.ast[listing].span);
            let mut operands = vec![Node::branch(is_map(), Node::nil(), listed)];
            operands.extend(this.values(arguments));
            this.bind(operands, |this, held| {
                let mut operands = Node::get_all(held);
                let general = Node::call(apply, operands.clone()).at(span);
                operands[0] = Node::get(map[0]).cast(Kinds::MAP);
                Node::branch(is_map(), this.op(&direct, operands, span), general)
            })
        }))
    }

    /// Whether evaluating an expression leaves every map as it is.
    fn changes_nothing(&self, root: ExprId) -> bool {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            match self.ast[id].kind {
                Kind::Number(_) | Kind::Read(_) | Kind::Step { .. } => {}
                Kind::Unary(_, operand) => pending.push(operand),
                Kind::Binary(_, left, right) => pending.extend([left, right]),
                _ => return false,
            }
        }
        true
    }
}
