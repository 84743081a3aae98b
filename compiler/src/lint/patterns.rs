//! The mistakes that several languages allow. A front end recognises each in its own syntax tree,
//! and has it reported here, so that it has one name and one wording.

use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, Fix};
use exprc_runtime::source::{Sources, Span};

use super::Linter;

pub(super) static ASSIGNMENT_AS_CONDITION: Lint = Lint::new(
    "assignment-as-condition",
    "A condition assigns a constant or a variable with `=`, where `==` would compare. A \
     spreadsheet's `(x = 2) * a` does so too. If an `if` or a `while` is meant to assign, put the \
     assignment in parentheses of its own.",
    &["exprc eval 'tool = 2; if(tool = 5) { 10; } else { 20; }'"],
);

pub(super) static CHAINED_COMPARISON: Lint = Lint::new(
    "chained-comparison",
    "`a < x < b` compares the outcome of `a < x` with `b`. It does not test that `x` lies between \
     the two.",
    &["exprc eval '0 < x < 10' --set x=50"],
);

pub(super) static COMMENT_AS_DIVISION: Lint = Lint::new(
    "comment-as-division",
    "In Expr and Expreva `//` starts a comment, so a formula that divides with it, as Python does, \
     ends there.",
    &["exprc eval 'n // 2' --set n=7"],
);

pub(crate) static DISCARDED_VALUE: Lint = Lint::new(
    "discarded-value",
    "A statement computes a value that nothing uses. Expreva needs no separator between \
     statements, so there a product without `*`, `a--b` and `v[1]` each read as two.",
    &[
        "exprc eval --lang expreva '0.5 a b' --set a=3 --set b=4",
        "exprc eval \"s = ' a '; s.trim(); s\"",
    ],
);

pub(super) static EXTREME_OF_ONE: Lint = Lint::new(
    "extreme-of-one",
    "`min` or `max` of one number is that number. A formula sees one row at a time, so it cannot \
     find the extreme of a column.",
    &["exprc eval 'w / max(w)' --set w=4"],
);

pub(crate) static IGNORED_ARGUMENT: Lint = Lint::new(
    "ignored-argument",
    "A call passes an argument for which the function has no parameter. Expreva and ExprML ignore \
     it.",
    &["exprc eval --lang expreva 'log(100, 10)'"],
);

pub(super) static LITERAL_IN_LOGIC: Lint = Lint::new(
    "literal-in-logic",
    "In Expr and Expreva `||` gives true or false, never one of its operands. So `x || 5` is no \
     default, and `x == 1 || 2` is always true.",
    &["exprc eval 'x == 1 || 2' --set x=7"],
);

pub(crate) static MISSING_ARGUMENT: Lint = Lint::new(
    "missing-argument",
    "A call has too few arguments, which is no error. complexpr and Expreva's curried built-ins \
     give a function that waits for the rest, and do nothing. Expreva's maths takes a missing \
     number as 0.",
    &["exprc eval --lang complexpr 'let xs = [1]; push(2); xs'"],
);

pub(super) static NEGATED_BASE: Lint = Lint::new(
    "negated-base",
    "In Expreva and complexpr a sign binds tighter than `^`, so `-a^2` squares `-a`. In a textbook \
     it negates the square. Parentheses say which is meant.",
    &["exprc eval --lang expreva 'exp(-a^2)' --set a=1"],
);

pub(super) static PERCENT_AS_REMAINDER: Lint = Lint::new(
    "percent-as-remainder",
    "`%` gives the remainder of a division. A spreadsheet's `5%` is therefore an error, unless a \
     sign follows it: `a * 5% - b` is `(a * 5) % -b`.",
    &["exprc eval 'price * 5% - rebate' --set price=200 --set rebate=3"],
);

/// Reports the patterns that a front end finds in a source.
pub(crate) struct Reporter<'a> {
    pub sources: &'a Sources,
    pub linter: &'a mut Linter,
}

impl<'a> Reporter<'a> {
    pub fn text(&self, span: Span) -> &'a str {
        &self.sources.get(span.file).text[span.range()]
    }

    /// The code at `span`, unless it is too long to quote in a hint.
    pub fn quote(&self, span: Span) -> Option<String> {
        self.quote_fixed(&Fix::default(), span)
    }

    /// The same, as it reads after `fix`.
    pub fn quote_fixed(&self, fix: &Fix, span: Span) -> Option<String> {
        fix.quote(&self.sources.get(span.file).text, span)
    }

    /// The place of `symbol` between two operands.
    pub fn operator(&self, left: Span, symbol: &str, right: Span) -> Option<Span> {
        let start = left.end as usize;
        let gap = self.text(Span::new(left.file, start..right.start as usize));
        let start = start + gap.find(symbol)?;
        Some(Span::new(left.file, start..start + symbol.len()))
    }

    /// Reports `warning` with a `fix` inside `whole`. The hint is its `purpose`, and the code as
    /// it would then read, or an `example` of the same if that is long.
    pub fn propose(
        &mut self,
        warning: Diagnostic,
        purpose: &str,
        fix: Fix,
        whole: Span,
        example: &str,
    ) {
        let code = self.quote_fixed(&fix, whole);
        let hint = format!("{purpose}, write `{}`", code.as_deref().unwrap_or(example));
        self.linter.warn(warning.with_hint(hint).with_fix(fix));
    }

    /// `target = value` is a condition.
    pub fn assignment_as_condition(&mut self, target: Span, value: Span) {
        let Some(sign) = self.operator(target, "=", value) else {
            return;
        };
        let warning = Diagnostic::warning(&ASSIGNMENT_AS_CONDITION, "this condition assigns");
        let (fix, whole) = (Fix::replace(sign, "=="), target.to(value));
        self.propose(warning.at(sign), "to compare", fix, whole, "a == b");
    }

    /// `whole` is two comparisons that share the operand `middle`.
    pub fn chained_comparison(&mut self, whole: Span, middle: Span) {
        let warning = Diagnostic::warning(&CHAINED_COMPARISON, "comparisons do not chain")
            .with_label(whole, "the second one gets the outcome of the first");
        match self.quote(middle) {
            Some(operand) => {
                let fix = Fix::append(middle, format!(" && {operand}"));
                self.propose(warning, "to test both", fix, whole, "a < x && x < b");
            }
            None => self
                .linter
                .warn(warning.with_hint("join two comparisons with `&&`")),
        }
    }

    /// Looks at what follows the `last` statement of a formula or an entry.
    pub fn check_comment_after(&mut self, last: Span) {
        let text = &self.sources.get(last.file).text;
        let rest = text[last.end as usize..].trim_start_matches([' ', '\t']);
        let Some(comment) = rest.strip_prefix("//").map(str::trim) else {
            return;
        };
        let is_in_word = |it: char| it.is_alphanumeric() || it == '_' || it == '.';
        let first = comment
            .split(|it| !is_in_word(it))
            .next()
            .unwrap_or_default();
        let names = &self.linter.names;
        let starts_as_operand = first.parse::<f64>().is_ok()
            || comment.starts_with('(')
            || names.is_supplied(first)
            || names.is_declared(first);
        let words: Vec<_> = comment.split_whitespace().collect();
        let is_prose =
            |pair: &[&str]| pair[0].ends_with(is_in_word) && pair[1].starts_with(is_in_word);
        if starts_as_operand && !text.trim().contains('\n') && !words.windows(2).any(is_prose) {
            let start = text.len() - rest.len();
            let warning = Diagnostic::warning(&COMMENT_AS_DIVISION, "`//` starts a comment")
                .with_label(
                    Span::new(last.file, start..text.trim_end().len()),
                    "this is ignored",
                )
                .with_hint("to divide and round down, write `floor(a / b)`");
            self.linter.warn(warning);
        }
    }

    /// Looks at what follows a `literal`, for a `%` that makes it a percentage.
    pub fn check_percent_after(&mut self, literal: Span) {
        let text = &self.sources.get(literal.file).text;
        let Some(rest) = text[literal.end as usize..].strip_prefix('%') else {
            return;
        };
        // `7%-3` is a remainder by a negative number.
        if !matches!(
            rest.trim_start().as_bytes(),
            [b'+', ..] | [b'-', b' ' | b'(' | b'A'.., ..]
        ) {
            return;
        }
        let end = literal.end + 1;
        let whole = Span { end, ..literal };
        let code = format!("({} / 100.0)", self.text(literal));
        let message = "`%` gives a remainder, not a percentage";
        let warning = Diagnostic::warning(&PERCENT_AS_REMAINDER, message).at(whole);
        self.propose(
            warning,
            "for a percentage",
            Fix::replace(whole, &code),
            whole,
            &code,
        );
    }

    /// A warning that the value of the statement at `span` is not used.
    pub fn discarded(span: Span) -> Diagnostic {
        Diagnostic::warning(&DISCARDED_VALUE, "this value is thrown away").at(span)
    }

    /// The statement `target == value`.
    pub fn discarded_comparison(&mut self, target: Span, value: Span) {
        if let Some(sign) = self.operator(target, "==", value) {
            let (whole, fix) = (target.to(value), Fix::replace(sign, "="));
            self.propose(Self::discarded(whole), "to assign", fix, whole, "a = b");
        }
    }

    /// The statement `whole` makes a new value from that of `variable`.
    pub fn discarded_update(&mut self, whole: Span, variable: Span) {
        let name = self.text(variable);
        let warning = Self::discarded(whole).with_label(variable, "this does not change");
        let fix = Fix::insert(whole, format!("{name} = "));
        self.propose(
            warning,
            "to keep the result",
            fix,
            whole,
            &format!("{name} = ..."),
        );
    }

    /// `call` is `min` or `max` of one number.
    pub fn extreme_of_one(&mut self, call: Span, function: &str) {
        let message = format!("`{function}` of one number is that number");
        let hint = format!(
            "`{function}` compares its arguments, as in `{function}(a, b)`; it cannot see the other \
             rows of a column"
        );
        let warning = Diagnostic::warning(&EXTREME_OF_ONE, message).at(call);
        self.linter.warn(warning.with_hint(hint));
    }

    /// `whole` is `subject == ... || literal`.
    pub fn literal_as_alternative(&mut self, whole: Span, subject: Span, literal: Span) {
        let message = "this literal is compared with nothing";
        let warning = Diagnostic::warning(&LITERAL_IN_LOGIC, message).at(literal);
        if let Some(subject) = self.quote(subject) {
            let fix = Fix::insert(literal, format!("{subject} == "));
            self.propose(
                warning,
                "to test for either",
                fix,
                whole,
                "x == 1 || x == 2",
            );
        }
    }

    /// The value of `left || literal` is used. `default` spells the choice between the two.
    pub fn literal_as_default(
        &mut self,
        left: Span,
        literal: Span,
        default: fn(&str, &str) -> String,
    ) {
        let (whole, message) = (left.to(literal), "`||` gives true or false, not an operand");
        let warning = Diagnostic::warning(&LITERAL_IN_LOGIC, message).at(whole);
        // In `a || b || 5`, mending the last `||` alone would leave the first as it is.
        let left = self.quote(left).filter(|code| !code.contains("||"));
        match left.zip(self.quote(literal)) {
            Some((left, literal)) => {
                let code = default(&left, &literal);
                self.propose(
                    warning,
                    "for a default",
                    Fix::replace(whole, &code),
                    whole,
                    &code,
                );
            }
            None => {
                let hint = format!("for a default, write `{}`", default("x", "5"));
                self.linter.warn(warning.with_hint(hint));
            }
        }
    }

    /// `power` has the `base`, which begins with a minus that no parentheses enclose.
    pub fn negated_base(&mut self, power: Span, base: Span) {
        let start = power.start + 1;
        let fixes = [
            Fix::surround(Span { start, ..power }, "(", ")"),
            Fix::surround(base, "(", ")"),
        ];
        let quotes = fixes.each_ref().map(|fix| self.quote_fixed(fix, power));
        let [negated_power, negative_base] = match quotes {
            [Some(first), Some(second)] => [first, second],
            _ => ["-(a^2)", "(-a)^2"].map(String::from),
        };
        let warning = Diagnostic::warning(&NEGATED_BASE, "the sign is applied before the power")
            .with_label(base, "this is the base")
            .with_hint(format!(
                "to negate the power, write `{negated_power}`; to keep this meaning, `{negative_base}`"
            ));
        self.linter
            .warn(fixes.into_iter().fold(warning, Diagnostic::with_fix));
    }
}
