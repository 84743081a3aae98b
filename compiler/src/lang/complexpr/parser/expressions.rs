//! Expressions, from the loosest operators to the tightest. A chain of operators is a loop, so only
//! brackets, prefixes and assignments count as nesting.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;

use super::super::lexer::Token;
use super::super::syntax::{Body, Expr, ExprId, Function, Level, Operator, Range, Stage};
use super::{Parsed, Parser};

fn level(symbol: &str) -> Option<Level> {
    match symbol {
        "||" => Some(Level::Or),
        "&&" => Some(Level::And),
        _ => Operator::spelt(symbol).map(|operator| operator.level),
    }
}

/// An operand, and its place with the parentheses round it.
type Operand = (ExprId, Span);

impl<'a> Parser<'a> {
    /// Adds an expression that runs from `start` to the latest token.
    fn finish(&mut self, start: Span, expr: Expr<'a>) -> ExprId {
        let span = start.to(self.previous_span());
        self.syntax.expressions.push((expr, span))
    }

    fn inner_expression(&mut self) -> Parsed<ExprId> {
        self.nested(Self::expression)
    }

    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let target = self.pipeline()?;
        let Some(symbol) = self.word().strip_suffix('=') else {
            return Ok(target);
        };
        match self.syntax.expr(target) {
            Expr::Name(name) => drop(self.syntax.assigned.insert(name)),
            Expr::Index(..) | Expr::Field(..) => {}
            _ => {
                let error = Diagnostic::error("only a name, `a[i]` or `a.f` can be assigned to");
                return Err(self.report(error.at(self.syntax.span(target))));
            }
        }
        self.advance();
        let value = self.inner_expression()?;
        Ok(self.finish(start, Expr::Assign(target, Operator::spelt(symbol), value)))
    }

    fn pipeline(&mut self) -> Parsed<ExprId> {
        let mut left = self.binary()?;
        while let symbol @ ("|>" | "|:" | "|?" | "|//" | "|/") = self.word() {
            // An error points at its own stage, not at the whole pipeline so far.
            let start = self.span();
            self.advance();
            let stage = match symbol {
                "|>" => Stage::Apply,
                "|:" => Stage::Map,
                "|?" => Stage::Filter,
                "|//" => Stage::Fold(None),
                _ => Stage::Fold(Some(self.initial_value()?)),
            };
            let function = self.binary()?;
            left = self.finish(start, Expr::Pipe(left, stage, function));
        }
        Ok(left)
    }

    fn initial_value(&mut self) -> Parsed<ExprId> {
        let initial = self.binary()?;
        if self.eat(",") {
            return Ok(initial);
        }
        let error = self.expectation("`,` and a function").at(self.span());
        Err(self.refuse(error.with_hint("`|//` folds with no initial value")))
    }

    /// Operator precedence parsing, with a stack of the operations that wait for a right operand.
    fn binary(&mut self) -> Parsed<ExprId> {
        let mut waiting: Vec<(Operand, &str, Level)> = Vec::new();
        loop {
            let start = self.span();
            let mut right = (self.range()?, start);
            let next = level(self.word());
            let is_due = |&mut (.., level): &mut (Operand, &str, Level)| {
                next.is_none_or(|next| next <= level && next != Level::Power)
            };
            while let Some(((left, start), symbol, level)) = waiting.pop_if(is_due) {
                let expr = match Operator::spelt(symbol) {
                    Some(operator) => Expr::Binary(operator, left, right.0),
                    None if level == Level::And => Expr::And(left, right.0),
                    None => Expr::Or(left, right.0),
                };
                right = (self.finish(start, expr), start);
            }
            let Some(next) = next else {
                return Ok(right.0);
            };
            waiting.push((right, self.word(), next));
            self.advance();
        }
    }

    fn range(&mut self) -> Parsed<ExprId> {
        let from = self.span();
        let start = self.prefix()?;
        if !self.eat("..") {
            return Ok(start);
        }
        let inclusive = self.eat("=");
        let endless = !inclusive && self.eat("*");
        let range = Range {
            start,
            limit: (!endless).then(|| self.prefix()).transpose()?,
            step: self.eat(":").then(|| self.prefix()).transpose()?,
            inclusive,
        };
        Ok(self.finish(from, Expr::Range(range)))
    }

    fn prefix(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let symbol @ ("-" | "!" | "~") = self.word() else {
            return self.postfix();
        };
        self.advance();
        let operand = self.nested(Self::prefix)?;
        let expr = match symbol {
            "-" => Expr::Prefix("neg", operand),
            "~" => Expr::Prefix("bit_not", operand),
            _ => Expr::Not(operand),
        };
        Ok(self.finish(start, expr))
    }

    fn postfix(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let mut left = self.primary()?;
        loop {
            let expr = if self.eat("(") {
                Expr::Call(left, self.list(")", Self::inner_expression)?)
            } else if self.eat("[") {
                Expr::Index(left, self.bracketed("]")?)
            } else if self.eat(".") {
                Expr::Field(left, self.name()?)
            } else if self.is("~") && self.tokens[self.at + 1].0 == Token::Word("{") {
                self.at += 2;
                Expr::Construct(left, self.list("}", Self::inner_expression)?)
            } else {
                return Ok(left);
            };
            left = self.finish(start, expr);
        }
    }

    /// An expression after an opening bracket, and through its `close`.
    fn bracketed(&mut self, close: &str) -> Parsed<ExprId> {
        let opened = self.previous_span();
        let inner = self.inner_expression()?;
        if !self.eat(close) {
            self.close(close, &format!("`{close}`"), opened)?;
        }
        Ok(inner)
    }

    fn primary(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let token = self.token().clone();
        let expr = match token {
            Token::Constant(constant) => Expr::Constant(constant),
            Token::Imaginary(part) => Expr::Imaginary(part),
            Token::Name(name) => Expr::Name(name),
            Token::Word(word @ ("(" | "[" | "{" | "fn" | "\\")) => {
                self.advance();
                return self.compound(word, start);
            }
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(self.finish(start, expr))
    }

    /// What follows the `word` that opens it.
    fn compound(&mut self, word: &str, start: Span) -> Parsed<ExprId> {
        let expr = match word {
            "(" => {
                let inner = self.bracketed(")")?;
                let whole = start.to(self.previous_span());
                self.syntax.parentheses.insert(inner, whole);
                return Ok(inner);
            }
            "fn" => return self.function("", start),
            "[" => Expr::List(self.list("]", Self::inner_expression)?),
            "{" => Expr::Map(self.list("}", |parser| {
                let key = parser.inner_expression()?;
                parser.expect(":")?;
                Ok((key, parser.inner_expression()?))
            })?),
            _ => {
                let Some(operator) = Operator::spelt(self.word()) else {
                    return Err(self.unexpected("an arithmetic, comparison or bitwise operator"));
                };
                self.advance();
                Expr::Boxed(operator)
            }
        };
        Ok(self.finish(start, expr))
    }

    /// The parameters and body of a function.
    pub(super) fn function(&mut self, name: &'a str, start: Span) -> Parsed<ExprId> {
        self.expect("(")?;
        let params = self.list(")", Self::name)?;
        let body = if self.eat("(") {
            Body::Value(self.bracketed(")")?)
        } else if self.is("{") {
            Body::Block(self.block()?)
        } else {
            return Err(self.unexpected("a body in `{ }` or `( )`"));
        };
        Ok(self.finish(start, Expr::Function(Function { name, params, body })))
    }
}
