//! Whole programs, with JSON in and out.

use std::ffi::{CString, c_char, c_void};
use std::io::{self, Write};
use std::mem::MaybeUninit;

use exprc::{Error, ErrorKind, Script, Source};

use crate::arguments::{language_named, optional_string, required, string};
use crate::diagnostic::{Diagnostics, exprc_diagnostic};
use crate::engine::exprc_engine;
use crate::error::{attempt, exprc_error, free};
use crate::json;

/// A whole program as machine code. Each run starts afresh, with its own memory.
pub struct exprc_script {
    compiled: Script,
    warnings: Diagnostics,
}

/// Takes `length` bytes of what a script prints, which do not end in NUL. False stops the run.
pub type exprc_output_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, bytes: *const c_char, length: usize) -> bool>;

struct Output {
    callback: unsafe extern "C" fn(*mut c_void, *const c_char, usize) -> bool,
    data: *mut c_void,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the host gave this function for this data, for the run that owns `self`.
        match unsafe { (self.callback)(self.data, bytes.as_ptr().cast(), bytes.len()) } {
            true => Ok(bytes.len()),
            false => Err(io::Error::other("the host refused it")),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Compiles a script, whose value is that of its last expression. Its last `;` is optional.
///
/// `language` is as for `exprc_formula_compile`. `name` is what diagnostics call the script, and
/// may be NULL. `inputs` is NULL or a JSON object with a default for each variable that the host
/// supplies. The script is compiled for their types.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_script_compile(
    engine: Option<&exprc_engine>,
    language: *const c_char,
    name: *const c_char,
    text: *const c_char,
    inputs: *const c_char,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> Option<Box<exprc_script>> {
    attempt(error, || {
        let engine = &required(engine, "engine")?.0;
        // SAFETY: the header asks for strings.
        let source = unsafe {
            Source::entry(language_named(language)?, string(text, "text")?)
                .named(optional_string(name, "name")?.unwrap_or("<script>"))
                .with_inputs(json::inputs(optional_string(inputs, "inputs")?)?)
        };
        let compiled = engine.compile(&source)?;
        let warnings = Diagnostics::new(compiled.warnings());
        Ok(Box::new(exprc_script { compiled, warnings }))
    })
}

/// Frees a script and its code.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_script_free(script: Option<Box<exprc_script>>) {
    free(script);
}

/// One of its warnings, or NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_script_warning(
    script: Option<&exprc_script>,
    index: usize,
) -> Option<&exprc_diagnostic> {
    script?.warnings.get(index)
}

/// Runs a script. `inputs` is NULL or a JSON object with other values for some of its inputs.
///
/// What it prints goes to `output`, with `data`. If `output` is NULL it goes to file descriptor 1,
/// past the buffer of C's `stdout`.
///
/// Unless `value` is NULL, success stores the script's value there as JSON, which the caller frees
/// with `exprc_string_free`. A value that JSON lacks, such as NaN or a function, is then an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_script_run(
    script: Option<&exprc_script>,
    inputs: *const c_char,
    output: exprc_output_callback,
    data: *mut c_void,
    value: Option<&mut MaybeUninit<*mut c_char>>,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let body = || {
        let script = &required(script, "script")?.compiled;
        // SAFETY: the header asks for a string.
        let inputs = json::inputs(unsafe { optional_string(inputs, "inputs") }?)?;
        let mut run = script.run().inputs(inputs);
        if let Some(callback) = output {
            run = run.output(Output { callback, data });
        }
        let Some(value) = value else {
            return run.finish();
        };
        let text = json::print(run.value()?).map_err(|cause| {
            let message = format!("the script's value cannot be written as JSON: {cause}");
            Error::new(ErrorKind::Run, message)
        })?;
        value.write(text.into_raw());
        Ok(())
    };
    attempt(error, body).is_some()
}

/// Frees a string that `exprc_script_run` gave. Its length must not have been changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_string_free(string: *mut c_char) {
    if !string.is_null() {
        // SAFETY: the header asks for a string that `into_raw` made.
        drop(unsafe { CString::from_raw(string) });
    }
}
