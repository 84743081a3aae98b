//! Operators. Comparisons and logic work on booleans, and make a number only if one is needed.

use exprc_runtime::source::Span;

use super::Lowering;
use super::dispatch::Request;
use super::library::{as_boolean, number_of};
use crate::lang::expr::ast::{Binary, ExprId, Kind, Unary};
use crate::tree::{Node, Prim};

impl Lowering<'_> {
    /// Whether an expression is true, as a boolean.
    pub(super) fn condition(&mut self, id: ExprId) -> Node {
        if let Kind::Number(number) = self.ast[id].kind {
            return Node::bool(number != 0.0);
        }
        let span = self.ast[id].span;
        as_boolean(self.value(id)).unwrap_or_else(|value| self.op("truth", vec![value], span))
    }

    pub(super) fn unary(&mut self, operator: Unary, operand: ExprId, span: Span) -> Node {
        let name = match (operator, &self.ast[operand].kind) {
            (Unary::Not, _) => return number_of(self.condition(operand).not()),
            (Unary::Minus, Kind::Number(number)) => return Node::float(-number),
            (Unary::Minus, _) => "negate",
            (Unary::Plus, _) => "affirm",
            (Unary::Complement, _) => "complement",
        };
        let operand = self.value(operand);
        self.op(name, vec![operand], span)
    }

    /// `a == b`. Loops over text compare `text.at(i)`, which then need not become a string.
    fn equality(&mut self, a: ExprId, b: ExprId, span: Span) -> Node {
        let mut name = "equal";
        let operands = [a, b].map(|id| match &self.ast[id].kind {
            Kind::Method(text, method, index) if &**method == "at" && index.len() == 1 => {
                name = "equal_character";
                self.member(Request::Character, *text, index, self.ast[id].span)
            }
            _ => self.value(id),
        });
        self.op(name, operands.into(), span)
    }

    pub(super) fn binary(&mut self, operator: Binary, a: ExprId, b: ExprId, span: Span) -> Node {
        let mut apply = |name| {
            let operands = self.values(&[a, b]);
            self.op(name, operands, span)
        };
        match operator {
            Binary::Add => apply("add"),
            Binary::Subtract => apply("subtract"),
            Binary::Multiply => apply("multiply"),
            Binary::Divide => apply("divide"),
            Binary::Remainder => apply("remainder"),
            Binary::Power => apply("pow"),
            Binary::BitAnd => apply("bit_and"),
            Binary::BitOr => apply("bit_or"),
            Binary::BitXor => apply("bit_xor"),
            Binary::ShiftLeft => apply("shift_left"),
            Binary::ShiftRight => apply("shift_right"),
            Binary::Equal => number_of(self.equality(a, b, span)),
            Binary::NotEqual => number_of(self.equality(a, b, span).not()),
            Binary::Less => number_of(apply("less")),
            Binary::LessOrEqual => number_of(apply("less_or_equal")),
            Binary::Greater => number_of(apply("greater")),
            Binary::GreaterOrEqual => number_of(apply("greater_or_equal")),
            Binary::And => number_of(self.condition(a).and(self.condition(b))),
            Binary::Or => number_of(self.condition(a).or(self.condition(b))),
            Binary::Xor => {
                let sides = vec![self.condition(a), self.condition(b)];
                number_of(Node::prim(Prim::Xor, sides))
            }
        }
    }
}
