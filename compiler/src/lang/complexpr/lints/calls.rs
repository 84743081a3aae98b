//! Calls whose arguments have the right types in the wrong order.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::lint::Lint;

use super::Check;
use crate::lang::complexpr::syntax::{Expr, ExprId};
use crate::tree::Const;

pub(super) static SWAPPED_ARGUMENTS: Lint = Lint::new(
    "swapped-arguments",
    "In complexpr `split` and `find` take the String last, as pipelines need. There is a warning \
     where that is a literal of one or two characters, which is more likely the part to look for.",
    &["exprc eval --lang complexpr 'let line = \"a,b\"; split(line, \",\")'"],
);

/// The most characters of a literal that is taken for a separator.
const SHORT: usize = 2;

impl Check<'_> {
    pub(super) fn argument_order(&mut self, id: ExprId) {
        let syntax = self.syntax;
        let Expr::Call(_, arguments) = syntax.expr(id) else {
            return;
        };
        let row = self.call(id).and_then(|call| call.row);
        let row = row.filter(|row| matches!(row.script, Some("split" | "find")));
        let length = |id| match syntax.expr(id) {
            Expr::Constant(Const::Str(text)) => Some(text.chars().count()),
            Expr::Constant(Const::Char(_)) => Some(1),
            _ => None,
        };
        if let (Some(row), &[first, last]) = (row, &arguments[..])
            && let Some(size @ 1..=SHORT) = length(last)
            && length(first).is_none_or(|other| other > size)
        {
            let warning = Diagnostic::warning(&SWAPPED_ARGUMENTS, "the arguments look swapped")
                .with_label(syntax.span(last), "this is the String that is searched")
                .with_hint(format!("its form is `{}`", row.usage));
            self.report.linter.warn(warning);
        }
    }
}
