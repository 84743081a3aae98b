//! Opening scopes, and reading and assigning names.

use std::f64::consts;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Builtin;
use exprc_runtime::lang::complexpr::{COMMENT, TABLE, TYPES, label, undeclared_name};
use exprc_runtime::source::Span;
use rustc_hash::FxHashMap;

use super::super::syntax::{Stmt, StmtId, StructId};
use super::Lowering;
use super::scopes::{Binding, Declared};
use super::structs::type_value;
use crate::lint::{Use, Vocabulary};
use crate::tree::{Node, Var};

pub(in crate::lang::complexpr) const VOCABULARY: Vocabulary = Vocabulary {
    missing: None,
    library: &TABLE,
    comment: COMMENT,
    advice: undeclared_name,
    default_hint: |name| format!("an input is declared already: remove the program's own `{name}`"),
};

fn float_constant(name: &str) -> Option<f64> {
    Some(match name {
        "pi" => consts::PI,
        "tau" => consts::TAU,
        "e" => consts::E,
        "inf" => f64::INFINITY,
        "nan" => f64::NAN,
        _ => return None,
    })
}

/// The row of the library's function `name`.
fn library_function(name: &str) -> Option<&'static Builtin> {
    TABLE.for_script(name).filter(|row| row.is_called())
}

impl<'a> Lowering<'a> {
    /// Each name that the statements declare, once, with the struct type that it is sure to hold.
    fn declared_by(&self, statements: &[StmtId]) -> Vec<(&'a str, Option<StructId>)> {
        let mut declarations = self.syntax.declarations(statements);
        let mut counts = FxHashMap::<_, usize>::default();
        declarations.retain(|&(name, _)| {
            let count = counts.entry(name).or_default();
            *count += 1;
            *count == 1
        });
        for (name, structure) in &mut declarations {
            structure.take_if(|_| counts[name] > 1 || self.syntax.assigned.contains(name));
        }
        declarations
    }

    pub(super) fn open_program_scope(&mut self) {
        for (name, structure) in self.declared_by(&self.syntax.top_level) {
            let preset = self.may_be_preset(name);
            let binding = Binding {
                var: self.program.global(name, false),
                declared: if preset {
                    Declared::Perhaps
                } else {
                    Declared::No
                },
                structure: structure.filter(|_| !preset && !self.mode.incremental),
                depth: 0,
            };
            self.scopes.bind(name, binding);
            self.linter.names.declare(name);
        }
        for &statement in &self.syntax.top_level {
            if let Stmt::Let(name, Some(value)) = self.syntax.statements[statement] {
                self.linter.names.assign(name, self.syntax.span(value));
            }
        }
    }

    /// Whether the global can be set without a declaration in this file: by the host, by an earlier
    /// evaluation, or by an assignment to a name of the library.
    fn may_be_preset(&self, name: &str) -> bool {
        self.program.find_global(name).is_some()
            || self.syntax.assigned.contains(name) && self.is_predefined(name)
    }

    /// Whether the program's scope starts with the name in it. A name that yields is found
    /// only where no variable answers, and cannot be assigned.
    pub(super) fn is_predefined(&self, name: &str) -> bool {
        self.program.is_hosted(name) || TABLE.for_script(name).is_some_and(|row| !row.yields)
    }

    /// Lowers `body` in a new scope for `names`.
    fn scoped(
        &mut self,
        names: &[(&'a str, Option<StructId>)],
        declared: Declared,
        body: impl FnOnce(&mut Self) -> Node,
    ) -> (Vec<Var>, Node) {
        let mark = self.scopes.mark();
        let bind = |&(name, structure)| {
            let var = self.program.local(name);
            let depth = self.scopes.depth;
            let binding = Binding {
                var,
                declared,
                structure,
                depth,
            };
            self.scopes.bind(name, binding);
            self.linter.names.declare(name);
            var
        };
        let vars = names.iter().map(bind).collect();
        let body = body(self);
        self.scopes.close(mark, names.iter().map(|(name, _)| *name));
        (vars, body)
    }

    pub(super) fn block(&mut self, statements: &[StmtId]) -> Node {
        let (vars, body) = self.scoped(&self.declared_by(statements), Declared::No, |this| {
            let steps = statements.iter().map(|&it| this.statement(it));
            Node::seq(steps.chain([Node::nil()]).collect())
        });
        Node::scope(vars, body)
    }

    /// The variables of a function's parameters, and its `body`.
    pub(super) fn with_parameters(
        &mut self,
        params: &[&'a str],
        body: impl FnOnce(&mut Self) -> Node,
    ) -> (Vec<Var>, Node) {
        let names: Vec<_> = params.iter().map(|&name| (name, None)).collect();
        self.scopes.depth += 1;
        let lowered = self.scoped(&names, Declared::Yes, body);
        self.scopes.depth -= 1;
        lowered
    }

    /// The variables that `name` may mean here, innermost first.
    pub(super) fn candidates(&mut self, name: &str) -> Vec<Binding> {
        let mut found = self.scopes.candidates(name);
        let is_global = |binding: &Binding| self.program.variables[binding.var].global.is_some();
        let settled = found.last().is_some_and(|it| it.declared == Declared::Yes)
            || self.scopes.outermost(name).is_some_and(is_global);
        // A function may outlive this evaluation, and a later one may declare any name.
        let awaited = self.mode.incremental && self.scopes.depth > 0;
        if !settled && (awaited || self.may_be_preset(name)) {
            found.push(Binding {
                var: self.program.global(name, false),
                declared: Declared::Perhaps,
                structure: None,
                depth: 0,
            });
        }
        found
    }

    /// Whether `name` is sure to mean here what it does in the library, if anything.
    pub(super) fn is_unshadowed(&mut self, name: &str) -> bool {
        self.candidates(name).is_empty() && !self.program.is_hosted(name)
    }

    /// The library's function that `name` is sure to mean here.
    pub(super) fn known_function(&mut self, name: &str) -> Option<&'static Builtin> {
        self.is_unshadowed(name).then(|| library_function(name))?
    }

    /// The value of a name that is called. It is a bare read, by which the optimiser knows callees.
    pub(super) fn read_callee(&mut self, name: &'a str, span: Span) -> Node {
        self.look_up(name, span, Use::Call)
    }

    fn look_up(&mut self, name: &'a str, span: Span, how: Use) -> Node {
        let mut candidates = self.candidates(name);
        if how == Use::Read && candidates.is_empty() {
            self.offer_as_variable(name, span);
        }
        let certain = candidates.pop_if(|last| last.declared == Declared::Yes);
        if certain.is_none() && how == Use::Read {
            self.linter.names.may_read_input(name, span);
        }
        let last = match certain {
            Some(certain) => Node::get(self.scopes.item(certain.var).unwrap_or(certain.var)),
            None => match self
                .host_value(name, span)
                .or_else(|| self.library_value(name))
            {
                Some(value) => value,
                None => self.not_found(name, span, how, candidates.is_empty()),
            },
        };
        Node::get_first(candidates.iter().map(|binding| binding.var), last)
    }

    /// A library name that yields may be a formula's variable, unless a pipeline calls it.
    fn offer_as_variable(&mut self, name: &str, span: Span) {
        if library_function(name).is_some_and(|row| row.yields)
            && !self.program.is_hosted(name)
            && !self.syntax.is_stage(span)
        {
            self.linter.names.expect_missing(name);
            self.linter.names.mention(name, span, Use::Read, false);
        }
    }

    pub(super) fn read(&mut self, name: &'a str, span: Span) -> Node {
        // Where a variable is shared, inference cannot see for itself that it is set by now.
        let is_shared = self.candidates(name).last().is_some_and(|last| {
            let is_outer = last.depth < self.scopes.depth || last.depth == 0;
            last.declared == Declared::Yes && is_outer
        });
        let value = self.look_up(name, span, Use::Read);
        if let [only] = self.candidates(name)[..]
            && let Some(id) = only.structure.filter(|_| !self.is_predefined(name))
        {
            // The look-up stays, since it fails until the struct is declared.
            return Node::seq(vec![value, self.struct_type(id)]);
        }
        if is_shared {
            value.cast(Kinds::ANY)
        } else {
            value
        }
    }

    /// Assigns `value`, and has that value. `was_read` tells that evaluating it reads the name.
    pub(super) fn assign(
        &mut self,
        name: &'a str,
        value: Node,
        was_read: bool,
        span: Span,
    ) -> Node {
        let mut candidates = self.candidates(name);
        let is_global = |it: &Binding| self.program.variables[it.var].global.is_some();
        if self.linter.names.is_supplied(name) && candidates.first().is_some_and(is_global) {
            self.linter.names.assign(name, span);
        }
        let exists = was_read || self.is_predefined(name);
        let certain = candidates.pop_if(|last| exists || last.declared == Declared::Yes);
        if let (Some(only), []) = (certain, &candidates[..]) {
            return Node::set(only.var, value);
        }
        let held = self.program.local("");
        let last = match certain {
            Some(certain) => Node::set(certain.var, Node::get(held)),
            None if was_read => Node::nil(),
            None => self.undeclared(name, span, Use::Read, candidates.is_empty()),
        };
        let chain = Node::set_first(candidates.iter().map(|binding| binding.var), held, last);
        Node::scope(vec![held], Node::seq(vec![Node::set(held, value), chain]))
    }

    fn library_value(&mut self, name: &str) -> Option<Node> {
        if let Some(number) = float_constant(name) {
            return Some(Node::float(number));
        }
        if let Some(&(_, id, _)) = TYPES.iter().find(|row| row.0 == name) {
            return Some(type_value(id));
        }
        let row = library_function(name)?;
        Some(self.wrapper(row.name, row.parameters.len(), name, label::LIBRARY))
    }

    /// The failure for a use of a name that has no variable, which may be `always` so.
    fn not_found(&mut self, name: &'a str, span: Span, how: Use, always: bool) -> Node {
        let is_free = !self.scopes.knows(name) && !self.syntax.assigned.contains(name);
        if is_free {
            let can_wait = self.mode.incremental && self.scopes.depth > 0;
            self.linter.names.mention(name, span, how, can_wait);
        }
        // The warning about a free name is the linter's.
        self.undeclared(name, span, how, always && !is_free)
    }

    /// Code that fails for want of a declaration. It `warns` if it cannot do otherwise.
    fn undeclared(&mut self, name: &str, span: Span, how: Use, warns: bool) -> Node {
        if self.scopes.knows(name) {
            let message = format!("`{name}` has not been declared yet");
            return match warns {
                true => self.doomed(span, &message, None),
                false => self.program.raise(&message, None, Some(span)),
            };
        }
        let is_slip = !self.linter.names.is_supplied(name);
        let guess = is_slip.then(|| self.linter.names.guess(name, how));
        let guess = guess.flatten().unwrap_or_default();
        if warns {
            let message = format!("`{name}` is not declared");
            self.will_fail(span, &message, |tokens, site| {
                undeclared_name(tokens, site.start, &guess)
            });
        }
        Node::fail(self.op("undeclared", [Node::str(name), Node::str(&guess)], span))
    }
}
