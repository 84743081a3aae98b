//! The top level of a file: functions, classes and statements.

use std::mem;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;

use super::{Parsed, Parser};
use crate::lang::expr::ast::{Declaration, Item, LocalId, Name, Routine, Statement};

impl Parser<'_, '_> {
    pub(super) fn top_level(&mut self) {
        loop {
            self.statements(Self::item);
            if self.at_end() {
                return;
            }
            let brace = self.advance();
            self.report(Diagnostic::error("this `}` closes nothing").at(brace));
        }
    }

    fn item(&mut self) -> Parsed<()> {
        if self.at("include") {
            return self.include();
        }
        let item = if self.at_any(&["function", "class"]) {
            let declaration = self.declaration()?;
            self.ast.declarations.push(declaration);
            Item::Declaration(self.ast.declarations.len() - 1)
        } else {
            Item::Statement(self.statement()?, self.namespaces.clone())
        };
        self.ast.items.push(item);
        Ok(())
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        let is_class = self.at("class");
        self.advance();
        let mut namespaces = self.namespaces.clone();
        let mut name = self.name("a name")?;
        if self.eat("::") {
            let written = mem::replace(&mut name, self.name("a name")?);
            // An include's alias replaces the namespace that is written.
            namespaces.current.get_or_insert(written);
        }
        let mut methods = is_class.then(Vec::new);
        self.in_class = is_class;
        let routine = self.routine(name, methods.as_mut());
        self.in_class = false;
        Ok(Declaration {
            namespaces,
            routine: routine?,
            methods,
        })
    }

    /// The parameters and body after a name. A class's body also fills `methods`.
    fn routine(&mut self, name: Name, methods: Option<&mut Vec<Routine>>) -> Parsed<Routine> {
        let span = self.previous_span();
        // A method cannot see its constructor's locals.
        let outer = mem::take(&mut self.scopes);
        self.scopes.open();
        let parsed = self
            .parameters()
            .and_then(|params| Ok((params, self.routine_body(methods)?)));
        let mut locals = mem::replace(&mut self.scopes, outer).close(self.ast);
        let (params, statements) = parsed?;
        Ok(Routine {
            name,
            span,
            locals: locals.split_off(params.len()),
            params,
            statements,
        })
    }

    fn parameters(&mut self) -> Parsed<Vec<LocalId>> {
        self.list(|parser| {
            let span = parser.span();
            let name = parser.name("a parameter's name")?;
            if parser.scopes.declared_here(&name).is_some() {
                let message = format!("there is already a parameter `{name}`");
                return Err(parser.report(Diagnostic::error(message).at(span)));
            }
            Ok(parser.scopes.declare(parser.ast, &name))
        })
    }

    fn routine_body(&mut self, mut methods: Option<&mut Vec<Routine>>) -> Parsed<Vec<Statement>> {
        let open: Span = self.expect("{")?;
        let mut statements = Vec::new();
        self.statements(|parser| {
            match &mut methods {
                Some(methods) if parser.eat("function") => {
                    let name = parser.name("a method's name")?;
                    methods.push(parser.routine(name, None)?);
                }
                _ => {
                    let first = parser.ast.exprs.len();
                    let expr = parser.statement()?;
                    let parts = first..parser.ast.exprs.len();
                    statements.push(Statement { expr, parts });
                }
            }
            Ok(())
        });
        self.close("}", open)?;
        Ok(statements)
    }
}
