//! The host's before and after hooks. Only a program compiled for a host that has some calls these.
//!
//! Generated code catches no error. So the nodes that are under way are kept here, and when the
//! program has failed, each of them gets its after hook from the inside out.

use std::cell::RefCell;

use super::fault::fault;
use super::path::spell;
use crate::host::{Data, Visit, export, guard};
use crate::{Error, Record, Result, Runtime, Str, Value};

/// The path and scope of each node that has begun and not ended, outermost first.
#[derive(Default)]
struct UnderWay(RefCell<Vec<[Value; 2]>>);

/// A scope is written like a path, with a step for each name.
fn visit(rt: &Runtime, path: &str, scope: &str) -> Visit {
    let scope = spell(rt, scope);
    let names = scope.rsplit('/').filter(|name| !name.is_empty());
    Visit {
        path: spell(rt, path),
        scope: names.map(str::to_owned).collect(),
    }
}

fn run_hook(rt: &Runtime, path: &str, hook: impl FnOnce() -> Result<(), String>) -> Result<()> {
    guard("hook", hook).map_err(|error| fault(rt, "UNKNOWN_ERROR", path, error.message()))
}

fn innermost(rt: &Runtime) -> Option<[Value; 2]> {
    rt.state::<UnderWay>().0.borrow_mut().pop()
}

fn after(rt: &Runtime, node: &[Value; 2], outcome: Result<&Data, &str>) -> Result<()> {
    let [path, scope] = node.each_ref().map(super::operators::key_text);
    match &rt.host.after {
        Some(hook) => run_hook(rt, path, || hook(&visit(rt, path, scope), outcome)),
        None => Ok(()),
    }
}

fn unwind(rt: &Runtime, mut error: Error) -> Error {
    while let Some(node) = innermost(rt) {
        if let Err(replacement) = after(rt, &node, Err(error.message())) {
            error = replacement;
        }
    }
    error
}

builtins!(
    /// Runs a whole program, which is a closure of no parameters.
    #[builtin(calls_and_forgets)]
    fn with_hooks(rt: &Runtime, program: &Record) -> Result<Value> {
        let outcome = rt.call(program, rt.empty_list(0)?);
        outcome.map_err(|error| unwind(rt, error))
    }

    /// Begins a node.
    #[builtin(acts)]
    fn begin_node(rt: &Runtime, path: &Str, scope: &Str) -> Result<()> {
        if let Some(hook) = &rt.host.before {
            run_hook(rt, path, || hook(&visit(rt, path, scope)))?;
        }
        let node = [path.into(), scope.into()];
        rt.state::<UnderWay>().0.borrow_mut().push(node);
        Ok(())
    }

    /// Ends the innermost node with its value.
    #[builtin(acts)]
    fn end_node(rt: &Runtime, value: &Value) -> Result<()> {
        let data = rt.host.after.as_ref().map(|_| export(rt, value));
        match (data.transpose()?, innermost(rt)) {
            (Some(data), Some(node)) => after(rt, &node, Ok(&data)),
            _ => Ok(()),
        }
    }
);
