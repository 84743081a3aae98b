//! Expreva's warnings, which are found in its syntax tree.

mod calls;
mod operators;
mod statements;

use exprc_runtime::builtin::Builtin;
use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::lang::expreva::TABLE;
use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{Expr, ExprId, Operator, Syntax};
use crate::lang::Unit;
use crate::lint::patterns::Reporter;
use crate::tree::Program;

pub(super) static LINTS: &[&Lint] = &[&operators::LENGTH_MEMBER];

struct Check<'a> {
    syntax: &'a Syntax,
    program: &'a Program,
    /// Each name that the source binds, with its value if there is only one binding and that has
    /// one.
    bound: FxHashMap<&'a str, Option<ExprId>>,
    /// The expressions of which only the truth is used.
    tested: FxHashSet<ExprId>,
    /// The blocks that are the only item of a list.
    only_items: FxHashSet<ExprId>,
    report: Reporter<'a>,
}

pub(super) fn check(unit: &mut Unit<'_>, syntax: &Syntax, root: ExprId) {
    let mut check = Check {
        syntax,
        program: unit.program,
        bound: FxHashMap::default(),
        tested: FxHashSet::default(),
        only_items: FxHashSet::default(),
        report: Reporter {
            sources: unit.sources,
            linter: unit.linter,
        },
    };
    syntax.ids().for_each(|id| check.survey(id));
    // The other warnings are about how a program is spelt.
    if !syntax.is_source {
        return;
    }
    for id in syntax.ids() {
        match &syntax[id] {
            Expr::Do(statements) => check.statements(id, statements),
            Expr::Call(..) => check.call(id),
            _ => check.operator(id),
        }
    }
    if unit.mode.entry {
        check.report.check_comment_after(syntax.extent(root));
    }
}

impl<'a> Check<'a> {
    /// Notes what `id` tells of its parts and of the names in it.
    fn survey(&mut self, id: ExprId) {
        let syntax = self.syntax;
        match syntax[id] {
            Expr::Assign(target, value) => {
                if let Expr::Name(name) | Expr::Scoped(_, name) = &syntax[target] {
                    self.bind(name, Some(value));
                }
            }
            Expr::Lambda(ref params, _) => params.iter().for_each(|it| self.bind(&it.name, None)),
            Expr::Binary(Operator::And | Operator::Or, a, b) => self.tested.extend([a, b]),
            Expr::Binary(Operator::Equal | Operator::NotEqual, a, b) => {
                if let (Expr::Name(name), Expr::Nil) | (Expr::Nil, Expr::Name(name)) =
                    (&syntax[a], &syntax[b])
                {
                    self.report.linter.names.expect_missing(name);
                }
            }
            Expr::If(test, then, _) => {
                self.tested.insert(test);
                if let (Expr::Name(name), Expr::Name(same)) = (&syntax[test], &syntax[then])
                    && name == same
                {
                    self.report.linter.names.expect_missing(name);
                }
            }
            Expr::Not(operand) => self.tested.extend([operand]),
            Expr::List(ref items) if items.len() == 1 => self.only_items.extend([items[0].value]),
            _ => {}
        }
    }

    fn bind(&mut self, name: &'a str, value: Option<ExprId>) {
        self.bound
            .entry(name)
            .and_modify(|it| *it = None)
            .or_insert(value);
    }

    /// The expression that `id` stands for: that of a variable which is assigned once, or itself.
    fn definition(&self, id: ExprId) -> &'a Expr {
        let value = match &self.syntax[id] {
            Expr::Name(name) if !self.is_from_outside(name) => {
                self.bound.get(&**name).copied().flatten()
            }
            _ => None,
        };
        &self.syntax[value.unwrap_or(id)]
    }

    fn is_from_outside(&self, name: &str) -> bool {
        self.program.is_hosted(name) || self.report.linter.names.is_supplied(name)
    }

    /// The library's row that `id` is sure to name.
    fn built_in(&self, id: ExprId) -> Option<&'static Builtin> {
        let Expr::Name(name) = &self.syntax[id] else {
            return None;
        };
        let is_hidden = self.bound.contains_key(&**name) || self.is_from_outside(name);
        TABLE.for_script(name).filter(|_| !is_hidden)
    }
}
