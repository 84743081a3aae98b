//! Calls with the wrong number of arguments, which Expreva accepts without a word.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Builtin;
use exprc_runtime::diagnostic::{Diagnostic, Fix};

use super::Check;
use crate::lang::expreva::syntax::{Expr, ExprId, Item, Operator};
use crate::lint::patterns::{IGNORED_ARGUMENT, MISSING_ARGUMENT};

/// The ways to call a built-in function, as its documentation begins with them.
pub(super) struct Forms(Vec<&'static str>);

impl Forms {
    pub fn of(row: &'static Builtin) -> Self {
        let usage = row.doc.split_once("`:").unwrap_or_default().0;
        Self(usage.split('`').filter(|it| it.contains('(')).collect())
    }

    pub fn is_curried(&self) -> bool {
        self.0.iter().any(|form| form.contains("->"))
    }

    pub fn first(&self) -> &'static str {
        self.0.first().copied().unwrap_or_default()
    }

    /// How many arguments it can use, with the subject of a curried one; `None` for any number.
    fn most(&self) -> Option<usize> {
        let count = |form: &&str| form.split(',').count() + usize::from(self.is_curried());
        let is_fixed = self.0.iter().all(|form| !form.contains("..."));
        self.0.iter().map(count).max().filter(|_| is_fixed)
    }
}

impl Check<'_> {
    pub(super) fn call(&mut self, id: ExprId) {
        let syntax = self.syntax;
        let Expr::Call(callee, ref arguments) = syntax[id] else {
            return;
        };
        if arguments.iter().any(|it| it.is_spread) {
            return;
        }
        if let Some(row) = self.built_in(callee) {
            return self.call_of_built_in(id, row, arguments, 0);
        }
        match self.definition(callee) {
            Expr::Call(curried, subject)
                if subject.len() == 1 && matches!(syntax[callee], Expr::Call(..)) =>
            {
                if let Some(row) = self
                    .built_in(*curried)
                    .filter(|&it| Forms::of(it).is_curried())
                {
                    self.call_of_built_in(id, row, arguments, 1);
                }
            }
            Expr::Lambda(params, _) if params.iter().all(|it| !it.is_rest) => {
                if let Some(extra) = arguments.get(params.len()) {
                    let hint = format!("the function takes only {}", params.len());
                    let warning = self.ignored(extra, "there is no parameter for this argument");
                    self.report.linter.warn(warning.with_hint(hint));
                }
            }
            _ => {}
        }
    }

    fn ignored(&self, argument: &Item, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(&IGNORED_ARGUMENT, message)
            .with_label(self.syntax.extent(argument.value), "this is ignored")
    }

    /// Checks a call of `row`, which has `earlier` arguments from a call before.
    fn call_of_built_in(
        &mut self,
        id: ExprId,
        row: &'static Builtin,
        arguments: &[Item],
        earlier: usize,
    ) {
        let (forms, name, whole) = (
            Forms::of(row),
            row.script.unwrap_or_default(),
            self.syntax.span(id),
        );
        let usage = format!("its form is `{}`", forms.first());
        match (name, arguments, forms.most()) {
            ("min" | "max", [only], _) if self.is_number(only.value) => {
                self.report.extreme_of_one(whole, name)
            }
            ("log" | "ln", [x, base], _) => {
                let warning = self.ignored(
                    base,
                    format!("`{name}` is the natural logarithm, and takes no base"),
                );
                let [x, base] = [x, base].map(|it| self.report.quote(self.syntax.extent(it.value)));
                let Some((x, base)) = x.zip(base) else {
                    return self
                        .report
                        .linter
                        .warn(warning.with_hint("divide by the logarithm of the base"));
                };
                let code = match &*base {
                    "10" | "2" => format!("log{base}({x})"),
                    _ => format!("(log({x}) / log({base}))"),
                };
                self.report.propose(
                    warning,
                    "for that base",
                    Fix::replace(whole, &code),
                    whole,
                    &code,
                );
            }
            (_, _, Some(most)) if earlier + arguments.len() > most => {
                let warning = self.ignored(
                    &arguments[most - earlier],
                    format!("`{name}` gets too many arguments"),
                );
                self.report.linter.warn(warning.with_hint(usage));
            }
            // Only these can do without their last arguments.
            ("round" | "range" | "sort", [_, ..], _) => {}
            (_, _, Some(most)) if !forms.is_curried() && arguments.len() < most => {
                let warning = Diagnostic::warning(
                    &MISSING_ARGUMENT,
                    format!("`{name}` gets too few arguments"),
                );
                self.report.linter.warn(warning.at(whole).with_hint(usage));
            }
            _ => {}
        }
    }

    fn is_number(&self, id: ExprId) -> bool {
        match *self.definition(id) {
            Expr::Number(_) => true,
            Expr::Binary(operator, ..) => operator.level() >= Operator::Add.level(),
            _ => self.supplied_kinds(id) == Some(Kinds::FLOAT),
        }
    }
}
