//! C functions that formulas and scripts call.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use exprc::{Callable, Engine, Result, Value};

use crate::arguments::{required, string, usage};
use crate::engine::{configure, exprc_engine};
use crate::error::{attempt, exprc_error};
use crate::json;

/// The outcome of one call of a host function. It is valid only during that call.
#[derive(Default)]
pub struct exprc_reply {
    value: Value,
    failure: Option<String>,
}

/// A host function of numbers. It gives its result, or calls `exprc_reply_fail`.
pub type exprc_number_callback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        numbers: *const f64,
        count: usize,
        reply: *mut exprc_reply,
    ) -> f64,
>;

/// A host function of any values, which come as a JSON array that is valid during the call. It
/// calls `exprc_reply_json` or `exprc_reply_fail`, or else gives the missing value.
pub type exprc_json_callback = Option<
    unsafe extern "C" fn(data: *mut c_void, arguments: *const c_char, reply: *mut exprc_reply),
>;

/// Releases the data of a host function.
pub type exprc_release_callback = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// The arity of a host function that takes any number of arguments.
pub const EXPRC_VARIADIC: i32 = -1;

/// The most parameters that `exprc::Callable` has.
const MAX_ARITY: i32 = 8;

struct UserData {
    pointer: *mut c_void,
    release: exprc_release_callback,
}

// SAFETY: the header says on which threads callbacks run, and only they use the pointer.
unsafe impl Send for UserData {}
// SAFETY: as above.
unsafe impl Sync for UserData {}

impl UserData {
    /// Gives what `callback` gives, and the value that it replies, unless it fails.
    fn call<T>(
        &self,
        callback: impl FnOnce(*mut c_void, &mut exprc_reply) -> T,
    ) -> Result<(T, Value), String> {
        let mut reply = exprc_reply::default();
        let result = callback(self.pointer, &mut reply);
        reply.failure.map_or(Ok((result, reply.value)), Err)
    }
}

impl Drop for UserData {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            // SAFETY: the host gave the two together, and nothing will use the data again.
            unsafe { release(self.pointer) };
        }
    }
}

/// Adds a function of numbers that every language can call, unless a program defines that name.
///
/// `arity` is from 0 to 8, or `EXPRC_VARIADIC`. ExprML passes arguments in the order written,
/// unless `name` lists the parameters, as in "clamp(value, low, high)". If it `is_pure`, and not
/// variadic, the optimiser may merge, move or drop its calls.
///
/// `data` goes to each call. `release` may be NULL. Otherwise it is called once: when the engine
/// and all that it has compiled are freed, or at once if this fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_engine_add_function(
    engine: Option<&mut exprc_engine>,
    name: *const c_char,
    arity: i32,
    is_pure: bool,
    callback: exprc_number_callback,
    data: *mut c_void,
    release: exprc_release_callback,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let data = UserData {
        pointer: data,
        release,
    };
    let check = || {
        if !(EXPRC_VARIADIC..=MAX_ARITY).contains(&arity) {
            return Err(usage(format!(
                "`arity` must be from 0 to {MAX_ARITY}, or EXPRC_VARIADIC, not {arity}"
            )));
        }
        // SAFETY: the header asks for a string.
        let name = unsafe { string(name, "name") }?;
        check_signature(name, arity)?;
        Ok((name, required(callback, "callback")?))
    };
    configure(engine, error, check, |engine, (name, callback)| {
        with_numeric(engine, name, arity, is_pure, move |numbers| {
            let (start, count) = (numbers.as_ptr(), numbers.len());
            // SAFETY: the host gave this function for this data, and the arguments are live.
            let outcome = data.call(|data, reply| unsafe { callback(data, start, count, reply) });
            outcome.map(|(result, _)| result)
        })
    })
}

/// Refuses a signature that no program could call.
fn check_signature(signature: &str, arity: i32) -> Result<()> {
    let mut words = signature.split(['(', ',', ')']).map(str::trim);
    let name = words.next().unwrap_or_default();
    if name.is_empty() || name.contains(char::is_whitespace) {
        return Err(usage(format!(
            "`{signature}` is not the name of a function"
        )));
    }
    let listed = words.filter(|word| !word.is_empty()).count();
    match signature == name || usize::try_from(arity) == Ok(listed) {
        true => Ok(()),
        false => Err(usage(format!(
            "the parameters in `{signature}` do not match the function's arity"
        ))),
    }
}

fn with_numeric(
    engine: Engine,
    name: &str,
    arity: i32,
    is_pure: bool,
    body: impl Fn(&[f64]) -> Result<f64, String> + Send + Sync + 'static,
) -> Engine {
    macro_rules! with_parameters {
        ($($number:ident)*) => {
            with_typed(engine, name, is_pure, move |$($number: f64),*| body(&[$($number),*]))
        };
    }
    match arity {
        0 => with_parameters!(),
        1 => with_parameters!(a),
        2 => with_parameters!(a b),
        3 => with_parameters!(a b c),
        4 => with_parameters!(a b c d),
        5 => with_parameters!(a b c d e),
        6 => with_parameters!(a b c d e f),
        7 => with_parameters!(a b c d e f g),
        8 => with_parameters!(a b c d e f g h),
        _ => {
            let function = name.to_owned();
            engine.keyed_function(name, move |_, arguments| {
                let number = |(key, value): &(String, Value)| {
                    let refusal = || format!("`{function}` needs a number in argument {key}");
                    value.as_f64().ok_or_else(refusal)
                };
                body(
                    &arguments
                        .iter()
                        .map(number)
                        .collect::<Result<Vec<_>, _>>()?,
                )
            })
        }
    }
}

fn with_typed<A>(engine: Engine, name: &str, is_pure: bool, body: impl Callable<A>) -> Engine {
    match is_pure {
        true => engine.pure_function(name, body),
        false => engine.function(name, body),
    }
}

/// Adds a function that takes any values, in the order written, and gives any value. `data` and
/// `release` are as for `exprc_engine_add_function`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_engine_add_json_function(
    engine: Option<&mut exprc_engine>,
    name: *const c_char,
    callback: exprc_json_callback,
    data: *mut c_void,
    release: exprc_release_callback,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let data = UserData {
        pointer: data,
        release,
    };
    let check = || {
        // SAFETY: the header asks for a string.
        let name = unsafe { string(name, "name") }?;
        check_signature(name, EXPRC_VARIADIC)?;
        Ok((name, required(callback, "callback")?))
    };
    configure(engine, error, check, |engine, (name, callback)| {
        let function = name.to_owned();
        engine.keyed_function(name, move |_, arguments| {
            let values = arguments.iter().map(|(_, value)| value.clone());
            let refusal = |cause| format!("`{function}` takes its arguments as JSON: {cause}");
            let text = json::print(Value::List(values.collect())).map_err(refusal)?;
            // SAFETY: the host gave this function for this data, and the arguments are live.
            let outcome = data.call(|data, reply| unsafe { callback(data, text.as_ptr(), reply) });
            outcome.map(|((), value)| value)
        })
    })
}

/// Runs the body of a function that fills a reply. Its own failure is that of the host's call.
fn answer(reply: Option<&mut exprc_reply>, body: impl FnOnce() -> Result<Value, String>) {
    let Some(reply) = reply else { return };
    match attempt(None, || Ok(body())).unwrap_or_else(|| Err("internal error".into())) {
        Ok(value) => reply.value = value,
        Err(failure) => reply.failure = Some(failure),
    }
}

fn faulty_reply(error: exprc::Error) -> String {
    format!("the host's reply is faulty: {}", error.message())
}

/// Gives the result of an `exprc_json_callback`. If it is not JSON, the call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_reply_json(reply: Option<&mut exprc_reply>, json: *const c_char) {
    answer(reply, || {
        // SAFETY: the header asks for a string.
        let text = unsafe { string(json, "json") };
        (text.and_then(|text| json::parse(text, "json"))).map_err(faulty_reply)
    });
}

/// Makes the call fail once the callback returns, with this message and the place of the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_reply_fail(reply: Option<&mut exprc_reply>, message: *const c_char) {
    answer(reply, || {
        // SAFETY: the header asks for a string.
        let message = unsafe { string(message, "message") };
        Err(message.map_or_else(faulty_reply, str::to_owned))
    });
}
