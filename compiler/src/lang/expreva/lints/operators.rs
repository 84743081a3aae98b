//! Operators that mean something else in Expreva than in a textbook or in JavaScript.

use exprc_runtime::Kinds;
use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, Fix};
use exprc_runtime::source::Span;

use super::Check;
use crate::lang::expreva::syntax::{Expr, ExprId, Operator};

pub(super) static LENGTH_MEMBER: Lint = Lint::new(
    "length-member",
    "A list in Expreva has no members but its items, so its `length`, `size` or `count` is nil.",
    &["exprc eval --lang expreva 'xs = [4, 5]; 10 + xs.length'"],
);

impl Check<'_> {
    pub(super) fn operator(&mut self, id: ExprId) {
        let syntax = self.syntax;
        match syntax[id] {
            Expr::Binary(Operator::Power, base, exponent) => {
                let is_odd = matches!(syntax[exponent], Expr::Number(it) if it.abs() % 2.0 == 1.0);
                if self.report.text(syntax.extent(base)).starts_with('-') && !is_odd {
                    self.report.negated_base(syntax.span(id), syntax.span(base));
                }
            }
            Expr::Binary(Operator::Or, left, right) => self.alternative(id, left, right),
            // A spreadsheet's `(x = 2) * a`.
            Expr::Binary(Operator::Multiply, left, right) => {
                self.condition(left);
                self.condition(right);
            }
            Expr::Binary(operator, left, right) if is_comparison(operator) => {
                // `a < b == true` does compare an outcome.
                if let Expr::Binary(first, _, middle) = syntax[left]
                    && is_comparison(first)
                    && !matches!(syntax[right], Expr::Bool(_))
                    && !syntax.parentheses.contains_key(&left)
                {
                    self.report
                        .chained_comparison(syntax.span(id), syntax.extent(middle));
                }
            }
            Expr::Assign(..) if self.tested.contains(&id) => self.condition(id),
            Expr::Number(_) => self.report.check_percent_after(syntax.span(id)),
            Expr::Member(list, key) => self.member(id, list, key),
            _ => {}
        }
    }

    fn condition(&mut self, id: ExprId) {
        let syntax = self.syntax;
        if let Expr::Assign(target, value) = syntax[id]
            && self.is_literal(value)
        {
            self.report
                .assignment_as_condition(syntax.extent(target), syntax.extent(value));
        }
    }

    fn is_literal(&self, id: ExprId) -> bool {
        matches!(
            self.syntax[id],
            Expr::Number(_) | Expr::Str(_) | Expr::List(_) | Expr::Object(_)
        )
    }

    fn alternative(&mut self, id: ExprId, left: ExprId, right: ExprId) {
        let syntax = self.syntax;
        if !self.is_literal(right) {
            return;
        }
        let literal = syntax.extent(right);
        let previous = match syntax[left] {
            Expr::Binary(Operator::Or, _, previous) => previous,
            _ => left,
        };
        match syntax[previous] {
            Expr::Binary(Operator::Equal, subject, _) => {
                self.report.literal_as_alternative(
                    syntax.span(id),
                    syntax.extent(subject),
                    literal,
                );
            }
            Expr::Name(_) | Expr::Member(..) | Expr::Scoped(..) if !self.tested.contains(&id) => {
                let default = |x: &str, value: &str| format!("({x} ? {x} : {value})");
                self.report
                    .literal_as_default(syntax.extent(left), literal, default);
            }
            _ => {}
        }
    }

    fn member(&mut self, id: ExprId, list: ExprId, key: ExprId) {
        let Expr::Str(key) = &self.syntax[key] else {
            return;
        };
        if matches!(&**key, "length" | "len" | "size" | "count") && self.is_list(list) {
            let (whole, list) = (self.syntax.span(id), self.syntax.extent(list));
            let warning =
                Diagnostic::warning(&LENGTH_MEMBER, format!("a list has no member `{key}`"))
                    .with_label(whole, "this is always nil");
            let start = list.end;
            let fix = Fix::replace(Span { start, ..whole }, "->size");
            self.report
                .propose(warning, "to count its items", fix, whole, "xs->size");
        }
    }

    fn is_list(&self, id: ExprId) -> bool {
        let gives_list = |callee| {
            let row = self.built_in(callee);
            row.is_some_and(|it| matches!(it.script, Some("range" | "keys" | "filter")))
        };
        match *self.definition(id) {
            Expr::List(_) => true,
            Expr::Call(callee, _) => match self.syntax[callee] {
                Expr::Call(curried, _) => gives_list(curried),
                _ => gives_list(callee),
            },
            _ => self.supplied_kinds(id) == Some(Kinds::LIST),
        }
    }

    /// The kinds of the variable `id`, if only the host gives it a value.
    pub(super) fn supplied_kinds(&self, id: ExprId) -> Option<Kinds> {
        let Expr::Name(name) = &self.syntax[id] else {
            return None;
        };
        let var = self
            .program
            .find_global(name)
            .filter(|_| !self.bound.contains_key(&**name))?;
        self.program.globals[self.program.variables[var].global?].supplied
    }
}

fn is_comparison(operator: Operator) -> bool {
    operator.level() == Operator::Less.level()
}
