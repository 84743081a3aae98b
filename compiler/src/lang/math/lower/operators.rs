//! The operators.

use exprc_runtime::elementary::{Elementary, whole_power};
use exprc_runtime::source::Span;

use super::{Lowering, Type, Typed};
use crate::lang::math::library;
use crate::lang::math::syntax::{ExprId, Kind};
use crate::tree::{Libm, Node, Prim};

/// A constant whole exponent up to this is multiplied out.
const MAX_MULTIPLIED: f64 = 16.0;

impl Lowering<'_, '_> {
    pub(super) fn prefix(&mut self, sign: &str, operand: ExprId) -> Typed {
        match sign {
            "not" | "!" | "~" => Typed::boolean(self.condition(sign, operand).not()),
            _ => {
                let operand = self.expr(operand);
                let (constant, number) = (operand.constant, operand.convert(Type::Number));
                match sign {
                    "-" => Typed {
                        constant: constant.map(|number| -number),
                        ..Typed::number(Node::prim(Prim::FNeg, vec![number]))
                    },
                    _ => Typed {
                        constant,
                        ..Typed::number(number)
                    },
                }
            }
        }
    }

    /// An operand of the logical operator `sign`.
    fn condition(&mut self, sign: &str, id: ExprId) -> Node {
        let operand = self.expr(id);
        if matches!(sign, "&" | "|" | "~") && self.is_no_boolean(operand.ty) {
            self.refuse(self.refusals.bits(sign, self.syntax.span(id)));
        }
        operand.convert(Type::Boolean)
    }

    pub(super) fn binary(&mut self, sign: &str, sides: [ExprId; 2], span: Span) -> Typed {
        if let "and" | "&" | "or" | "|" = sign {
            let [left, right] = sides.map(|side| self.condition(sign, side));
            return Typed::boolean(match sign {
                "and" | "&" => left.and(right),
                _ => left.or(right),
            });
        }
        let operands = sides.map(|side| self.expr(side));
        let is_boolean = |operand: &Typed| operand.ty == Type::Boolean;
        match (sign, operands.iter().position(is_boolean)) {
            ("^", Some(at)) => {
                self.refuse(self.refusals.boolean_power(self.syntax.span(sides[at])))
            }
            ("^", None) => self.power(operands, span),
            ("%", _) => {
                let numbers = operands.map(|operand| operand.convert(Type::Number));
                Typed::number(self.op("mod_of_2", numbers.into(), span))
            }
            _ => arithmetic(sign, operands),
        }
    }

    /// A product without a sign. The parser has refused all that it can tell without the names.
    pub(super) fn product(&mut self, sides: [ExprId; 2], neighbour: ExprId, span: Span) -> Typed {
        let Kind::Name(name) = self.syntax.exprs[neighbour].kind else {
            return self.binary("*", sides, span);
        };
        let factor = self.syntax.span(sides[1]);
        let is_function = library::function(name.text).is_some() || self.functions.has(name.text);
        let is_bound = self.is_bound(name);
        if is_bound && self.refusals.code(factor).starts_with(['(', '[']) {
            // It has a constant's name, which is why this is no call.
            let call = name.span.to(factor);
            return self.refuse(self.refusals.no_function(name.span, call, true, None));
        }
        if is_function && !is_bound && library::constant(name).is_none() {
            return self.refuse(self.refusals.without_brackets(name.span, factor));
        }
        self.binary("*", sides, span)
    }

    pub(super) fn power(&mut self, [base, exponent]: [Typed; 2], span: Span) -> Typed {
        let is_small = |it: &f64| it.abs() <= MAX_MULTIPLIED && it.fract() == 0.0;
        let Some(whole) = exponent.constant.filter(is_small) else {
            let constant = exponent.constant;
            let whole = constant.filter(|&it| f64::from(it as i8) == it);
            let [base, exponent] = [base, exponent].map(|it| it.convert(Type::Number));
            let function = whole.map_or(Elementary::Pow, |it| Elementary::WholePow(it as i8));
            return Typed::number(match constant {
                Some(0.5) => self.op("half_power", vec![base], span),
                _ => Node::prim(Prim::Libm(Libm::Wide(function)), vec![base, exponent]),
            });
        };
        let (count, constant) = (whole.abs() as u32, base.constant);
        let base = base.convert(Type::Number);
        if count == 0 {
            return Typed {
                constant: constant.and(Some(1.0)),
                ..Typed::number(Node::seq(vec![base, Node::float(1.0)]))
            };
        }
        let node = self.unit.program.bind(base, |program, base| {
            let square = |power| program.op("square", vec![power]).at(span);
            let times_base = |power| Node::prim(Prim::FMul, vec![power, Node::get(base)]);
            whole_power(Node::get(base), count, square, times_base)
        });
        let power = Typed {
            constant: constant.map(|base| whole_power(base, count, |it| it * it, |it| it * base)),
            ..Typed::number(node)
        };
        match whole < 0.0 {
            true => arithmetic("/", [Typed::literal(1.0), power]),
            false => power,
        }
    }

    /// Each operand of a chain is evaluated once.
    pub(super) fn comparison(&mut self, first: ExprId, rest: &[(&str, ExprId)]) -> Typed {
        let vars = self.unit.program.temporaries(1 + rest.len());
        let mut steps = vec![Node::set(vars[0], self.as_type(first, Type::Number))];
        let mut tests = Vec::new();
        for (&(sign, operand), pair) in rest.iter().zip(vars.windows(2)) {
            steps.push(Node::set(pair[1], self.as_type(operand, Type::Number)));
            let (prim, operands) = match sign {
                "<" => (Prim::FLt, [pair[0], pair[1]]),
                "<=" => (Prim::FLe, [pair[0], pair[1]]),
                ">" => (Prim::FLt, [pair[1], pair[0]]),
                ">=" => (Prim::FLe, [pair[1], pair[0]]),
                "==" => (Prim::FEq, [pair[0], pair[1]]),
                _ => (Prim::FNe, [pair[0], pair[1]]),
            };
            tests.push(Node::prim(prim, Node::get_all(&operands)));
        }
        let both = |left, right| Node::prim(Prim::And, vec![left, right]);
        steps.extend(tests.into_iter().reduce(both));
        Typed::boolean(Node::scope(vars, Node::seq(steps)))
    }

    pub(super) fn conditional(&mut self, [condition, then, otherwise]: [ExprId; 3]) -> Typed {
        let condition = self.as_type(condition, Type::Boolean);
        let sides = [then, otherwise].map(|side| self.expr(side));
        let ty = match sides[0].ty == sides[1].ty {
            true => sides[0].ty,
            false => Type::Number,
        };
        let [then, otherwise] = sides.map(|side| side.convert(ty));
        Typed::new(Node::branch(condition, then, otherwise), ty)
    }
}

/// `+`, `-`, `*` or `/`.
pub(super) fn arithmetic(sign: &str, operands: [Typed; 2]) -> Typed {
    let (prim, apply): (_, fn(f64, f64) -> f64) = match sign {
        "+" => (Prim::FAdd, |a, b| a + b),
        "-" => (Prim::FSub, |a, b| a - b),
        "*" => (Prim::FMul, |a, b| a * b),
        _ => (Prim::FDiv, |a, b| a / b),
    };
    let constants = operands[0].constant.zip(operands[1].constant);
    let numbers = operands.map(|operand| operand.convert(Type::Number));
    Typed {
        constant: constants.map(|(a, b)| apply(a, b)),
        ..Typed::number(Node::prim(prim, numbers.into()))
    }
}
