//! Classes: which fields they have, their constructors and their methods.
//!
//! A field's type is one for the whole program, so a field that is unset even for a moment would
//! need a test at every use. A constructor therefore keeps the fields in locals for as long as
//! nobody can see the instance, and makes the record only then.

use std::rc::Rc;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::lang::expr::wrong_count;
use exprc_runtime::layout::MAX_FIELDS;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowering, Role};
use crate::lang::expr::ast::{Assignment, Ast, Declaration, Kind, Name, Place, Routine, Statement};
use crate::tree::{Form, FuncId, Function, Node, Program, ShapeId, Var};

pub(super) struct Class {
    pub shape: ShapeId,
    pub layout: Layout,
    pub methods: FxHashMap<Name, Method>,
}

pub(super) struct Method {
    pub func: FuncId,
    /// Takes an instance, and gives a reference to the method that is bound to it.
    pub bind: FuncId,
}

/// What a class's source tells of its instances.
#[derive(Default)]
pub(super) struct Layout {
    /// Every name that its code could make a field of.
    pub fields: Vec<Name>,
    positions: FxHashMap<Name, u32>,
    /// The fields that every instance has by the time that it can be seen.
    certain: FxHashSet<u32>,
    /// How many of the constructor's statements run before that.
    private_statements: usize,
}

/// The layout of each declaration that is a class.
pub(super) fn layouts(ast: &Ast) -> Result<Vec<Option<Layout>>, Diagnostic> {
    let layout_of = |declaration: &Declaration| {
        let (constructor, methods) = (&declaration.routine, declaration.methods.as_ref()?);
        let layout = Layout::new(ast, constructor, methods);
        Some(match layout.fields.len() {
            ..=MAX_FIELDS => Ok(layout),
            _ => {
                let message = format!("a class cannot have more than {MAX_FIELDS} fields");
                Err(Diagnostic::error(message).at(constructor.span))
            }
        })
    };
    let declarations = ast.declarations.iter();
    declarations.map(layout_of).map(Option::transpose).collect()
}

impl Layout {
    fn new(ast: &Ast, constructor: &Routine, methods: &[Routine]) -> Self {
        let mut layout = Self::default();
        for statement in &constructor.statements {
            layout.add_fields(ast, statement, true);
        }
        for statement in methods.iter().flat_map(|method| &method.statements) {
            // In a method, `x += e` has just read an `x` that exists, and so writes to the same
            // one, unless `e` can unset it.
            let can_unset = ast.parts(statement).any(|part| {
                matches!(
                    part,
                    Kind::Call { .. } | Kind::Method(..) | Kind::Assign(Place::Root(_), ..)
                )
            });
            layout.add_fields(ast, statement, can_unset);
        }
        let method_names: FxHashSet<_> = methods.iter().map(|method| &method.name).collect();
        let shows_instance = |part: &Kind| match part {
            Kind::Read(Place::Free(name)) => method_names.contains(name),
            Kind::Call { path, .. } => method_names.contains(&path.name),
            _ => matches!(part, Kind::This),
        };
        let mut may_have_returned = false;
        for statement in &constructor.statements {
            if ast.parts(statement).any(shows_instance) {
                break;
            }
            layout.private_statements += 1;
            may_have_returned |= ast
                .parts(statement)
                .any(|part| matches!(part, Kind::Return(_)));
            if !may_have_returned {
                layout.add_certain_fields(ast, statement);
            }
        }
        layout
    }

    fn add_fields(&mut self, ast: &Ast, statement: &Statement, updates_count: bool) {
        for part in ast.parts(statement) {
            let name = match part {
                Kind::Assign(_, Assignment::Compound, _) | Kind::Step { .. } if !updates_count => {
                    continue;
                }
                Kind::Assign(Place::Free(name), ..)
                | Kind::Step {
                    target: Place::Free(name),
                    ..
                } => name,
                _ => continue,
            };
            if !self.positions.contains_key(name) {
                self.positions
                    .insert(name.clone(), self.fields.len() as u32);
                self.fields.push(name.clone());
            }
        }
    }

    /// Notes the fields of a statement of the form `a = b = value`.
    fn add_certain_fields(&mut self, ast: &Ast, statement: &Statement) {
        let mut expr = statement.expr;
        while let Kind::Assign(target, how, value) = &ast[expr].kind {
            if let Place::Free(name) = target
                && *how != Assignment::SkipsNone
            {
                self.certain.insert(self.positions[name]);
            }
            expr = *value;
        }
    }

    pub fn field(&self, name: &str) -> Option<u32> {
        self.positions.get(name).copied()
    }

    pub fn is_certain(&self, field: u32) -> bool {
        self.certain.contains(&field)
    }
}

impl Class {
    pub fn method(&self, name: &str) -> Option<&Method> {
        self.methods.get(name)
    }
}

/// A variable that is known to hold an instance of `shape`.
pub(super) fn as_instance(var: Var, shape: ShapeId) -> Node {
    Node::new(Form::AsShape(shape), vec![Node::get(var)])
}

/// A call of a method from a library function, or the error for a wrong count.
pub(super) fn call_method(program: &mut Program, func: FuncId, this: Node, rest: &[Var]) -> Node {
    let function = &program.functions[func];
    let wanted = function.params.len() - 1;
    if wanted != rest.len() {
        let message = wrong_count(&function.name, &[wanted], false, rest.len());
        return program.raise(&message, None, None);
    }
    Node::call(
        func,
        [this].into_iter().chain(Node::get_all(rest)).collect(),
    )
}

/// Adds a function that is the language's own work, and so shows in no call trace.
pub(super) fn add_helper(
    program: &mut Program,
    name: &str,
    params: Vec<Var>,
    body: Node,
) -> FuncId {
    program.functions.push(Function {
        label: params.len() as u32,
        body,
        library: true,
        has_identity: true,
        ..Function::new(name, params)
    })
}

/// Of two methods with one name, the later counts.
fn methods_in_force(declaration: &Declaration) -> Vec<&Routine> {
    let mut seen = FxHashSet::default();
    let methods = declaration.methods.iter().flatten().rev();
    let mut methods: Vec<_> = methods.filter(|method| seen.insert(&method.name)).collect();
    methods.reverse();
    methods
}

impl Lowering<'_> {
    /// Declares a class's shape and methods, without their bodies.
    pub(super) fn class(&mut self, declaration: &Declaration, layout: Layout) -> Rc<Class> {
        let (name, routines) = (&declaration.routine.name, methods_in_force(declaration));
        let fields = layout.fields.iter().map(Name::to_string).collect();
        let shape = self.program.shape(&**name, fields, 0);
        let mut methods = FxHashMap::default();
        for routine in routines {
            let this = self.program.local("this");
            let func = self.signature(format!("{name}.{}", routine.name), Some(this), routine);
            let bind = self.binder(func, routine);
            methods.insert(routine.name.clone(), Method { func, bind });
        }
        if let Some(method) = methods.get("to_string") {
            let this = self.program.local("this");
            let body = call_method(self.program, method.func, as_instance(this, shape), &[]);
            self.program.shapes[shape].text =
                Some(add_helper(self.program, "text", vec![this], body));
        }
        Rc::new(Class {
            shape,
            layout,
            methods,
        })
    }

    fn binder(&mut self, func: FuncId, routine: &Routine) -> FuncId {
        let this = self.program.local("this");
        let params = self.program.temporaries(routine.params.len());
        let call = call_method(self.program, func, Node::get(this), &params);
        let bound = add_helper(self.program, &routine.name, params, call);
        add_helper(self.program, "bind", vec![this], Node::closure(bound))
    }

    pub(super) fn class_bodies(
        &mut self,
        declaration: &Declaration,
        class: &Rc<Class>,
        new: FuncId,
    ) {
        self.program.functions[new].body = self.constructor(&declaration.routine, class);
        for routine in methods_in_force(declaration) {
            let func = class.methods[&routine.name].func;
            let this = self.program.functions[func].params[0];
            self.body(func, Role::Method(class.clone(), this), routine);
        }
    }

    fn constructor(&mut self, routine: &Routine, class: &Rc<Class>) -> Node {
        let names = class.layout.fields.iter();
        let mut vars: Vec<_> = names.map(|name| self.program.local(&**name)).collect();
        let this = self.program.local("this");
        let (private, public) = routine.statements.split_at(class.layout.private_statements);
        let mut steps = Vec::new();
        self.frame.role = Role::Preparing(class.clone(), vars.as_slice().into());
        steps.extend(private.iter().map(|next| self.expression(next.expr, false)));
        steps.push(Node::set(
            this,
            Node::record(class.shape, Node::get_all(&vars)),
        ));
        self.frame.role = Role::Constructor(class.clone(), this);
        steps.extend(public.iter().map(|next| self.expression(next.expr, false)));
        steps.push(Node::get(this));
        vars.push(this);
        self.scope(&routine.locals, Node::scope(vars, Node::seq(steps)))
    }
}
