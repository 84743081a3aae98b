//! A program seen as a library: the functions that its top level declares, and for each a top level
//! that calls it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Form, FuncId, Node, Program, Var};

/// A function of the top level.
#[derive(Clone)]
pub(crate) struct Export {
    pub name: String,
    pub func: FuncId,
    /// The global that it is assigned to, unless the language calls it directly.
    pub variable: Option<Var>,
}

/// The statements of a top level, and the locals that they share.
pub(crate) struct Statements {
    locals: Vec<Var>,
    all: Vec<Node>,
}

impl Statements {
    pub fn of(top_level: Node) -> Self {
        let (mut locals, mut all, mut pending) = (Vec::new(), Vec::new(), vec![top_level]);
        while let Some(mut node) = pending.pop() {
            let is_left =
                |label| (node.walk()).any(|it| matches!(it.form, Form::Exit(to) if to == label));
            match &node.form {
                Form::Seq => {}
                Form::Scope(vars) => locals.extend(vars),
                Form::Block(label) if !is_left(*label) => {}
                _ => {
                    all.push(node);
                    continue;
                }
            }
            pending.extend(node.children.drain(..).rev());
        }
        Self { locals, all }
    }

    /// The functions in `declared`, and then those that a statement assigns to a global.
    pub fn exports(&self, program: &Program, declared: &[(String, FuncId)]) -> Vec<Export> {
        let direct = |(name, func): &(String, _)| Export {
            name: name.clone(),
            func: *func,
            variable: None,
        };
        let assigned = self.all.iter().filter_map(definition);
        let assigned = assigned.filter(|&(var, _)| program.variables[var].global.is_some());
        let assigned = assigned.map(|(var, func)| Export {
            // A hidden global's name has a word before the function's.
            name: (program.variables[var].name.rsplit(' ').take(1)).collect(),
            func,
            variable: Some(var),
        });
        let mut exports: Vec<Export> = Vec::new();
        for export in declared.iter().map(direct).chain(assigned) {
            exports.retain(|earlier| earlier.name != export.name);
            exports.push(export);
        }
        exports
    }

    /// A top level that gives what `call` gives, after those statements that can matter to it: the
    /// ones that share a variable with it, or with another such. None of them prints.
    pub fn before(self, program: &Program, call: Node) -> Node {
        let mut functions = FxHashMap::<Var, Vec<FuncId>>::default();
        for (var, func) in self.all.iter().filter_map(definition) {
            functions.entry(var).or_default().push(func);
        }
        let is_shared =
            |var: Var| program.variables[var].global.is_some() || self.locals.contains(&var);
        let mentions = |node| Mentions::of(program, node, &functions, &is_shared);
        let (mut needed, uses): (_, Vec<_>) =
            (mentions(&call), self.all.iter().map(mentions).collect());
        let mut is_kept = vec![false; self.all.len()];
        while let Some(index) = (0..uses.len()).find(|&it| !is_kept[it] && uses[it].affect(&needed))
        {
            is_kept[index] = true;
            needed.data.extend(&uses[index].data);
            needed.called.extend(&uses[index].called);
        }
        let kept = self
            .all
            .into_iter()
            .zip(is_kept)
            .filter(|(_, is_kept)| *is_kept);
        let steps = kept.map(|(statement, _)| silenced(program, statement));
        Node::scope(self.locals, Node::seq(steps.chain([call]).collect()))
    }
}

/// The variable and the function of a statement that just assigns one.
fn definition(statement: &Node) -> Option<(Var, FuncId)> {
    match (&statement.form, &statement.children.first()?.form) {
        (&Form::Set(var), &Form::Closure(func)) => Some((var, func)),
        _ => None,
    }
}

/// A statement that prints becomes its arguments alone.
fn silenced(program: &Program, mut statement: Node) -> Node {
    let name = match statement.form {
        Form::Builtin(builtin) => builtin.name,
        Form::Call { func, .. } if program.functions[func].library => &program.functions[func].name,
        _ => "",
    };
    if matches!(name, "print" | "println") {
        statement.form = Form::Seq;
    }
    statement
}

/// The shared variables that some code, with all that it may call, uses.
#[derive(Default)]
struct Mentions {
    /// Those that hold data. Even a reader may change what is in them.
    data: FxHashSet<Var>,
    /// Those that hold functions: the ones that it reads, and the ones that it assigns.
    called: FxHashSet<Var>,
    defined: FxHashSet<Var>,
}

impl Mentions {
    fn of(
        program: &Program,
        root: &Node,
        functions: &FxHashMap<Var, Vec<FuncId>>,
        is_shared: &dyn Fn(Var) -> bool,
    ) -> Self {
        let mut mentions = Self::default();
        // A definition runs nothing.
        if let Some((var, _)) = definition(root) {
            mentions.defined.insert(var);
            return mentions;
        }
        let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
        while let Some(body) = pending.pop() {
            let mut reached = Vec::new();
            for node in body.walk() {
                match node.form {
                    Form::Set(var) if functions.contains_key(&var) => {
                        mentions.defined.insert(var);
                        // What it assigns may be a closure with a state.
                        mentions.data.insert(var);
                    }
                    Form::Get(var) | Form::GetOr(var) if functions.contains_key(&var) => {
                        mentions.called.insert(var);
                        reached.extend(&functions[&var]);
                    }
                    Form::Get(var) | Form::GetOr(var) | Form::Set(var) if is_shared(var) => {
                        mentions.data.insert(var);
                    }
                    Form::Call { func, .. } | Form::Closure(func) => reached.push(func),
                    Form::NewRecord(shape) => reached.extend(program.shapes[shape].text),
                    _ => {}
                }
            }
            let new = reached.into_iter().filter(|&func| seen.insert(func));
            pending.extend(new.map(|func| &program.functions[func].body));
        }
        mentions
    }

    fn affect(&self, other: &Self) -> bool {
        !self.data.is_disjoint(&other.data)
            || !self.defined.is_disjoint(&other.called)
            || !self.called.is_disjoint(&other.data)
    }
}
