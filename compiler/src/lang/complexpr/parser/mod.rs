//! Tokens to the syntax tree. This file moves over the tokens, and words what is wrong with them.

mod expressions;
mod statements;

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::{FileId, Span};

use super::lexer::{self, Token};
use super::syntax::Syntax;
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
        self.report(error)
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
}
