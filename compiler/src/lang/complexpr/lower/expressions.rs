//! Operators, literals and assignments.

use exprc_runtime::lang::complexpr::range_in_arithmetic;
use exprc_runtime::source::Span;
use exprc_runtime::{Kinds, deeper};

use super::super::syntax::{Expr, ExprId, Level, Operator, Range, Stage};
use super::Lowering;
use crate::tree::{Node, Prim, Steps};

impl Lowering<'_> {
    pub(super) fn value(&mut self, id: ExprId) -> Node {
        let (expr, span) = (self.syntax.expr(id), self.syntax.span(id));
        let node = deeper(|| match expr {
            Expr::Constant(constant) => Node::constant(constant.clone()),
            &Expr::Imaginary(part) => {
                Node::prim(Prim::Complex, vec![Node::float(0.0), Node::float(part)])
            }
            Expr::Name(name) => self.read(name, span),
            Expr::List(items) => Node::list(self.values(items)).at(span),
            Expr::Map(entries) => self.map(entries, span),
            Expr::Function(function) => self.lasting_function(function),
            Expr::Boxed(operator) => self.wrapper(operator.name, 2, "", 0),
            &Expr::Not(operand) => self.condition(operand).not(),
            &Expr::Prefix(name, operand) => {
                let operand = self.value(operand);
                self.op(name, [operand], span)
            }
            &Expr::Binary(operator, left, right) => self.binary(operator, left, right, span),
            &Expr::And(left, right) => self.short_circuit(left, right, true),
            &Expr::Or(left, right) => self.short_circuit(left, right, false),
            &Expr::Range(range) => {
                let [start, limit, step] = self.range_parts(range);
                match range.limit {
                    Some(_) => {
                        let inclusive = Node::bool(range.inclusive);
                        self.op("bounded_range", [start, limit, step, inclusive], span)
                    }
                    None => self.op("endless_range", [start, step], span),
                }
            }
            Expr::Call(..) | Expr::Pipe(_, Stage::Apply, _) => self.call(id),
            &Expr::Pipe(items, Stage::Fold(initial), f) => self.fold(items, initial, f, span),
            &Expr::Pipe(items, stage, f) => {
                let name = if stage == Stage::Map {
                    "mapped"
                } else {
                    "filtered"
                };
                let operands = [self.value(items), self.value(f)];
                self.op(name, operands, span)
            }
            &Expr::Index(container, key) => {
                let operands = [self.value(container), self.value(key)];
                self.index(operands, span)
            }
            &Expr::Field(record, field) => {
                let record = self.value(record);
                self.read_field(record, field, span)
            }
            Expr::Construct(structure, fields) => self.construct(*structure, fields, span),
            &Expr::Assign(target, None, value) => self.assignment(target, value),
            &Expr::Assign(target, Some(operator), value) => Node::seq(vec![
                self.update(target, operator, value, span),
                Node::nil(),
            ]),
        });
        self.program.placed(node, span)
    }

    pub(super) fn values(&mut self, ids: &[ExprId]) -> Vec<Node> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    /// The truth of an expression, as a boolean.
    pub(super) fn condition(&mut self, id: ExprId) -> Node {
        deeper(|| match *self.syntax.expr(id) {
            Expr::And(left, right) => self.condition(left).and(self.condition(right)),
            Expr::Or(left, right) => self.condition(left).or(self.condition(right)),
            Expr::Not(_) => self.value(id),
            Expr::Binary(operator, ..) if operator.is_test() => self.value(id),
            _ => {
                let value = self.value(id);
                self.op("truthy", [value], self.syntax.span(id))
            }
        })
    }

    /// The right operand if the left one's truth is `goes_on`, and otherwise the left one.
    fn short_circuit(&mut self, left: ExprId, right: ExprId, goes_on: bool) -> Node {
        let held = self.program.local("");
        let first = Node::set(held, self.value(left));
        let truth = self.op("truthy", [Node::get(held)], self.syntax.span(left));
        // The cast spares `c && a || b` and `x || default` the kinds that cannot come out.
        let choice = match goes_on {
            true => {
                let never_falsy = Kinds::TRUE | Kinds::RECORD | Kinds::FUNCTION | Kinds::NATIVE;
                let falsy = Node::get(held).cast(Kinds::ANY - never_falsy);
                Node::branch(truth, self.value(right), falsy)
            }
            false => {
                let truthy = Node::get(held).cast(Kinds::ANY - Kinds::NIL - Kinds::FALSE);
                Node::branch(truth, truthy, self.value(right))
            }
        };
        Node::scope(vec![held], Node::seq(vec![first, choice]))
    }

    fn binary(&mut self, operator: Operator, left: ExprId, right: ExprId, span: Span) -> Node {
        let is_range = |id| matches!(self.syntax.expr(id), Expr::Range(_));
        if operator.level >= Level::Sum && (is_range(left) || is_range(right)) {
            self.will_fail(
                span,
                "arithmetic on a range always fails",
                range_in_arithmetic,
            );
        }
        let operands = [self.value(left), self.value(right)];
        self.op(operator.name, operands, span)
    }

    /// The start, the limit (nil if there is none) and the step.
    pub(super) fn range_parts(&mut self, range: Range) -> [Node; 3] {
        [
            self.value(range.start),
            range
                .limit
                .map_or_else(Node::nil, |limit| self.value(limit)),
            range
                .step
                .map_or_else(|| Node::int(1), |step| self.value(step)),
        ]
    }

    fn assignment(&mut self, target: ExprId, value: ExprId) -> Node {
        let place = self.syntax.span(target);
        match *self.syntax.expr(target) {
            Expr::Name(name) => {
                let (was_read, value) = (self.starts_with(value, name), self.value(value));
                self.assign(name, value, was_read, place)
            }
            Expr::Index(container, key) => {
                let operands = [self.value(container), self.value(key), self.value(value)];
                self.set_index(operands, place)
            }
            Expr::Field(record, field) => {
                let (record, value) = (self.value(record), self.value(value));
                self.write_field(record, field, value, place)
            }
            _ => unreachable!("the parser refuses other targets"),
        }
    }

    /// Whether `name` is the first operand of a chain of operators.
    fn starts_with(&self, mut id: ExprId, name: &str) -> bool {
        while let &Expr::Binary(_, left, _) = self.syntax.expr(id) {
            id = left;
        }
        matches!(self.syntax.expr(id), Expr::Name(first) if *first == name)
    }

    /// `target op= value`
    fn update(&mut self, target: ExprId, operator: Operator, value: ExprId, span: Span) -> Node {
        let place = self.syntax.span(target);
        let combine = |this: &mut Self, old| {
            let operands = [old, this.value(value)];
            this.op(operator.name, operands, span)
        };
        match *self.syntax.expr(target) {
            Expr::Name(name) => {
                let old = self.read(name, place);
                let new = combine(self, old);
                self.assign(name, new, true, place)
            }
            Expr::Index(container, key) => self.holding([container, key], |this, parts| {
                let [container, key] = parts;
                let old = this.index([container.clone(), key.clone()], place);
                let new = combine(this, old);
                this.set_index([container, key, new], place)
            }),
            Expr::Field(record, field) => self.holding([record], |this, [record]| {
                let old = this.read_field(record.clone(), field, place);
                let new = combine(this, old);
                this.write_field(record, field, new, place)
            }),
            _ => unreachable!("the parser refuses other targets"),
        }
    }

    /// Evaluates `parts` in order, and then `body`, which gets a way to read each.
    pub(super) fn holding<const N: usize>(
        &mut self,
        parts: [ExprId; N],
        body: impl FnOnce(&mut Self, [Node; N]) -> Node,
    ) -> Node {
        let mut steps = Steps::default();
        let held = parts.map(|part| {
            let value = self.value(part);
            steps.hold(self.program, value)
        });
        steps.ending_with(body(self, held))
    }
}
