//! Calls, and operators and library functions as values.

use exprc_runtime::builtin::Builtin;
use exprc_runtime::source::Span;

use super::super::syntax::{Expr, ExprId, Stage};
use super::Lowering;
use crate::tree::{Function, Node};

/// A call that is sure to give a library function all its arguments.
pub(super) struct LibraryCall {
    pub row: &'static Builtin,
    pub arguments: Vec<ExprId>,
    /// Whether the last argument comes through `|>`, and so is evaluated first.
    pub piped: bool,
    pub span: Span,
}

impl Lowering<'_> {
    /// Recognises `f(a, b)`, `a |> f` and `b |> f(a)`.
    pub(super) fn library_call(&mut self, id: ExprId) -> Option<LibraryCall> {
        let (callee, written, piped) = match self.syntax.expr(id) {
            Expr::Call(callee, written) => (*callee, &written[..], None),
            &Expr::Pipe(piped, Stage::Apply, f) => match self.syntax.expr(f) {
                Expr::Call(callee, written) if !written.is_empty() => {
                    (*callee, &written[..], Some(piped))
                }
                _ => (f, &[][..], Some(piped)),
            },
            _ => return None,
        };
        let Expr::Name(name) = self.syntax.expr(callee) else {
            return None;
        };
        let row = self.known_function(name)?;
        let arguments: Vec<_> = written.iter().copied().chain(piped).collect();
        row.accepts(arguments.len()).then(|| LibraryCall {
            row,
            arguments,
            piped: piped.is_some(),
            span: self.syntax.span(id),
        })
    }

    /// `f(..)` or `x |> f`.
    pub(super) fn call(&mut self, id: ExprId) -> Node {
        if let Some(call) = self.library_call(id) {
            return self.consumer(&call).unwrap_or_else(|| self.direct(&call));
        }
        let span = self.syntax.span(id);
        match self.syntax.expr(id) {
            Expr::Call(callee, arguments) => {
                if let Some(call) = self.host_call(*callee, arguments, span) {
                    return call;
                }
                self.check_count(*callee, arguments.len(), span);
                let (callee, arguments) = (self.callee(*callee), self.values(arguments));
                self.call_value(callee, arguments, span)
            }
            &Expr::Pipe(argument, _, f) => self.holding([argument], |this, argument| {
                let callee = this.callee(f);
                this.call_value(callee, argument.into(), span)
            }),
            _ => unreachable!("this is no call"),
        }
    }

    fn direct(&mut self, call: &LibraryCall) -> Node {
        let apply = |this: &mut Self, written, piped: Option<Node>| {
            let mut arguments = this.values(written);
            arguments.extend(piped);
            this.program.op(call.row.name, arguments).at(call.span)
        };
        match &call.arguments[..] {
            [written @ .., last] if call.piped && !written.is_empty() => {
                self.holding([*last], |this, [last]| apply(this, written, Some(last)))
            }
            all => apply(self, all, None),
        }
    }

    fn check_count(&mut self, callee: ExprId, given: usize, span: Span) {
        if let Expr::Name(name) = self.syntax.expr(callee)
            && let Some(row) = self.known_function(name)
            && (given == 0 || given > row.parameters.len())
        {
            let wanted = row.parameters.len();
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{name}` takes {wanted} argument{plural}, but gets {given}");
            self.linter.will_fail(span, &message, None);
        }
    }

    fn callee(&mut self, id: ExprId) -> Node {
        match self.syntax.expr(id) {
            Expr::Name(name) => self.read_callee(name, self.syntax.span(id)),
            _ => self.value(id),
        }
    }

    /// A call of any value. The prelude's `miscall` makes partial functions, and words errors.
    pub(super) fn call_value(&mut self, callee: Node, arguments: Vec<Node>, span: Span) -> Node {
        let otherwise = self.program.miscall(arguments.len());
        Node::call_value(callee, arguments, otherwise).at(span)
    }

    /// The prelude's or runtime's `function` as a value, which prints by `name` and `label`.
    pub(super) fn wrapper(
        &mut self,
        function: &'static str,
        arity: usize,
        name: &str,
        label: u32,
    ) -> Node {
        let program = &mut *self.program;
        let func = self.memory.wrappers.entry(function).or_insert_with(|| {
            let params = program.temporaries(arity);
            let body = program.op(function, Node::get_all(&params));
            program.functions.push(Function {
                label,
                body,
                library: true,
                ..Function::new(name, params)
            })
        });
        Node::closure(*func)
    }
}
