//! The folds and library functions that use up a [`Stream`], each as one loop.

use exprc_runtime::source::Span;

use super::super::syntax::ExprId;
use super::Lowering;
use super::calls::LibraryCall;
use super::streams::{Stream, is_positive, when};
use crate::tree::{Node, Steps, Var};

impl Lowering<'_> {
    /// `items |/ initial, f` or `items |// f`.
    pub(super) fn fold(
        &mut self,
        items: ExprId,
        initial: Option<ExprId>,
        f: ExprId,
        span: Span,
    ) -> Node {
        let mut stream = self.stream(items);
        let first = initial.map_or_else(Node::nil, |initial| self.value(initial));
        let total = stream.setup.keep(self.program, first);
        let f = self.stage_function(&mut stream.setup, f, 2);
        let user = if initial.is_some() { "|/" } else { "|//" };
        self.check_operands(&mut stream, f, user, span);
        let mut rounds = Vec::new();
        if initial.is_none() {
            // The first item has a loop of its own, so that the total is never nil in the main one.
            let found = self.program.label();
            let keep =
                |_: &mut Self, item| Node::seq(vec![Node::set(total, item), Node::leave(found)]);
            rounds.push(Node::block(found, self.each(&stream, keep)));
            rounds.push(self.advance(&stream));
        }
        rounds.push(self.each(&stream, |this, item| {
            Node::set(total, this.apply(f, [Node::get(total), item], span))
        }));
        stream.finish(Node::seq(rounds), Node::get(total))
    }

    /// The loop for a call of the library, if it is one that consumes an iterable.
    pub(super) fn consumer(&mut self, call: &LibraryCall) -> Option<Node> {
        Some(match call.row.name {
            "list" | "rev" => self.collect(call),
            "last" | "void" => self.drain(call),
            "forall" | "exists" => self.search(call),
            "nth" => self.nth(call),
            _ => return None,
        })
    }

    /// The items of a call's only argument, and a variable for the result.
    fn sole_operand(&mut self, call: &LibraryCall, initial: Node) -> (Var, Stream) {
        let mut stream = self.stream(call.arguments[0]);
        self.check_source(&mut stream, call.row.name, call.span);
        (stream.setup.keep(self.program, initial), stream)
    }

    fn collect(&mut self, call: &LibraryCall) -> Node {
        let (list, stream) = self.sole_operand(call, Node::list(Vec::new()).at(call.span));
        let rounds = self.each(&stream, |this, item| {
            this.op("list_push", [Node::get(list), item], call.span)
        });
        let reversal =
            (call.row.name == "rev").then(|| self.op("reverse", [Node::get(list)], call.span));
        let result = reversal.into_iter().chain([Node::get(list)]).collect();
        stream.finish(rounds, Node::seq(result))
    }

    fn drain(&mut self, call: &LibraryCall) -> Node {
        let (last, mut stream) = self.sole_operand(call, Node::nil());
        if let Some((items, position)) = stream.bare_iterable() {
            let start = self.op("last_position", [Node::get(items)], call.span);
            stream.setup.push(Node::set(position, start));
        }
        let rounds = self.each(&stream, |_, item| match call.row.name {
            "last" => Node::set(last, item),
            _ => Node::nil(),
        });
        stream.finish(rounds, Node::get(last))
    }

    fn search(&mut self, call: &LibraryCall) -> Node {
        let (f, mut stream) = self.operands(Steps::default(), call, |this, setup, f| {
            this.stage_function(setup, f, 1)
        });
        self.check_operands(&mut stream, f, call.row.name, call.span);
        let (deciding, decided) = (call.row.name == "exists", self.program.label());
        let rounds = self.each(&stream, |this, item| {
            let verdict = this.apply(f, [item], call.span);
            let truth = this.op("truthy", [verdict], call.span);
            let decides = if deciding { truth } else { truth.not() };
            when(decides, Node::exit(decided, Node::bool(deciding)))
        });
        Node::block(decided, stream.finish(rounds, Node::bool(!deciding)))
    }

    fn nth(&mut self, call: &LibraryCall) -> Node {
        let (left, mut stream) = self.count_and_items(Steps::default(), "nth", call);
        self.pass_over(&mut stream, left, call.span);
        let found = self.program.label();
        let rounds = self.each(&stream, |_, item| {
            Node::branch(
                is_positive(left),
                Node::increase(left, -1),
                Node::exit(found, item),
            )
        });
        Node::block(found, stream.finish(rounds, Node::nil()))
    }
}
