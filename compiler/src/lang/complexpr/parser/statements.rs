//! Statements. After a fault, parsing goes on with the next one.

use exprc_runtime::diagnostic::{Diagnostic, Fix};
use exprc_runtime::layout::MAX_FIELDS;
use exprc_runtime::source::Span;
use rustc_hash::FxHashSet;

use super::super::lexer::Token;
use super::super::syntax::{ExprId, Stmt, StmtId, Struct};
use super::{Parsed, Parser, Reported};
use crate::lang::MAX_ERRORS;

impl<'a> Parser<'a> {
    /// The statements up to a `}` or the end.
    pub(super) fn statements(&mut self) -> Vec<StmtId> {
        let mut statements = Vec::new();
        loop {
            while self.eat(";") {}
            if self.is("}") || *self.token() == Token::End {
                return statements;
            }
            let start = self.at;
            match self.statement() {
                Ok(statement) => statements.push(statement),
                Err(Reported) => self.recover(start),
            }
        }
    }

    /// Skips the rest of the faulty statement that began at token number `start`.
    fn recover(&mut self, start: usize) {
        if self.errors.len() == MAX_ERRORS {
            self.at = self.tokens.len() - 1;
        }
        if *self.token() == Token::End {
            self.abandoned = true;
            return;
        }
        let brace = |(token, _): &(Token<'_>, Span)| match token {
            Token::Word("{") => 1,
            Token::Word("}") => -1,
            _ => 0,
        };
        let mut open: isize = self.tokens[start..self.at].iter().map(brace).sum();
        while *self.token() != Token::End {
            match self.word() {
                "}" if open <= 0 => return,
                ";" | "let" | "if" | "while" | "for" if open <= 0 && self.at > start => return,
                _ => open += brace(&self.tokens[self.at]),
            }
            self.advance();
        }
        self.abandoned = true;
    }

    fn statement(&mut self) -> Parsed<StmtId> {
        while self.eat(";") {}
        let (keyword, span) = (self.word(), self.span());
        let statement = match keyword {
            "{" if self.opens_map() => {
                let error = Diagnostic::error("a `{` that starts a statement opens a block");
                return Err(self.report(error.at(span).with_hint("put a Map in parentheses")));
            }
            "{" => return self.block(),
            "let" | "if" | "while" | "for" | "fn" | "struct" | "break" | "continue" | "return" => {
                self.advance();
                self.keyword_statement(keyword, span)?
            }
            _ => {
                let value = self.expression()?;
                self.terminated(Stmt::Expr(value))?
            }
        };
        Ok(self.syntax.statements.push(statement))
    }

    /// Whether a simple key and its `:` follow the next token.
    fn opens_map(&self) -> bool {
        let ahead = &self.tokens[self.at + 1..];
        matches!(
            ahead,
            [
                (Token::Constant(_) | Token::Name(_), _),
                (Token::Word(":"), _),
                ..
            ]
        )
    }

    fn keyword_statement(&mut self, keyword: &str, span: Span) -> Parsed<Stmt<'a>> {
        match keyword {
            "let" => {
                let name = self.name()?;
                let value = self.eat("=").then(|| self.expression()).transpose()?;
                self.terminated(Stmt::Let(name, value))
            }
            "if" => self.conditional(),
            "while" => {
                let (condition, body) = self.guarded_body()?;
                Ok(Stmt::While(condition, body))
            }
            "for" => {
                let name = self.name()?;
                match self.token() {
                    Token::Word(":") | Token::Name("in") => self.advance(),
                    _ => return Err(self.unexpected("`:` or `in`")),
                }
                let (items, body) = self.guarded_body()?;
                Ok(Stmt::For(name, items, body))
            }
            "fn" if self.is("(") => {
                let error = self.expectation("the function's name").at(self.span());
                let hint = "put an anonymous function that starts a statement in parentheses";
                Err(self.refuse(error.with_hint(hint)))
            }
            "fn" => {
                let name = self.name()?;
                Ok(Stmt::Let(name, Some(self.function(name, span)?)))
            }
            "struct" => self.structure(),
            "break" => self.terminated(Stmt::Break(span)),
            "continue" => self.terminated(Stmt::Continue(span)),
            _ => {
                let value = self.expression()?;
                self.terminated(Stmt::Return(value, span))
            }
        }
    }

    fn terminated(&mut self, statement: Stmt<'a>) -> Parsed<Stmt<'a>> {
        if self.eat(";") || self.entry && *self.token() == Token::End {
            return Ok(statement);
        }
        let (previous, next) = (self.previous_span(), self.span());
        let gap = &self.text[previous.end as usize..next.start as usize];
        let error = self.expectation("`;`");
        if gap.contains('\n') {
            // Most likely just the `;` is missing, so what follows is worth parsing.
            let start = previous.end;
            let error = error.with_label(Span { start, ..previous }, "add `;` here");
            // At the end of a block, `return` may be missing too.
            let fix = (!self.is("}")).then(|| Fix::append(previous, ";"));
            self.refuse(fix.into_iter().fold(error, Diagnostic::with_fix));
            return Ok(statement);
        }
        Err(self.refuse(error.at(next)))
    }

    pub(super) fn block(&mut self) -> Parsed<StmtId> {
        let opened = self.span();
        self.expect("{")?;
        let statements = self.nested(|parser| Ok(parser.statements()))?;
        self.close("}", "`}`", opened)?;
        Ok(self.syntax.statements.push(Stmt::Block(statements)))
    }

    fn body(&mut self) -> Parsed<StmtId> {
        match self.is("{") {
            true => self.block(),
            false => self.nested(Self::statement),
        }
    }

    fn guarded_body(&mut self) -> Parsed<(ExprId, StmtId)> {
        Ok((self.expression()?, self.body()?))
    }

    fn conditional(&mut self) -> Parsed<Stmt<'a>> {
        let mut arms = Vec::new();
        loop {
            arms.push(self.guarded_body()?);
            if self.eat("elif") {
                continue;
            }
            if !self.eat("else") {
                return Ok(Stmt::If(arms, None));
            }
            if !self.eat("if") {
                return Ok(Stmt::If(arms, Some(self.body()?)));
            }
        }
    }

    fn structure(&mut self) -> Parsed<Stmt<'a>> {
        let name = self.name()?;
        self.expect("{")?;
        let mut seen = FxHashSet::default();
        let fields = self.list("}", |parser| {
            let field = parser.name()?;
            let message = if !seen.insert(field) {
                format!("`{name}` already has a field `{field}`")
            } else if seen.len() == MAX_FIELDS + 1 {
                format!("a struct cannot have more than {MAX_FIELDS} fields")
            } else {
                return Ok(field);
            };
            parser.report(Diagnostic::error(message).at(parser.previous_span()));
            Ok(field)
        })?;
        Ok(Stmt::Struct(
            self.syntax.structs.push(Struct { name, fields }),
        ))
    }
}
