//! complexpr's warnings, which are found in its syntax tree.

mod calls;
mod operators;
mod statements;

use exprc_runtime::diagnostic::lint::Lint;
use rustc_hash::FxHashMap;

use super::syntax::{Expr, ExprId, Stmt, Syntax};
use crate::lang::Unit;
use crate::lint::patterns::Reporter;
use crate::tree::Program;

pub(super) static LINTS: &[&Lint] = &[
    &calls::SWAPPED_ARGUMENTS,
    &operators::DESCENDING_RANGE,
    &operators::INTEGER_DIVISION,
    &statements::UNUSED_PIPELINE,
];

struct Check<'a> {
    syntax: &'a Syntax<'a>,
    program: &'a Program,
    /// Each name that the source binds, with its value if there is only one binding and that has
    /// one.
    bound: FxHashMap<&'a str, Option<ExprId>>,
    /// The value of each expression that is made of Int literals alone.
    integers: FxHashMap<ExprId, i64>,
    report: Reporter<'a>,
}

pub(super) fn check(unit: &mut Unit<'_>, syntax: &Syntax<'_>) {
    let mut check = Check {
        syntax,
        program: unit.program,
        bound: bindings(syntax),
        integers: FxHashMap::default(),
        report: Reporter {
            sources: unit.sources,
            linter: unit.linter,
        },
    };
    // Operands come before their operators.
    for id in syntax.expressions.keys() {
        check.operator(id);
        check.argument_order(id);
    }
    let shown = syntax.top_level.last().filter(|_| unit.mode.entry);
    check.statements(shown.copied());
}

fn bindings<'a>(syntax: &Syntax<'a>) -> FxHashMap<&'a str, Option<ExprId>> {
    let mut bound = FxHashMap::default();
    let mut bind = |name, value| {
        bound
            .entry(name)
            .and_modify(|it| *it = None)
            .or_insert(value);
    };
    for statement in syntax.statements.values() {
        match *statement {
            Stmt::Let(name, value) => bind(name, value),
            Stmt::For(name, ..) => bind(name, None),
            Stmt::Struct(id) => bind(syntax.structs[id].name, None),
            _ => {}
        }
    }
    for (expr, _) in syntax.expressions.values() {
        if let Expr::Function(function) = expr {
            function.params.iter().for_each(|name| bind(name, None));
        }
    }
    syntax.assigned.iter().for_each(|name| bind(name, None));
    bound
}
