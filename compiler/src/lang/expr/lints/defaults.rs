//! The defaults that a script gives its inputs with `def`, which an executable makes options of.

use exprc_runtime::Kinds;

use super::Check;
use crate::lang::expr::ast::Binary::{Divide, Multiply, Subtract};
use crate::lang::expr::ast::{Assignment, ExprId, Kind, Name, Place, Unary};
use crate::lint::OwnDefault;

impl<'a> Check<'a> {
    /// Notes a statement of the top level that has the form `depth = def(depth, 3); // In mm`.
    pub(super) fn note_parameter(&mut self, id: ExprId) {
        let Kind::Assign(Place::Free(target) | Place::Root(target), Assignment::Plain, value) =
            self.outline.kind(id)
        else {
            return;
        };
        let Some((name, default)) = self.default(*value).filter(|(name, _)| *name == target) else {
            return;
        };
        let span = self.outline.extent(id);
        let after = &self.report.sources.get(span.file).text[span.end as usize..];
        let line = after.lines().next().unwrap_or_default();
        let comment = line.trim_start_matches([';', ' ', '\t']).strip_prefix("//");
        let default = OwnDefault {
            about: comment.unwrap_or_default().trim().to_owned(),
            is_assigned: true,
            ..default
        };
        self.report.linter.names.give_default(name, default);
    }

    /// Notes any other `def(depth, 3)`.
    pub(super) fn note_default(&mut self, id: ExprId) {
        if let Some((name, default)) = self.default(id) {
            self.report.linter.names.give_default(name, default);
        }
    }

    fn default(&self, id: ExprId) -> Option<(&'a Name, OwnDefault)> {
        let outline = self.outline;
        let ("def" | "defnz", &[first, value]) = outline.builtin_call(id)? else {
            return None;
        };
        let Kind::Read(Place::Free(name) | Place::Root(name)) = outline.kind(first) else {
            return None;
        };
        let span = outline.extent(value);
        let text = &self.report.sources.get(span.file).text[span.range()];
        let default = OwnDefault {
            text: text.lines().map(str::trim).collect::<Vec<_>>().join(" "),
            kinds: self.plain_kinds(value),
            ..OwnDefault::default()
        };
        Some((name, default))
    }

    /// The kinds of a value, where its form shows them.
    fn plain_kinds(&self, id: ExprId) -> Option<Kinds> {
        match self.outline.kind(id) {
            Kind::Number(_)
            | Kind::Unary(Unary::Minus, _)
            | Kind::Binary(Subtract | Multiply | Divide, ..) => Some(Kinds::FLOAT),
            Kind::Text(_) => Some(Kinds::STR),
            _ => None,
        }
    }
}
