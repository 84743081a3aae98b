//! `session`: named sets of root variables.
//!
//! Variables have no names at run time. A program that mentions `session` therefore gets two
//! functions from the compiler: one that describes it, and one that assigns all its variables.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::global;
use crate::lang::expr::arguments::string;
use crate::limits::{Counted, KeptText, OBJECT_BYTES};
use crate::{Error, Native, Own, Record, Result, Runtime, Str, Value};

/// The positions in the list that the describing function gives. The first five are names, one a
/// line and sorted; the variables' values follow in the order of their names.
#[derive(Clone, Copy)]
enum Part {
    BuiltinFunctions,
    BuiltinObjects,
    Functions,
    Classes,
    Variables,
    FirstValue,
}

/// The variables that exist, which are those that do not hold none.
type Variables = BTreeMap<String, Value>;

#[derive(Default)]
struct Sessions {
    /// The describing function, and the assigning one.
    access: RefCell<Option<[Own<Record>; 2]>>,
    current: RefCell<KeptText>,
    /// Every session but the current one.
    others: RefCell<BTreeMap<String, Counted<Variables>>>,
}

impl Sessions {
    fn call(&self, rt: &Runtime, function: usize, argument: Option<Value>) -> Result<Value> {
        let access = self.access.borrow().clone();
        let access = access.ok_or_else(|| Error::new("this program has no sessions"))?;
        rt.call(&access[function], rt.list(argument)?)
    }

    fn describe(&self, rt: &Runtime) -> Result<Vec<Value>> {
        let parts = self.call(rt, 0, None)?;
        Ok(parts
            .as_list()
            .map_or(Vec::new(), |parts| parts.iter().collect()))
    }

    fn variables(&self, rt: &Runtime) -> Result<Variables> {
        let parts = self.describe(rt)?;
        let values = parts.iter().skip(Part::FirstValue as usize).cloned();
        let named = names(&parts, Part::Variables)
            .lines()
            .map(str::to_owned)
            .zip(values);
        Ok(named.filter(|(_, value)| !value.is_nil()).collect())
    }

    fn assign(&self, rt: &Runtime, mut variables: Variables) -> Result<()> {
        let parts = self.describe(rt)?;
        let value = |name| variables.remove(name).unwrap_or(Value::NIL);
        let values = rt.list(names(&parts, Part::Variables).lines().map(value))?;
        self.call(rt, 1, Some(values.into())).map(drop)
    }

    fn is_current(&self, name: &str) -> bool {
        self.current.borrow().as_str() == name
    }

    fn exists(&self, name: &str) -> bool {
        self.is_current(name) || self.others.borrow().contains_key(name)
    }

    /// Makes `name` the current session, which is empty if it is new.
    fn switch(&self, rt: &Runtime, name: &str) -> Result<f64> {
        let (kept, name_kept) = (self.variables(rt)?, rt.keep_text(name)?);
        let bytes = self.current.borrow().len() + kept.len() * OBJECT_BYTES;
        let kept = rt.counted(bytes, || kept)?;
        let left = self.current.replace(name_kept).to_string();
        self.others.borrow_mut().insert(left, kept);
        let entered = self.others.borrow_mut().remove(name);
        self.assign(rt, entered.unwrap_or_default().into_inner())
            .map(|()| 1.0)
    }
}

fn names(parts: &[Value], part: Part) -> &str {
    let listing = parts.get(part as usize).and_then(Value::as_str);
    listing.map_or("", Str::as_str)
}

fn listing(rt: &Runtime, part: Part) -> Result<Own<Str>> {
    rt.string(names(&rt.state::<Sessions>().describe(rt)?, part))
}

fn name_of(name: &Value) -> Result<&str> {
    Ok(string(name, "the name")?)
}

builtins!(
    /// Named sets of root variables, which last as long as the process.
    #[builtin(calls, published("session"))]
    fn session(rt: &Runtime, describe: &Record, assign: &Record) -> Own<Native> {
        let access = [describe, assign].map(Own::share);
        rt.state::<Sessions>().access.replace(Some(access));
        global(rt, "session")
    }

    /// The name of the active session; `''` for the fallback session.
    #[builtin(acts, published("session.current"))]
    fn session_current(rt: &Runtime, _session: &Native) -> Result<Own<Str>> {
        rt.string(&rt.state::<Sessions>().current.borrow())
    }

    /// The names of the sessions, one a line.
    #[builtin(acts, published("session.list()"))]
    fn session_list(rt: &Runtime, _session: &Native) -> Result<Own<Str>> {
        let sessions = rt.state::<Sessions>();
        let mut all: Vec<_> = sessions.others.borrow().keys().cloned().collect();
        all.push(sessions.current.borrow().to_string());
        all.retain(|name| !name.is_empty());
        all.sort();
        rt.string(&all.join("\n"))
    }

    /// The names of the active session's variables, one a line.
    #[builtin(calls, published("session.list_variables()"))]
    fn session_list_variables(rt: &Runtime, _session: &Native) -> Result<Own<Str>> {
        let all: Vec<_> = rt.state::<Sessions>().variables(rt)?.into_keys().collect();
        rt.string(&all.join("\n"))
    }

    /// The names of the built-in functions, one a line.
    #[builtin(calls, own("session.list_builtin_functions()"))]
    fn session_list_builtin_functions(rt: &Runtime, _session: &Native) -> Result<Own<Str>> {
        listing(rt, Part::BuiltinFunctions)
    }

    /// The names of the built-in constructors, one a line.
    #[builtin(calls, own("session.list_builtin_objects()"))]
    fn session_list_builtin_objects(rt: &Runtime, _session: &Native) -> Result<Own<Str>> {
        listing(rt, Part::BuiltinObjects)
    }

    /// The names of the program's functions, one a line.
    #[builtin(calls, own("session.list_functions()"))]
    fn session_list_functions(rt: &Runtime, _session: &Native) -> Result<Own<Str>> {
        listing(rt, Part::Functions)
    }

    /// The names of the program's classes, one a line.
    #[builtin(calls, own("session.list_classes()"))]
    fn session_list_classes(rt: &Runtime, _session: &Native) -> Result<Own<Str>> {
        listing(rt, Part::Classes)
    }

    /// Makes a new session the active one, and gives 1.
    #[builtin(calls, published("session.create(name)"))]
    fn session_create(rt: &Runtime, _session: &Native, name: &Value) -> Result<f64> {
        let (sessions, name) = (rt.state::<Sessions>(), name_of(name)?);
        match sessions.exists(name) {
            true => Err(Error::new(format!("there is already a session '{name}'"))),
            false => sessions.switch(rt, name),
        }
    }

    /// Makes an existing session the active one, and gives 1.
    #[builtin(calls, published("session.join(name)"))]
    fn session_join(rt: &Runtime, _session: &Native, name: &Value) -> Result<f64> {
        let (sessions, name) = (rt.state::<Sessions>(), name_of(name)?);
        match sessions.exists(name) {
            true => sessions.switch(rt, name),
            false => Err(Error::new(format!("there is no session '{name}'"))),
        }
    }

    /// Makes the fallback session the active one, and gives 1.
    #[builtin(calls, published("session.leave()"))]
    fn session_leave(rt: &Runtime, _session: &Native) -> Result<f64> {
        rt.state::<Sessions>().switch(rt, "")
    }

    /// Drops a session, leaving it first if it is active, and tells whether it existed.
    #[builtin(calls, published("session.delete(name)"))]
    fn session_delete(rt: &Runtime, _session: &Native, name: &Value) -> Result<bool> {
        let (sessions, name) = (rt.state::<Sessions>(), name_of(name)?);
        if name.is_empty() {
            return Err(Error::new("the fallback session cannot be deleted"));
        }
        if sessions.is_current(name) {
            sessions.switch(rt, "")?;
        }
        let deleted = sessions.others.borrow_mut().remove(name);
        Ok(deleted.is_some())
    }

    /// Drops the active session's variables, and gives 1. Functions and classes stay.
    #[builtin(calls, published("session.clear()"))]
    fn session_clear(rt: &Runtime, _session: &Native) -> Result<f64> {
        rt.state::<Sessions>()
            .assign(rt, Variables::new())
            .map(|()| 1.0)
    }

    /// Whether the session of that name has the variable of that name.
    #[builtin(calls, published("session.has_variable(session, variable)"))]
    fn session_has_variable(
        rt: &Runtime,
        _session: &Native,
        name: &Value,
        variable: &Value,
    ) -> Result<bool> {
        let (sessions, name, variable) =
            (rt.state::<Sessions>(), name_of(name)?, name_of(variable)?);
        if sessions.is_current(name) {
            return Ok(sessions.variables(rt)?.contains_key(variable));
        }
        let others = sessions.others.borrow();
        Ok(others
            .get(name)
            .is_some_and(|kept| kept.contains_key(variable)))
    }
);
