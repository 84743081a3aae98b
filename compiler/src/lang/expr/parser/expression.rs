//! Expressions, from assignment down to literals.

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;

use super::{Parsed, Parser};
use crate::lang::expr::ast::{Assignment, Binary, ExprId, Kind, Name, Path, Place, Unary};
use crate::lang::expr::token::Token;

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        deeper(|| {
            if self.at("set") {
                return self.local_assignment();
            }
            let left = self.ternary()?;
            if !self.at_assignment() {
                return Ok(left);
            }
            let (target, span) = (self.target(left)?, self.ast[left].span);
            let (assignment, value) = self.assigned_value(left)?;
            Ok(self.ast.add(Kind::Assign(target, assignment, value), span))
        })
    }

    /// An expression before `)` or `,`, where the `;` of a body without braces is optional.
    pub(super) fn enclosed_expression(&mut self) -> Parsed<ExprId> {
        let expression = self.expression()?;
        if self.after_bare_body() && (self.peek(1).is(")") || self.peek(1).is(",")) {
            self.eat(";");
        }
        Ok(expression)
    }

    fn at_assignment(&self) -> bool {
        self.at("=") || matches!(self.peek(0), Token::Compound(_))
    }

    fn local_assignment(&mut self) -> Parsed<ExprId> {
        let keyword = self.advance();
        if self.scopes.is_top_level() {
            let fault = Diagnostic::error("`set` is not allowed at the top level").at(keyword);
            let hint = "`set` declares a local; leave it out to assign a root variable";
            return Err(self.report(fault.with_hint(hint)));
        }
        let span = self.span();
        let name = self.name("a variable's name")?;
        if !self.at_assignment() {
            let hint = "a local needs a value";
            return Err(self.unexpected(self.expected("`=`").with_hint(hint)));
        }
        let old = self.ast.add(Kind::Read(self.scopes.resolve(&name)), span);
        let (assignment, value) = self.assigned_value(old)?;
        let local = Place::Local(self.scopes.declare(self.ast, &name));
        Ok(self.ast.add(Kind::Assign(local, assignment, value), span))
    }

    /// An assignment's operator and right side. `old` reads its target.
    fn assigned_value(&mut self, old: ExprId) -> Parsed<(Assignment, ExprId)> {
        let token = self.peek(0).clone();
        let (span, value) = (self.advance(), self.expression()?);
        if let Token::Compound(operator) = token {
            let value = self.ast.add(Kind::Binary(operator, old, value), span);
            return Ok((Assignment::Compound, value));
        }
        let inner = match self.ast[value].kind {
            Kind::Scope(_, inner) => inner,
            _ => value,
        };
        Ok(match self.ast[inner].kind {
            Kind::If(..) | Kind::Repeat(..) | Kind::For { .. } => (Assignment::SkipsNone, value),
            _ => (Assignment::Plain, value),
        })
    }

    /// The variable that an assignment, `++` or `--` changes.
    fn target(&mut self, expression: ExprId) -> Parsed<Place> {
        let expr = &self.ast[expression];
        let fault = match &expr.kind {
            Kind::Read(place) => return Ok(place.clone()),
            Kind::Property(..) => Diagnostic::error("a property cannot be assigned")
                .with_hint("a method assigns a field by its bare name, and `set` changes a map"),
            _ => Diagnostic::error("only a variable can be assigned"),
        };
        let fault = fault.at(expr.span);
        Err(self.report(fault))
    }

    fn ternary(&mut self) -> Parsed<ExprId> {
        let condition = self.binary(0)?;
        if !self.at("?") {
            return Ok(condition);
        }
        let (span, then) = (self.advance(), self.nested(Self::expression)?);
        self.expect(":")?;
        let kind = Kind::Conditional(condition, then, self.expression()?);
        Ok(self.ast.add(kind, span))
    }

    /// Operands joined by operators that bind tighter than `floor`.
    fn binary(&mut self, floor: u8) -> Parsed<ExprId> {
        let mut left = self.unary()?;
        while let Token::Operator(operator) = *self.peek(0)
            && operator.precedence() > floor
        {
            let (span, right) = (self.advance(), self.binary(operator.precedence())?);
            left = self.ast.add(Kind::Binary(operator, left, right), span);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<ExprId> {
        let operator = match self.peek(0) {
            Token::Operator(Binary::Add) => Unary::Plus,
            Token::Operator(Binary::Subtract) => Unary::Minus,
            Token::Symbol("!") => Unary::Not,
            Token::Symbol("~") => Unary::Complement,
            _ => return self.power(),
        };
        let (span, operand) = (self.advance(), self.nested(Self::unary)?);
        Ok(self.ast.add(Kind::Unary(operator, operand), span))
    }

    fn power(&mut self) -> Parsed<ExprId> {
        let base = self.prefix_step()?;
        if *self.peek(0) != Token::Operator(Binary::Power) {
            return Ok(base);
        }
        let (span, exponent) = (self.advance(), deeper(|| self.unary())?);
        let kind = Kind::Binary(Binary::Power, base, exponent);
        Ok(self.ast.add(kind, span))
    }

    fn prefix_step(&mut self) -> Parsed<ExprId> {
        if !self.at_any(&["++", "--"]) {
            return self.postfix();
        }
        let (up, span) = (self.at("++"), self.advance());
        let operand = self.nested(Self::prefix_step)?;
        self.step(operand, up, false, span.to(self.previous_span()))
    }

    fn step(&mut self, operand: ExprId, up: bool, postfix: bool, span: Span) -> Parsed<ExprId> {
        let kind = Kind::Step {
            target: self.target(operand)?,
            up,
            postfix,
        };
        Ok(self.ast.add(kind, span))
    }

    fn postfix(&mut self) -> Parsed<ExprId> {
        let mut operand = self.primary()?;
        loop {
            if self.at_any(&["++", "--"]) {
                let (up, end) = (self.at("++"), self.advance());
                operand = self.step(operand, up, true, self.ast[operand].span.to(end))?;
            } else if self.eat(".") {
                let (span, name) = (self.span(), self.name("a member's name")?);
                let kind = match self.at("(") {
                    true => Kind::Method(operand, name, self.arguments()?),
                    false => Kind::Property(operand, name),
                };
                operand = self.ast.add(kind, span.to(self.previous_span()));
            } else if self.at("(") {
                let fault = Diagnostic::error("only a name can be called").at(self.span());
                return Err(self.report(fault));
            } else {
                return Ok(operand);
            }
        }
    }

    fn primary(&mut self) -> Parsed<ExprId> {
        if let Some(construct) = self.first_operand.take() {
            return Ok(construct);
        }
        let span = self.span();
        let kind = match self.peek(0).clone() {
            Token::Number(number) => Kind::Number(number),
            Token::Text(text) => Kind::Text(text),
            Token::Hash(name) => Kind::Read(Place::Root(name)),
            Token::Keyword(word @ ("true" | "false")) => Kind::Number(f64::from(word == "true")),
            Token::Keyword("this") => {
                if !self.in_class {
                    self.report(Diagnostic::error("`this` is allowed only in a class").at(span));
                }
                Kind::This
            }
            Token::Name(name) => return self.named(name),
            Token::Symbol("(") => {
                self.advance();
                let inner = self.nested(Self::enclosed_expression)?;
                let whole = span.to(self.close(")", span)?);
                self.ast.exprs[inner.0].parentheses = Some(whole);
                return Ok(inner);
            }
            _ if self.at_construct() => return self.construct(),
            _ => return Err(self.unexpected(self.expected("an expression"))),
        };
        self.advance();
        Ok(self.ast.add(kind, span))
    }

    /// A variable, call or reference that starts with `first`.
    fn named(&mut self, first: Name) -> Parsed<ExprId> {
        let (span, variable) = (self.advance(), self.scopes.resolve(&first));
        let (namespace, name) = match self.eat("::") {
            true => (Some(first), self.name("a function's name")?),
            false => (None, first),
        };
        let path = Path { namespace, name };
        let kind = if self.at("(") {
            let arguments = self.arguments()?;
            // The tutorial writes `none()()`.
            let is_none = &*path.name == "none" && path.namespace.is_none() && arguments.is_empty();
            if is_none && self.at("(") && self.peek(1).is(")") {
                self.position += 2;
            }
            Kind::Call {
                path,
                variable,
                arguments,
            }
        } else if path.namespace.is_some() {
            Kind::Reference(path)
        } else {
            Kind::Read(variable)
        };
        Ok(self.ast.add(kind, span.to(self.previous_span())))
    }

    fn arguments(&mut self) -> Parsed<Vec<ExprId>> {
        self.nested(|parser| parser.list(Self::enclosed_expression))
    }

    /// Items between parentheses, separated by commas.
    pub(super) fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let (open, mut items) = (self.expect("(")?, Vec::new());
        let mut more = !self.at(")");
        while more {
            items.push(item(self)?);
            more = self.eat(",");
        }
        self.close(")", open)?;
        Ok(items)
    }
}
