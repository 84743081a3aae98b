//! Conditions that do not test what they seem to.

use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, Fix};

use super::Check;
use super::outline::{Fate, Outline};
use crate::lang::expr::ast::{Assignment, Binary, ExprId, Kind, Place, Unary};

pub(super) static BIT_PRECEDENCE: Lint = Lint::new(
    "bit-precedence",
    "In Expr, as in C, a comparison binds tighter than `&` and `|`, so `x & 1 == 0` is \
     `x & (1 == 0)`.",
    &["exprc eval 'x & 1 == 0' --set x=6"],
);

pub(super) static EMPTY_IF: Lint = Lint::new(
    "empty-if",
    "In Expr a `;` straight after `if(...)` is its whole body, so what follows always runs.",
    &["exprc eval \"armed = 0; if(armed); { print('M3'); }\""],
);

pub(super) static OBJECT_AS_CONDITION: Lint = Lint::new(
    "object-as-condition",
    "In Expr every object is true. A dialog gives a map whatever the operator answers, `load` gives \
     the image whether or not it could be read, and a function that is not called is an object too.",
    &["echo \"if(msg_yes_no().show()) { print('M3'); };\" | exprc check -"],
);

/// How many variables and functions a value is followed through.
const MAX_STEPS: usize = 3;
/// A variable that is assigned more often than this is not followed.
const MAX_ASSIGNMENTS: usize = 8;

/// An object of the library that is easily taken for an outcome.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Object {
    /// A message dialog, not yet shown.
    Dialog,
    /// What such a dialog gives.
    Answer,
    Image,
    /// What an image's `load`, `save` or `create` gives.
    ChangedImage,
}

impl Check<'_> {
    pub(super) fn condition(&mut self, id: ExprId) {
        let outline = self.outline;
        if outline.fate(id) == Fate::Tested {
            self.tested(id);
        }
        match *outline.kind(id) {
            Kind::If(_, body, None) if self.report.text(outline.ast[body].span) == ";" => {
                let semicolon = outline.ast[body].span;
                let warning = Diagnostic::warning(&EMPTY_IF, "this `if` has no body")
                    .with_label(semicolon, "it ends here")
                    .with_hint("remove the `;`");
                self.report
                    .linter
                    .warn(warning.with_fix(Fix::replace(semicolon, "")));
            }
            Kind::Binary(Binary::BitAnd | Binary::BitOr, left, right) => self.bits(id, left, right),
            Kind::Binary(Binary::Or, left, right) => self.alternative(id, left, right),
            Kind::Binary(Binary::Multiply, left, right) => {
                self.spreadsheet_test(left);
                self.spreadsheet_test(right);
            }
            Kind::Conditional(test, ..) => self.spreadsheet_test(test),
            Kind::Binary(operator, left, right) if outline.is_comparison(id) => {
                self.comparison(id, operator, left, right);
            }
            _ => {}
        }
    }

    fn tested(&mut self, id: ExprId) {
        let outline = self.outline;
        let whole = outline.extent(id);
        let (what, member) = match (outline.object(id, MAX_STEPS), outline.kind(id)) {
            (Some(Object::Dialog), _) => {
                ("a dialog is true, and this one is not shown", ".show().ok")
            }
            (Some(Object::Answer), _) => ("a dialog's result is true, whatever the answer", ".ok"),
            (Some(Object::ChangedImage), _) => {
                ("an image is true, even after a failure", ".error == ''")
            }
            (_, Kind::Read(place @ Place::Free(name)))
                if outline
                    .functions
                    .get(&**name)
                    .is_some_and(|it| it.params.is_empty())
                    && outline.assignments(place).is_empty() =>
            {
                ("a function is true, and this one is not called", "()")
            }
            (_, &Kind::Assign(_, Assignment::Plain, value)) if !outline.has_parentheses(id) => {
                if outline.is_literal(value) || matches!(outline.kind(value), Kind::Read(_)) {
                    let target = outline.ast[id].span;
                    self.report
                        .assignment_as_condition(target, outline.extent(value));
                }
                return;
            }
            _ => return,
        };
        let fix = match member.contains(' ') {
            true => Fix::surround(whole, "(", format!("{member})")),
            false => Fix::append(whole, member),
        };
        let warning = Diagnostic::warning(&OBJECT_AS_CONDITION, what).at(whole);
        self.report.propose(
            warning,
            "to test the outcome",
            fix,
            whole,
            &format!("x{member}"),
        );
    }

    /// Looks for the `(x = 2)` of `(x = 2) * a` or `(x = 2) ? a : b`. An assignment needs its
    /// parentheses there, so they do not show that it is meant.
    fn spreadsheet_test(&mut self, id: ExprId) {
        let outline = self.outline;
        if let Kind::Assign(_, Assignment::Plain, value) = *outline.kind(id)
            && outline.has_parentheses(id)
            && outline.is_literal(value)
        {
            self.report
                .assignment_as_condition(outline.ast[id].span, outline.extent(value));
        }
    }

    fn comparison(&mut self, id: ExprId, operator: Binary, left: ExprId, right: ExprId) {
        let outline = self.outline;
        if let Kind::Binary(first, _, middle) = *outline.kind(left)
            && first.precedence() == operator.precedence()
            && !outline.has_parentheses(left)
        {
            let (whole, middle) = (outline.bare_extent(id), outline.extent(middle));
            return self.report.chained_comparison(whole, middle);
        }
        for (answer, other) in [(left, right), (right, left)] {
            if !outline.is_literal(other)
                || outline.object(answer, MAX_STEPS) != Some(Object::Answer)
            {
                continue;
            }
            let message = "a dialog's result is a map, which equals no number or string";
            let (whole, answer) = (outline.bare_extent(id), outline.extent(answer));
            let warning = Diagnostic::warning(&OBJECT_AS_CONDITION, message).at(answer);
            match outline.kind(other) {
                Kind::Number(_) => {
                    let fix = Fix::append(answer, ".ok");
                    self.report
                        .propose(warning, "to test the answer", fix, whole, "x.ok");
                }
                _ => self
                    .report
                    .linter
                    .warn(warning.with_hint("its `.ok` tells a yes")),
            }
        }
    }

    fn bits(&mut self, id: ExprId, left: ExprId, right: ExprId) {
        let outline = self.outline;
        if let Kind::Binary(Binary::Equal | Binary::NotEqual, mask, _) = *outline.kind(right)
            && !outline.has_parentheses(right)
            && !outline.is_test(left, MAX_STEPS)
            && !matches!(
                outline.kind(left),
                Kind::Binary(Binary::BitAnd | Binary::BitOr, ..)
            )
            && outline.ast[id].span.range().len() == 1
        {
            let message = "the comparison is made before the operation on bits";
            let warning = Diagnostic::warning(&BIT_PRECEDENCE, message)
                .with_label(outline.extent(right), "this is 0 or 1");
            let fix = Fix::surround(outline.extent(left).to(outline.extent(mask)), "(", ")");
            let whole = outline.bare_extent(id);
            self.report.propose(
                warning,
                "to compare the bits",
                fix,
                whole,
                "(x & mask) == 0",
            );
        }
    }

    fn alternative(&mut self, id: ExprId, left: ExprId, right: ExprId) {
        let outline = self.outline;
        // 0 and 1 are the spellings of false and true, as in `debugging || 1`.
        if !outline.is_literal(right) || matches!(outline.kind(right), Kind::Number(0.0 | 1.0)) {
            return;
        }
        let literal = outline.extent(right);
        let previous = match *outline.kind(left) {
            Kind::Binary(Binary::Or, _, previous) => previous,
            _ => left,
        };
        match *outline.kind(previous) {
            // In `x == 1 || 2 || 3`, the first literal has the warning.
            _ if previous != left && outline.is_literal(previous) => {}
            Kind::Binary(Binary::Equal, subject, _) => {
                let (whole, subject) = (outline.bare_extent(id), outline.extent(subject));
                self.report.literal_as_alternative(whole, subject, literal);
            }
            _ if outline.fate(id) == Fate::Used && !outline.is_comparison(left) => {
                let default = |x: &str, value: &str| format!("def({x}, {value})");
                self.report
                    .literal_as_default(outline.extent(left), literal, default);
            }
            _ => {}
        }
    }
}

impl Outline<'_> {
    pub(super) fn is_comparison(&self, id: ExprId) -> bool {
        let levels = [Binary::Equal, Binary::Less].map(Binary::precedence);
        matches!(self.kind(id), Kind::Binary(operator, ..) if levels.contains(&operator.precedence()))
    }

    /// Whether `id` looks like a truth value, through `steps` variables.
    fn is_test(&self, id: ExprId, steps: usize) -> bool {
        match self.kind(id) {
            Kind::Unary(Unary::Not, _) | Kind::Binary(Binary::And | Binary::Or, ..) => true,
            Kind::Method(_, name, _) => name.starts_with("is_"),
            Kind::Read(place) => {
                let first = self.assignments(place).first();
                steps > 0 && first.is_some_and(|&value| self.is_test(value, steps - 1))
            }
            _ => {
                self.is_comparison(id)
                    || matches!(
                        self.builtin_call(id),
                        Some(("isnum" | "exists" | "notexists", _))
                    )
            }
        }
    }

    fn is_literal(&self, id: ExprId) -> bool {
        matches!(self.kind(id), Kind::Number(_) | Kind::Text(_))
    }

    /// The object that `id` is sure to be, looking through `steps` variables and functions.
    fn object(&self, mut id: ExprId, steps: usize) -> Option<Object> {
        const MAX_CHAIN: usize = 12;
        let mut chain = Vec::new();
        while let Kind::Method(receiver, name, _) = self.kind(id)
            && chain.len() < MAX_CHAIN
        {
            chain.push(&**name);
            id = *receiver;
        }
        let call = |object, method: &&str| match (object, *method) {
            (Object::Dialog, "show") => Some(Object::Answer),
            (Object::Dialog, "on_result" | "click_ok" | "click_close" | "to_string") => None,
            (Object::Dialog, setter) if !setter.starts_with("is_") => Some(Object::Dialog),
            (Object::Image | Object::ChangedImage, "load" | "save" | "create") => {
                Some(Object::ChangedImage)
            }
            _ => None,
        };
        chain.iter().rev().try_fold(self.receiver(id, steps)?, call)
    }

    /// The same, for what is no call of a method.
    fn receiver(&self, id: ExprId, steps: usize) -> Option<Object> {
        let values: Vec<ExprId> = match (self.builtin_call(id), self.kind(id)) {
            (Some(("msg_yes_no" | "msg_ok_cancel" | "msg_password", _)), _) => {
                return Some(Object::Dialog);
            }
            (Some(("image_data", _)), _) => return Some(Object::Image),
            (_, &Kind::Return(Some(value))) => vec![value],
            (_, Kind::Read(place)) if self.assignments(place).len() <= MAX_ASSIGNMENTS => {
                self.assignments(place).to_vec()
            }
            (None, Kind::Call { path, .. }) => {
                let statements = &self.functions.get(&*path.name)?.statements;
                vec![
                    statements
                        .last()
                        .filter(|_| statements.len() <= MAX_ASSIGNMENTS)?
                        .expr,
                ]
            }
            _ => return None,
        };
        let steps = steps.checked_sub(1)?;
        let mut objects = values.into_iter().map(|value| self.object(value, steps));
        let first = objects.next()??;
        // `if(dialog)` on a variable asks whether it has been made yet.
        let is_held = matches!(self.kind(id), Kind::Read(_)) && self.fate(id) == Fate::Tested;
        let is_telling = !is_held || first == Object::Answer;
        (is_telling && objects.all(|object| object == Some(first))).then_some(first)
    }
}
