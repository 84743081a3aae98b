//! Statements, and the constructs: blocks, `if`, `loop`, `while` and `for`.

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::{Diagnostic, Fix};
use exprc_runtime::source::Span;

use super::{PRE_V4_HINT, Parsed, Parser, Reported};
use crate::lang::expr::ast::{Binary, ExprId, Kind};
use crate::lang::expr::token::Token;

impl Parser<'_, '_> {
    pub(super) fn statement(&mut self) -> Parsed<ExprId> {
        if self.at_construct() {
            let construct = self.construct()?;
            if !self.after_bare_body() && !self.continues_construct() {
                return Ok(construct);
            }
            self.first_operand = Some(construct);
        }
        let statement = self.simple_statement()?;
        if !self.eat(";") && !self.at_any(&["}", "else"]) && !self.at_end() {
            return Err(self.missing_semicolon());
        }
        Ok(statement)
    }

    pub(super) fn at_construct(&self) -> bool {
        self.at_any(&["{", "if", "loop", "while", "for"])
    }

    pub(super) fn after_bare_body(&self) -> bool {
        self.bare_body_end == Some(self.position)
    }

    /// Whether the token after a closing brace cannot start a statement, but can follow an operand.
    fn continues_construct(&self) -> bool {
        match self.peek(0) {
            Token::Operator(operator) => !matches!(operator, Binary::Add | Binary::Subtract),
            _ => self.at_any(&[".", "?"]),
        }
    }

    fn missing_semicolon(&mut self) -> Reported {
        let (last, next) = (self.previous_span(), self.span());
        let gap = self.text(Span::new(last.file, last.end as usize..next.start as usize));
        let mut fault = self.expected("`;`");
        if gap.contains('\n') {
            fault = fault.with_label(last, "add a `;` after this");
            fault = fault.with_fix(Fix::append(last, ";"));
        } else if Token::named_operator(self.text(next)).is_some() {
            fault = fault.with_hint("named operators need `--compat`");
        }
        self.unexpected(fault)
    }

    /// An expression, `return`, `break` or `continue`, without its `;`.
    fn simple_statement(&mut self) -> Parsed<ExprId> {
        let span = self.span();
        let kind = match *self.peek(0) {
            _ if self.first_operand.is_some() => return self.expression(),
            Token::Keyword("return") => {
                self.advance();
                let value = (!self.at_body_end()).then(|| self.expression());
                Kind::Return(value.transpose()?)
            }
            Token::Keyword(word @ ("break" | "continue")) => {
                self.advance();
                if self.loops == 0 {
                    let message = format!("`{word}` is not in the body of a loop");
                    self.report(Diagnostic::error(message).at(span));
                }
                match word {
                    "break" => Kind::Break,
                    _ => Kind::Continue,
                }
            }
            Token::Keyword(word @ ("function" | "class" | "include")) => {
                let message = format!("`{word}` is allowed only at the top level of a file");
                return Err(self.report(Diagnostic::error(message).at(span)));
            }
            _ => return self.expression(),
        };
        Ok(self.ast.add(kind, span))
    }

    fn at_body_end(&self) -> bool {
        self.at_any(&[";", "}", "else", ")", ","]) || self.at_end()
    }

    pub(super) fn construct(&mut self) -> Parsed<ExprId> {
        self.nested(Self::construct_in_place)
    }

    fn construct_in_place(&mut self) -> Parsed<ExprId> {
        self.scoped(|parser| {
            let keyword = parser.peek(0).clone();
            let span = parser.advance();
            let kind = match keyword {
                Token::Keyword("if") => parser.conditional()?,
                Token::Keyword("loop") => Kind::Repeat(parser.header()?, parser.loop_body()?),
                Token::Keyword("while") => Kind::For {
                    start: None,
                    condition: Some(parser.header()?),
                    step: None,
                    body: parser.loop_body()?,
                },
                Token::Keyword("for") => parser.for_loop()?,
                _ => parser.block(span)?,
            };
            Ok(parser.ast.add(kind, span))
        })
    }

    /// Parses in a scope of its own.
    fn scoped(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<ExprId>) -> Parsed<ExprId> {
        self.scopes.open();
        let parsed = parse(self);
        let (locals, inner) = (self.scopes.close(self.ast), parsed?);
        let span = self.ast[inner].span;
        Ok(match locals.is_empty() {
            true => inner,
            false => self.ast.add(Kind::Scope(locals, inner), span),
        })
    }

    fn block(&mut self, open: Span) -> Parsed<Kind> {
        let mut statements = Vec::new();
        self.statements(|parser| parser.statement().map(|next| statements.push(next)));
        self.close("}", open)?;
        Ok(Kind::Block(statements))
    }

    fn header(&mut self) -> Parsed<ExprId> {
        let open = self.expect("(")?;
        let expression = self.enclosed_expression()?;
        self.close(")", open)?;
        Ok(expression)
    }

    /// The earlier dialect wrote `for(a, b, c, d)`.
    fn refuse_call_syntax(&mut self, wanted: &str) -> Parsed<()> {
        match self.at(",") {
            true => Err(self.report(self.expected(wanted).with_hint(PRE_V4_HINT))),
            false => Ok(()),
        }
    }

    fn conditional(&mut self) -> Parsed<Kind> {
        let (condition, then) = (self.header()?, self.body()?);
        if self.at(";") && self.peek(1).is("else") {
            self.advance();
        }
        let otherwise = match self.eat("else") {
            // A chain of `else if` is flat to its reader, so it may have any length.
            true if self.at("if") => Some(deeper(|| self.construct_in_place())?),
            true => Some(self.body()?),
            false => None,
        };
        Ok(Kind::If(condition, then, otherwise))
    }

    fn for_loop(&mut self) -> Parsed<Kind> {
        let open = self.expect("(")?;
        let (start, condition) = (self.for_clause()?, self.for_clause()?);
        let step = (!self.at(")")).then(|| self.enclosed_expression());
        let step = step.transpose()?;
        self.refuse_call_syntax("`)`")?;
        self.close(")", open)?;
        Ok(Kind::For {
            start,
            condition,
            step,
            body: self.loop_body()?,
        })
    }

    fn for_clause(&mut self) -> Parsed<Option<ExprId>> {
        let clause = (!self.at_any(&[";", ","])).then(|| self.expression());
        let clause = clause.transpose()?;
        self.refuse_call_syntax("`;`")?;
        self.expect(";")?;
        Ok(clause)
    }

    fn loop_body(&mut self) -> Parsed<ExprId> {
        self.loops += 1;
        let body = self.body();
        self.loops -= 1;
        body
    }

    /// A construct's body. The `;` of one without braces is left for whatever encloses it.
    fn body(&mut self) -> Parsed<ExprId> {
        if self.at_construct() {
            return self.construct();
        }
        let span = self.span();
        let body = match self.at(";") {
            true => self.ast.add(Kind::Block(Vec::new()), span),
            false => self.scoped(Self::simple_statement)?,
        };
        if !self.at_body_end() {
            return Err(self.missing_semicolon());
        }
        self.bare_body_end = Some(self.position);
        Ok(body)
    }

    /// The bracket that closes the one at `open`.
    pub(super) fn close(&mut self, bracket: &str, open: Span) -> Parsed<Span> {
        if self.at(bracket) {
            return Ok(self.advance());
        }
        let fault = self.expected(&format!("`{bracket}`"));
        Err(self.unexpected(fault.with_label(open, "to close this")))
    }
}
