//! Tokens to the syntax tree. This file has the statements, and the recovery from errors.

mod expressions;

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::layout::MAX_FIELDS;
use exprc_runtime::source::{FileId, Span};
use rustc_hash::FxHashSet;

use super::lexer::{self, Token};
use super::syntax::{ExprId, Stmt, StmtId, Struct, Syntax};
use crate::lang::{MAX_ERRORS, MAX_NESTING};

/// Parses a file. In an `entry`, the last `;` is optional.
pub(super) fn parse(file: FileId, text: &str, entry: bool) -> Result<Syntax<'_>, Vec<Diagnostic>> {
    let (tokens, errors) = lexer::tokens(file, text);
    let mut parser = Parser {
        text,
        tokens,
        at: 0,
        depth: 0,
        entry,
        syntax: Syntax::default(),
        errors,
        abandoned: false,
    };
    loop {
        let statements = parser.statements();
        parser.syntax.top_level.extend(statements);
        if !parser.is("}") {
            break;
        }
        parser.report(Diagnostic::error("this `}` closes nothing").at(parser.span()));
        parser.advance();
    }
    let mut errors = parser.errors;
    errors.sort_by_key(|error| error.labels.first().map(|(span, _)| span.start));
    match errors.is_empty() {
        true => Ok(parser.syntax),
        false => Err(errors),
    }
}

/// Proof that an error is on record.
struct Reported;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Span)>,
    at: usize,
    depth: usize,
    entry: bool,
    syntax: Syntax<'a>,
    errors: Vec<Diagnostic>,
    /// Whether the rest of the file was skipped, so that any further error would be our own doing.
    abandoned: bool,
}

impl<'a> Parser<'a> {
    fn token(&self) -> &Token<'a> {
        &self.tokens[self.at].0
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].1
    }

    fn advance(&mut self) {
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    /// The keyword or operator that comes next, or nothing.
    fn word(&self) -> &'static str {
        match self.token() {
            Token::Word(word) => word,
            _ => "",
        }
    }

    fn is(&self, word: &str) -> bool {
        self.word() == word
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.is(word);
        if found {
            self.advance();
        }
        found
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        if !self.abandoned && self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
        Reported
    }

    fn expectation(&self, wanted: &str) -> Diagnostic {
        let found = match self.token() {
            Token::End => "the end of the file".to_owned(),
            _ => {
                let line = self.text[self.span().range()].lines().next();
                format!("`{:.40}`", line.unwrap_or_default())
            }
        };
        Diagnostic::error(format!("expected {wanted}, found {found}"))
            .unfinished(*self.token() == Token::End)
    }

    /// Reports a fault at the next token, unless the lexer already has.
    fn refuse(&mut self, error: Diagnostic) -> Reported {
        let swallowed = *self.token() == Token::End
            && self.tokens[self.at.saturating_sub(1)].0 == Token::Invalid;
        if *self.token() == Token::Invalid || swallowed {
            return Reported;
        }
        let error = match self.slip() {
            Some(hint) => error.with_hint(hint),
            None => error,
        };
        self.report(error)
    }

    /// What a habit from another language may have meant by the tokens around here.
    fn slip(&self) -> Option<&'static str> {
        let previous = &self.tokens[self.at.checked_sub(1)?].0;
        let touching = self.previous_span().end == self.span().start;
        let after_number = self.text[self.previous_span().range()].starts_with(char::is_numeric);
        Some(match (previous, self.token()) {
            (_, Token::Name(name)) if touching && after_number => match name.as_bytes()[0] {
                b'e' | b'E' => "numbers have no exponent: write `1.0 * 10.0^9`",
                b'_' => "numbers have no separators",
                _ => "a product needs its `*`",
            },
            (Token::Word("*"), Token::Word("*")) => "a power is written `a ^ b`",
            (Token::Word("+"), Token::Word("+")) => "there is no `++`: write `x += 1`",
            (Token::Word("<"), Token::Word("<")) | (Token::Word(">"), Token::Word(">")) => {
                "there are no shifts: multiply or divide by `2^n`"
            }
            (Token::Word("&" | "|"), Token::Word("=")) => "there is no `&=` or `|=`",
            (Token::Word("return"), Token::Word(";")) => "write `return nil;`",
            (Token::Word(";" | "{" | "}"), Token::Word("//")) => "a comment starts with `#`",
            (Token::Name("function" | "def"), Token::Name(_)) => "a function starts with `fn`",
            (Token::Name("var" | "const"), Token::Name(_)) => "a variable is declared by `let`",
            (_, Token::Name("and" | "or")) => "the logical operators are `&&` and `||`",
            (Token::Word(_), Token::Word(".")) => "a Float starts with a digit: `0.5`",
            _ => return None,
        })
    }

    fn unexpected(&mut self, wanted: &str) -> Reported {
        self.refuse(self.expectation(wanted).at(self.span()))
    }

    fn expect(&mut self, word: &str) -> Parsed<()> {
        match self.eat(word) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{word}`"))),
        }
    }

    /// Expects the bracket `close`, in a place where `wanted` is all that could come.
    fn close(&mut self, close: &str, wanted: &str, opened: Span) -> Parsed<()> {
        if self.eat(close) {
            return Ok(());
        }
        let error = self.expectation(wanted).at(self.span());
        Err(self.refuse(error.with_label(opened, "opened here")))
    }

    fn name(&mut self) -> Parsed<&'a str> {
        let Token::Name(name) = *self.token() else {
            return Err(self.unexpected("a name"));
        };
        self.advance();
        Ok(name)
    }

    /// Items with commas between them, after an opening bracket and through its `close`.
    fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let opened = self.previous_span();
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.is(close) && !self.eat(",") {
                self.close(close, &format!("`,` or `{close}`"), opened)?;
            }
        }
        Ok(items)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} deep");
            let reported = self.report(Diagnostic::error(message).at(self.span()));
            (self.at, self.abandoned) = (self.tokens.len() - 1, true);
            return Err(reported);
        }
        self.depth += 1;
        let parsed = deeper(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// The statements up to a `}` or the end.
    fn statements(&mut self) -> Vec<StmtId> {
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
            self.refuse(error.with_label(Span { start, ..previous }, "add `;` here"));
            return Ok(statement);
        }
        let hint = self.is("{").then_some("a struct is made by `T~{..}`");
        Err(self.refuse(hint.into_iter().fold(error.at(next), Diagnostic::with_hint)))
    }

    fn block(&mut self) -> Parsed<StmtId> {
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
