//! Members. `o.m(a)` and `o.p` call a small generated function, one for each name and argument
//! count, that tests `o` against every type with such a member. Inference copies it for the types
//! that occur, which usually leaves no test at all.

use std::rc::Rc;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Builtin;
use exprc_runtime::diagnostic::nearest;
use exprc_runtime::lang::expr::kinds_of_type;
use exprc_runtime::source::Span;
use rustc_hash::FxHashMap;

use super::classes::{Class, add_helper, as_instance, call_method};
use super::library::{self, Member};
use crate::lang::expr::ast::Name;
use crate::tree::host::host_builtin;
use crate::tree::{FuncId, Node, Program, Test, Var};

/// What a dispatcher does with its first argument.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Request {
    /// Calls this method with this many arguments.
    Method(Name, usize),
    Property(Name),
    /// Calls it, though it is no closure that takes this many arguments.
    CallOfObject(usize),
    /// Gives its method `call` as a closure, which the runtime can call, or else gives it back.
    Callback,
    /// Calls its method `at` with one argument, but gives a string's character as a code.
    Character,
}

/// The classes and dispatchers of a program. A session keeps them between evaluations.
#[derive(Default)]
pub(super) struct Dispatch {
    classes: Vec<Rc<Class>>,
    /// For each name, the classes that have a field or a method of it, in order.
    owners: FxHashMap<Name, Vec<Rc<Class>>>,
    functions: FxHashMap<Request, FuncId>,
    /// Whether the program can make a GUI object. Their members have common names, such as `size`
    /// and `show`, and no other program is to test for them or carry them.
    has_gui: bool,
}

/// Tests, each with what to do if it is the first to hold.
type Cases = Vec<(Node, Node)>;

impl Dispatch {
    /// Adds classes, and makes them known to the dispatchers that earlier evaluations call.
    pub fn add_classes(&mut self, program: &mut Program, new: impl Iterator<Item = Rc<Class>>) {
        let known = self.classes.len();
        for class in new {
            let fields = class.layout.fields.iter();
            let only_fields = fields.filter(|name| class.method(name).is_none());
            for name in only_fields.chain(class.methods.keys()) {
                let owners = self.owners.entry(name.clone()).or_default();
                owners.push(class.clone());
            }
            self.classes.push(class);
        }
        if self.classes.len() > known {
            self.generate_all(program);
        }
    }

    /// Makes the GUI objects known to all dispatchers.
    pub fn add_gui(&mut self, program: &mut Program) {
        if !std::mem::replace(&mut self.has_gui, true) {
            self.generate_all(program);
        }
    }

    fn generate_all(&mut self, program: &mut Program) {
        for (request, func) in self.functions.clone() {
            self.generate(program, &request, func);
        }
    }

    fn owners(&self, name: &str) -> &[Rc<Class>] {
        self.owners.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn function(&mut self, program: &mut Program, request: Request) -> FuncId {
        if let Some(&func) = self.functions.get(&request) {
            return func;
        }
        let (name, count) = match &request {
            Request::Method(name, count) => (format!(".{name}()"), *count),
            Request::Property(name) => (format!(".{name}"), 0),
            Request::CallOfObject(count) => ("call".to_owned(), *count),
            Request::Callback => ("callback".to_owned(), 0),
            Request::Character => ("character".to_owned(), 1),
        };
        let params = program.temporaries(1 + count);
        let func = add_helper(program, &name, params, Node::nil());
        self.functions.insert(request.clone(), func);
        self.generate(program, &request, func);
        func
    }

    fn generate(&mut self, program: &mut Program, request: &Request, func: FuncId) {
        let params = program.functions[func].params.clone();
        let (receiver, arguments) = (params[0], &params[1..]);
        program.functions[func].body = match request {
            Request::Method(name, _) => self.method(program, name, receiver, arguments),
            Request::Property(name) => self.property(program, name, receiver),
            Request::Character => {
                let (is_text, text) = type_test(program, "string", receiver);
                let code = program.op("string_code_at", vec![text, Node::get(arguments[0])]);
                let general = self.function(program, Request::Method("at".into(), 1));
                Node::branch(is_text, code, Node::call(general, Node::get_all(&params)))
            }
            Request::Callback => {
                let cases = self
                    .classes
                    .iter()
                    .filter_map(|class| bound_method(receiver, class, "call"));
                Node::cases(cases.collect(), Node::get(receiver))
            }
            Request::CallOfObject(count) => {
                let cases = self.class_methods(program, "call", receiver, arguments);
                let operands = vec![Node::get(receiver), Node::int(*count as i64)];
                Node::cases(cases, Node::fail(program.op("not_callable", operands)))
            }
        };
    }

    fn class_methods(&self, program: &mut Program, name: &str, of: Var, given: &[Var]) -> Cases {
        let case = |class: &Rc<Class>| {
            let (func, this) = (class.method(name)?.func, as_instance(of, class.shape));
            Some((
                is_instance(of, class),
                call_method(program, func, this, given),
            ))
        };
        self.owners(name).iter().filter_map(case).collect()
    }

    fn method(&mut self, program: &mut Program, name: &str, of: Var, given: &[Var]) -> Node {
        let mut cases = self.class_methods(program, name, of, given);
        let (common, typed): (Vec<_>, Vec<_>) = library::members_with(self.has_gui)
            .filter(|member| member.is_method && member.name == name)
            .partition(|member| member.type_name == "value");
        // A method of all values comes before a host's method and a field, unless it yields.
        let (last, common) = match common.first() {
            Some(member) if member.row.yields => (Some(member), None),
            member => (None, member),
        };
        if common.is_none() {
            cases.push(host_member("host_method", of, name, given));
        }
        for member in typed {
            let (test, receiver) = type_test(program, member.type_name, of);
            let call = match member.type_name {
                "function" => self.call_value(program, receiver, given),
                _ => self.call_member(program, &member, receiver, given),
            };
            cases.push((test, call));
        }
        if let Some(member) = common {
            return Node::cases(
                cases,
                self.call_member(program, member, Node::get(of), given),
            );
        }
        for class in self.owners(name).to_owned() {
            if let Some((test, field)) = existing_field(of, &class, name) {
                cases.push((test, self.call_value(program, field, given)));
            }
        }
        let otherwise = match last {
            Some(member) => self.call_member(program, member, Node::get(of), given),
            None => self.missing(program, name, of, true),
        };
        Node::cases(cases, otherwise)
    }

    fn call_value(&mut self, program: &mut Program, callee: Node, given: &[Var]) -> Node {
        let otherwise = self.function(program, Request::CallOfObject(given.len()));
        Node::call_value(callee, Node::get_all(given), Some(otherwise))
    }

    fn call_member(
        &mut self,
        program: &mut Program,
        member: &Member,
        of: Node,
        given: &[Var],
    ) -> Node {
        if let Some((message, hint)) = library::miscount(member.row, given.len()) {
            return program.raise(&message, Some(&hint), None);
        }
        let operands = [of].into_iter().chain(Node::get_all(given)).collect();
        let operands = self.adapt_callback(program, member.row, operands, None);
        library::call(program, member.row, operands, None)
    }

    /// The operands for a row, with a callable instance made a closure if it takes a callback.
    pub fn adapt_callback(
        &mut self,
        program: &mut Program,
        row: &Builtin,
        mut operands: Vec<Node>,
        span: Option<Span>,
    ) -> Vec<Node> {
        let is_given = row.usage.ends_with("(callback)")
            || row.usage.ends_with("callback])") && row.accepts(operands.len());
        if let Some(callback) = operands.pop_if(|_| is_given) {
            let mut adapted = Node::call(self.function(program, Request::Callback), vec![callback]);
            adapted.span = span;
            operands.push(adapted);
        }
        operands
    }

    fn property(&mut self, program: &mut Program, name: &str, of: Var) -> Node {
        let mut cases = Cases::new();
        for class in self.owners(name) {
            cases.extend(existing_field(of, class, name));
            cases.extend(bound_method(of, class, name));
        }
        cases.push(host_member("host_get", of, name, &[]));
        let (is_map, map) = type_test(program, "map", of);
        let failing = program.op("map_entry", vec![map.clone(), Node::str(name)]);
        cases.push((is_map, program.require(map, name, failing)));
        let (is_settings, settings) = type_test(program, "settings", of);
        let setting = program.op("settings_get", vec![settings, Node::str(name)]);
        cases.push((is_settings, setting));
        for member in library::members_with(self.has_gui)
            .filter(|member| !member.is_method && member.name == name)
        {
            let (test, receiver) = type_test(program, member.type_name, of);
            cases.push((test, self.call_member(program, &member, receiver, &[])));
        }
        Node::cases(cases, self.missing(program, name, of, false))
    }

    /// The error for a receiver without the member. The guess is made here, because an
    /// executable that carried the table of built-ins would carry all that the table names.
    fn missing<'a>(&'a self, program: &mut Program, name: &str, of: Var, is_method: bool) -> Node {
        let names = |methods: bool, classes: &'a [Rc<Class>]| -> Vec<&'a str> {
            let builtin =
                library::members_with(self.has_gui).filter(|member| member.is_method == methods);
            let mut names: Vec<&str> = builtin.map(|member| member.name).collect();
            for class in classes {
                match methods {
                    true => names.extend(class.methods.keys().map(|name| &**name)),
                    false => names.extend(class.layout.fields.iter().map(|name| &**name)),
                }
            }
            names
        };
        let exists = |methods| names(methods, self.owners(name)).contains(&name);
        let (guess, owners) = if exists(is_method) {
            Default::default()
        } else if !is_method && exists(true) {
            (format!("$1.{name}()"), self.types_with(name, true))
        } else if is_method && library::function(name).is_some() {
            (format!("{name}($*)"), "value".to_owned())
        } else {
            let near = nearest(name, names(is_method, &self.classes)).unwrap_or_default();
            (near.to_owned(), self.types_with(near, is_method))
        };
        let mut operands = vec![Node::get(of), Node::str(name), Node::bool(is_method)];
        operands.extend([Node::str(&guess), Node::str(&owners)]);
        Node::fail(program.op("no_member", operands))
    }

    /// The names of the types that have a member, with spaces between them.
    fn types_with(&self, name: &str, is_method: bool) -> String {
        let members = library::members_with(self.has_gui)
            .filter(|member| member.is_method == is_method && member.name == name);
        let mut types: Vec<_> = members.map(|member| member.type_name).collect();
        types.extend(self.owners(name).first().map(|_| "instance"));
        types.join(" ")
    }
}

fn is_instance(var: Var, class: &Class) -> Node {
    Node::get(var).test(Test::Shape(class.shape))
}

fn bound_method(var: Var, class: &Class, name: &str) -> Option<(Node, Node)> {
    let bound = Node::call(
        class.method(name)?.bind,
        vec![as_instance(var, class.shape)],
    );
    Some((is_instance(var, class), bound))
}

/// Whether `var` is an object of the host, and then the use of its member through `builtin`.
fn host_member(builtin: &str, var: Var, name: &str, given: &[Var]) -> (Node, Node) {
    let object = || Node::get(var).cast(Kinds::NATIVE);
    let test = Node::get(var)
        .is(Kinds::NATIVE)
        .and(host_builtin("host_is_object", vec![object()]));
    let operands = [object(), Node::str(name)]
        .into_iter()
        .chain(Node::get_all(given));
    (
        test,
        host_builtin(builtin, operands.collect()).cast(library::VALUE),
    )
}

/// Whether `var` is an instance of `class` that has the field `name`, and then that field.
fn existing_field(var: Var, class: &Class, name: &str) -> Option<(Node, Node)> {
    let index = class.layout.field(name)?;
    let field = || as_instance(var, class.shape).field(class.shape, index);
    let test = match class.layout.is_certain(index) {
        true => is_instance(var, class),
        false => is_instance(var, class).and(field().is(Kinds::ANY)),
    };
    Some((test, field().cast(Kinds::ANY)))
}

/// Whether `var` has the built-in type `name`, and then its value as such.
fn type_test(program: &mut Program, name: &str, var: Var) -> (Node, Node) {
    let kinds = kinds_of_type(name);
    let (mut test, value) = (Node::get(var).is(kinds), Node::get(var).cast(kinds));
    if kinds == Kinds::NATIVE {
        test = test.and(program.op("has_type", vec![value.clone(), Node::str(name)]));
    }
    (test, value)
}
