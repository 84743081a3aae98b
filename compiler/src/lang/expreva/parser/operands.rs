//! Literals, names, and what stands in brackets.

use exprc_runtime::diagnostic::Diagnostic;

use super::{Parsed, Parser};
use crate::lang::expreva::lexer::Kind;
use crate::lang::expreva::syntax::{Expr, ExprId, Item, Pair, Reach};

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        if self.at_lambda() {
            let error = Diagnostic::error("a function that is an operand needs parentheses");
            return Err(error.at(start));
        }
        let expr = match self.token().kind.clone() {
            Kind::Symbol("(") => return self.group(),
            Kind::Symbol("[") => Expr::List(self.list("]", |p| p.item(Self::filled_block))?),
            Kind::Symbol("{") => Expr::Object(self.list("}", Self::pair)?),
            Kind::Symbol(_) | Kind::End => return Err(self.expected("an expression")),
            Kind::Name(word) => self.word(word)?,
            Kind::Number(number) => {
                self.at += 1;
                Expr::Number(number)
            }
            Kind::Str(text) => {
                self.at += 1;
                Expr::Str(text)
            }
        };
        Ok(self.add(expr, start))
    }

    fn word(&mut self, word: &str) -> Parsed<Expr> {
        let span = self.token().span;
        self.at += 1;
        let Some(reach) = Reach::written(word) else {
            return Ok(Expr::word(word));
        };
        let name = match (self.eat("."), &self.token().kind) {
            (true, Kind::Name(name)) => (*name).into(),
            (true, Kind::Str(name)) => name.clone(),
            _ => {
                let message = format!("`{word}` must be followed by `.name` or `.'string'`");
                return Err(Diagnostic::error(message).at(span));
            }
        };
        self.at += 1;
        Ok(Expr::Scoped(reach, name))
    }

    pub(super) fn group(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        self.at += 1;
        let statements = self.nested(Self::block)?;
        if self.symbol() == "," {
            let hint = "parentheses hold commas only in a call, and before `=>` or `->`";
            return Err(self.expected("`)`").with_hint(hint));
        }
        if !self.eat(")") {
            return Err(self.expected("`)`").with_label(start, "opened here"));
        }
        let inner = self.statements(statements, start);
        self.syntax.parentheses.insert(inner, self.since(start));
        Ok(inner)
    }

    /// An opening bracket, parts with commas between them, and `close`.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        part: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let open = self.token().span;
        let mut parts = Vec::new();
        self.at += 1;
        while !self.eat(close) {
            if self.token().kind != Kind::End {
                parts.push(self.nested(&part)?);
            }
            if !self.eat(",") && self.symbol() != close {
                let error = self.expected(&format!("`,` or `{close}`"));
                let error = error.with_label(open, "opened here");
                return Err(match (close, self.symbol()) {
                    ("}", ":") => error.with_hint("pairs need a comma between them"),
                    _ => error,
                });
            }
        }
        Ok(parts)
    }

    pub(super) fn arguments(&mut self) -> Parsed<Vec<Item>> {
        self.list(")", |parser| parser.item(Self::sequence))
    }

    fn item(&mut self, plain: fn(&mut Self) -> Parsed<ExprId>) -> Parsed<Item> {
        let is_spread = self.eat("...");
        let value = match is_spread {
            true => self.expression()?,
            false => plain(self)?,
        };
        Ok(Item { value, is_spread })
    }

    fn pair(&mut self) -> Parsed<Pair> {
        if self.eat("...") {
            return Ok(Pair::Spread(self.expression()?));
        }
        match (&self.token().kind, self.symbol_at(self.at + 1)) {
            (&Kind::Name(name), "," | "}") => {
                return Ok(Pair::Shorthand(name.into(), self.primary()?));
            }
            (&Kind::Name(name), ":") => {
                self.at += 2;
                return Ok(Pair::Named(name.into(), self.filled_block()?));
            }
            _ => {}
        }
        let start = self.token().span;
        let is_parenthesised = self.symbol_after_parentheses() == ":";
        let mut key = self.expression()?;
        if is_parenthesised {
            key = self.add(Expr::Call(key, Vec::new()), start);
        }
        if !self.eat(":") {
            return Err(self.expected("`:` after the key"));
        }
        Ok(Pair::Computed(key, self.filled_block()?))
    }
}
