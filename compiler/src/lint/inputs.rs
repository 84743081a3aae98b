//! The search for inputs whose values a program cannot see.
//!
//! It follows the top level in the order of execution. An input is lost at the first assignment
//! that always runs, unless something before that may read it.

use std::rc::Rc;

use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, nearest};
use exprc_runtime::source::Span;
use exprc_runtime::{Kinds, deeper};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Linter, MAX_WARNINGS};
use crate::tree::{Form, FuncId, Label, Node, Program, Test, Var};

pub(super) static UNREAD_INPUT: Lint = Lint::new(
    "unread-input",
    "An input has no effect, because the program never reads it, or assigns that name before it \
     reads it. An `--input` file may have more keys than the program needs, so its keys draw the \
     warning only if they are overwritten or look misspelt, or if none of them is read.",
    &[
        "echo 'print(def(depth, 3));' | exprc run --set dept=10 -",
        "echo 'depth = 3; print(depth);' | exprc run --set depth=10 -",
    ],
);

/// How an input was supplied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Given {
    ByName,
    /// As one key of a file.
    InFile,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Untouched,
    Read,
    Overwritten,
}

struct Search<'a> {
    program: &'a Program,
    fates: FxHashMap<Var, Fate>,
    /// The functions whose reads have been counted.
    seen: FxHashSet<FuncId>,
    /// The functions that exist as values, so that the next call may run them.
    callable: Vec<FuncId>,
    /// The enclosing blocks that may have been left already.
    left: FxHashSet<Label>,
    /// Whether the inputs are sure to have values.
    are_set: bool,
}

/// Those of these globals, which may or may not be supplied, whose first value `top` can read.
pub(crate) fn read_first(
    program: &Program,
    top: &Node,
    globals: impl Iterator<Item = Var>,
) -> impl Iterator<Item = Var> {
    let fates = Search::fates(program, top, globals, false).into_iter();
    fates.filter_map(|(var, fate)| (fate == Fate::Read).then_some(var))
}

impl Linter {
    /// Warns of those `inputs` of a whole program that can have no effect.
    pub fn check_inputs(&mut self, program: &Program, top: &Node, inputs: Vec<(String, Given)>) {
        if inputs.is_empty() {
            return;
        }
        let var = |name: &str| program.find_global(name).expect("an input is a global");
        let fates = Search::fates(program, top, inputs.iter().map(|(name, _)| var(name)), true);
        let is_read = |name: &str| fates[&var(name)] == Fate::Read;
        let mut named = FxHashSet::default();
        let unread = inputs
            .iter()
            .filter(|(name, _)| !is_read(name) && named.insert(name));
        let free = self.names.free_variables();
        let free = &free[..free.len().min(MAX_WARNINGS)];
        let mut warnings: Vec<_> = unread
            .filter_map(|(name, given)| self.unread(name, *given, free))
            .collect();
        let mut keys = inputs.iter().filter(|(_, given)| *given == Given::InFile);
        if let Some((first, _)) = keys.clone().next()
            && warnings.is_empty()
            && !keys.any(|(name, _)| is_read(name))
        {
            warnings.push(never_read(first).with_hint("the program reads none of the file's keys"));
        }
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    /// The warning about an input that is not read, if it deserves one.
    fn unread(&self, name: &str, given: Given, free: &[(Rc<str>, Span)]) -> Option<Diagnostic> {
        if let Some(span) = self.names.first_assignment(name) {
            let warning =
                never_read(name).with_label(span, "the program gives it a value of its own");
            return Some(warning.with_hint((self.names.vocabulary().default_hint)(name)));
        }
        let meant = nearest(name, free.iter().map(|(name, _)| &**name));
        if let Some((meant, span)) = free.iter().find(|(name, _)| Some(&**name) == meant) {
            let warning = never_read(name).with_label(*span, "the program reads this name");
            return Some(warning.with_hint(format!("did you mean to supply `{meant}`?")));
        }
        (given == Given::ByName).then(|| match self.names.nearest_assigned(name) {
            Some((own, span)) => never_read(name)
                .with_label(
                    span,
                    "the program has this name, and gives it a value itself",
                )
                .with_hint((self.names.vocabulary().default_hint)(own)),
            None => never_read(name).with_hint("the program uses no global of that name"),
        })
    }
}

fn never_read(name: &str) -> Diagnostic {
    Diagnostic::warning(&UNREAD_INPUT, format!("the input `{name}` is never read"))
}

impl Search<'_> {
    fn fates(
        program: &Program,
        top: &Node,
        inputs: impl Iterator<Item = Var>,
        are_set: bool,
    ) -> FxHashMap<Var, Fate> {
        let mut search = Search {
            program,
            fates: inputs.map(|var| (var, Fate::Untouched)).collect(),
            seen: FxHashSet::default(),
            callable: program.shapes.values().filter_map(|it| it.text).collect(),
            left: FxHashSet::default(),
            are_set,
        };
        search.visit(top, true);
        // The runtime may call what is left: to print the value, or for a timer.
        search.call_all();
        search.fates
    }

    /// Goes through `node`, which `always` runs or only sometimes.
    fn visit(&mut self, node: &Node, always: bool) {
        let children = match (&node.form, &node.children[..]) {
            // Front ends ask this to find where a name lives, and an input is always set.
            (Form::If, [test, _, if_set]) if self.asks_if_input_is_unset(test) => {
                return deeper(|| self.visit(if_set, always));
            }
            (_, children) => children,
        };
        for (position, child) in children.iter().enumerate() {
            let is_skippable = match node.form {
                Form::If => position > 0,
                Form::GetOr(_) => true,
                _ => false,
            };
            deeper(|| self.visit(child, always && !is_skippable));
        }
        match node.form {
            Form::Get(var) | Form::GetOr(var) => self.settle(var, Fate::Read),
            Form::Set(var) if always && self.left.is_empty() => self.settle(var, Fate::Overwritten),
            Form::Exit(label) => drop(self.left.insert(label)),
            Form::Block(label) => drop(self.left.remove(&label)),
            Form::Closure(func) => self.callable.push(func),
            Form::Call { func, .. } => {
                self.callable.push(func);
                self.call_all();
            }
            Form::CallValue { otherwise, .. } => {
                self.callable.extend(otherwise);
                self.call_all();
            }
            Form::Apply { .. } | Form::Builtin(_) => self.call_all(),
            _ => {}
        }
    }

    fn asks_if_input_is_unset(&self, test: &Node) -> bool {
        self.are_set
            && matches!(test.form, Form::Is(Test::Kinds(Kinds::UNSET)))
            && matches!(test.children[0].form, Form::Get(var) if self.fates.contains_key(&var))
    }

    fn settle(&mut self, var: Var, fate: Fate) {
        if let Some(known @ Fate::Untouched) = self.fates.get_mut(&var) {
            *known = fate;
        }
    }

    /// Counts the reads of every function that a call may lead to.
    fn call_all(&mut self) {
        while let Some(func) = self.callable.pop() {
            if !self.seen.insert(func) {
                continue;
            }
            for node in self.program.functions[func].body.walk() {
                match node.form {
                    Form::Get(var) | Form::GetOr(var) => self.settle(var, Fate::Read),
                    Form::Closure(func) | Form::Call { func, .. } => self.callable.push(func),
                    Form::CallValue { otherwise, .. } => self.callable.extend(otherwise),
                    _ => {}
                }
            }
        }
    }
}

/// Whether any code of a program can get at its command-line arguments.
pub(crate) fn reads_command_line(program: &Program, top_level: &Node) -> bool {
    let bodies = program.functions.values().map(|function| &function.body);
    let mut nodes = bodies.chain([top_level]).flat_map(Node::walk);
    nodes.any(|node| matches!(node.form, Form::Builtin(row) if row.reads_command_line))
}
