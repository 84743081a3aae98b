//! Blocks, branches, loops, and the ways out of them.

use super::{Lowering, Role};
use crate::lang::expr::ast::{ExprId, LocalId};
use crate::tree::{LoopLabels, Node, Prim};

impl Lowering<'_> {
    /// Declares locals. They start as none, because a `set` can be skipped.
    pub(super) fn scope(&self, locals: &[LocalId], body: Node) -> Node {
        let vars: Vec<_> = locals.iter().map(|&local| self.locals[local]).collect();
        let cleared = vars.iter().map(|&var| Node::set(var, Node::nil()));
        let steps = cleared.chain([body]).collect();
        Node::scope(vars, Node::seq(steps))
    }

    pub(super) fn block(&mut self, statements: &[ExprId], used: bool) -> Node {
        let numbered = statements.iter().enumerate();
        let steps =
            numbered.map(|(at, &id)| self.expression(id, used && at + 1 == statements.len()));
        Node::seq(steps.collect())
    }

    pub(super) fn branch(
        &mut self,
        test: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        used: bool,
    ) -> Node {
        let (test, then) = (self.condition(test), self.expression(then, used));
        let otherwise = otherwise.map_or_else(Node::nil, |id| self.expression(id, used));
        Node::branch(test, then, otherwise)
    }

    pub(super) fn counted_loop(&mut self, count: ExprId, body: ExprId, used: bool) -> Node {
        let (value, span) = (self.value(count), self.ast[count].span);
        let passes = self.op("loop_count", vec![value], span);
        self.bind(vec![Node::int(0), passes], |this, counters| {
            let more = Node::prim(Prim::ILt, Node::get_all(counters));
            this.repeat(more, Node::increase(counters[0], 1), body, used)
        })
    }

    pub(super) fn for_loop(
        &mut self,
        [start, condition, step]: [Option<ExprId>; 3],
        body: ExprId,
        used: bool,
    ) -> Node {
        let start = start.map(|start| self.expression(start, false));
        let more = condition.map_or_else(|| Node::bool(true), |test| self.condition(test));
        let step = step.map_or_else(Node::nil, |step| self.expression(step, false));
        let passes = self.repeat(more, step, body, used);
        Node::seq(start.into_iter().chain([passes]).collect())
    }

    /// A loop, whose value is that of the last pass to reach its end.
    fn repeat(&mut self, more: Node, step: Node, body: ExprId, used: bool) -> Node {
        let labels = self.program.loop_labels();
        self.frame.loops.push(labels);
        let body = self.expression(body, used);
        self.frame.loops.pop();
        let passes = |body| {
            let pass = Node::seq(vec![Node::block(labels.next, body), step]);
            Node::repeat_while(labels.end, more, pass)
        };
        if !used {
            return passes(body);
        }
        self.program.bind(Node::nil(), |_, last| {
            Node::seq(vec![passes(Node::set(last, body)), Node::get(last)])
        })
    }

    pub(super) fn innermost_loop(&self) -> LoopLabels {
        *self.frame.loops.last().expect("the parser saw a loop")
    }

    pub(super) fn return_with(&mut self, value: Option<ExprId>) -> Node {
        let value = value.map_or_else(Node::nil, |value| self.value(value));
        match &self.frame.role {
            Role::TopLevel(end) => Node::exit(*end, value),
            Role::Function | Role::Method(..) => Node::ret(value),
            Role::Preparing(class, fields) => {
                let instance = Node::record(class.shape, Node::get_all(fields));
                Node::ret(Node::seq(vec![value, instance]))
            }
            Role::Constructor(_, this) => Node::ret(Node::seq(vec![value, Node::get(*this)])),
        }
    }
}
