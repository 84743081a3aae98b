//! Tokens to syntax tree, by recursive descent. Statements, and recovery from faults, are here.

mod brackets;
mod operands;
mod operators;

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::{FileId, Span};

use self::brackets::{Bracket, match_brackets};
use super::lexer::{Kind, Token, tokenize};
use super::syntax::{Expr, ExprId, Syntax};
use crate::lang::{MAX_ERRORS, MAX_NESTING};

/// `t += v` repeats `t`, so targets that hold such assignments double at each level. This many
/// repeated expressions are allowed, beside four for each token.
const MAX_REPEATED: usize = 100_000;

type Parsed<T> = Result<T, Diagnostic>;

/// The syntax tree and its root, or else the errors.
pub(super) fn parse(text: &str, file: FileId) -> Result<(Syntax, ExprId), Vec<Diagnostic>> {
    let tokens = tokenize(text, file)?;
    let mut parser = Parser {
        text,
        brackets: match_brackets(&tokens),
        repeatable: MAX_REPEATED + 4 * tokens.len(),
        tokens,
        at: 0,
        depth: 0,
        syntax: Syntax::default(),
    };
    let root = parser.program()?;
    parser.syntax.is_source = true;
    Ok((parser.syntax, root))
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    brackets: Vec<Bracket>,
    at: usize,
    depth: usize,
    /// How many more expressions compound assignments may repeat.
    repeatable: usize,
    syntax: Syntax,
}

impl<'a> Parser<'a> {
    fn token(&self) -> &Token<'a> {
        &self.tokens[self.at]
    }

    /// The symbol at a position; empty for any other token.
    fn symbol_at(&self, at: usize) -> &'static str {
        match self.tokens.get(at).map(|token| &token.kind) {
            Some(Kind::Symbol(symbol)) => symbol,
            _ => "",
        }
    }

    fn symbol(&self) -> &'static str {
        self.symbol_at(self.at)
    }

    /// The symbol after the parentheses that open here; empty if none do.
    fn symbol_after_parentheses(&self) -> &'static str {
        match self.brackets[self.at].close {
            Some(close) if self.symbol() == "(" => self.symbol_at(close + 1),
            _ => "",
        }
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.symbol() == symbol;
        self.at += usize::from(found);
        found
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    fn add(&mut self, expr: Expr, start: Span) -> ExprId {
        self.syntax.add(expr, self.since(start))
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match &self.token().kind {
            Kind::Number(_) => "a number".to_owned(),
            Kind::Str(_) => "a string".to_owned(),
            Kind::Name(word) | Kind::Symbol(word) => format!("`{word}`"),
            Kind::End => "the end of the program".to_owned(),
        };
        let error = Diagnostic::error(format!("expected {wanted}, found {found}"));
        let error = error
            .at(self.token().span)
            .unfinished(self.token().kind == Kind::End);
        match self.symbol() {
            "++" | "--" => error.with_hint("`++` and `--` follow their variable"),
            "=>" => error.with_hint("only a name or `(names)` can stand before `=>`"),
            _ => error,
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            let message = format!("expressions are nested more than {MAX_NESTING} deep");
            return Err(Diagnostic::error(message).at(self.token().span));
        }
        self.depth += 1;
        let parsed = deeper(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn program(&mut self) -> Result<ExprId, Vec<Diagnostic>> {
        let (start, mut statements, mut errors) = (self.token().span, Vec::new(), Vec::new());
        while self.token().kind != Kind::End && errors.len() < MAX_ERRORS {
            let first = self.at;
            if !self.eat(";") {
                match self.expression() {
                    Ok(statement) => statements.push(statement),
                    Err(error) => {
                        errors.push(error);
                        self.recover(first);
                    }
                }
            }
        }
        match errors.is_empty() {
            true => Ok(self.statements(statements, start)),
            false => Err(errors),
        }
    }

    /// Skips the faulty statement that began at `first`: to a `;`, or a name that starts a line,
    /// past the fault and outside all brackets.
    fn recover(&mut self, first: usize) {
        let (fault, end) = (self.at.max(first + 1), self.tokens.len() - 1);
        self.at = first;
        while self.at < end {
            let starts_anew =
                matches!(self.token().kind, Kind::Name(_)) && self.token().starts_line;
            if self.at >= fault && (starts_anew || self.symbol() == ";") {
                return;
            }
            self.at = match self.symbol() {
                "(" | "[" | "{" => self.brackets[self.at].close.unwrap_or(end),
                _ => self.at + 1,
            };
        }
    }

    fn statements(&mut self, statements: Vec<ExprId>, start: Span) -> ExprId {
        match statements[..] {
            [] => self.add(Expr::Nil, start),
            [only] => only,
            _ => self.add(Expr::Do(statements), start),
        }
    }

    fn at_end_of_statements(&self) -> bool {
        matches!(self.symbol(), ")" | "]" | "}" | "," | ":") || self.token().kind == Kind::End
    }

    /// Statements that need no separator.
    fn block(&mut self) -> Parsed<Vec<ExprId>> {
        let mut statements = Vec::new();
        while !self.at_end_of_statements() {
            if !self.eat(";") {
                statements.push(self.expression()?);
            }
        }
        Ok(statements)
    }

    /// A list's item or an object's value.
    fn filled_block(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        match self.block()? {
            statements if statements.is_empty() => Err(self.expected("an expression")),
            statements => Ok(self.statements(statements, start)),
        }
    }

    /// Statements that need their `;`.
    fn sequence(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        let mut statements = vec![self.expression()?];
        while self.eat(";") {
            if self.symbol() != ";" && !self.at_end_of_statements() {
                statements.push(self.expression()?);
            }
        }
        Ok(self.statements(statements, start))
    }
}
