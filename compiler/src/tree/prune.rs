//! Forgets what a session can no longer reach, so that redefinitions do not pile up.

use cranelift_entity::EntitySet;
use exprc_runtime::source::FileId;
use rustc_hash::FxHashSet;

use super::{Form, FuncId, Function, Node, Program, Shape, ShapeId, Var, Variable};

/// What must survive, beside the globals, the prelude and the shapes of records.
pub(crate) struct Roots<'a> {
    /// The code that is about to be compiled.
    pub top_level: &'a Node,
    /// The shapes that values still have, in order.
    pub shapes: &'a [ShapeId],
    /// Whether the front end may remember library functions of its own.
    pub library: bool,
}

#[derive(Default)]
struct Reached {
    functions: EntitySet<FuncId>,
    variables: EntitySet<Var>,
    files: FxHashSet<FileId>,
    pending: Vec<FuncId>,
}

impl Program {
    /// Frees the functions, local variables and closure shapes that `roots` do not lead to, and
    /// gives the source files that the rest refer to.
    pub fn prune(&mut self, roots: &Roots<'_>) -> FxHashSet<FileId> {
        let reached = self.reach(roots);
        let mut dead_shapes = EntitySet::<ShapeId>::new();
        for (func, function) in self.functions.iter() {
            if let (Some(shape), false) = (function.shape, reached.functions.contains(func)) {
                dead_shapes.insert(shape);
            }
        }
        self.shapes
            .retain(|shape, _| !dead_shapes.contains(shape), Shape::default);
        let blank = || Function::new("", Vec::new());
        self.functions
            .retain(|func, _| reached.functions.contains(func), blank);
        let is_live = |var, it: &Variable| it.global.is_some() || reached.variables.contains(var);
        self.variables.retain(is_live, Variable::default);
        reached.files
    }

    fn reach(&self, roots: &Roots<'_>) -> Reached {
        let mut reached = Reached::default();
        reached.files.extend(&self.remembered_files);
        reached.pending.extend(&self.remembered_functions);
        reached
            .pending
            .extend(self.library.values().chain(self.host_functions.values()));
        reached
            .pending
            .extend(self.shapes.values().filter_map(|shape| shape.text));
        for (func, function) in self.functions.iter() {
            let is_held = |shape| roots.shapes.binary_search(&shape).is_ok();
            let is_remembered = function.library && !function.is_piece && roots.library;
            if function.shape.is_some_and(is_held) || is_remembered {
                reached.pending.push(func);
            }
        }
        reached.body(self, roots.top_level);
        while let Some(func) = reached.pending.pop() {
            if reached.functions.insert(func) {
                let function = &self.functions[func];
                reached.mention(self, &function.params);
                reached.mention(self, function.variable.as_slice());
                reached.body(self, &function.body);
            }
        }
        reached
    }
}

impl Reached {
    fn body(&mut self, program: &Program, body: &Node) {
        for node in body.walk() {
            self.files.extend(node.span.map(|span| span.file));
            match &node.form {
                Form::Get(var) | Form::GetOr(var) | Form::Set(var) => {
                    self.mention(program, &[*var])
                }
                Form::Scope(vars) => self.mention(program, vars),
                Form::Call { func, .. } | Form::Closure(func) => self.pending.push(*func),
                Form::CallValue { otherwise, .. } => self.pending.extend(otherwise),
                _ => {}
            }
        }
    }

    fn mention(&mut self, program: &Program, vars: &[Var]) {
        for &var in vars {
            if self.variables.insert(var) {
                self.pending.extend(program.variables[var].function);
                self.variables.insert(program.holder(var));
            }
        }
    }
}
