//! Expr's warnings, which are found in its syntax tree.

mod caret;
mod conditions;
mod defaults;
mod outline;
mod values;

use exprc_runtime::diagnostic::lint::Lint;

use super::ast::{Ast, Binary, ExprId, Item, Kind, Place};
use crate::lang::Unit;
use crate::lint::patterns::Reporter;
use outline::Outline;

pub(super) static LINTS: &[&Lint] = &[
    &caret::XOR_AS_POWER,
    &conditions::BIT_PRECEDENCE,
    &conditions::EMPTY_IF,
    &conditions::OBJECT_AS_CONDITION,
];

struct Check<'a> {
    outline: &'a Outline<'a>,
    report: Reporter<'a>,
}

pub(super) fn check(unit: &mut Unit<'_>, ast: &Ast) {
    let (outline, is_entry) = (Outline::of(ast, unit.program.host.clone()), unit.mode.entry);
    let mut check = Check {
        outline: &outline,
        report: unit.reporter(),
    };
    for item in &ast.items {
        if let &Item::Statement(id, _) = item {
            check.note_parameter(id);
        }
    }
    for id in outline.ids() {
        check.note_optional_name(id);
        check.note_default(id);
        check.condition(id);
        check.value(id);
    }
    check.carets();
    if let (true, Some(&Item::Statement(last, _))) = (is_entry, ast.items.last()) {
        check.report.check_comment_after(outline.extent(last));
    }
}

impl Check<'_> {
    /// Notes a variable that `id` tests for none, since the script then expects it to be missing.
    fn note_optional_name(&mut self, id: ExprId) {
        let outline = self.outline;
        let is_none = |id| {
            outline
                .builtin_call(id)
                .is_some_and(|(name, _)| name == "none")
        };
        let tested = match (outline.kind(id), outline.builtin_call(id)) {
            (_, Some(("def" | "defnz" | "exists" | "notexists" | "isnum", &[first, ..]))) => first,
            (&Kind::Method(receiver, ref name, _), _) if name.starts_with("is_") => receiver,
            (&Kind::Binary(Binary::Equal | Binary::NotEqual, a, b), _) if is_none(b) => a,
            (&Kind::Binary(Binary::Equal | Binary::NotEqual, a, b), _) if is_none(a) => b,
            _ => return,
        };
        if let Kind::Read(Place::Free(name) | Place::Root(name)) = outline.kind(tested) {
            self.report.linter.names.expect_missing(name);
        }
    }
}
