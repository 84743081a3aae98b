//! Statements whose values are lost. Since statements need no separator, text that was meant as one
//! expression often parses as several: `0.5 a b`, `a--b`, `v[1]`.

use exprc_runtime::builtin::Effect;
use exprc_runtime::diagnostic::{Diagnostic, Fix};
use exprc_runtime::source::Span;

use super::Check;
use super::calls::Forms;
use crate::lang::expreva::syntax::{Expr, ExprId, Operator};
use crate::lint::patterns::{DISCARDED_VALUE, MISSING_ARGUMENT, Reporter};

/// The built-ins that change nothing, beside those that are declared pure.
const ONLY_COMPUTE: [&str; 7] = [
    "size", "keys", "slice", "search", "filter", "range", "round",
];

impl Check<'_> {
    pub(super) fn statements(&mut self, block: ExprId, statements: &[ExprId]) {
        let is_on_one_line = |&a: &ExprId, &b: &ExprId| {
            let gap = self.report.text(self.gap(a, b));
            gap.chars().all(|it| it == ' ' || it == '\t')
        };
        let runs: Vec<_> = statements.chunk_by(is_on_one_line).collect();
        for (position, run) in runs.iter().enumerate() {
            // A pasted `−` reads as a name, and the warning about that name tells so.
            if run.iter().any(|&it| self.is_pasted_sign(it)) {
                continue;
            }
            let lost = &run[..run.len() - usize::from(position + 1 == runs.len())];
            if !self.is_one_expression(block, run, lost) {
                lost.iter().for_each(|&statement| self.discarded(statement));
            }
        }
    }

    fn is_pasted_sign(&self, id: ExprId) -> bool {
        let is_sign = |it: char| !it.is_ascii() && !it.is_alphanumeric();
        matches!(&self.syntax[id], Expr::Name(name) if name.starts_with(is_sign))
    }

    fn gap(&self, before: ExprId, after: ExprId) -> Span {
        let (before, after) = (self.syntax.extent(before), self.syntax.extent(after));
        Span::new(before.file, before.end as usize..after.start as usize)
    }

    /// Warns if a `run` of statements with only spaces between them was meant as one, and tells
    /// whether it was. The values of the `lost` ones are not used.
    fn is_one_expression(&mut self, block: ExprId, run: &[ExprId], lost: &[ExprId]) -> bool {
        let wastes = lost.iter().any(|&it| self.only_computes(it));
        let joints = run
            .windows(2)
            .filter_map(|pair| self.joint(block, pair[0], pair[1], wastes));
        let (purposes, fixes): (Vec<_>, Vec<_>) = joints.unzip();
        let Some(purpose) = purposes.first() else {
            return false;
        };
        let whole = self
            .syntax
            .extent(run[0])
            .to(self.syntax.extent(run[run.len() - 1]));
        let message = format!(
            "these are {} statements, so a value is thrown away",
            run.len()
        );
        let warning = Diagnostic::warning(&DISCARDED_VALUE, message).at(whole);
        let edits = fixes.into_iter().flat_map(|fix| fix.edits).collect();
        self.report
            .propose(warning, purpose, Fix { edits }, whole, "a * b");
        true
    }

    /// What was probably meant where the statement `after` follows `before`, and how to write it.
    /// Without a value that their line `wastes`, only a missing space is evidence.
    fn joint(
        &self,
        block: ExprId,
        before: ExprId,
        after: ExprId,
        wastes: bool,
    ) -> Option<(&'static str, Fix)> {
        let syntax = self.syntax;
        let (gap, left, right) = (
            self.gap(before, after),
            syntax.extent(before),
            syntax.extent(after),
        );
        let (left_text, right_text) = (self.report.text(left), self.report.text(right));
        let is_assignment = matches!(syntax[after], Expr::Assign(..));
        if let Some(operand) = left_text
            .strip_suffix("--")
            .or(left_text.strip_suffix("++"))
        {
            // `i++ j` is spaced as two statements, and `a--b` and `a -- b` as one.
            let is_infix = gap.range().is_empty() || operand.ends_with(' ');
            let signs = Span::new(
                gap.file,
                left.start as usize + operand.trim_end().len()..gap.end as usize,
            );
            let (purpose, code) = match left_text.ends_with('-') {
                true => ("to subtract a negative", " - -"),
                false => ("to add", " + "),
            };
            return (is_infix && !is_assignment).then(|| (purpose, Fix::replace(signs, code)));
        }
        if right_text.starts_with('[') && gap.range().is_empty() {
            let list = self.leftmost_list(after)?;
            let (open, close) = (list.start as usize, list.end as usize);
            let fix = Fix::replace(Span::new(gap.file, open..open + 1), ".(");
            return Some((
                "for an item",
                fix.and(Fix::replace(Span::new(gap.file, close - 1..close), ")")),
            ));
        }
        if !wastes || is_assignment || self.only_acts(before) || self.only_acts(after) {
            return None;
        }
        Some(if self.only_items.contains(&block) {
            ("for several items", Fix::replace(gap, ", "))
        } else if self
            .built_in(before)
            .is_some_and(|it| !Forms::of(it).first().is_empty())
        {
            (
                "to call it",
                Fix::replace(gap, "(").and(Fix::append(right, ")")),
            )
        } else {
            ("to multiply", Fix::replace(gap, " * "))
        })
    }

    /// The list of one item with which `id` begins.
    fn leftmost_list(&self, id: ExprId) -> Option<Span> {
        let start = self.syntax.extent(id).start;
        let first = |&id: &ExprId| {
            let mut parts = self.syntax[id].parts().into_iter();
            parts.find(|&part| self.syntax.extent(part).start == start)
        };
        let list = std::iter::successors(Some(id), first).last()?;
        matches!(&self.syntax[list], Expr::List(items) if items.len() == 1)
            .then(|| self.syntax.span(list))
    }

    fn only_acts(&self, id: ExprId) -> bool {
        let is_print = |callee| {
            self.built_in(callee)
                .is_some_and(|it| it.script == Some("print"))
        };
        matches!(self.syntax[id], Expr::Call(callee, _) if is_print(callee))
    }

    /// Whether the statement `id` is pointless unless its value is used.
    fn only_computes(&self, id: ExprId) -> bool {
        match self.syntax[id] {
            Expr::Number(_)
            | Expr::Name(_)
            | Expr::Scoped(..)
            | Expr::Member(..)
            | Expr::Not(_) => true,
            Expr::Binary(operator, ..) => !matches!(operator, Operator::And | Operator::Or),
            Expr::Call(mut callee, _) => {
                if let Expr::Call(curried, _) = self.syntax[callee] {
                    callee = curried;
                }
                self.built_in(callee).is_some_and(|row| {
                    row.effect == Effect::Pure
                        || ONLY_COMPUTE.contains(&row.script.unwrap_or_default())
                })
            }
            _ => false,
        }
    }

    fn discarded(&mut self, id: ExprId) {
        let syntax = self.syntax;
        let whole = syntax.extent(id);
        match syntax[id] {
            Expr::Call(callee, ref subject) if subject.len() == 1 && !subject[0].is_spread => {
                if let Some(forms) = self
                    .built_in(callee)
                    .map(Forms::of)
                    .filter(Forms::is_curried)
                {
                    let warning =
                        Diagnostic::warning(&MISSING_ARGUMENT, "this call has only its subject")
                            .with_label(whole, "this only makes a function that waits for the rest")
                            .with_hint(format!("its form is `{}`", forms.first()));
                    return self.report.linter.warn(warning);
                }
            }
            Expr::Binary(Operator::Equal, target, value) if syntax[target].is_target() => {
                return self
                    .report
                    .discarded_comparison(syntax.extent(target), syntax.extent(value));
            }
            _ => {}
        }
        if self.only_computes(id) {
            let hint = "only the last statement gives a value; assign this one, or print it";
            self.report
                .linter
                .warn(Reporter::discarded(whole).with_hint(hint));
        }
    }
}
