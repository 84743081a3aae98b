//! The script's `session` object, which swaps all root variables at once. Only a program that
//! mentions it gets the two functions through which the runtime reaches them.

use std::collections::BTreeMap;

use exprc_runtime::Kinds;
use exprc_runtime::source::Span;

use super::{FUNCTION_PREFIX, library};
use crate::lang::expr::ast::{Ast, Name};
use crate::tree::{FuncId, Function, Node, Program, Var};

#[derive(Default)]
pub(super) struct SessionObject {
    /// The function that describes the program, and the one that assigns its variables.
    access: Option<[FuncId; 2]>,
    /// Every function and class, and whether it is a class.
    declared: BTreeMap<Name, bool>,
}

fn lines<'a>(names: impl Iterator<Item = &'a str>) -> Node {
    let mut names: Vec<_> = names.collect();
    names.sort_unstable();
    Node::str(&names.join("\n"))
}

impl SessionObject {
    pub fn value(&mut self, program: &mut Program, span: Span) -> Node {
        let access = self.access.get_or_insert_with(|| {
            let params = [Vec::new(), vec![program.local("values")]];
            let access =
                params.map(|params| program.functions.push(Function::new("session", params)));
            // Every later evaluation writes them again, even if no value holds them.
            program.remembered_functions.extend(access);
            access
        });
        program
            .op("session", access.map(Node::closure).into())
            .at(span)
    }

    /// Writes the two functions, now that all the variables are known.
    pub fn complete(&mut self, program: &mut Program, ast: &Ast) {
        let declarations = ast.declarations.iter();
        self.declared
            .extend(declarations.map(|next| (next.key(), next.methods.is_some())));
        let Some([describe, assign]) = self.access else {
            return;
        };
        let names = program.globals.values().map(|global| global.name.as_str());
        let variables: BTreeMap<&str, Var> = names
            .filter(|name| !name.starts_with(FUNCTION_PREFIX))
            .filter_map(|name| Some((name, program.find_global(name)?)))
            .collect();
        let builtins = |objects: bool| {
            lines(
                library::function_names()
                    .filter(|name| library::is_constructor(name) == objects)
                    .map(|name| name as &str),
            )
        };
        let declared = |classes: bool| {
            let chosen = self
                .declared
                .iter()
                .filter(|(_, is_class)| **is_class == classes);
            lines(chosen.map(|(name, _)| &**name))
        };
        let mut parts = vec![
            builtins(false),
            builtins(true),
            declared(false),
            declared(true),
        ];
        parts.push(lines(variables.keys().copied()));
        parts.extend(variables.values().copied().map(Node::get));
        let values = program.functions[assign].params[0];
        let store = |(&variable, position)| {
            let item = Node::get(values)
                .cast(Kinds::LIST)
                .item(Node::int(position));
            Node::set(variable, item.cast(library::VALUE))
        };
        let stores = variables.values().zip(0..).map(store);
        program.functions[assign].body = Node::seq(stores.chain([Node::nil()]).collect());
        program.functions[describe].body = Node::list(parts);
        for rewritten in [describe, assign] {
            program.functions[rewritten].is_cut = false;
        }
    }
}
