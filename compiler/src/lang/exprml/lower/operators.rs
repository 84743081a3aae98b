//! Operators. All operands are evaluated first, and only then are their types checked.

use super::Lowering;
use crate::lang::exprml::syntax::{ExprId, Kind, Operator, Place};
use crate::tree::{Node, Prim, Steps};

/// Adding less than this to a finite number cannot overflow: it is lost in the rounding first.
const HARMLESS_TERM: f64 = 1e290;
/// `flat` of a longer literal is a loop.
const MAX_JOINED: usize = 8;

/// What an operand must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Boolean,
    Number,
    String,
    Array,
    Object,
    Collection,
}

impl Type {
    /// The prelude's function that checks for it.
    fn checker(self) -> &'static str {
        match self {
            Self::Boolean => "boolean",
            Self::Number => "number",
            Self::String => "string",
            Self::Array => "array",
            Self::Object => "object",
            Self::Collection => "collection",
        }
    }
}

/// The type of an operator's operands and that of its result, where there is just one.
fn signature(operator: Operator) -> (Option<Type>, Option<Type>) {
    use Operator as Op;
    let closed = |only| (Some(only), Some(only));
    match operator {
        Op::Len => (Some(Type::Collection), Some(Type::Number)),
        Op::Abort => (Some(Type::String), None),
        Op::Eq | Op::Neq | Op::Lt | Op::Lte | Op::Gt | Op::Gte => (None, Some(Type::Boolean)),
        Op::Not | Op::And | Op::Or => closed(Type::Boolean),
        Op::Floor | Op::Ceil | Op::Min | Op::Max => closed(Type::Number),
        Op::Add | Op::Sub | Op::Mul | Op::Div => closed(Type::Number),
        Op::Cat => closed(Type::String),
        Op::Flat => closed(Type::Array),
        Op::Merge => closed(Type::Object),
    }
}

impl Lowering<'_> {
    /// An expression, and at once the check of its type.
    pub(super) fn typed(&mut self, id: ExprId, wanted: Type) -> Node {
        let value = self.expr(id);
        self.check(value, id, wanted)
    }

    /// Checks `value`, which is that of `id`, unless the form of `id` tells its type.
    fn check(&mut self, value: Node, id: ExprId, wanted: Type) -> Node {
        let evident = match &self.syntax.expressions[id].kind {
            Kind::Bool(_) => Some(Type::Boolean),
            Kind::Number(_) => Some(Type::Number),
            Kind::Str(_) => Some(Type::String),
            Kind::Array(_) => Some(Type::Array),
            Kind::Object(_) => Some(Type::Object),
            Kind::Operation(operator, ..) => signature(*operator).1,
            _ => None,
        };
        match evident == Some(wanted) {
            true => value,
            false => self.op_with_path(wanted.checker(), vec![value], self.place(id)),
        }
    }

    /// `key` is the place of the operator's name, and `whole` that of its mapping.
    pub(super) fn operation(
        &mut self,
        operator: Operator,
        ids: &[ExprId],
        key: &Place,
        whole: &Place,
    ) -> Node {
        if let (Operator::Flat, None) = (operator, &self.scope)
            && let Kind::Array(parts) = &self.syntax.expressions[ids[0]].kind
            && (2..=MAX_JOINED).contains(&parts.len())
        {
            return self.concatenation(parts, key);
        }
        let mut steps = Steps::default();
        let mut operands: Vec<_> = ids
            .iter()
            .map(|&id| self.evaluate(id, &mut steps))
            .collect();
        if let Some(wanted) = signature(operator).0 {
            let checked = |(value, &id)| self.check(value, id, wanted);
            operands = operands.into_iter().zip(ids).map(checked).collect();
        }
        let own_path = Place {
            span: key.span,
            path: whole.path.clone(),
        };
        let place = match operator {
            Operator::Sub | Operator::Div | Operator::Abort => &own_path,
            _ => key,
        };
        let mut result = self.apply(operator, operands, place);
        if self.may_overflow(operator, ids) {
            result = self.op_with_path("finite", vec![result], place);
        }
        steps.ending_with(result)
    }

    /// `flat: { arr: parts }`, with no array around the parts, so that the first can grow in place.
    fn concatenation(&mut self, parts: &[ExprId], place: &Place) -> Node {
        let mut steps = Steps::default();
        let parts: Vec<_> = (parts.iter().map(|&id| self.evaluate(id, &mut steps))).collect();
        let checked = |part| self.op_with_path("array", vec![part], place);
        let parts = parts.into_iter().map(checked).collect();
        let joined = self.fold("list_concat", parts, place);
        steps.ending_with(joined.expect("there are parts"))
    }

    fn apply(&mut self, operator: Operator, operands: Vec<Node>, place: &Place) -> Node {
        let fold = |operands: Vec<Node>, prim| {
            let operands = operands.into_iter();
            operands.reduce(|a, b| Node::prim(prim, vec![a, b]))
        };
        match operator {
            Operator::Len => Node::prim(Prim::IntToFloat, vec![self.op("size", operands, place)]),
            Operator::Not => Node::prim(Prim::Not, operands),
            Operator::Flat => self.op_with_path("flatten", operands, place),
            Operator::Floor => Node::prim(Prim::FFloor, operands),
            Operator::Ceil => Node::prim(Prim::FCeil, operands),
            Operator::Abort => self.raise("ABORTED", place, Node::seq(operands), ""),
            Operator::Sub => Node::prim(Prim::FSub, operands),
            Operator::Div => Node::prim(Prim::FDiv, operands),
            Operator::Eq => self.op_with_path("equal", operands, place),
            Operator::Neq => self.op_with_path("equal", operands, place).not(),
            Operator::Lt | Operator::Lte | Operator::Gt | Operator::Gte => {
                self.op_with_path(operator.name(), operands, place)
            }
            Operator::Add => fold(operands, Prim::FAdd).unwrap_or(Node::float(0.0)),
            Operator::Mul => fold(operands, Prim::FMul).unwrap_or(Node::float(1.0)),
            // The checks stop at the first operand that decides.
            Operator::And => operands
                .into_iter()
                .reduce(Node::and)
                .unwrap_or(Node::bool(true)),
            Operator::Or => operands
                .into_iter()
                .reduce(Node::or)
                .unwrap_or(Node::bool(false)),
            Operator::Cat => self
                .fold("str_concat", operands, place)
                .unwrap_or(Node::str("")),
            Operator::Merge => {
                let merged = self.fold("merge_two", operands, place);
                merged.unwrap_or_else(|| self.object(Vec::new(), place))
            }
            Operator::Min | Operator::Max => {
                let pick = if operator == Operator::Min {
                    "least"
                } else {
                    "greatest"
                };
                self.fold(pick, operands, place)
                    .expect("the parser wants an operand")
            }
        }
    }

    fn fold(&mut self, name: &str, operands: Vec<Node>, place: &Place) -> Option<Node> {
        let operands = operands.into_iter();
        operands.reduce(|a, b| self.op(name, vec![a, b], place))
    }

    /// Every number is finite, so `n - 1` or `n / 2` needs no check of its result.
    fn may_overflow(&self, operator: Operator, ids: &[ExprId]) -> bool {
        let is_literal = |id: ExprId, harmless: fn(f64) -> bool| {
            let kind = &self.syntax.expressions[id].kind;
            matches!(kind, Kind::Number(n) if harmless(n.abs()))
        };
        let others = |harmless| ids.iter().filter(|&&id| !is_literal(id, harmless)).count();
        match operator {
            // Several harmless terms could add up before they meet the other operand.
            Operator::Add | Operator::Sub => ids.len() > 2 || others(|n| n < HARMLESS_TERM) > 1,
            Operator::Mul => others(|n| n <= 1.0) > 1,
            Operator::Div => !is_literal(ids[1], |n| n >= 1.0),
            _ => false,
        }
    }
}
