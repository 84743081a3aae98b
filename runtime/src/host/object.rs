//! Objects of the host, with methods and properties.

use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;

use super::panics::discard;
use super::{Callable, Function};
use crate::diagnostic::nearest;
use crate::{Error, NativeObject, Result, Runtime, Value};

/// An object whose methods and properties are Rust closures. Clones are the same object.
///
/// The closures take and give the same types as the functions of an `Engine`.
#[derive(Clone)]
pub struct Object(Arc<Members>);

#[derive(Clone)]
struct Members {
    type_name: String,
    members: Vec<(Role, Function)>,
    state: Option<Arc<dyn Any + Send + Sync>>,
}

/// The last reference may go while generated code is running.
impl Drop for Members {
    fn drop(&mut self) {
        self.members.drain(..).for_each(discard);
        discard(self.state.take());
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Method,
    ChainingMethod,
    Getter,
    Setter,
}

impl Object {
    /// An object without members. Messages call it `type_name`.
    pub fn new(type_name: impl Into<String>) -> Self {
        Self(Arc::new(Members {
            type_name: type_name.into(),
            members: Vec::new(),
            state: None,
        }))
    }

    /// Adds a method.
    #[must_use]
    pub fn method<A>(self, name: &str, body: impl Callable<A>) -> Self {
        self.with(Role::Method, body.into_function(name))
    }

    /// Adds a method that gives the object itself, so that calls can be chained.
    #[must_use]
    pub fn chaining_method<A>(self, name: &str, body: impl Callable<A>) -> Self {
        self.with(Role::ChainingMethod, body.into_function(name))
    }

    /// Adds a property that scripts can read.
    #[must_use]
    pub fn property(self, name: &str, getter: impl Callable<()>) -> Self {
        self.with(Role::Getter, getter.into_function(name))
    }

    /// Lets scripts assign a property, in a language that has such assignments.
    #[must_use]
    pub fn setter<T>(self, name: &str, setter: impl Callable<(T,)>) -> Self {
        self.with(Role::Setter, setter.into_function(name))
    }

    /// Attaches the host's own data, to be found again when a script hands the object back.
    #[must_use]
    pub fn with_state<T: Any + Send + Sync>(mut self, state: Arc<T>) -> Self {
        Arc::make_mut(&mut self.0).state = Some(state);
        self
    }

    /// What [`with_state`](Self::with_state) attached, if it is a `T`.
    pub fn state<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.0.state.clone()?.downcast().ok()
    }

    /// The name of its type.
    pub fn type_name(&self) -> &str {
        &self.0.type_name
    }

    fn with(mut self, role: Role, function: Function) -> Self {
        Arc::make_mut(&mut self.0).members.push((role, function));
        self
    }

    pub(super) fn may_lead_to_handles(&self) -> bool {
        let mut members = self.0.members.iter();
        members.any(|(_, member)| member.may_lead_to_handles())
    }

    pub(super) fn getter(&self, name: &str) -> Result<&Function> {
        Ok(&self.find(name, "property", &[Role::Getter])?.1)
    }

    pub(super) fn setter_of(&self, name: &str) -> Result<&Function> {
        Ok(&self.find(name, "assignable property", &[Role::Setter])?.1)
    }

    /// The method, and whether it chains.
    pub(super) fn method_of(&self, name: &str) -> Result<(&Function, bool)> {
        let (role, method) = self.find(name, "method", &[Role::Method, Role::ChainingMethod])?;
        Ok((method, *role == Role::ChainingMethod))
    }

    fn find(&self, name: &str, noun: &str, roles: &[Role]) -> Result<&(Role, Function)> {
        let members = self
            .0
            .members
            .iter()
            .filter(|(role, _)| roles.contains(role));
        let found = members.clone().rfind(|(_, member)| member.name == name);
        found.ok_or_else(|| {
            let error = Error::new(format!("`{}` has no {noun} `{name}`", self.type_name()));
            match nearest(name, members.map(|(_, member)| member.name.as_str())) {
                Some(near) => error.with_hint(format!("did you mean `{near}`?")),
                None => error,
            }
        })
    }
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Object").field(&self.type_name()).finish()
    }
}

/// An object in the arena.
struct Held(Object);

impl NativeObject for Held {
    fn type_name(&self) -> &str {
        self.0.type_name()
    }
}

pub(super) fn hold(rt: &Runtime, object: &Object) -> Value {
    rt.native(Held(object.clone())).into()
}

/// The global objects that have been mentioned, so that each stays equal to itself.
#[derive(Default)]
struct Globals(RefCell<HashMap<usize, Value>>);

pub(super) fn global(rt: &Runtime, index: usize, object: &Object) -> Value {
    let globals = rt.state::<Globals>();
    let mut globals = globals.0.borrow_mut();
    globals
        .entry(index)
        .or_insert_with(|| hold(rt, object))
        .clone()
}

/// The host's object, if `value` is one.
pub fn object_of(value: &Value) -> Option<&Object> {
    Some(&value.as_native::<Held>()?.0)
}

/// Whether `value` is an object of the host.
pub fn is_object(value: &Value) -> bool {
    object_of(value).is_some()
}

pub(super) fn expect(value: &Value) -> Result<&Object> {
    object_of(value).ok_or_else(|| Error::new("this is not an object of the host"))
}
