//! The parser: recursive descent, which resolves locals as it goes and puts included files in
//! place. After a fault it skips to the end of the statement, and goes on.

mod declaration;
mod expression;
mod include;
mod scopes;
mod statement;

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::{FileId, Span};

use super::ast::{Ast, ExprId, Name, Namespaces};
use super::habits::HABITS;
use super::lexer;
use super::token::{Spanned, Token};
use crate::lang::{MAX_ERRORS, MAX_NESTING, Unit};
use include::Includes;
use scopes::Scopes;

const PRE_V4_HINT: &str =
    "this file looks like pre-V4 Expr, which is a different language: only V4 is supported";

/// Parses the unit's file, and those that it includes.
pub(super) fn parse(unit: &mut Unit<'_>) -> Option<Ast> {
    let (mut ast, mut includes) = (Ast::default(), Includes::new(unit.path));
    let (file, compat, known) = (unit.file, unit.mode.compat, unit.diagnostics.len());
    Parser::file(unit, &mut ast, &mut includes, file, compat, None);
    unit.diagnostics.truncate(known + MAX_ERRORS);
    let is_valid = unit.diagnostics.len() == known;
    if unit
        .diagnostics
        .iter()
        .all(|fault| fault.hints != [PRE_V4_HINT])
    {
        HABITS.advise(unit);
    }
    is_valid.then_some(ast)
}

/// A fault that has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

/// The parser of one file.
struct Parser<'a, 'u> {
    unit: &'a mut Unit<'u>,
    ast: &'a mut Ast,
    includes: &'a mut Includes,
    tokens: Vec<Spanned>,
    position: usize,
    faults: Vec<Diagnostic>,
    namespaces: Namespaces,
    scopes: Scopes,
    nesting: usize,
    /// How many loop bodies of this function are open.
    loops: usize,
    in_class: bool,
    /// The position after the latest body without braces, whose `;` is still to be read.
    bare_body_end: Option<usize>,
    /// A construct that started a statement, and has turned out to be an operand.
    first_operand: Option<ExprId>,
}

impl<'a, 'u> Parser<'a, 'u> {
    /// Adds a file's statements to `ast`.
    fn file(
        unit: &'a mut Unit<'u>,
        ast: &'a mut Ast,
        includes: &'a mut Includes,
        file: FileId,
        compat: bool,
        alias: Option<Name>,
    ) {
        let (tokens, mut faults) = lexer::tokens(&unit.sources.get(file).text, file, compat);
        let mut parser = Self {
            unit,
            ast,
            includes,
            tokens,
            position: 0,
            faults: Vec::new(),
            namespaces: Namespaces {
                current: alias.clone(),
                alias,
            },
            scopes: Scopes::default(),
            nesting: 0,
            loops: 0,
            in_class: false,
            bare_body_end: None,
            first_operand: None,
        };
        parser.top_level();
        faults.append(&mut parser.faults);
        faults.sort_by_key(|fault| fault.labels.first().map(|(span, _)| span.start));
        if !faults.is_empty() && has_event_handlers(&parser.unit.sources.get(file).text) {
            // Listing every difference between two languages would help nobody.
            faults.truncate(1);
            faults[0].hints = vec![PRE_V4_HINT.into()];
            faults[0].fixes.clear();
        }
        parser.unit.diagnostics.append(&mut faults);
    }

    fn peek(&self, ahead: usize) -> &Token {
        let found = self.tokens.get(self.position + ahead);
        found.map_or(&Token::End, |(token, _)| token)
    }

    fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].1
    }

    /// Moves past the current token, and gives its span.
    fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    fn at(&self, text: &str) -> bool {
        self.peek(0).is(text)
    }

    fn at_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.at(text))
    }

    fn at_end(&self) -> bool {
        *self.peek(0) == Token::End
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<Span> {
        match self.at(text) {
            true => Ok(self.advance()),
            false => Err(self.unexpected(self.expected(&format!("`{text}`")))),
        }
    }

    fn text(&self, span: Span) -> &str {
        &self.unit.sources.get(span.file).text[span.range()]
    }

    /// The message for finding the current token in place of `wanted`.
    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek(0) {
            Token::End => "the end of the file".to_owned(),
            Token::Text(_) => "a string".to_owned(),
            Token::Keyword(word) => format!("the keyword `{word}`"),
            _ => format!("`{}`", self.text(self.span())),
        };
        Diagnostic::error(format!("expected {wanted}, found {found}"))
            .at(self.span())
            .unfinished(self.at_end())
    }

    /// Reports a fault in the current token, unless the lexer has done so.
    fn unexpected(&mut self, fault: Diagnostic) -> Reported {
        match self.peek(0) {
            Token::Invalid => Reported,
            _ => self.report(fault),
        }
    }

    fn report(&mut self, fault: Diagnostic) -> Reported {
        // Each open block would complain of the same end of file.
        let place = |fault: &Diagnostic| fault.labels.first().map(|(span, _)| *span);
        if self.faults.last().map(place) != Some(place(&fault)) && !self.gave_up() {
            self.faults.push(fault);
        }
        Reported
    }

    fn gave_up(&self) -> bool {
        self.faults.len() + self.unit.diagnostics.len() >= MAX_ERRORS
    }

    /// A name that is being declared, or that follows `::`.
    fn name(&mut self, what: &str) -> Parsed<Name> {
        let Token::Name(name) = self.peek(0).clone() else {
            return Err(self.unexpected(self.expected(what)));
        };
        self.advance();
        Ok(name)
    }

    /// Parses one level further in.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            return Err(self.report(Diagnostic::error(message).at(self.span())));
        }
        self.nesting += 1;
        let parsed = deeper(|| parse(self));
        self.nesting -= 1;
        parsed
    }

    /// Parses statements with `parse` up to a `}` or the end of the file, despite any faults.
    fn statements(&mut self, mut parse: impl FnMut(&mut Self) -> Parsed<()>) {
        while !self.at("}") && !self.at_end() {
            let start = self.position;
            if !self.eat(";") && parse(self).is_err() {
                self.skip_statement(start);
            }
            if self.gave_up() {
                self.position = self.tokens.len() - 1;
            }
        }
    }

    /// Moves past the faulty statement that began at `start`.
    fn skip_statement(&mut self, start: usize) {
        let in_for = self.tokens[start].0.is("for");
        let mut braces = 0;
        while !self.at_end() && (braces > 0 || !self.at("}")) {
            braces += i32::from(self.at("{")) - i32::from(self.at("}"));
            let ends = self.at("}") || self.at(";") && !in_for;
            self.advance();
            if ends && braces == 0 && !self.at_any(&["else", ")", ","]) {
                break;
            }
        }
    }
}

/// Whether a line holds only `#OnSomething` or `#Loop`, as in the files of the earlier dialect.
fn has_event_handlers(text: &str) -> bool {
    text.lines().map(str::trim).any(|line| {
        let event = line.strip_prefix("#On").or(line.strip_prefix("#Loop"));
        event.is_some_and(|rest| rest.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'))
    })
}
