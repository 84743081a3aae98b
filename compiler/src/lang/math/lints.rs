//! The warnings. There are few, since most that is doubtful is refused.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::lint::Lint;

use super::syntax::{Kind, Syntax};
use crate::lang::Unit;

pub(super) static LINTS: &[&Lint] = &[&SPREADSHEET_ORDER];

static SPREADSHEET_ORDER: Lint = Lint::new(
    "spreadsheet-order",
    "`ATAN2` in capitals may come from a spreadsheet, which takes `x` first. In `math` it takes \
     `y` first, as C and NumPy do. Write it in small letters once the order is right.",
    &["exprc eval -l math 'ATAN2(1, 2)'"],
);

pub(super) fn check(unit: &mut Unit<'_>, syntax: &Syntax<'_>) {
    for expr in syntax.exprs.values() {
        match expr.kind {
            Kind::Number(_) => unit.reporter().check_percent_after(expr.span),
            Kind::Call(name, _) if name.text == "ATAN2" => {
                let message = "`ATAN2` takes `y` first here, and `x` first in spreadsheets";
                let warning = Diagnostic::warning(&SPREADSHEET_ORDER, message).at(name.span);
                unit.linter.warn(warning.with_hint("write `atan2(y, x)`"));
            }
            _ => {}
        }
    }
    if let Some(result) = syntax.result {
        unit.reporter().check_comment_after(syntax.span(result));
    }
}
