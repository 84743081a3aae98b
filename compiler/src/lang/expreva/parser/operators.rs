//! Expressions, from assignments and lambdas down to postfix operators.

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;

use super::{Parsed, Parser};
use crate::lang::expreva::lexer::Kind;
use crate::lang::expreva::syntax::{Expr, ExprId, Item, Operator, Param, is_reserved};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        if self.at_lambda() {
            return self.lambda();
        }
        let start = self.token().span;
        let left = self.binary(0)?;
        let left_span = self.since(start);
        match self.symbol() {
            "?" => self.conditional(left, start),
            symbol @ ("=" | "+=" | "-=" | "*=" | "/=" | "%=") => {
                self.check_target(left, left_span)?;
                self.at += 1;
                let value = deeper(|| self.expression())?;
                match Operator::written(&symbol[..symbol.len() - 1]) {
                    Some(operator) => self.update(left, operator, value, start),
                    None => Ok(self.add(Expr::Assign(left, value), start)),
                }
            }
            _ => Ok(left),
        }
    }

    fn check_target(&self, target: ExprId, span: Span) -> Parsed<()> {
        let error = match &self.syntax[target] {
            expr if expr.is_target() => return Ok(()),
            Expr::Nil | Expr::Bool(_) => Diagnostic::error("a constant cannot be assigned"),
            _ => Diagnostic::error("only a name or a member can be assigned"),
        };
        Err(match self.symbol() {
            "=" => error.at(span).with_hint("to compare, write `==`"),
            _ => error.at(span),
        })
    }

    /// `target = target operator operand`
    fn update(
        &mut self,
        target: ExprId,
        operator: Operator,
        operand: ExprId,
        start: Span,
    ) -> Parsed<ExprId> {
        let size = self.syntax.walk(target, |_| true).count();
        let Some(left) = self.repeatable.checked_sub(size) else {
            let error = Diagnostic::error("too many assignments are nested in this target");
            return Err(error.at(self.since(start)));
        };
        self.repeatable = left;
        let value = self.add(Expr::Binary(operator, target, operand), start);
        Ok(self.add(Expr::Assign(target, value), start))
    }

    fn conditional(&mut self, condition: ExprId, start: Span) -> Parsed<ExprId> {
        let question = self.token().span;
        self.at += 1;
        let then = self.nested(Self::sequence)?;
        if !self.eat(":") {
            let error = self.expected("`:`");
            return Err(error.with_label(question, "this needs both branches"));
        }
        let otherwise = deeper(|| self.expression())?;
        Ok(self.add(Expr::If(condition, then, otherwise), start))
    }

    pub(super) fn at_lambda(&self) -> bool {
        match self.token().kind {
            Kind::Name(_) => self.symbol_at(self.at + 1) == "=>",
            _ => self.symbol_after_parentheses() == "=>",
        }
    }

    fn lambda(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        let params = match self.symbol() {
            "(" => self.list(")", Self::param)?,
            _ => vec![self.param()?],
        };
        self.eat("=>");
        let body = self.nested(Self::expression)?;
        Ok(self.add(Expr::Lambda(params, body), start))
    }

    fn param(&mut self) -> Parsed<Param> {
        let start = self.token().span;
        let is_rest = self.eat("...");
        let Kind::Name(name) = self.token().kind else {
            return Err(self.expected("the name of a parameter"));
        };
        if is_reserved(name) {
            let error = Diagnostic::error(format!("`{name}` cannot be a parameter"));
            return Err(error.at(self.token().span));
        }
        self.at += 1;
        if is_rest && self.symbol() == "," && self.symbol_at(self.at + 1) != ")" {
            let error = Diagnostic::error("a `...` parameter must be the last");
            return Err(error.at(self.since(start)));
        }
        let has_default = !is_rest && self.eat("=");
        Ok(Param {
            name: name.into(),
            default: has_default.then(|| self.expression()).transpose()?,
            is_rest,
        })
    }

    /// Operators of this level and tighter ones.
    fn binary(&mut self, level: u8) -> Parsed<ExprId> {
        let start = self.token().span;
        let mut left = self.unary()?;
        while let Some(operator) = Operator::written(self.symbol())
            && operator.level() >= level
        {
            self.at += 1;
            let right_level = operator.level() + u8::from(operator != Operator::Power);
            let right = deeper(|| self.binary(right_level))?;
            left = self.add(Expr::Binary(operator, left, right), start);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<ExprId> {
        let (start, symbol) = (self.token().span, self.symbol());
        if !matches!(symbol, "-" | "+" | "!") {
            return self.postfix();
        }
        self.at += 1;
        let operand = self.nested(Self::unary)?;
        let Some(operator) = Operator::written(symbol) else {
            return Ok(self.add(Expr::Not(operand), start));
        };
        let expr = match self.syntax[operand] {
            Expr::Number(number) if self.ends_with_plain_digits() => match operator {
                Operator::Subtract => Expr::Number(0.0 - number),
                _ => Expr::Number(number),
            },
            _ => {
                let zero = self.syntax.add(Expr::Number(0.0), start);
                Expr::Binary(operator, zero, operand)
            }
        };
        Ok(self.add(expr, start))
    }

    /// The compiled form folds signs into such a literal, and into no other.
    fn ends_with_plain_digits(&self) -> bool {
        let last = &self.text[self.tokens[self.at - 1].span.range()];
        last.bytes().all(|byte| byte.is_ascii_digit())
    }

    fn postfix(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        let is_arguments = self.symbol_after_parentheses() == "->"
            && (self.brackets[self.at].has_comma
                || matches!(self.symbol_at(self.at + 1), ")" | "..."));
        let mut left = if is_arguments {
            let arguments = self.arguments()?;
            self.pipe(arguments, start)?
        } else {
            self.primary()?
        };
        loop {
            let (span, same_line) = (self.token().span, !self.token().starts_line);
            left = match self.symbol() {
                "(" if same_line => {
                    let arguments = self.arguments()?;
                    self.add(Expr::Call(left, arguments), start)
                }
                "->" => self.pipe(vec![Item::plain(left)], start)?,
                "." => {
                    let key = self.member()?;
                    self.add(Expr::Member(left, key), start)
                }
                symbol @ ("++" | "--") => {
                    self.check_target(left, self.since(start))?;
                    self.at += 1;
                    let one = self.add(Expr::Number(1.0), span);
                    let operator = match symbol {
                        "++" => Operator::Add,
                        _ => Operator::Subtract,
                    };
                    self.update(left, operator, one, start)?
                }
                "!" if same_line => {
                    return Err(Diagnostic::error("`!` cannot follow an operand")
                        .at(span)
                        .with_hint("there is no factorial; to start a statement, put `;` first"));
                }
                _ => return Ok(left),
            };
        }
    }

    /// `-> callee`
    fn pipe(&mut self, arguments: Vec<Item>, start: Span) -> Parsed<ExprId> {
        self.at += 1;
        let callee = match self.at_lambda() {
            true => self.lambda()?,
            false => self.primary()?,
        };
        Ok(self.add(Expr::Call(callee, arguments), start))
    }

    /// `.key`
    fn member(&mut self) -> Parsed<ExprId> {
        self.at += 1;
        let start = self.token().span;
        let key = match &self.token().kind {
            Kind::Name(name) => Expr::Str((*name).into()),
            Kind::Str(text) => Expr::Str(text.clone()),
            Kind::Number(index) => Expr::Number(*index),
            Kind::Symbol("(") => return self.group(),
            _ => return Err(self.expected("a name, an index, a string or `(` after `.`")),
        };
        self.at += 1;
        Ok(self.add(key, start))
    }
}
