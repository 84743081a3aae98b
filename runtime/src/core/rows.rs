//! Runs a whole program as a function of numbers, again and again: the way of a formula that needs
//! the runtime. The numbers become its first globals.

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::{Runtime, Value, View};
use crate::image::Image;
use crate::{Error, Output, Result, host, input};

/// A runtime that holds more than this after a run, in cycles perhaps, is not used again.
const MAX_KEPT_BYTES: usize = 4 << 20;

/// What a run can be given for one of its first globals.
pub trait RowArgument {
    /// The global's value.
    fn into_value(self, rt: &Runtime) -> Result<Value>;
}

impl RowArgument for f64 {
    fn into_value(self, _: &Runtime) -> Result<Value> {
        Ok(Value::float(self))
    }
}

impl RowArgument for &host::Data {
    fn into_value(self, rt: &Runtime) -> Result<Value> {
        host::import(rt, self)
    }
}

/// Runtimes that have one program loaded and are between runs. All zeros is a valid empty set.
#[derive(Default)]
#[repr(C)]
pub struct Spares([AtomicPtr<Runtime>; 8]);

impl Spares {
    fn take(&self) -> Option<Box<Runtime>> {
        let swap = |slot: &AtomicPtr<_>| slot.swap(ptr::null_mut(), Ordering::Acquire);
        let taken = self.0.iter().map(swap).find(|rt| !rt.is_null())?;
        // SAFETY: `keep` made it from a box, and the swap gave it to us alone. No value outlives a
        // run, so all that shares its counts moves to this thread with it.
        Some(unsafe { Box::from_raw(taken) })
    }

    fn keep(&self, rt: Box<Runtime>) {
        let rt = Box::into_raw(rt);
        let fill = |slot: &AtomicPtr<_>| {
            slot.compare_exchange(ptr::null_mut(), rt, Ordering::Release, Ordering::Relaxed)
                .is_ok()
        };
        if !self.0.iter().any(fill) {
            // SAFETY: no slot took it, so it is still ours.
            drop(unsafe { Box::from_raw(rt) });
        }
    }

    /// Runs the program on `arguments`, in a spare runtime or else one from `load`, and gives what
    /// `take` makes of its value. Unless it `needs_own_stack`, it starts on a small one, and is
    /// run again if that is too small.
    pub fn run<T: Send>(
        &self,
        load: impl FnOnce() -> Result<Box<Runtime>>,
        needs_own_stack: bool,
        arguments: impl Iterator<Item: RowArgument> + Clone,
        take: impl FnOnce(&Runtime, &Value) -> Result<T>,
    ) -> Result<T> {
        let rt = self.take().map_or_else(load, Ok)?;
        let attempt = |run: fn(&Runtime) -> Result<Value>| {
            reset(&rt, arguments.clone())?;
            run(&rt)
        };
        let first = (!needs_own_stack).then(|| attempt(Runtime::run_on_kept_stack));
        let outcome = match first {
            Some(Err(error)) if error.is_stack_full() => attempt(Runtime::run_on_new_stack),
            Some(outcome) => outcome,
            None => attempt(Runtime::run_on_new_stack),
        };
        let outcome = outcome.and_then(|value| take(&rt, &value));
        let flushed = rt.output().flush();
        if rt.memory_used() <= MAX_KEPT_BYTES {
            self.keep(rt);
        }
        outcome.and_then(|result| flushed.map(|()| result))
    }
}

impl Drop for Spares {
    fn drop(&mut self) {
        while self.take().is_some() {}
    }
}

/// Gives every global its first value.
fn reset(rt: &Runtime, mut arguments: impl Iterator<Item: RowArgument>) -> Result<()> {
    for (index, global) in rt.image().globals.iter().enumerate() {
        let value = match arguments.next() {
            Some(argument) => argument.into_value(rt)?,
            None if global.starts_nil => Value::NIL,
            None => Value::UNSET,
        };
        rt.set_global(index, value);
    }
    match rt.image().inputs.is_empty() {
        true => Ok(()),
        false => input::supply(rt, &[]),
    }
}

/// The double that a formula's value stands for. `result_as_double` in the common prelude agrees.
pub fn result_as_double(value: &Value) -> Result<f64> {
    let found = match value.view() {
        View::Float(number) => return Ok(number),
        View::Int(number) => return Ok(number as f64),
        View::Bool(truth) => return Ok(truth.into()),
        View::Rational(above, under) => return Ok(above as f64 / under as f64),
        View::Unset | View::Nil => "no value",
        View::Char(_) | View::Str(_) => "text",
        View::Complex(_) => "a complex number",
        View::List(_) => "a list",
        _ if value.kind() == crate::Kinds::FUNCTION => "a function",
        _ => "an object",
    };
    let message = format!("the formula gives {found}, where a real number is needed");
    Err(Error::new(message))
}

/// The name of `rows`, which the functions of a C library call.
pub const ROWS_SYMBOL: &str = "exprc_rows";

/// What a C library holds for each such function.
#[repr(C)]
pub struct Exported {
    /// The generated code table.
    pub code: *const u8,
    /// The bytes of the image that belongs to it.
    pub image: *const u8,
    /// How many they are.
    pub image_size: usize,
    /// The number of the function's parameters.
    pub parameters: usize,
    /// Not zero if it needs a stack of its own.
    pub needs_own_stack: usize,
    /// Starts as zeros.
    pub spares: Spares,
}

/// Fills `out` with a result or NaN for each row, and gives the number that failed.
///
/// # Safety
/// `function` is what the compiler generated. There is a column for each of its parameters, and
/// they and `out` have `count` rows.
#[unsafe(export_name = "exprc_rows")]
unsafe extern "C" fn rows(
    function: &Exported,
    columns: *const *const f64,
    out: *mut f64,
    count: usize,
) -> usize {
    let load = || {
        // SAFETY: as the caller promised.
        let bytes = unsafe { std::slice::from_raw_parts(function.image, function.image_size) };
        let image = Image::from_bytes(bytes).ok_or_else(|| Error::new("a damaged library"))?;
        let mut rt = Runtime::new(Output::stdout(), false);
        rt.permissions = image.permissions;
        // SAFETY: the table is part of the library, and the runtime holds no values yet.
        unsafe { rt.load(&Arc::new(image), function.code) }?;
        Ok(rt)
    };
    let mut failures = 0;
    for row in 0..count {
        // SAFETY: as the caller promised.
        let read = |index| unsafe { *(*columns.add(index)).add(row) };
        let (numbers, own_stack) = (0..function.parameters, function.needs_own_stack != 0);
        let convert = |_: &_, value: &_| result_as_double(value);
        let outcome = (function.spares).run(load, own_stack, numbers.map(read), convert);
        failures += usize::from(outcome.is_err());
        // SAFETY: as the caller promised.
        unsafe { *out.add(row) = outcome.unwrap_or(f64::NAN) };
    }
    failures
}
