//! A recursive-descent parser, with a function for each level of binding. It stops at the first
//! error: a formula is short, and its later errors mostly follow from that one.

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::{Diagnostic, Fix};
use exprc_runtime::source::{FileId, Span};
use rustc_hash::FxHashSet;

use super::lexer::{self, Kind as Lexeme, Token};
use super::library;
use super::refusals::Refusals;
use super::syntax::{Definition, Expr, ExprId, Kind, Name, Spelling, Syntax};
use crate::lang::MAX_NESTING;

type Parsed<T = ExprId> = Result<T, Diagnostic>;

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

/// `is_function` tells of the functions that a session or the host already has.
pub(super) fn parse<'a>(
    text: &'a str,
    file: FileId,
    is_function: &dyn Fn(&str) -> bool,
) -> Parsed<Syntax<'a>> {
    let mut parser = Parser {
        tokens: lexer::tokens(text, file)?,
        at: 0,
        depth: 0,
        syntax: Syntax::default(),
        functions: FxHashSet::default(),
        refusals: Refusals(text),
        is_function,
    };
    parser.program()?;
    Ok(parser.syntax)
}

struct Parser<'a, 'f> {
    tokens: Vec<Token<'a>>,
    at: usize,
    depth: usize,
    syntax: Syntax<'a>,
    /// Those that have been defined so far.
    functions: FxHashSet<&'a str>,
    refusals: Refusals<'a>,
    is_function: &'f dyn Fn(&str) -> bool,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.at.min(self.tokens.len() - 1)]
    }

    /// The span of the token that was taken last.
    fn last(&self) -> Span {
        self.tokens[self.at - 1].span
    }

    fn eat_one_of(&mut self, signs: &[&str]) -> Option<&'a str> {
        let Lexeme::Sign(sign) = self.peek().kind else {
            return None;
        };
        signs.contains(&sign).then(|| {
            self.at += 1;
            sign
        })
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.eat_one_of(&[sign]).is_some()
    }

    fn eat_name(&mut self) -> Option<Name<'a>> {
        let Lexeme::Name(name) = self.peek().kind else {
            return None;
        };
        self.at += 1;
        (name.spelling == Spelling::Plain).then_some(name)
    }

    /// Takes an opening bracket, and gives the one that closes it.
    fn eat_opening(&mut self) -> Option<&'static str> {
        let sign = self.eat_one_of(&["(", "["])?;
        Some(if sign == "(" { ")" } else { "]" })
    }

    fn expect(&mut self, sign: &str) -> Parsed<()> {
        match self.eat(sign) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{sign}`"))),
        }
    }

    fn add(&mut self, kind: Kind<'a>, start: Span) -> ExprId {
        let span = start.to(self.last());
        self.syntax.exprs.push(Expr { kind, span })
    }

    fn program(&mut self) -> Parsed<()> {
        while self.peek().kind != Lexeme::End {
            let start = self.at;
            let Some((name, parameters)) = self.definition_head() else {
                self.at = start;
                return self.result();
            };
            let body = self.expression()?;
            self.functions
                .extend(parameters.as_ref().map(|_| name.text));
            self.syntax.definitions.push(Definition {
                name,
                parameters,
                body,
            });
            if self.peek().kind != Lexeme::End {
                self.expect(";")?;
            }
        }
        Ok(())
    }

    /// `name =` or `name(a, b) =`
    fn definition_head(&mut self) -> Option<(Name<'a>, Option<Vec<Name<'a>>>)> {
        let (name, mut parameters) = (self.eat_name()?, None);
        if let Some(closing) = self.eat_opening() {
            let mut names = Vec::new();
            while !self.eat(closing) {
                (names.is_empty() || self.eat(",")).then_some(())?;
                names.push(self.eat_name()?);
            }
            parameters = Some(names);
        }
        self.eat("=").then_some((name, parameters))
    }

    fn result(&mut self) -> Parsed<()> {
        let result = self.expression()?;
        self.syntax.result = Some(result);
        match (self.eat(";"), self.peek().kind) {
            (_, Lexeme::End) => Ok(()),
            (false, _) => Err(self.unexpected("an operator")),
            (true, _) => Err(Diagnostic::error("only the last part can be an expression")
                .with_label(self.syntax.span(result), "this is no definition")
                .with_hint("give it a name, as in `a = x + 1;`")),
        }
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} deep");
            return Err(Diagnostic::error(message).at(self.peek().span));
        }
        self.depth += 1;
        let parsed = deeper(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn expression(&mut self) -> Parsed {
        self.nested(Self::conditional)
    }

    fn conditional(&mut self) -> Parsed {
        let first = self.disjunction()?;
        let [condition, then] = if self.eat("?") {
            let then = self.expression()?;
            self.expect(":")?;
            [first, then]
        } else if self.eat("if") {
            let condition = self.disjunction()?;
            self.expect("else")?;
            [condition, first]
        } else {
            return Ok(first);
        };
        let parts = [condition, then, self.expression()?];
        Ok(self.add(Kind::Conditional(parts), self.syntax.span(first)))
    }

    /// Operators that group to the left.
    fn series(&mut self, signs: &[&str], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some(sign) = self.eat_one_of(signs) {
            let sides = [left, operand(self)?];
            left = self.add(Kind::Binary(sign, sides), self.syntax.span(left));
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Parsed {
        self.series(&["or", "|"], |it| it.series(&["and", "&"], Self::negation))
    }

    fn negation(&mut self) -> Parsed {
        self.prefixed(&["not"], Self::negation, Self::comparison)
    }

    fn prefixed(
        &mut self,
        signs: &[&str],
        operand: fn(&mut Self) -> Parsed,
        otherwise: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let Some(sign) = self.eat_one_of(signs) else {
            return otherwise(self);
        };
        let (start, operand) = (self.last(), self.nested(operand)?);
        Ok(self.add(Kind::Prefix(sign, operand), start))
    }

    fn comparison(&mut self) -> Parsed {
        let (first, mut rest) = (self.sum()?, Vec::new());
        while let Some(sign) = self.eat_one_of(&COMPARISONS) {
            rest.push((sign, self.sum()?));
        }
        Ok(match rest.is_empty() {
            true => first,
            false => self.add(Kind::Comparison(first, rest), self.syntax.span(first)),
        })
    }

    fn sum(&mut self) -> Parsed {
        self.series(&["+", "-"], Self::product)
    }

    fn product(&mut self) -> Parsed {
        let mut left = self.signed()?;
        loop {
            let next = self.peek();
            let is_factor = matches!(
                next.kind,
                Lexeme::Number(_) | Lexeme::Name(_) | Lexeme::Sign("(" | "[")
            );
            let kind = match self.eat_one_of(&["*", "/", "%"]) {
                Some(sign) => Kind::Binary(sign, [left, self.signed()?]),
                None if is_factor && !next.starts_line => self.product_without_sign(left)?,
                None => return Ok(left),
            };
            left = self.add(kind, self.syntax.span(left));
        }
    }

    fn product_without_sign(&mut self, left: ExprId) -> Parsed<Kind<'a>> {
        let is_number = matches!(self.peek().kind, Lexeme::Number(_));
        let right = self.power()?;
        let (syntax, factor) = (&self.syntax, self.syntax.span(right));
        // Down the right edge of the left side, to what stands just before the gap.
        let mut neighbour = left;
        loop {
            neighbour = match syntax.exprs[neighbour].kind {
                Kind::Binary(sign @ ("/" | "%" | "^"), [first, operand]) => {
                    let (operation, operand) = (syntax.span(neighbour), syntax.span(operand));
                    let error = self
                        .refusals
                        .after_operand(sign, operation, operand, factor);
                    let base = syntax.bare_name(first).filter(|_| sign == "^");
                    return Err(match base.filter(|it| self.names_function(it.text)) {
                        Some(_) => {
                            let function = syntax.span(first);
                            (self.refusals).function_power(error, function, operation, factor)
                        }
                        None => error,
                    });
                }
                Kind::Binary(_, [_, last])
                | Kind::Product {
                    sides: [_, last], ..
                } => last,
                Kind::Prefix(_, operand) => operand,
                _ => break,
            };
        }
        match syntax.exprs[neighbour].kind {
            _ if !is_number => Ok(Kind::Product {
                sides: [left, right],
                neighbour,
            }),
            Kind::Name(name) if self.names_function(name.text) => {
                // The argument in `sin 2x` is more than the number.
                let next = self.peek();
                let goes_on = matches!(next.kind, Lexeme::Name(_)) && next.span.start == factor.end;
                if goes_on {
                    self.power()?;
                }
                Err((self.refusals).without_brackets(name.span, factor.to(self.last())))
            }
            _ => Err(self
                .refusals
                .number_as_factor(syntax.span(neighbour), factor)),
        }
    }

    fn signed(&mut self) -> Parsed {
        self.prefixed(&["-", "+", "!", "~"], Self::signed, Self::power)
    }

    fn power(&mut self) -> Parsed {
        let base = self.operand()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let sides = [base, self.nested(Self::signed)?];
        Ok(self.add(Kind::Binary("^", sides), self.syntax.span(base)))
    }

    fn operand(&mut self) -> Parsed {
        let Token { kind, span, .. } = self.peek();
        if let Some(closing) = self.eat_opening() {
            let inner = self.expression()?;
            self.close(closing, span)?;
            return Ok(self.add(Kind::Brackets(inner), span));
        }
        let name = match kind {
            Lexeme::Number(number) => {
                self.at += 1;
                return Ok(self.add(Kind::Number(number), span));
            }
            Lexeme::Name(name) => name,
            Lexeme::Sign(text @ "if") => Name {
                text,
                span,
                spelling: Spelling::Qualified,
            },
            _ => return Err(self.unexpected("a number, a name or a bracket")),
        };
        self.at += 1;
        let opening = self.peek().span;
        match self
            .takes_arguments(name)
            .then(|| self.eat_opening())
            .flatten()
        {
            Some(closing) => {
                let arguments = self.arguments(closing, opening)?;
                Ok(self.add(Kind::Call(name, arguments), span))
            }
            None if kind == Lexeme::Sign("if") => Err(self.unexpected("`(`").with_hint(CHOICES)),
            None => Ok(self.add(Kind::Name(name), span)),
        }
    }

    /// Whether a bracket after `name` holds arguments. After a constant it is a factor.
    fn takes_arguments(&self, name: Name<'_>) -> bool {
        let is_empty = self
            .tokens
            .get(self.at + 1)
            .is_some_and(|it| it.kind == Lexeme::Sign(")"));
        library::constant(name).is_none()
            || is_empty && self.peek().kind == Lexeme::Sign("(")
            || self.names_function(name.text)
    }

    fn names_function(&self, name: &str) -> bool {
        library::function(name).is_some()
            || self.functions.contains(name)
            || (self.is_function)(name)
    }

    fn arguments(&mut self, closing: &str, opening: Span) -> Parsed<Vec<ExprId>> {
        if self.eat(closing) {
            return Ok(Vec::new());
        }
        let mut arguments = vec![self.expression()?];
        while self.eat(",") {
            arguments.push(self.expression()?);
        }
        self.close(closing, opening)?;
        Ok(arguments)
    }

    fn close(&mut self, closing: &str, opening: Span) -> Parsed<()> {
        (self.expect(closing)).map_err(|error| error.with_label(opening, "to close this"))
    }

    /// The error for the next token, where `wanted` should be.
    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Token {
            kind,
            span,
            starts_line,
        } = self.peek();
        let found = match kind {
            Lexeme::End => "the end".into(),
            _ => format!("`{}`", self.refusals.code(span)),
        };
        let error = Diagnostic::error(format!("expected {wanted}, not {found}")).at(span);
        let before = self.at.checked_sub(1).map(|at| self.tokens[at].kind);
        let after = self.tokens.get(self.at + 1).map(|it| it.kind);
        match (before, kind) {
            (Some(Lexeme::Sign("%")), _) => {
                error.with_hint("`%` gives a remainder; for a percentage, divide by 100")
            }
            (_, Lexeme::End) => error.unfinished(true),
            (None, Lexeme::Sign("=")) => error
                .with_hint("a formula needs no `=` before it")
                .with_fix(Fix::replace(span, "")),
            (Some(Lexeme::Sign("<" | ">")), Lexeme::Sign("<" | ">")) => {
                error.with_hint("there are no operations on bits; multiply by a power of 2")
            }
            (_, Lexeme::Sign("=")) => {
                let error = Diagnostic::error("`=` cannot stand inside an expression").at(span);
                let hint = "to compare, write `==`; a definition comes first, as in `a = 2; a x`";
                error.with_hint(hint).with_fix(Fix::replace(span, "=="))
            }
            (_, Lexeme::Sign("!")) => error.with_hint("for a factorial, write `gamma(n + 1)`"),
            (_, Lexeme::Sign("|")) => error.with_hint("for a magnitude, write `abs(x)`"),
            (_, Lexeme::Sign("else")) => error.with_hint(CHOICES),
            (Some(Lexeme::Number(_)), Lexeme::Sign(",")) => {
                error.with_hint("decimals follow a `.`, and thousands are not grouped")
            }
            (Some(Lexeme::Sign("/")), Lexeme::Sign("*")) => {
                error.with_hint("a comment starts with `#` or `//`")
            }
            (_, Lexeme::Sign(":")) if after == Some(Lexeme::Sign("=")) => {
                error.with_hint("a definition is `a = 2;`, and comes first")
            }
            (_, Lexeme::Sign(";")) if wanted == "`)`" => {
                error.with_hint("arguments are separated by `,`")
            }
            (Some(_), Lexeme::Number(_) | Lexeme::Name(_) | Lexeme::Sign("(" | "["))
                if starts_line =>
            {
                error
                    .with_hint("a definition ends with `;`, and a product over two lines needs `*`")
            }
            _ => error,
        }
    }
}

const CHOICES: &str = "a choice is `if(c, a, b)`, `c ? a : b` or `a if c else b`";
