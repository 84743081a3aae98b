//! Tokens to syntax tree, by recursive descent.

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::{FileId, Span};

use super::lexer::{Kind, Token, tokenize};
use super::syntax::{Expr, ExprId, Item, Operator, Pair, Param, Reach, Syntax, is_reserved};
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
    Ok((parser.syntax, root))
}

/// What lies ahead of an opening bracket.
#[derive(Clone, Copy, Default)]
struct Bracket {
    /// The position of the token that closes it.
    close: Option<usize>,
    /// Whether it directly holds a comma.
    has_comma: bool,
}

fn match_brackets(tokens: &[Token<'_>]) -> Vec<Bracket> {
    let mut brackets = vec![Bracket::default(); tokens.len()];
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match (&token.kind, open.last()) {
            (Kind::Symbol("(" | "[" | "{"), _) => open.push(at),
            (Kind::Symbol(","), Some(&start)) => brackets[start].has_comma = true,
            (Kind::Symbol(")" | "]" | "}"), Some(&start)) => {
                brackets[start].close = Some(at);
                open.pop();
            }
            _ => {}
        }
    }
    brackets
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
            "." => error.with_hint("a number needs a digit before its point"),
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

    fn expression(&mut self) -> Parsed<ExprId> {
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

    fn at_lambda(&self) -> bool {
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

    fn primary(&mut self) -> Parsed<ExprId> {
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

    fn group(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        self.at += 1;
        let statements = self.nested(Self::block)?;
        if self.symbol() == "," {
            let hint = "`(a, b)` can stand only before `=>` or `->`; a list is `[a, b]`";
            return Err(self.expected("`)`").with_hint(hint));
        }
        if !self.eat(")") {
            return Err(self.expected("`)`").with_label(start, "opened here"));
        }
        Ok(self.statements(statements, start))
    }

    /// An opening bracket, parts with commas between them, and `close`.
    fn list<T>(&mut self, close: &str, part: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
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

    fn arguments(&mut self) -> Parsed<Vec<Item>> {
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
