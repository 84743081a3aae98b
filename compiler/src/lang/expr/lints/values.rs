//! Values that are computed in vain, or are not what they seem.

use exprc_runtime::builtin::Effect;
use exprc_runtime::diagnostic::Fix;

use super::Check;
use super::outline::Fate;
use crate::lang::expr::ast::{Binary, ExprId, Kind, Place};
use crate::lang::expr::lower::library;
use crate::lint::patterns::Reporter;

impl Check<'_> {
    pub(super) fn value(&mut self, id: ExprId) {
        let outline = self.outline;
        if let Some((name @ ("min" | "max"), [_])) = outline.builtin_call(id) {
            self.report.extreme_of_one(outline.ast[id].span, name);
        }
        if let Kind::Number(_) = outline.kind(id) {
            self.report.check_percent_after(outline.ast[id].span);
        }
        if outline.fate(id) == Fate::Discarded {
            self.discarded(id);
        }
    }

    fn discarded(&mut self, id: ExprId) {
        let outline = self.outline;
        let whole = outline.extent(id);
        let is_variable =
            |id| matches!(outline.kind(id), Kind::Read(_)) && !outline.has_parentheses(id);
        let subject = match *outline.kind(id) {
            Kind::Binary(Binary::And | Binary::Or, ..) => return,
            Kind::Binary(Binary::Equal, target, value) if is_variable(target) => {
                let (target, value) = (outline.extent(target), outline.extent(value));
                return self.report.discarded_comparison(target, value);
            }
            Kind::Binary(_, left, _) => Some(left).filter(|_| !outline.is_comparison(id)),
            Kind::Unary(..) => None,
            Kind::Property(_, ref name) | Kind::Read(Place::Free(ref name))
                if self.is_routine(id, name) =>
            {
                let fix = Fix::append(whole, "()");
                return self.report.propose(
                    Reporter::discarded(whole),
                    "to call it",
                    fix,
                    whole,
                    "f()",
                );
            }
            Kind::Method(receiver, ref name, _) if self.only_computes(name) => Some(receiver),
            _ => match outline.builtin_call(id) {
                Some((name, &[first, ..]))
                    if library::function(name).is_some_and(|it| it.effect == Effect::Pure) =>
                {
                    Some(first)
                }
                _ => return,
            },
        };
        match subject.filter(|&it| is_variable(it)) {
            Some(variable) => self
                .report
                .discarded_update(whole, outline.extent(variable)),
            None => {
                let hint = "assign it, print it or return it";
                self.report
                    .linter
                    .warn(Reporter::discarded(whole).with_hint(hint));
            }
        }
    }

    /// Whether `id`, which reads `name`, names a function or a method.
    fn is_routine(&self, id: ExprId, name: &str) -> bool {
        match self.outline.kind(id) {
            Kind::Read(place) => {
                self.outline.functions.contains_key(name)
                    && self.outline.assignments(place).is_empty()
            }
            _ => {
                self.outline.may_be_own_method(name)
                    || library::members().any(|it| it.is_method && it.name == name)
            }
        }
    }

    /// Whether `method` does nothing but make a new value. Strings and numbers never change.
    fn only_computes(&self, method: &str) -> bool {
        let mut rows = library::members()
            .filter(|it| it.is_method && it.name == method)
            .peekable();
        rows.peek().is_some()
            && !self.outline.may_be_own_method(method)
            && rows.all(|it| matches!(it.type_name, "string" | "number") || method == "slice")
    }
}
