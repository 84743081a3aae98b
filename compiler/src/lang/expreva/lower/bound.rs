//! The names that a program binds, found before any of it is lowered.

use rustc_hash::FxHashSet;

use super::literals::{MUTATORS, TRAVERSALS};
use crate::lang::expreva::syntax::{Expr, ExprId, Item, Reach, Syntax, Text};

#[derive(Default)]
pub(super) struct Bound {
    /// Those that some assignment may make a global.
    pub globals: FxHashSet<Text>,
    /// Those that are assigned in any way, or are a parameter.
    pub anywhere: FxHashSet<Text>,
    /// The expressions that can only be meant as functions: callees, and built-ins' callbacks.
    pub called: FxHashSet<ExprId>,
    /// Whether any code may change a list or an object.
    pub may_mutate: bool,
}

impl Bound {
    pub fn of(syntax: &Syntax, root: ExprId) -> Self {
        let mut bound = Self::default();
        // At the top level the local scope is the global one.
        bound.globals.extend(locals(syntax, root).cloned());
        let mut callbacks = Vec::new();
        for id in syntax.walk(root, |_| true) {
            match &syntax[id] {
                Expr::Lambda(params, _) => {
                    let names = params.iter().map(|param| param.name.clone());
                    bound.anywhere.extend(names);
                }
                Expr::Assign(target, _) => match &syntax[*target] {
                    Expr::Name(name) | Expr::Scoped(Reach::Global, name) => {
                        bound.globals.insert(name.clone());
                    }
                    Expr::Scoped(Reach::Local, name) => {
                        bound.anywhere.insert(name.clone());
                    }
                    _ => bound.may_mutate = true,
                },
                Expr::Call(callee, arguments) => {
                    bound.called.insert(*callee);
                    callbacks.extend(callback(syntax, *callee, arguments));
                }
                Expr::Name(name) => bound.may_mutate |= MUTATORS.contains(&&**name),
                _ => {}
            }
        }
        bound.anywhere.extend(bound.globals.iter().cloned());
        callbacks.retain(|(traversal, _)| !bound.anywhere.contains(*traversal));
        bound.called.extend(callbacks.iter().map(|(_, id)| id));
        bound
    }
}

/// The name and the callback of a call such as `xs->map(f)` or `map(xs, f)`.
fn callback<'a>(
    syntax: &'a Syntax,
    callee: ExprId,
    arguments: &[Item],
) -> Option<(&'a Text, ExprId)> {
    let (function, position) = match syntax[callee] {
        Expr::Call(curried, _) => (curried, 0),
        _ => (callee, 1),
    };
    match &syntax[function] {
        Expr::Name(name) if TRAVERSALS.contains(&&**name) => {
            Some((name, arguments.get(position)?.value))
        }
        _ => None,
    }
}

/// The names that `root` stores through `local.`, outside any lambda within it.
pub(super) fn locals(syntax: &Syntax, root: ExprId) -> impl Iterator<Item = &Text> {
    let own = syntax.walk(root, |id| !matches!(syntax[id], Expr::Lambda(..)));
    own.filter_map(|id| match syntax[id] {
        Expr::Assign(target, _) => match &syntax[target] {
            Expr::Scoped(Reach::Local, name) => Some(name),
            _ => None,
        },
        _ => None,
    })
}
