//! Statements that do nothing, and conditions that test nothing.

use exprc_runtime::builtin::{Builtin, Effect};
use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, Fix};
use exprc_runtime::lang::complexpr::TABLE;
use rustc_hash::FxHashSet;

use super::Check;
use crate::lang::complexpr::syntax::{Body, Expr, ExprId, Stage, Stmt, StmtId};
use crate::lint::patterns::{MISSING_ARGUMENT, Reporter};

pub(super) static UNUSED_PIPELINE: Lint = Lint::new(
    "unused-pipeline",
    "complexpr's `|:` and `|?` are lazy. As a statement such a pipeline never calls its function, \
     because nothing takes its items.",
    &["echo '[1, 2] |: println;' | exprc run --lang complexpr -"],
);

/// A call of a function that is known by its name.
pub(super) struct Call<'a> {
    name: &'a str,
    given: usize,
    wanted: usize,
    /// The library's row, unless the program defines the function.
    pub row: Option<&'static Builtin>,
}

impl<'a> Check<'a> {
    /// Goes through all statements but the one whose value is `shown`.
    pub(super) fn statements(&mut self, shown: Option<StmtId>) {
        let syntax = self.syntax;
        let last_of_body = |(expr, _): &(Expr<'_>, _)| match expr {
            Expr::Function(function) => match function.body {
                Body::Block(body) => match &syntax.statements[body] {
                    Stmt::Block(statements) => statements.last().copied(),
                    _ => None,
                },
                Body::Value(_) => None,
            },
            _ => None,
        };
        let ending: FxHashSet<_> = syntax
            .expressions
            .values()
            .filter_map(last_of_body)
            .collect();
        for (id, statement) in &syntax.statements {
            match *statement {
                Stmt::Expr(value) if Some(id) != shown => {
                    self.discarded(value, ending.contains(&id))
                }
                Stmt::If(ref arms, _) => arms.iter().for_each(|&(test, _)| self.condition(test)),
                Stmt::While(test, _) => self.condition(test),
                _ => {}
            }
        }
    }

    fn condition(&mut self, id: ExprId) {
        let syntax = self.syntax;
        if let Expr::Assign(target, None, value) = *syntax.expr(id)
            && matches!(syntax.expr(value), Expr::Constant(_) | Expr::Name(_))
            && !syntax.parentheses.contains_key(&id)
        {
            self.report
                .assignment_as_condition(syntax.extent(target), syntax.extent(value));
        }
        self.is_partial(id, "this gives a function, which is always true");
    }

    fn discarded(&mut self, id: ExprId, ends_function: bool) {
        let syntax = self.syntax;
        let whole = syntax.extent(id);
        if self.is_partial(id, "this only makes a function that waits for the rest") {
            return;
        }
        let subject = match *syntax.expr(id) {
            Expr::Pipe(_, Stage::Map | Stage::Filter, _) => {
                let warning = Diagnostic::warning(&UNUSED_PIPELINE, "nothing takes the items of this pipeline")
                    .at(whole)
                    .with_hint("for its effects, use a `for` loop; for its items, keep the result of `|> list`");
                return self.report.linter.warn(warning);
            }
            Expr::Binary(operator, target, value) if operator.name == "eq" && !ends_function => {
                return self
                    .report
                    .discarded_comparison(syntax.extent(target), syntax.extent(value));
            }
            Expr::Binary(operator, left, _) => Some(left).filter(|_| !operator.is_test()),
            Expr::Call(_, ref arguments) if self.only_computes(id) => arguments.first().copied(),
            Expr::Name(_) | Expr::Constant(_) | Expr::Index(..) | Expr::Field(..)
                if ends_function =>
            {
                None
            }
            Expr::Prefix(..) | Expr::Not(_) | Expr::List(_) | Expr::Construct(..) => None,
            _ => return,
        };
        let warning = Reporter::discarded(whole);
        match subject.filter(|&it| matches!(syntax.expr(it), Expr::Name(_))) {
            _ if ends_function => {
                let fix = Fix::insert(whole, "return ");
                self.report.propose(
                    warning,
                    "to give it to the caller",
                    fix,
                    whole,
                    "return ...",
                );
            }
            Some(variable) => self.report.discarded_update(whole, syntax.span(variable)),
            None => self
                .report
                .linter
                .warn(warning.with_hint("assign it, print it or return it")),
        }
    }

    /// Warns if `id` is a partial application, and tells whether it is.
    fn is_partial(&mut self, id: ExprId, label: &str) -> bool {
        let Some(call) = self
            .call(id)
            .filter(|it| (1..it.wanted).contains(&it.given))
        else {
            return false;
        };
        let message = format!(
            "`{}` takes {} arguments, but gets {}",
            call.name, call.wanted, call.given
        );
        let warning =
            Diagnostic::warning(&MISSING_ARGUMENT, message).with_label(self.syntax.span(id), label);
        let hint = match call.row {
            Some(row) => format!("its form is `{}`", row.usage),
            None => format!("give it all {}", call.wanted),
        };
        self.report.linter.warn(warning.with_hint(hint));
        true
    }

    fn only_computes(&self, id: ExprId) -> bool {
        let row = self.call(id).and_then(|call| call.row);
        // `rev` is the prelude's, and so has no declared effect. `assert` is there to fail.
        row.is_some_and(|row| {
            row.name == "rev" || row.effect <= Effect::Reads && row.name != "assert"
        })
    }

    /// Recognises `f(a, b)`, `a |> f` and `b |> f(a)`.
    pub(super) fn call(&self, id: ExprId) -> Option<Call<'a>> {
        let syntax = self.syntax;
        let (called, piped) = match *syntax.expr(id) {
            Expr::Pipe(_, Stage::Apply, function) => (function, 1),
            _ => (id, 0),
        };
        let (callee, given) = match syntax.expr(called) {
            Expr::Call(callee, arguments) => (*callee, arguments.len() + piped),
            _ => (called, piped),
        };
        let &Expr::Name(name) = syntax.expr(callee) else {
            return None;
        };
        if self.program.is_hosted(name) || self.report.linter.names.is_supplied(name) {
            return None;
        }
        let (wanted, row) = match self.bound.get(name) {
            Some(&value) => match syntax.expr(value?) {
                Expr::Function(function) => (function.params.len(), None),
                _ => return None,
            },
            None => {
                let row = TABLE.for_script(name).filter(|row| row.is_called())?;
                (row.parameters.len(), Some(row))
            }
        };
        Some(Call {
            name,
            given,
            wanted,
            row,
        })
    }
}
