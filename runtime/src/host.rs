//! What an embedding application adds to a language: functions, objects and hooks.
//!
//! A host never holds a [`Value`] of the arena. Data crosses as an owned [`Data`] tree, and numbers
//! also in registers. Host code runs under `guard`, because a panic cannot unwind through
//! generated frames. A script's function crosses as its name, or as a [`Handle`] to call it by.
//!
//! Front ends reach all this through the compiler's `tree/host.rs`. A language whose objects have
//! members sends any value for which [`is_object`] holds to [`host_get`], [`host_set`] and
//! [`host_method`].

mod convert;
mod data;
mod function;
mod handle;
mod names;
mod object;
mod panics;
mod types;

use std::sync::Arc;

pub use convert::{Closures, MAX_DEPTH, export, export_with, import};
pub use data::Value as Data;
pub use function::{Callable, Function};
pub use handle::{Handle, Handles, call_between_runs, call_during_run};
pub use names::is_unreachable;
pub use object::{Object, is_object, object_of};
pub use panics::{GuardedWriter, catch, guard};
pub use types::{Argument, Reply, SealedArgument};

use crate::builtin::Flow::{self, Is};
use crate::dialect::Dialect;
use crate::{Error, Kinds, List, Result, Runtime, Str, Value};

/// Everything that a host has registered.
#[derive(Clone, Default)]
pub struct Host {
    /// Its functions. Generated code names one by its index.
    pub functions: Vec<Function>,
    /// Its global objects, with their names.
    pub objects: Vec<(String, Object)>,
    /// Called before each node of a language that has hooks.
    pub before: Option<Arc<BeforeHook>>,
    /// Called after each such node, with its value or the message of its error.
    pub after: Option<Arc<AfterHook>>,
    /// Which values the script's language has.
    pub dialect: Dialect,
    /// How a script's functions reach a parameter that takes any value.
    pub closures: Closures,
    /// Whether the globals outlast each run, for it to call functions by their names or handles.
    pub has_session: bool,
}

/// See [`Host::before`].
pub type BeforeHook = dyn Fn(&Visit) -> Result<(), String> + Send + Sync;
/// See [`Host::after`].
pub type AfterHook = dyn Fn(&Visit, Result<&Data, &str>) -> Result<(), String> + Send + Sync;

/// The node that a hook is told of.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Visit {
    /// Its path in the program, such as `/add/0`.
    pub path: String,
    /// The names that are bound there, innermost first.
    pub scope: Vec<String>,
}

impl Host {
    /// The index of the function that scripts call `name`.
    pub fn find_function(&self, name: &str) -> Option<usize> {
        let names = |function: &Function| self.dialect.full_name(&function.name) == name;
        self.functions.iter().rposition(names)
    }

    /// The index of the global object `name`.
    pub fn find_object(&self, name: &str) -> Option<usize> {
        self.objects.iter().rposition(|(known, _)| known == name)
    }

    /// Whether a program must report its nodes.
    pub fn has_hooks(&self) -> bool {
        self.before.is_some() || self.after.is_some()
    }

    /// Whether it can get a handle. Unless it can, its functions never call into the script.
    pub fn may_call_back(&self) -> bool {
        let mut objects = self.objects.iter();
        self.has_session
            || self.closures == Closures::Handles
            || self.functions.iter().any(Function::may_lead_to_handles)
            || objects.any(|(_, object)| object.may_lead_to_handles())
    }

    #[inline]
    fn function(&self, index: i64) -> Result<&Function> {
        self.functions.get(index as usize).ok_or_else(no_host)
    }
}

fn no_host() -> Error {
    Error::new("this program was compiled for a host that is not there")
}

fn call(rt: &Runtime, function: &Function, arguments: &[Value]) -> Result<Value> {
    /// So many arguments need no allocation.
    const FEW: usize = 4;
    let (mut few, mut many) = ([const { Data::Nil }; FEW], Vec::new());
    let copies = few.get_mut(..arguments.len()).unwrap_or_else(|| {
        many.resize(arguments.len(), Data::Nil);
        &mut many
    });
    let closures = match function.takes_handles {
        true => Closures::Handles,
        false => rt.host.closures,
    };
    for (copy, argument) in copies.iter_mut().zip(arguments) {
        *copy = export_with(rt, argument, closures)?;
    }
    import(rt, &run(rt, function, || function.call(copies))?)
}

/// Does `work`, which runs `function`. A pure one has promised not to call into the script.
#[inline]
fn run<T>(rt: &Runtime, function: &Function, work: impl FnOnce() -> Result<T>) -> Result<T> {
    match function.pure {
        true => work(),
        false => handle::open_to_calls(rt, work),
    }
}

/// Data from the host holds nothing that inference follows: a closure among it has escaped.
const IMPORTED: &[Flow] = &[Is(Kinds::NIL
    .or(Kinds::BOOL)
    .or(Kinds::INT)
    .or(Kinds::FLOAT)
    .or(Kinds::CHAR)
    .or(Kinds::COMPLEX)
    .or(Kinds::RATIONAL)
    .or(Kinds::STR)
    .or(Kinds::LIST)
    .or(Kinds::MAP)
    .or(Kinds::FUNCTION)
    .or(Kinds::NATIVE))];

builtins!(
    /// Calls a host function.
    #[builtin(calls_and_forgets, gives(IMPORTED))]
    pub fn host_call(rt: &Runtime, index: i64, arguments: &[Value]) -> Result<Value> {
        call(rt, rt.host.function(index)?, arguments)
    }

    /// Calls a host function with the items of a list.
    #[builtin(calls_and_forgets, gives(IMPORTED))]
    fn host_apply(rt: &Runtime, index: i64, arguments: &List) -> Result<Value> {
        host_call(rt, index, &arguments.iter().collect::<Vec<_>>())
    }

    /// Calls a host function with names and values in turn, from the node at `path`.
    #[builtin(calls_and_forgets, gives(IMPORTED))]
    pub fn host_call_keyed(rt: &Runtime, index: i64, path: &Str, pairs: &[Value]) -> Result<Value> {
        let argument = |[name, value]: &[Value; 2]| {
            let name = name.as_str().map(|name| name.as_str().to_owned());
            Ok((name.unwrap_or_default(), export(rt, value)?))
        };
        let arguments = pairs.as_chunks().0.iter().map(argument);
        let arguments = arguments.collect::<Result<_>>()?;
        let function = rt.host.function(index)?;
        import(
            rt,
            &function.call_keyed(rt.host.dialect, path.as_str(), arguments)?,
        )
    }

    /// Calls a numeric host function, which ignores the operands that it has no parameter for.
    #[builtin(calls_and_forgets)]
    fn host_numeric(rt: &Runtime, index: i64, a: f64, b: f64, c: f64, d: f64) -> Result<f64> {
        let function = rt.host.function(index)?;
        run(rt, function, || function.call_numeric(a, b, c, d))
    }

    /// The same, for a function whose result depends on nothing but its arguments.
    #[builtin(pure)]
    fn host_numeric_pure(rt: &Runtime, index: i64, a: f64, b: f64, c: f64, d: f64) -> Result<f64> {
        host_numeric(rt, index, a, b, c, d)
    }

    /// Stands for the host, which calls closures when it likes, in a program that has no other
    /// work.
    #[builtin(calls_and_forgets)]
    fn host_takes_over(_rt: &Runtime) -> () {}

    /// One of the host's global objects.
    #[builtin(reads, gives(&[Is(Kinds::NATIVE)]))]
    pub fn host_object(rt: &Runtime, index: i64) -> Result<Value> {
        let (_, object) = rt.host.objects.get(index as usize).ok_or_else(no_host)?;
        Ok(object::global(rt, index as usize, object))
    }

    /// Whether a value is an object of the host.
    #[builtin(reads)]
    fn host_is_object(_rt: &Runtime, value: &Value) -> bool {
        is_object(value)
    }

    /// Reads a property of a host object.
    #[builtin(calls_and_forgets, gives(IMPORTED))]
    pub fn host_get(rt: &Runtime, object: &Value, name: &Str) -> Result<Value> {
        call(rt, object::expect(object)?.getter(name.as_str())?, &[])
    }

    /// Assigns a property of a host object.
    #[builtin(calls_and_forgets)]
    pub fn host_set(rt: &Runtime, object: &Value, name: &Str, value: &Value) -> Result<()> {
        let setter = object::expect(object)?.setter_of(name.as_str())?;
        call(rt, setter, std::slice::from_ref(value)).map(drop)
    }

    /// Calls a method of a host object.
    #[builtin(calls_and_forgets, gives(IMPORTED))]
    pub fn host_method(
        rt: &Runtime,
        object: &Value,
        name: &Str,
        arguments: &[Value],
    ) -> Result<Value> {
        let (method, chains) = object::expect(object)?.method_of(name.as_str())?;
        let result = call(rt, method, arguments)?;
        Ok(if chains { object.clone() } else { result })
    }
);
