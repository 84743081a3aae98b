//! The locals that are visible at the parser's position.

use rustc_hash::FxHashMap;

use crate::lang::expr::ast::{Ast, LocalId, Name, Place};

#[derive(Default)]
pub(super) struct Scopes {
    /// The locals of each open scope, outermost first.
    open: Vec<Vec<LocalId>>,
    /// For each name, its locals and the depths of their scopes, outermost first.
    visible: FxHashMap<Name, Vec<(LocalId, usize)>>,
}

impl Scopes {
    pub fn is_top_level(&self) -> bool {
        self.open.is_empty()
    }

    pub fn open(&mut self) {
        self.open.push(Vec::new());
    }

    /// Closes the innermost scope, and gives its locals.
    pub fn close(&mut self, ast: &Ast) -> Vec<LocalId> {
        let locals = self.open.pop().unwrap_or_default();
        for &local in &locals {
            self.visible.get_mut(&ast.locals[local]).and_then(Vec::pop);
        }
        locals
    }

    /// The innermost scope's own local of this name.
    pub fn declared_here(&self, name: &Name) -> Option<LocalId> {
        let &(local, depth) = self.visible.get(name)?.last()?;
        (depth == self.open.len()).then_some(local)
    }

    /// The innermost scope's local of this name, made if it is new.
    pub fn declare(&mut self, ast: &mut Ast, name: &Name) -> LocalId {
        self.declared_here(name).unwrap_or_else(|| {
            let local = ast.locals.push(name.clone());
            let same_name = self.visible.entry(name.clone()).or_default();
            same_name.push((local, self.open.len()));
            if let Some(innermost) = self.open.last_mut() {
                innermost.push(local);
            }
            local
        })
    }

    pub fn resolve(&self, name: &Name) -> Place {
        match self.visible.get(name).and_then(|locals| locals.last()) {
            Some(&(local, _)) => Place::Local(local),
            None => Place::Free(name.clone()),
        }
    }
}
