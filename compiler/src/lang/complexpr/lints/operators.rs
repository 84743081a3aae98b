//! Operators that mean something else in complexpr than in a textbook.

use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, Fix};

use super::Check;
use crate::lang::complexpr::syntax::{Expr, ExprId, Level, Range};
use crate::tree::Const;

pub(super) static DESCENDING_RANGE: Lint = Lint::new(
    "descending-range",
    "A range in complexpr never counts down to a limit. With a negative step it is empty or \
     endless.",
    &["exprc eval --lang complexpr 'list(5..0:-1)'"],
);

pub(super) static INTEGER_DIVISION: Lint = Lint::new(
    "integer-division",
    "In complexpr `/` on two Ints drops the remainder, so `1/2` is 0. There is a warning where \
     both operands are made of literals, and a remainder is left.",
    &["exprc eval --lang complexpr '3/2 * a' --set a=1.5"],
);

impl Check<'_> {
    pub(super) fn operator(&mut self, id: ExprId) {
        let syntax = self.syntax;
        if let Some(number) = self.integer(id) {
            self.integers.insert(id, number);
        }
        match *syntax.expr(id) {
            Expr::Binary(operator, left, right) if operator.name == "div" => {
                self.division(id, left, right)
            }
            Expr::Binary(operator, base, exponent) if operator.level == Level::Power => {
                let is_odd = self.integers.get(&exponent).is_some_and(|it| it % 2 != 0);
                let is_negated = matches!(syntax.expr(base), Expr::Prefix("neg", _));
                if is_negated && !is_odd && !syntax.parentheses.contains_key(&base) {
                    self.report.negated_base(syntax.span(id), syntax.span(base));
                }
            }
            Expr::Binary(operator, left, right) if operator.is_test() => {
                // `a < b == true` does compare an outcome.
                let is_outcome = matches!(syntax.expr(right), Expr::Constant(Const::Bool(_)));
                if let Expr::Binary(first, _, middle) = *syntax.expr(left)
                    && first.is_test()
                    && !is_outcome
                    && !syntax.parentheses.contains_key(&left)
                {
                    self.report
                        .chained_comparison(syntax.span(id), syntax.extent(middle));
                }
            }
            Expr::Constant(_) => self.report.check_percent_after(syntax.span(id)),
            Expr::Range(range) => self.range(id, range),
            _ => {}
        }
    }

    fn integer(&self, id: ExprId) -> Option<i64> {
        let known = |id| self.integers.get(&id).copied();
        match *self.syntax.expr(id) {
            Expr::Constant(Const::Int(number)) => Some(number),
            Expr::Prefix("neg", operand) => known(operand)?.checked_neg(),
            Expr::Binary(operator, left, right) => {
                let (left, right) = (known(left)?, known(right)?);
                match operator.name {
                    "add" => left.checked_add(right),
                    "sub" => left.checked_sub(right),
                    "mul" => left.checked_mul(right),
                    "div" if left.checked_rem(right)? == 0 => Some(left / right),
                    "pow" => left.checked_pow(right.try_into().ok()?),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn division(&mut self, id: ExprId, left: ExprId, right: ExprId) {
        let (Some(&dividend), Some(&divisor)) =
            (self.integers.get(&left), self.integers.get(&right))
        else {
            return;
        };
        if dividend
            .checked_rem(divisor)
            .is_none_or(|remainder| remainder == 0)
        {
            return;
        }
        let (whole, left, right) = (
            self.syntax.span(id),
            self.syntax.extent(left),
            self.syntax.extent(right),
        );
        let is_decimal = |span| self.report.text(span).bytes().all(|it| it.is_ascii_digit());
        let fix = match [left, right].into_iter().find(|&it| is_decimal(it)) {
            Some(literal) => Fix::append(literal, ".0"),
            None => Fix::insert(whole, "1.0 * "),
        };
        let warning = Diagnostic::warning(&INTEGER_DIVISION, "this division drops its remainder")
            .with_label(whole, format!("this is {}", dividend / divisor));
        self.report
            .propose(warning, "to keep the fraction", fix, whole, "1.0 * a / b");
    }

    fn range(&mut self, id: ExprId, range: Range) {
        let step = range.step.and_then(|step| self.integers.get(&step));
        let (Some(limit), Some(&step @ ..0)) = (range.limit, step) else {
            return;
        };
        let whole = self.syntax.span(id);
        let warning =
            Diagnostic::warning(&DESCENDING_RANGE, "a range does not count down").at(whole);
        let [start, limit] =
            [range.start, limit].map(|it| self.report.quote(self.syntax.extent(it)));
        let (Some(start), Some(limit), -1) = (start, limit, step) else {
            return self
                .report
                .linter
                .warn(warning.with_hint("count up, and reverse that with `rev`"));
        };
        let code = match range.inclusive {
            true => format!("rev({limit}..={start})"),
            false => format!("rev(({limit} + 1)..={start})"),
        };
        self.report.propose(
            warning,
            "to count down",
            Fix::replace(whole, &code),
            whole,
            &code,
        );
    }
}
