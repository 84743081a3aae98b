//! Scopes, variables and lambdas.
//!
//! A name means the nearest scope that has it *now*, so a read is a chain of candidates that ends
//! with a global, a built-in or nil. Nothing is ever unassigned: once an assignment has certainly
//! run, the chain stops at that variable, also in the lambdas that are made afterwards.

use std::f64::consts::{E, PI};

use exprc_runtime::Kinds;
use exprc_runtime::diagnostic::{Diagnostic, nearest};
use exprc_runtime::lang::expreva::TABLE;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::lang::MAX_ERRORS;
use crate::lang::expreva::names::{locals, replacement};
use crate::lang::expreva::syntax::{Expr, ExprId, Param, Reach, Text};
use crate::tree::{Arity, FuncId, Function, Node, Var};

/// The scopes around the expression that is being lowered.
#[derive(Default)]
pub(super) struct Scopes {
    /// The names of each scope, outermost first. The global scope is not among them.
    frames: Vec<FxHashMap<Text, Var>>,
    /// For each name, its variables in those scopes.
    candidates: FxHashMap<Text, Vec<Var>>,
    /// The variables that certainly have a value here.
    assigned: FxHashSet<Var>,
    /// The same, in the order in which that became known.
    history: Vec<Var>,
}

impl Scopes {
    pub fn enter(&mut self, frame: FxHashMap<Text, Var>) {
        for (name, &var) in &frame {
            self.candidates.entry(name.clone()).or_default().push(var);
        }
        self.frames.push(frame);
    }

    pub fn leave(&mut self) {
        for name in self.frames.pop().unwrap_or_default().keys() {
            self.candidates.get_mut(name).and_then(Vec::pop);
        }
    }

    pub fn note_assigned(&mut self, var: Var) {
        if self.assigned.insert(var) {
            self.history.push(var);
        }
    }

    fn candidates(&self, name: &str) -> &[Var] {
        self.candidates.get(name).map_or(&[], Vec::as_slice)
    }
}

/// The places that a name may mean, nearest first.
struct Chain {
    uncertain: Vec<Var>,
    /// Where the search is sure to end.
    certain: Option<Var>,
}

fn constant(name: &str) -> Option<f64> {
    match name {
        "pi" => Some(PI),
        "e" => Some(E),
        _ => None,
    }
}

fn is_library_function(name: &str) -> bool {
    constant(name).is_none() && TABLE.for_script(name).is_some()
}

impl Lowerer<'_> {
    /// Lowers code that may not run, so that its assignments prove nothing afterwards.
    pub(super) fn perhaps<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.scopes.history.len();
        let lowered = lower(self);
        for var in self.scopes.history.drain(known..) {
            self.scopes.assigned.remove(&var);
        }
        lowered
    }

    /// The global `name`, unless it can never have a value.
    fn global(&mut self, name: &str) -> Option<Var> {
        match self.is_open || self.bound.globals.contains(name) {
            true => Some(self.program.global(name, false)),
            false => self.program.find_global(name),
        }
    }

    fn chain(&mut self, name: &str) -> Chain {
        let global = self.global(name);
        let (mut uncertain, mut certain) = (Vec::new(), None);
        for &var in self.scopes.candidates(name).iter().rev().chain(&global) {
            if self.scopes.assigned.contains(&var) {
                certain = Some(var);
                break;
            }
            uncertain.push(var);
        }
        Chain { uncertain, certain }
    }

    /// The built-in function that `id` names, if nothing can ever hide it.
    pub(super) fn built_in(&self, id: ExprId) -> Option<Text> {
        let Expr::Name(name) = &self.syntax[id] else {
            return None;
        };
        let may_be_hidden = self.is_open
            || !self.scopes.candidates(name).is_empty()
            || self.bound.globals.contains(name)
            || self.program.is_hosted(name)
            || self.program.find_global(name).is_some();
        (!may_be_hidden && is_library_function(name)).then(|| name.clone())
    }

    pub(super) fn read(&mut self, name: &Text, id: ExprId) -> Node {
        self.read_chain(name, id, |var| Node::get(var).cast(Kinds::ANY))
    }

    /// The same for a callee, which is called directly only if no cast stands around it.
    pub(super) fn read_callee(&mut self, name: &Text, id: ExprId) -> Node {
        self.read_chain(name, id, |var| Node::get_or(var, Node::unreachable()))
    }

    fn read_chain(&mut self, name: &Text, id: ExprId, read_certain: fn(Var) -> Node) -> Node {
        if self.is_unbound(name) {
            let first = self.unbound.entry(name.clone());
            first.or_insert(self.syntax.span(id));
            if replacement(name).is_some() {
                // The program is refused, and must leave no global behind in its session.
                return Node::nil();
            }
        }
        if self.scopes.candidates(name).is_empty() {
            self.note_if_free(name, id);
        }
        let Chain { uncertain, certain } = self.chain(name);
        let last = match certain {
            Some(var) => read_certain(var),
            None => self.provided(name, id),
        };
        Node::get_first(uncertain.into_iter(), last)
    }

    fn is_unbound(&self, name: &str) -> bool {
        !self.bound.anywhere.contains(name)
            && self.program.find_global(name).is_none()
            && !self.is_provided(name)
    }

    /// Whether the library or the host has `name`.
    fn is_provided(&self, name: &str) -> bool {
        TABLE.for_script(name).is_some() || self.program.is_hosted(name)
    }

    /// Notes a read of the global `name`.
    fn note_if_free(&mut self, name: &Text, id: ExprId) {
        let global = self
            .program
            .find_global(name)
            .and_then(|var| self.program.variables[var].global);
        let is_supplied =
            global.is_some_and(|global| self.program.globals[global].supplied.is_some());
        if !self.bound.globals.contains(name) && (is_supplied || !self.is_provided(name)) {
            self.free
                .entry(name.clone())
                .or_insert(self.syntax.span(id));
        }
    }

    /// What `name` means while no variable has it.
    fn provided(&mut self, name: &str, id: ExprId) -> Node {
        match (self.host_value(name, id), constant(name)) {
            (Some(hosted), _) => hosted,
            (None, Some(number)) => Node::float(number),
            (None, None) if is_library_function(name) => {
                self.built_in_escapes = true;
                Node::closure(self.prelude(name))
            }
            (None, None) => Node::nil(),
        }
    }

    /// The variable `name` of the current scope or of the global one, if it can have a value.
    fn scoped(&mut self, reach: Reach, name: &str) -> Option<Var> {
        match self.scopes.frames.last() {
            Some(frame) if reach == Reach::Local => frame.get(name).copied(),
            _ => self.global(name),
        }
    }

    pub(super) fn read_scoped(&mut self, reach: Reach, name: &Text, id: ExprId) -> Node {
        if reach == Reach::Global || self.scopes.frames.is_empty() {
            self.note_if_free(name, id);
        }
        let var = self.scoped(reach, name);
        var.map_or_else(Node::nil, |var| Node::get_or(var, Node::nil()))
    }

    pub(super) fn assign(&mut self, target: ExprId, value: ExprId) -> Node {
        let (name, nearer, var) = match &self.syntax[target] {
            Expr::Scoped(reach, name) => (name, Vec::new(), self.scoped(*reach, name)),
            Expr::Name(name) => {
                let mut chain = self.chain(name);
                let last = chain.certain.or_else(|| chain.uncertain.pop());
                (name, chain.uncertain, last)
            }
            _ => return self.assign_member(target, value),
        };
        let var = var.expect("every name that is assigned has a variable");
        let value = match &self.syntax[value] {
            Expr::Lambda(params, body) => {
                // The lambda cannot run before it is stored.
                if nearer.is_empty() {
                    self.scopes.note_assigned(var);
                }
                Node::closure(self.lambda(name, params, *body))
            }
            _ => self.value(value),
        };
        if nearer.is_empty() {
            self.scopes.note_assigned(var);
            return Node::set(var, value);
        }
        self.program.bind(value, |_, held| {
            Node::set_first(nearer.into_iter(), held, Node::set(var, Node::get(held)))
        })
    }

    pub(super) fn lambda(&mut self, name: &str, params: &[Param], body: ExprId) -> FuncId {
        let defaults = params.iter().filter_map(|param| param.default);
        let stored = defaults
            .chain([body])
            .flat_map(|id| locals(self.syntax, id));
        let (mut frame, mut vars) = (FxHashMap::default(), Vec::new());
        for name in params.iter().map(|param| &param.name).chain(stored) {
            frame.entry(name.clone()).or_insert_with(|| {
                vars.push(self.program.local(&**name));
                vars[vars.len() - 1]
            });
        }
        let bound: Vec<Var> = params.iter().map(|param| frame[&param.name]).collect();
        self.scopes.enter(frame);
        let mut function = self.perhaps(|lowerer| {
            let (arguments, mut steps) = lowerer.bind_params(params, &bound);
            // The parameters that take their arguments directly were also declared first.
            vars.drain(..params.len() - steps.len());
            steps.push(lowerer.expr(body, true));
            let mut function = Function::new(name, arguments);
            function.body = Node::scope(vars, Node::seq(steps));
            function
        });
        self.scopes.leave();
        function.has_identity = true;
        function.arity = match params.last() {
            Some(last) if last.is_rest => Arity::Rest,
            _ => Arity::Lenient,
        };
        self.program.functions.push(function)
    }

    /// The function's parameters, and the steps that bind the lambda's to them. From the first
    /// default on, each is bound in its turn, since a default sees only those before it.
    fn bind_params(&mut self, params: &[Param], vars: &[Var]) -> (Vec<Var>, Vec<Node>) {
        let (mut arguments, mut steps) = (Vec::new(), Vec::new());
        for (param, &var) in params.iter().zip(vars) {
            let is_repeated = self.scopes.assigned.contains(&var);
            if steps.is_empty() && param.default.is_none() && !is_repeated {
                arguments.push(var);
            } else {
                let argument = self.program.local("");
                let value = match param.default {
                    None => Node::get(argument),
                    Some(default) => Node::branch(
                        Node::get(argument).is(Kinds::NIL),
                        self.perhaps(|lowerer| lowerer.value(default)),
                        Node::get(argument).cast(Kinds::ANY - Kinds::NIL),
                    ),
                };
                arguments.push(argument);
                steps.push(Node::set(var, value));
            }
            self.scopes.note_assigned(var);
        }
        (arguments, steps)
    }

    /// A hint with the bound name that `name` is most likely a slip for.
    pub(super) fn near_miss(&self, name: &str) -> Option<String> {
        if !self.is_unbound(name) || self.unbound.len() > MAX_ERRORS {
            return None;
        }
        let own = self.bound.anywhere.iter().map(|name| &**name);
        let near = nearest(name, own.chain(TABLE.iter().filter_map(|row| row.script)))?;
        Some(format!("did you mean `{near}`?"))
    }

    /// Refuses the keywords of other languages, and warns of other names that nothing binds.
    pub(super) fn report_unbound(&self, warn: bool) -> Vec<Diagnostic> {
        let mut unbound: Vec<_> = self.unbound.iter().collect();
        unbound.sort_by_key(|(_, span)| span.start);
        let report = |(name, &span): (&Text, &_)| match replacement(name) {
            Some(hint) => {
                let error = Diagnostic::error(format!("Expreva has no keyword `{name}`"));
                Some(error.at(span).with_hint(hint))
            }
            None if warn => {
                let message = format!("`{name}` is never assigned, so it is nil");
                let warning = Diagnostic::warning(message).at(span);
                Some(
                    self.near_miss(name)
                        .into_iter()
                        .fold(warning, Diagnostic::with_hint),
                )
            }
            None => None,
        };
        unbound.into_iter().filter_map(report).collect()
    }
}
