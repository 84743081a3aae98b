//! The last expression, and what a host is told of it.

use exprc_runtime::diagnostic::Diagnostic;

use super::{Lowering, Type};
use crate::lang::math::syntax::{ExprId, Kind, Spelling};
use crate::tree::Node;

const REDUCTIONS: [&str; 4] = ["sum", "prod", "min", "max"];

impl<'a> Lowering<'a, '_> {
    pub(super) fn result(&mut self, id: ExprId) -> Node {
        let call = self.outermost_reduction(id);
        let result = match call.filter(|_| self.unit.mode.numexpr) {
            Some((name, &[argument])) => {
                self.unit.outline.reduction = Some(name);
                self.expr(argument)
            }
            // Nobody adds a literal this way, but numexpr takes it for an axis.
            Some(("sum" | "prod", &[_, axis])) if self.is_literal(axis) => {
                let error = Diagnostic::error("a reduction takes no axis");
                let hint = "evaluate the argument, and reduce that array along the axis";
                self.refuse(error.at(self.syntax.span(axis)).with_hint(hint))
            }
            _ => self.expr(id),
        };
        self.unit.outline.is_boolean = result.ty == Type::Boolean;
        result.node
    }

    fn is_literal(&self, id: ExprId) -> bool {
        match self.syntax.exprs[id].kind {
            Kind::Prefix("-", inner) => matches!(self.syntax.exprs[inner].kind, Kind::Number(_)),
            Kind::Number(_) => true,
            _ => false,
        }
    }

    /// The name and arguments of the call that `id` is, if numexpr has a reduction of that name.
    fn outermost_reduction(&self, mut id: ExprId) -> Option<(&'static str, &'a [ExprId])> {
        let syntax = self.syntax;
        while let Kind::Brackets(inner) = syntax.exprs[id].kind {
            id = inner;
        }
        let Kind::Call(name, arguments) = &syntax.exprs[id].kind else {
            return None;
        };
        let is_own =
            self.functions.has(name.text) || self.unit.program.has_host_function(name.text);
        let is_hidden = is_own && name.spelling == Spelling::Plain;
        let reduction = REDUCTIONS.into_iter().find(|it| *it == name.text);
        Some((reduction.filter(|_| !is_hidden)?, arguments))
    }
}
