//! Statements and function definitions.

use exprc_runtime::deeper;
use exprc_runtime::lang::complexpr::label;
use exprc_runtime::source::Span;

use super::super::syntax::{self, Body, Expr, ExprId, Stmt, StmtId};
use super::Lowering;
use crate::tree::{Function, Label, LoopLabels, Node};

impl<'a> Lowering<'a> {
    pub(super) fn statement(&mut self, id: StmtId) -> Node {
        deeper(|| match &self.syntax.statements[id] {
            &Stmt::Let(name, value) => self.declaration(name, value),
            &Stmt::Struct(id) => {
                let value = self.struct_type(id);
                Node::set(self.scopes.declare(self.syntax.structs[id].name), value)
            }
            Stmt::Block(statements) => self.block(statements),
            Stmt::If(arms, otherwise) => self.conditional(arms, *otherwise),
            &Stmt::While(condition, body) => self.while_loop(condition, body),
            &Stmt::For(name, items, body) => self.for_loop(name, items, body),
            &Stmt::Break(span) => self.jump("break", self.innermost.map(|it| it.end), span),
            &Stmt::Continue(span) => self.jump("continue", self.innermost.map(|it| it.next), span),
            &Stmt::Return(value, span) => {
                let value = self.value(value);
                if self.scopes.depth > 0 {
                    return Node::ret(value);
                }
                let failure = self.doomed(span, "`return` outside a function", None);
                Node::seq(vec![value, failure])
            }
            &Stmt::Expr(value) => self.value(value),
        })
    }

    fn declaration(&mut self, name: &'a str, value: Option<ExprId>) -> Node {
        // A function cannot run before it has been stored, so it is sure to find itself.
        if value.is_some_and(|value| matches!(self.syntax.expr(value), Expr::Function(_))) {
            self.scopes.declare(name);
        }
        let value = value.map_or_else(Node::nil, |value| self.value(value));
        Node::set(self.scopes.declare(name), value)
    }

    /// A statement that may not run.
    fn optional(&mut self, body: StmtId) -> Node {
        let mark = self.scopes.mark();
        let body = self.statement(body);
        self.scopes.doubt(mark);
        Node::seq(vec![body, Node::nil()])
    }

    fn conditional(&mut self, arms: &[(ExprId, StmtId)], otherwise: Option<StmtId>) -> Node {
        let lower = |&(condition, body)| (self.condition(condition), self.optional(body));
        let arms: Vec<_> = arms.iter().map(lower).collect();
        let last = otherwise.map_or_else(Node::nil, |body| self.optional(body));
        Node::cases(arms, last)
    }

    /// A body without braces declares in the scope round its loop, where the next round sees it.
    fn anticipate(&mut self, body: StmtId) {
        for (name, _) in self.syntax.declarations(&[body]) {
            self.scopes.anticipate(name);
        }
    }

    fn loop_body(&mut self, body: StmtId, end: Label) -> Node {
        let next = self.program.label();
        let outer = self.innermost.replace(LoopLabels { end, next });
        let body = self.optional(body);
        self.innermost = outer;
        Node::block(next, body)
    }

    fn while_loop(&mut self, condition: ExprId, body: StmtId) -> Node {
        self.anticipate(body);
        let end = self.program.label();
        let span = self.syntax.span(condition);
        let (condition, body) = (self.condition(condition), self.loop_body(body, end));
        let round = Node::branch(condition, body, Node::leave(end));
        Node::block(end, Node::repeat(round).at(span))
    }

    fn for_loop(&mut self, name: &'a str, items: ExprId, body: StmtId) -> Node {
        let mut stream = self.stream(items);
        self.check_source(&mut stream, "for", self.syntax.span(items));
        let var = self.scopes.declare(name);
        stream.setup.push(Node::set(var, Node::nil()));
        self.anticipate(body);
        let declarations = self.syntax.declarations(&[body]);
        let may_change = self.syntax.assigned.contains(name)
            || declarations.iter().any(|(declared, _)| *declared == name)
            || self.mode.incremental && self.program.variables[var].global.is_some();
        let item = self.program.local(name);
        self.scopes.set_item(var, (!may_change).then_some(item));
        let body = self.loop_body(body, stream.end);
        self.scopes.set_item(var, None);
        let rounds = self.each(&stream, |_, next| {
            let steps = vec![Node::set(item, next), Node::set(var, Node::get(item)), body];
            Node::scope(vec![item], Node::seq(steps))
        });
        stream.finish(rounds.at(self.syntax.span(items)), Node::nil())
    }

    fn jump(&mut self, keyword: &str, target: Option<Label>, span: Span) -> Node {
        match target {
            Some(label) => Node::leave(label),
            None => self.doomed(span, &format!("`{keyword}` outside a loop"), None),
        }
    }

    /// A function that may be kept, and called at any time.
    pub(super) fn lasting_function(&mut self, function: &syntax::Function<'a>) -> Node {
        self.scopes.lasting += 1;
        let closure = self.function(function);
        self.scopes.lasting -= 1;
        closure
    }

    pub(super) fn function(&mut self, function: &syntax::Function<'a>) -> Node {
        let outer = self.innermost.take();
        let (params, body) = self.with_parameters(&function.params, |this| match function.body {
            Body::Value(value) => this.value(value),
            Body::Block(block) => this.statement(block),
        });
        self.innermost = outer;
        Node::closure(self.program.functions.push(Function {
            label: label::USER,
            body,
            ..Function::new(function.name, params)
        }))
    }
}
