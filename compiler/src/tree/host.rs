//! How every front end reaches the functions and objects of an embedding application.
//!
//! A front end asks here about a name that the script does not define, before it tries its own
//! library. Without a host every answer is `None`, so programs pay nothing.

use std::sync::LazyLock;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Effect, Table};
use exprc_runtime::host::{self, BUILTINS};

use super::{FuncId, Function, Node, Prim, Program, Var};

/// A call of one of the built-ins in [`exprc_runtime::host`].
pub(crate) fn host_builtin(name: &str, arguments: Vec<Node>) -> Node {
    static TABLE: Table = Table(&[BUILTINS]);
    let builtin = TABLE.named(name).expect("the host's built-ins have it");
    Node::builtin(builtin, arguments)
}

impl Program {
    /// `builtin`, or the same with a smaller effect if it runs host code which cannot call back.
    /// What is passed to such code does not escape, and keeps its types.
    pub fn for_this_host(&self, builtin: &'static Builtin) -> &'static Builtin {
        static WITHOUT_CALLS: LazyLock<Vec<Builtin>> = LazyLock::new(|| {
            let calling = BUILTINS.iter().filter(|row| row.effect == Effect::Calls);
            calling.map(|row| row.acts()).collect()
        });
        if builtin.effect != Effect::Calls || self.host.may_call_back() {
            return builtin;
        }
        let twin = (WITHOUT_CALLS.iter()).find(|twin| twin.symbol == builtin.symbol);
        twin.unwrap_or(builtin)
    }

    /// The host's global object `name`. The node needs a span.
    pub fn host_object(&self, name: &str) -> Option<Node> {
        let index = Node::int(self.host.find_object(name)? as i64);
        Some(host_builtin("host_object", vec![index]))
    }

    /// Whether the program may meet an object of the host, which a function can give too.
    pub fn may_meet_host_object(&self) -> bool {
        !self.host.objects.is_empty() || !self.host.functions.is_empty()
    }

    /// Whether the host has a function or an object `name`.
    pub fn is_hosted(&self, name: &str) -> bool {
        self.has_host_function(name) || self.host.find_object(name).is_some()
    }

    /// Whether the host has a function `name`.
    pub fn has_host_function(&self, name: &str) -> bool {
        self.host.find_function(name).is_some()
    }

    /// A library function of exact arity that calls the host's function `name`, for use as a value.
    pub fn host_function(&mut self, name: &str) -> Option<FuncId> {
        let index = self.host.find_function(name)?;
        if let Some(&func) = self.host_functions.get(&index) {
            return Some(func);
        }
        let arity = self.host.functions[index].arity()?;
        let params = self.temporaries(arity);
        let func = self.functions.push(Function {
            body: self.host_function_body(index, &params),
            library: true,
            ..Function::new(name, params)
        });
        self.host_functions.insert(index, func);
        Some(func)
    }

    /// A call of the host's function `name`, which must exist. The node needs a span.
    pub fn host_call(&mut self, name: &str, arguments: Vec<Node>) -> Node {
        match self.host_function(name) {
            Some(func) if self.functions[func].accepts(arguments.len()) => {
                Node::call(func, arguments)
            }
            _ => self.general_host_call("host_call", self.host_index(name), arguments),
        }
    }

    /// The same with named arguments, which are evaluated in the order given, from the node at
    /// `path`. The node needs a span.
    pub fn host_call_keyed(&mut self, name: &str, path: &str, keyed: Vec<(String, Node)>) -> Node {
        let index = self.host_index(name);
        let (function, dialect) = (&self.host.functions[index], self.host.dialect);
        let in_place = |(at, (key, _)): (usize, &(String, Node))| {
            function.position(dialect, key, at) == Some(at)
        };
        if function.arity().is_some() && keyed.iter().enumerate().all(in_place) {
            return self.host_call(name, keyed.into_iter().map(|(_, value)| value).collect());
        }
        let mut arguments = vec![Node::str(path)];
        for (key, value) in keyed {
            arguments.extend([Node::str(&key), value]);
        }
        self.general_host_call("host_call_keyed", index, arguments)
    }

    fn host_index(&self, name: &str) -> usize {
        let index = self.host.find_function(name);
        index.expect("the front end has asked for the function")
    }

    fn general_host_call(&self, builtin: &str, index: usize, mut arguments: Vec<Node>) -> Node {
        arguments.insert(0, Node::int(index as i64));
        host_builtin(builtin, arguments)
    }

    /// Numbers go to a numeric function in registers; all else goes through tagged values.
    fn host_function_body(&self, index: usize, params: &[Var]) -> Node {
        let function = &self.host.functions[index];
        let arguments = params.iter().map(|&param| Node::get(param));
        let mut general = self.general_host_call("host_call", index, arguments.clone().collect());
        if let Some(kinds) = function.result_kinds(self.host.dialect) {
            general = general.cast(kinds);
        }
        // A language that has only JSON's values needs the general call's test for NaN.
        if !function.is_numeric() || self.host.dialect.refuses_null {
            return general;
        }
        let to_double = |argument: Node| {
            let whole = Node::prim(Prim::IntToFloat, vec![argument.clone().cast(Kinds::INT)]);
            Node::branch(
                argument.clone().is(Kinds::INT),
                whole,
                argument.cast(Kinds::FLOAT),
            )
        };
        let mut operands = vec![Node::int(index as i64)];
        operands.extend(arguments.clone().map(to_double));
        operands.resize(1 + host::Function::NUMERIC_OPERANDS, Node::float(0.0));
        let direct = match function.pure {
            true => host_builtin("host_numeric_pure", operands),
            false => host_builtin("host_numeric", operands),
        };
        let tests = arguments.map(|argument| argument.is(Kinds::INT | Kinds::FLOAT));
        Node::branch(tests.fold(Node::bool(true), Node::and), direct, general)
    }
}
