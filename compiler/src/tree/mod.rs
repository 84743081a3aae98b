//! The core tree: what every front end lowers to.
//!
//! It has resolved variables, closures, structured control flow and primitive operations, and no
//! operator of any language. A language's `+` is a function of its [`prelude`], written in this
//! same tree, which tests the operands' kinds and picks a primitive or a built-in. Inference then
//! makes a copy of that function for the kinds at hand, in which the tests are gone.

pub(crate) mod exports;
mod form;
pub(crate) mod host;
mod node;
mod objects;
pub(crate) mod prelude;
mod prim;
mod print;
mod prune;
mod slots;
mod steps;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use exprc_runtime::host::Host;
use exprc_runtime::layout::MAX_SHAPES;
use exprc_runtime::source::{FileId, Span};
use exprc_runtime::{Kinds, image};
use rustc_hash::FxHashMap;

pub(crate) use form::{Const, Form, ListOp, MapOp, Test};
pub(crate) use node::Node;
pub(crate) use objects::{Layout, Name};
use prelude::Prelude;
pub(crate) use prim::{Libm, Prim};
pub(crate) use print::print;
pub(crate) use prune::Roots;
use slots::Slots;
pub(crate) use steps::Steps;

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}
pub(crate) use entities;

entities! {
    /// A function of the tree.
    FuncId "fn";
    /// A variable, local or global.
    Var "var";
    /// A slot of the runtime's table of globals.
    GlobalId "global";
    /// The layout of a record or closure.
    ShapeId "shape";
    /// The name of a [`Form::Block`].
    Label "label";
}

/// Where `break` and `continue` go.
#[derive(Clone, Copy)]
pub(crate) struct LoopLabels {
    pub end: Label,
    pub next: Label,
}

/// A program: its functions, and everything that they name. A session keeps adding to one,
/// and [prunes](Program::prune) it.
pub(crate) struct Program {
    pub functions: Slots<FuncId, Function>,
    pub variables: Slots<Var, Variable>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub shapes: Slots<ShapeId, Shape>,
    /// The types that are values, by their numbers.
    pub types: Vec<Type>,
    /// What the embedding application has registered.
    pub host: Arc<Host>,
    host_functions: FxHashMap<usize, FuncId>,
    /// Set by closure conversion: the shape of a captured variable's cell.
    pub cell: Option<ShapeId>,
    /// The source files that a front end still quotes from, which a session must not forget.
    pub remembered_files: Vec<FileId>,
    /// The functions, other than library ones, that a front end will come back to.
    pub remembered_functions: Vec<FuncId>,
    pub detail: Detail,
    /// Whether its derivatives are wanted. This is set before anything is lowered.
    pub is_differentiated: bool,
    /// Whether a built-in may go on after an error in a function that it has called.
    pub recovers: bool,
    global_names: FxHashMap<String, Var>,
    labels: PrimaryMap<Label, ()>,
    prelude: &'static Prelude,
    /// The prelude's functions that have been asked for; the others are never parsed.
    library: FxHashMap<&'static str, FuncId>,
}

/// How much of the source can be told from a program's IR. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    /// The places where an error can arise, which is all that running needs.
    Errors,
    /// The place of every expression, assignments included.
    Places,
    /// The names of variables too. Such a program is only typed, and never becomes code.
    Names,
}

/// A function. It may use any variable in whose [`Form::Scope`] (or function) all its mentions lie.
pub(crate) struct Function {
    /// The name in call traces and in its closure's shape; empty if it has none.
    pub name: String,
    /// Becomes the [`label`](image::Shape::label) of its closure's shape.
    pub label: u32,
    pub params: Vec<Var>,
    pub arity: Arity,
    pub body: Node,
    /// Whether it is part of the language rather than of the user's program. A library function
    /// has no spans and no frame in a trace: its errors are reported at the user's call. It must
    /// not use globals.
    pub library: bool,
    /// What the optimiser may assume of it.
    pub meaning: Option<Meaning>,
    /// Whether lowering cut it out of another function, so that no front end knows of it.
    pub is_piece: bool,
    /// Whether scripts can tell two closures of it apart.
    pub has_identity: bool,
    /// Whether it is the top level, or a part of it.
    pub runs: Runs,
    /// Whether its crowded scopes have been given their records. That is decided only once, since
    /// a session may hold closures that have captured their variables.
    pub has_frames: bool,
    /// Whether its long sequences have been cut out. That too is done only once, since a cut can
    /// change how a variable is captured.
    pub is_cut: bool,
    /// Set by closure conversion: the variable that stands for it.
    pub variable: Option<Var>,
    /// Set by closure conversion: the shape of its closures.
    pub shape: Option<ShapeId>,
}

/// What a front end declares of a library function, so that tests of types are known as such.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// It gives the [`Type`] of its argument, and has no effect.
    TypeOf,
    /// It tells whether two values are equal. Nil and each type equal only themselves.
    Equal,
    /// The opposite of that.
    Unequal,
}

/// A type that scripts can hold as a value.
pub(crate) struct Type {
    pub name: String,
    /// The test that just the values of this type pass, if there is one.
    pub test: Option<Test>,
}

/// When a function runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runs {
    /// Whenever it is called.
    Often,
    /// It is the top level.
    First,
    /// It was cut out of the top level: `once`, unless from a loop.
    InTopLevel { once: bool },
}

/// How a function takes its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arity {
    /// One for each parameter.
    Exact,
    /// Any number: missing ones are nil, and extra ones are dropped.
    Lenient,
    /// As `Lenient`, but the last parameter is a new list of the extra ones.
    Rest,
}

#[derive(Default)]
pub(crate) struct Variable {
    pub name: String,
    pub global: Option<GlobalId>,
    /// Set by lowering.
    pub storage: Storage,
    /// Set by closure conversion: the function that is all it is ever assigned.
    pub function: Option<FuncId>,
}

/// Where a local variable lives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    /// In a register. Closures take a copy, since it does not change after they do.
    #[default]
    Value,
    /// In a cell that closures share.
    Cell,
    /// In a cell that its first assignment makes, so that the cell is never unset.
    LateCell,
    /// In a field of the record that another variable of its scope holds.
    Field(Var, ShapeId, u32),
}

pub(crate) struct Global {
    pub name: String,
    /// Whether it starts as nil rather than unset.
    pub starts_nil: bool,
    /// The kinds of the value that it is given from outside before the program starts, if any.
    pub supplied: Option<Kinds>,
}

#[derive(Default)]
pub(crate) struct Shape {
    /// What the runtime knows of it.
    pub image: image::Shape,
    /// A function of one parameter, with no captures, that the runtime's `text_of` calls.
    pub text: Option<FuncId>,
}

impl Function {
    /// A user's function with exact arity, whose body is still to be set.
    pub fn new(name: impl Into<String>, params: Vec<Var>) -> Self {
        Self {
            name: name.into(),
            label: 0,
            params,
            arity: Arity::Exact,
            body: Node::nil(),
            library: false,
            meaning: None,
            is_piece: false,
            has_identity: false,
            runs: Runs::Often,
            has_frames: false,
            is_cut: false,
            variable: None,
            shape: None,
        }
    }

    /// Whether it can be called with `count` arguments.
    pub fn accepts(&self, count: usize) -> bool {
        self.arity != Arity::Exact || self.params.len() == count
    }
}

impl Program {
    pub fn new(prelude: &'static Prelude) -> Self {
        Self {
            functions: Slots::new(),
            variables: Slots::new(),
            globals: PrimaryMap::new(),
            shapes: Slots::new(),
            types: Vec::new(),
            host: Arc::default(),
            host_functions: FxHashMap::default(),
            cell: None,
            remembered_files: Vec::new(),
            remembered_functions: Vec::new(),
            detail: Detail::Errors,
            is_differentiated: false,
            recovers: false,
            global_names: FxHashMap::default(),
            labels: PrimaryMap::new(),
            prelude,
            library: FxHashMap::default(),
        }
    }

    /// An expression's `node`, with its place if that much [`Detail`] is wanted.
    pub fn placed(&self, mut node: Node, span: Span) -> Node {
        if self.detail >= Detail::Places {
            node.span.get_or_insert(span);
        }
        node
    }

    /// A branch that runs at most once in the whole program, so that no explanation blames a loop
    /// for it. In code that is to run it is not cold: it may hold most of the work.
    pub fn once(&self, branch: Node) -> Node {
        match self.detail {
            Detail::Errors => branch,
            Detail::Places | Detail::Names => Node::cold(branch),
        }
    }

    /// A new local variable, to be declared once: as a parameter, or by a [`Form::Scope`].
    pub fn local(&mut self, name: impl Into<String>) -> Var {
        self.variables.push(Variable {
            name: name.into(),
            ..Variable::default()
        })
    }

    /// New locals without names.
    pub fn temporaries(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|_| self.local("")).collect()
    }

    /// The global variable `name`, made if it is new.
    pub fn global(&mut self, name: &str, starts_nil: bool) -> Var {
        self.find_global(name).unwrap_or_else(|| {
            let name = name.to_owned();
            let global = Global {
                name: name.clone(),
                starts_nil,
                supplied: None,
            };
            let global = Some(self.globals.push(global));
            let var = self.variables.push(Variable {
                name: name.clone(),
                global,
                ..Variable::default()
            });
            self.global_names.insert(name, var);
            var
        })
    }

    /// The global variable `name`. Inputs, and a session's variables, exist before lowering starts.
    pub fn find_global(&self, name: &str) -> Option<Var> {
        self.global_names.get(name).copied()
    }

    /// The variable through which `var` is reached: that of its record, or else itself.
    pub fn holder(&self, var: Var) -> Var {
        match self.variables[var].storage {
            Storage::Field(frame, ..) => frame,
            _ => var,
        }
    }

    /// A new label, for one [`Form::Block`].
    pub fn label(&mut self) -> Label {
        self.labels.push(())
    }

    pub fn loop_labels(&mut self) -> LoopLabels {
        LoopLabels {
            end: self.label(),
            next: self.label(),
        }
    }

    /// A new shape of record, of at most `layout::MAX_FIELDS` fields.
    pub fn shape(&mut self, name: impl Into<String>, fields: Vec<String>, label: u32) -> ShapeId {
        let image = image::Shape {
            name: name.into(),
            fields,
            label,
            ..image::Shape::default()
        };
        let shape = self.shapes.push(Shape { image, text: None });
        assert!(
            (shape.0 as usize) < MAX_SHAPES,
            "the program has more than {MAX_SHAPES} functions, classes and structs"
        );
        shape
    }
}
