//! Scopes, and reading and assigning variables.
//!
//! A name means the nearest scope that has it *now*, so a read is a chain of candidates that ends
//! with a global, a built-in or nil. Nothing is ever unassigned: once an assignment has certainly
//! run, the chain stops at that variable, also in the lambdas that are made afterwards.

use std::f64::consts::{E, PI};

use exprc_runtime::Kinds;
use exprc_runtime::lang::expreva::TABLE;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::lang::expreva::syntax::{Expr, ExprId, Reach, Text};
use crate::lint::Use;
use crate::tree::{Node, Var};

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
    pub fn is_top_level(&self) -> bool {
        self.frames.is_empty()
    }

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

    pub fn is_assigned(&self, var: Var) -> bool {
        self.assigned.contains(&var)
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

impl Lowering<'_> {
    /// Whether the library has `name` for its mention at `id`. A name that yields must be called
    /// there: elsewhere it is a variable, which is nil until it is assigned.
    pub(super) fn is_in_library(&self, name: &str, id: ExprId) -> bool {
        let row = TABLE.for_script(name);
        row.is_some_and(|row| !row.yields || self.bound.called.contains(&id))
    }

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
        match self.is_incremental || self.bound.globals.contains(name) {
            true => Some(self.program.global(name, false)),
            false => self.program.find_global(name),
        }
    }

    fn chain(&mut self, name: &str) -> Chain {
        let global = self.global(name);
        let (mut uncertain, mut certain) = (Vec::new(), None);
        for &var in self.scopes.candidates(name).iter().rev().chain(&global) {
            if self.scopes.is_assigned(var) {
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
        let may_be_hidden = self.is_incremental
            || !self.scopes.candidates(name).is_empty()
            || self.bound.globals.contains(name)
            || self.program.is_hosted(name)
            || self.program.find_global(name).is_some();
        let is_function = constant(name).is_none() && self.is_in_library(name, id);
        (!may_be_hidden && is_function).then(|| name.clone())
    }

    pub(super) fn read(&mut self, name: &Text, id: ExprId) -> Node {
        self.read_chain(name, id, Use::Read, |var| Node::get(var).cast(Kinds::ANY))
    }

    /// The same for a callee, which is called directly only if no cast stands around it.
    pub(super) fn read_callee(&mut self, name: &Text, id: ExprId) -> Node {
        self.read_chain(name, id, Use::Call, |var| {
            Node::get_or(var, Node::unreachable())
        })
    }

    fn read_chain(
        &mut self,
        name: &Text,
        id: ExprId,
        how: Use,
        read_certain: fn(Var) -> Node,
    ) -> Node {
        if self.refuses_keyword(name, id) {
            // The program is refused, and must leave no global behind in its session.
            return Node::nil();
        }
        if self.scopes.candidates(name).is_empty() {
            self.note_use(name, id, how);
        }
        let Chain { uncertain, certain } = self.chain(name);
        if certain.is_none() && how == Use::Read {
            self.linter.names.may_read_input(name, self.syntax.span(id));
        }
        let last = match certain {
            Some(var) => read_certain(var),
            None => self.provided(name, id),
        };
        Node::get_first(uncertain.into_iter(), last)
    }

    /// What `name` means while no variable has it.
    fn provided(&mut self, name: &str, id: ExprId) -> Node {
        match (self.host_value(name, id), constant(name)) {
            (Some(hosted), _) => hosted,
            (None, Some(number)) => Node::float(number),
            (None, None) if self.is_in_library(name, id) => {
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
            // Naming the scope is the way to ask for a variable that may be missing.
            self.linter.names.expect_missing(name);
            self.linter.names.may_read_input(name, self.syntax.span(id));
            self.note_use(name, id, Use::Read);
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
        if self.program.variables[var].global.is_some() {
            self.linter.names.assign(name, self.syntax.span(target));
        }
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
}
