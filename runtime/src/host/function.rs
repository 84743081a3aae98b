//! Typed Rust closures as functions of a script.

use std::mem::take;
use std::sync::Arc;

use super::types::Parameter;
use super::{Argument, Data, Reply, guard, no_host};
use crate::dialect::Dialect;
use crate::{Error, Kinds, Result};

type Positional = dyn Fn(&str, &mut [Data]) -> Result<Data, String> + Send + Sync;
type Numeric = dyn Fn(f64, f64, f64, f64) -> Result<f64, String> + Send + Sync;
type Keyed = dyn Fn(&str, &[(String, Data)]) -> Result<Data, String> + Send + Sync;

/// A function of the host.
#[derive(Clone)]
pub struct Function {
    /// The name by which scripts call it.
    pub name: String,
    /// The names of its parameters, where the host has given them.
    pub parameters: Vec<String>,
    /// Whether its result depends on nothing but its arguments, and it does nothing else.
    pub pure: bool,
    /// Whether a parameter takes a script's function as a handle.
    pub(super) takes_handles: bool,
    /// The kinds of its result, in a language that has them all.
    result: Kinds,
    body: Body,
}

#[derive(Clone)]
enum Body {
    Typed {
        arity: usize,
        general: Arc<Positional>,
        /// The same closure, if it takes and gives only doubles, and those fit the registers.
        numeric: Option<Arc<Numeric>>,
    },
    Keyed(Arc<Keyed>),
}

impl Function {
    /// The most arguments that are passed in registers.
    pub const NUMERIC_OPERANDS: usize = 4;

    fn new(name: &str, result: Kinds, body: Body) -> Self {
        Self {
            name: name.to_owned(),
            parameters: Vec::new(),
            pure: false,
            takes_handles: false,
            result,
            body,
        }
    }

    /// A function that is given the path of the call, and any arguments with their names.
    pub fn keyed<R: Reply>(
        name: &str,
        body: impl Fn(&str, &[(String, Data)]) -> R + Send + Sync + 'static,
    ) -> Self {
        let body = move |path: &str, arguments: &[(String, Data)]| body(path, arguments).reply();
        Self::new(name, R::KINDS, Body::Keyed(Arc::new(body)))
    }

    /// The number of its parameters, unless it takes any arguments.
    pub fn arity(&self) -> Option<usize> {
        match self.body {
            Body::Typed { arity, .. } => Some(arity),
            Body::Keyed(_) => None,
        }
    }

    /// Whether it takes a handle, or may give an object whose methods do.
    pub(super) fn may_lead_to_handles(&self) -> bool {
        self.takes_handles || self.result.meets(Kinds::NATIVE | Kinds::LIST | Kinds::MAP)
    }

    /// Whether doubles can be passed to it in registers.
    pub fn is_numeric(&self) -> bool {
        matches!(&self.body, Body::Typed { numeric, .. } if numeric.is_some())
    }

    /// The kinds of its result in a language, unless they can be several.
    pub fn result_kinds(&self, dialect: Dialect) -> Option<Kinds> {
        match self.result {
            Kinds::ANY => None,
            Kinds::INT if !dialect.integers => Some(Kinds::FLOAT),
            Kinds::BOOL if dialect.numeric_booleans => Some(Kinds::FLOAT),
            kinds => Some(kinds),
        }
    }

    #[inline]
    pub(super) fn call_numeric(&self, a: f64, b: f64, c: f64, d: f64) -> Result<f64> {
        match &self.body {
            Body::Typed {
                numeric: Some(numeric),
                ..
            } => guard(&self.name, || numeric(a, b, c, d)),
            _ => Err(no_host()),
        }
    }

    pub(super) fn call(&self, arguments: &mut [Data]) -> Result<Data> {
        let name = &self.name;
        match &self.body {
            Body::Typed { arity, .. } if arguments.len() > *arity => {
                Err(Error::new(wrong_count(name, *arity, arguments.len())))
            }
            Body::Typed { general, .. } => guard(name, || general(name, arguments)),
            Body::Keyed(keyed) => {
                let numbered = (1..).map(|position: usize| position.to_string());
                let arguments: Vec<_> = numbered.zip(arguments.iter_mut().map(take)).collect();
                guard(name, || keyed("", &arguments))
            }
        }
    }

    pub(super) fn call_keyed(
        &self,
        dialect: Dialect,
        path: &str,
        arguments: Vec<(String, Data)>,
    ) -> Result<Data> {
        if let Body::Keyed(keyed) = &self.body {
            return guard(&self.name, || keyed(path, &arguments));
        }
        let mut ordered = Vec::new();
        for (written, (key, value)) in arguments.into_iter().enumerate() {
            let unknown = || {
                Error::new(format!("`{}` has no parameter `{key}`", self.name))
                    .with_hint(format!("its parameters are {}", self.parameters.join(", ")))
            };
            let position = self.position(dialect, &key, written).ok_or_else(unknown)?;
            ordered.resize(ordered.len().max(position + 1), Data::Nil);
            ordered[position] = value;
        }
        self.call(&mut ordered)
    }

    /// The parameter that takes the argument `key`. Without names, the written order decides.
    pub fn position(&self, dialect: Dialect, key: &str, written: usize) -> Option<usize> {
        let names = |parameter: &String| dialect.full_name(parameter) == key;
        match self.parameters.is_empty() {
            true => Some(written),
            false => self.parameters.iter().position(names),
        }
    }
}

pub(super) fn wrong_count(name: &str, arity: usize, given: usize) -> String {
    let plural = if arity == 1 { "" } else { "s" };
    format!("`{name}` takes {arity} argument{plural}, but was given {given}")
}

/// Public in name only: no other crate can reach this module.
pub trait Sealed<Arguments> {}

/// A closure of up to eight parameters that gives a [`Reply`]. Each is an [`Argument`]; or a
/// `&str`, `&[T]`, `&Value` or `&Object`, or an `Option` of one.
#[diagnostic::on_unimplemented(
    message = "this cannot be a host function",
    label = "its parameters or its result cannot pass to and from a script",
    note = "it must be `Fn + Send + Sync + 'static`, with up to eight parameters whose types are \
            written out",
    note = "it can take a number, `bool`, `char`, `String`, `Object` or `Value`; an `Option`, \
            `Vec`, array, pair, triple or map with `String` keys of these; or a `&str`, `&[T]`, \
            `&Value` or `&Object`",
    note = "it can give the same by value, `()` or `&'static str`; or a `Result` of one, whose \
            error implements `Display`",
    note = "a type of your own passes as a `Value`: see `exprc::from_value` and `exprc::to_value`"
)]
pub trait Callable<Arguments>: Sealed<Arguments> + Send + Sync + 'static {
    #[doc(hidden)]
    fn into_function(self, name: &str) -> Function;
}

/// Calls a closure with `Owned` arguments, lending those for which its parameters are references.
///
/// As a bound of [`Callable`] itself, the one on this trait's closures would keep rustc from
/// inferring the parameters of a host's own `impl Fn`.
pub trait Invoke<Parameters, Owned, R> {
    fn invoke(&self, arguments: Owned) -> R;
}

/// The arguments of one call, taken in order.
struct Given<'a> {
    function: &'a str,
    arity: usize,
    count: usize,
    rest: std::slice::IterMut<'a, Data>,
}

impl Given<'_> {
    #[inline]
    fn take<T: Argument>(&mut self) -> Result<T, String> {
        let Some(value) = self.rest.next().map(take) else {
            let missing = |_| wrong_count(self.function, self.arity, self.count);
            return T::accept(Data::Nil).map_err(missing);
        };
        T::accept(value).map_err(|(wanted, found)| {
            let (name, position) = (self.function, self.count - self.rest.len());
            let found = found.describe();
            format!("`{name}` needs {wanted} in argument {position}, not {found}")
        })
    }
}

/// Folds to nothing, since it is only reached where `T` is `f64`.
#[inline(always)]
fn double<T: Argument>(number: Option<f64>) -> Result<T, String> {
    number.and_then(T::from_double).ok_or_else(String::new)
}

macro_rules! callables {
    ($($arity:literal: $($type:ident)*;)*) => {$(
        impl<Closure: Fn($($type),*) -> R, R, $($type),*> Sealed<($($type,)*)> for Closure {}

        impl<Closure, R, $($type: Parameter),*> Invoke<($($type,)*), ($($type::Owned,)*), R>
            for Closure
        where
            Closure: for<'a> Fn($($type::Lent<'a>),*) -> R,
        {
            #[inline]
            #[allow(non_snake_case)]
            fn invoke(&self, ($($type,)*): ($($type::Owned,)*)) -> R {
                $(let mut $type = ($type, None);)*
                self($($type::lend($type.0, &mut $type.1)),*)
            }
        }

        impl<Closure, R, $($type: Parameter),*> Callable<($($type,)*)> for Closure
        where
            Closure: Fn($($type),*) -> R + Send + Sync + 'static,
            Closure: Invoke<($($type,)*), ($($type::Owned,)*), R>,
            R: Reply,
        {
            #[allow(unused_variables, unused_mut)]
            fn into_function(self, name: &str) -> Function {
                let closure = Arc::new(self);
                let twin = closure.clone();
                let arity: usize = $arity;
                let general = Arc::new(move |function: &str, arguments: &mut [Data]| {
                    let (count, rest) = (arguments.len(), arguments.iter_mut());
                    let mut given = Given { function, arity, count, rest };
                    closure.invoke(($(given.take::<$type::Owned>()?,)*)).reply()
                });
                let numeric: Arc<Numeric> = Arc::new(move |a, b, c, d| {
                    let mut operands = [a, b, c, d].into_iter();
                    let arguments = ($(double::<$type::Owned>(operands.next())?,)*);
                    let result = twin.invoke(arguments).reply()?;
                    Ok(result.as_f64().unwrap_or(f64::NAN))
                });
                let fits = arity <= Function::NUMERIC_OPERANDS;
                let doubles = R::KINDS == Kinds::FLOAT $(&& <$type::Owned>::IS_DOUBLE)*;
                let numeric = (fits && doubles).then_some(numeric);
                Function {
                    takes_handles: false $(|| <$type::Owned>::HAS_HANDLES)*,
                    ..Function::new(name, R::KINDS, Body::Typed { arity, general, numeric })
                }
            }
        }
    )*};
}

callables! {
    0: ;
    1: A;
    2: A B;
    3: A B C;
    4: A B C D;
    5: A B C D E;
    6: A B C D E F;
    7: A B C D E F G;
    8: A B C D E F G H;
}
