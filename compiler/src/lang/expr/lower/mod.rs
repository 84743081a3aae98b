//! From the syntax tree to the core tree.
//!
//! Root variables are globals that start as nil. A function that is declared once is called
//! directly. One that is declared again, or that a later evaluation may replace, is a closure in a
//! hidden global. A class is a shape and a constructor, and its methods take the instance first.

mod calls;
mod classes;
mod control;
mod dispatch;
mod format;
pub(super) mod library;
mod listings;
mod maps;
mod operators;
mod session_object;
mod variables;
mod vocabulary;

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use exprc_runtime::Kinds;
use exprc_runtime::deeper;
use exprc_runtime::lang::expr::EVENT_SOURCES;
use exprc_runtime::source::Span;
use rustc_hash::FxHashMap;

use super::ast::{Ast, ExprId, Item, Kind, LocalId, Name, Namespaces, Routine};
use crate::lang::Unit;
use crate::lint::Linter;
use crate::tree::{FuncId, Function, Label, LoopLabels, Node, Program, Steps, Var};
use classes::Class;
use dispatch::{Dispatch, Request};
use session_object::SessionObject;
pub(super) use vocabulary::VOCABULARY;

/// What the name of a global that holds a function starts with. No variable can have such a name.
const FUNCTION_PREFIX: &str = "function ";

/// The functions and classes whose hidden globals are among `assigned`.
pub(super) fn definitions(assigned: &[&str], _: Option<&dyn std::any::Any>) -> Vec<String> {
    let keys = assigned
        .iter()
        .filter_map(|name| name.strip_prefix(FUNCTION_PREFIX));
    keys.map(Into::into).collect()
}

/// What one evaluation of a session leaves for the next.
#[derive(Default)]
struct Memory {
    dispatch: Dispatch,
    session_object: SessionObject,
    /// Whether the program names `serial`.
    has_ports: bool,
    /// The first mention of something that can leave events for after the last statement.
    event_source: Option<Span>,
}

/// Lowers a program to the body of its top level.
pub(super) fn lower(unit: &mut Unit<'_>, ast: &Ast) -> Option<Node> {
    let layouts = classes::layouts(ast).map_err(|fault| unit.diagnostics.push(fault));
    let layouts = layouts.ok()?;
    let remembered = unit.memory.take().and_then(|memory| memory.downcast().ok());
    let mut memory: Box<Memory> = remembered.unwrap_or_default();
    ast.locals
        .values()
        .for_each(|name| unit.linter.names.declare(name));
    let locals = ast.locals.values().map(|name| unit.program.local(&**name));
    let mut lowering = Lowering {
        locals: locals.collect(),
        program: unit.program,
        ast,
        memory: &mut memory,
        incremental: unit.mode.incremental,
        definitions: FxHashMap::default(),
        frame: Frame::default(),
        linter: unit.linter,
        callee: None,
    };
    let functions = lowering.declarations(layouts);
    let body = lowering.top_level(&functions);
    let body = lowering.with_events(body);
    let definitions = lowering.definitions;
    for (declaration, &func) in ast.declarations.iter().zip(&functions) {
        let key = declaration.key();
        if declaration.methods.is_none() && definitions[&key].variable.is_none() {
            unit.declared.push((key.to_string(), func));
        }
    }
    memory.session_object.complete(unit.program, ast);
    *unit.memory = Some(memory);
    Some(body)
}

struct Lowering<'a> {
    program: &'a mut Program,
    ast: &'a Ast,
    memory: &'a mut Memory,
    /// Whether other evaluations may declare functions too.
    incremental: bool,
    locals: PrimaryMap<LocalId, Var>,
    /// The functions and classes that this program declares, by qualified name.
    definitions: FxHashMap<Name, Definition>,
    frame: Frame,
    linter: &'a mut Linter,
    /// The latest call of a name that is no function, and so is read as a variable.
    callee: Option<Span>,
}

#[derive(Clone, Copy)]
struct Definition {
    /// The first declaration, which is in force from the start.
    first: FuncId,
    /// The global that holds the one in force, if that can change.
    variable: Option<Var>,
}

/// What is known of the code being lowered.
#[derive(Default)]
struct Frame {
    namespaces: Namespaces,
    role: Role,
    /// The open loops, innermost last.
    loops: Vec<LoopLabels>,
}

#[derive(Clone, Default)]
enum Role {
    /// The top level, which `return` leaves by this label.
    TopLevel(Label),
    #[default]
    Function,
    /// A constructor before its instance exists, with a local for each field.
    Preparing(Rc<Class>, Rc<[Var]>),
    /// The rest of a constructor, with `this`.
    Constructor(Rc<Class>, Var),
    /// A method, with `this`.
    Method(Rc<Class>, Var),
}

impl Role {
    fn class(&self) -> Option<&Rc<Class>> {
        match self {
            Self::TopLevel(_) | Self::Function => None,
            Self::Preparing(class, _) | Self::Constructor(class, _) | Self::Method(class, _) => {
                Some(class)
            }
        }
    }

    fn instance(&self) -> Option<(&Class, Var)> {
        match self {
            Self::Constructor(class, this) | Self::Method(class, this) => Some((class, *this)),
            Self::TopLevel(_) | Self::Function | Self::Preparing(..) => None,
        }
    }
}

impl Lowering<'_> {
    /// Lowers every function and class, and gives the function that each declaration stands for.
    fn declarations(&mut self, layouts: Vec<Option<classes::Layout>>) -> Vec<FuncId> {
        let declarations = &self.ast.declarations;
        // All names are known before any body, since a body may use those that follow it.
        let mut declared = Vec::new();
        for (declaration, layout) in declarations.iter().zip(layouts) {
            let routine = &declaration.routine;
            let func = self.signature(routine.name.to_string(), None, routine);
            self.define(declaration.key(), func);
            self.linter.names.declare(&declaration.key());
            declared.push((func, layout.map(|layout| self.class(declaration, layout))));
        }
        let classes = declared.iter().filter_map(|(_, class)| class.clone());
        self.memory.dispatch.add_classes(self.program, classes);
        for (declaration, (func, class)) in declarations.iter().zip(&declared) {
            self.frame.namespaces = declaration.namespaces.clone();
            match class {
                Some(class) => self.class_bodies(declaration, class, *func),
                None => self.body(*func, Role::Function, &declaration.routine),
            }
        }
        declared.into_iter().map(|(func, _)| func).collect()
    }

    fn signature(&mut self, name: String, this: Option<Var>, routine: &Routine) -> FuncId {
        let params = routine.params.iter().map(|&param| self.locals[param]);
        self.program.functions.push(Function {
            // The runtime words the error for a wrong call of a reference from this.
            label: routine.params.len() as u32,
            has_identity: true,
            ..Function::new(name, this.into_iter().chain(params).collect())
        })
    }

    fn define(&mut self, key: Name, func: FuncId) {
        let earlier = self.definitions.get(&key).map(|earlier| earlier.first);
        let definition = Definition {
            first: earlier.unwrap_or(func),
            variable: (self.incremental || earlier.is_some()).then(|| self.function_variable(&key)),
        };
        self.definitions.insert(key, definition);
    }

    /// The global for a function that can be replaced.
    fn function_variable(&mut self, key: &str) -> Var {
        self.program
            .global(&format!("{FUNCTION_PREFIX}{key}"), false)
    }

    fn body(&mut self, func: FuncId, role: Role, routine: &Routine) {
        self.frame.role = role;
        let statements: Vec<_> = routine.statements.iter().map(|next| next.expr).collect();
        let body = self.block(&statements, true);
        self.program.functions[func].body = self.scope(&routine.locals, body);
    }

    fn top_level(&mut self, functions: &[FuncId]) -> Node {
        let (ast, end) = (self.ast, self.program.label());
        self.frame.role = Role::TopLevel(end);
        let (mut hoisted, mut steps) = (Vec::new(), Vec::new());
        for (position, item) in ast.items.iter().enumerate() {
            match item {
                Item::Statement(expr, namespaces) => {
                    self.frame.namespaces = namespaces.clone();
                    steps.push(self.expression(*expr, position + 1 == ast.items.len()));
                }
                &Item::Declaration(index) => {
                    let definition = self.definitions[&ast.declarations[index].key()];
                    let func = functions[index];
                    let define = |variable| Node::set(variable, Node::closure(func));
                    match func == definition.first {
                        true => hoisted.extend(definition.variable.map(define)),
                        false => steps.extend(definition.variable.map(define)),
                    }
                    steps.push(Node::nil());
                }
            }
        }
        hoisted.append(&mut steps);
        Node::block(end, Node::seq(hoisted))
    }

    /// The top level, followed by the callbacks that it leaves pending.
    fn with_events(&mut self, body: Node) -> Node {
        let Some(span) = self.memory.event_source else {
            return body;
        };
        let mut steps = vec![self.op("finish_events", Vec::new(), span)];
        if self.memory.has_ports {
            steps.extend(self.keep_globals_alive(span));
        }
        self.program.bind(body, |_, value| {
            steps.push(Node::get(value));
            Node::seq(steps)
        })
    }

    /// A last use of each global. The optimiser releases a value after its last use, which would
    /// close and unlock a port that a variable still holds.
    fn keep_globals_alive(&mut self, span: Span) -> Vec<Node> {
        let globals = self.program.globals.values();
        let vars: Vec<_> = globals
            .filter_map(|global| self.program.find_global(&global.name))
            .collect();
        let holders = Kinds::CONTAINER | Kinds::NATIVE;
        let keep = |var| {
            let kept = self.op("keep_alive", vec![Node::get(var).cast(holders)], span);
            Node::branch(Node::get(var).is(holders), kept, Node::nil())
        };
        vars.into_iter().map(keep).collect()
    }

    fn note_if_event_source(&mut self, name: &str, span: Span) {
        self.memory.has_ports |= name == "serial";
        self.program.recovers |= name == "timer";
        // A program that has a window mostly waits for that, so an error in waiting points there.
        if name == "window" {
            self.memory.event_source = Some(span);
        } else if EVENT_SOURCES.contains(&name) {
            self.memory.event_source.get_or_insert(span);
        }
    }

    fn value(&mut self, id: ExprId) -> Node {
        self.expression(id, true)
    }

    fn values(&mut self, ids: &[ExprId]) -> Vec<Node> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    /// Lowers an expression. Unless it is `used`, the node may have any value.
    fn expression(&mut self, id: ExprId, used: bool) -> Node {
        let expr = &self.ast[id];
        let span = expr.span;
        let node = deeper(|| match &expr.kind {
            Kind::Number(number) => Node::float(*number),
            Kind::Text(text) => Node::str(text),
            Kind::This => self.this(),
            Kind::Read(place) => self.read(place, span),
            Kind::Reference(path) => self.qualified_reference(path, span),
            &Kind::Unary(operator, operand) => self.unary(operator, operand, span),
            &Kind::Binary(operator, left, right) => self.binary(operator, left, right, span),
            Kind::Assign(target, how, value) => self.assign(target, *how, *value, span),
            Kind::Step {
                target,
                up,
                postfix,
            } => self.step(target, *up, *postfix && used, span),
            Kind::Call {
                path,
                variable,
                arguments,
            } => self.call(path, variable, arguments, span),
            Kind::Method(receiver, name, arguments)
                if &**name == "format" && matches!(self.ast[*receiver].kind, Kind::Text(_)) =>
            {
                let arguments = self.values(&[&[*receiver], &arguments[..]].concat());
                format::call(self.program, arguments).at(span)
            }
            Kind::Method(receiver, name, arguments) => {
                let request = Request::Method(name.clone(), arguments.len());
                self.use_of_listing(*receiver, name, arguments, span)
                    .unwrap_or_else(|| self.member(request, *receiver, arguments, span))
            }
            Kind::Property(receiver, name) => {
                self.member(Request::Property(name.clone()), *receiver, &[], span)
            }
            Kind::Scope(locals, body) => {
                let body = self.expression(*body, used);
                self.scope(locals, body)
            }
            Kind::Block(statements) => self.block(statements, used),
            &Kind::Conditional(test, then, other) => self.branch(test, then, Some(other), used),
            &Kind::If(test, then, otherwise) => self.branch(test, then, otherwise, used),
            &Kind::Repeat(count, body) => self.counted_loop(count, body, used).at(span),
            &Kind::For {
                start,
                condition,
                step,
                body,
            } => self.for_loop([start, condition, step], body, used).at(span),
            &Kind::Return(value) => self.return_with(value),
            Kind::Break => Node::leave(self.innermost_loop().end),
            Kind::Continue => Node::leave(self.innermost_loop().next),
        });
        self.program.placed(node, span)
    }

    fn member(&mut self, what: Request, of: ExprId, arguments: &[ExprId], span: Span) -> Node {
        let operands = self.values(&[&[of], arguments].concat());
        self.dispatched(what, operands, span)
    }

    /// A call of the prelude or the runtime.
    fn op(&mut self, name: &str, arguments: Vec<Node>, span: Span) -> Node {
        library::operation(self.program, name, arguments).at(span)
    }

    /// Evaluates `values` in order, and then `body`, which may read each any number of times.
    fn bind<F>(&mut self, values: Vec<Node>, body: F) -> Node
    where
        F: FnOnce(&mut Self, &[Var]) -> Node,
    {
        let mut steps = Steps::default();
        let temporaries = steps.keep_all(self.program, values);
        steps.ending_with(body(self, &temporaries))
    }
}
