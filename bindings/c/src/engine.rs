//! Options, limits and permissions.

use std::ffi::c_char;
use std::mem::{self, MaybeUninit};
use std::time::Duration;

use exprc::{Engine, Permission, Result};

use crate::arguments::{required, string, usage};
use crate::error::{attempt, exprc_error, free};

/// Options, limits, permissions and the host's functions. Each formula and script keeps them as
/// they were when it was compiled, and may outlive the engine.
pub struct exprc_engine(pub(crate) Engine);

/// The permission to read, write and look for files.
pub const EXPRC_ALLOW_FILES: u32 = 1;
/// The permission to include other source files.
pub const EXPRC_ALLOW_INCLUDES: u32 = 2;
/// The permission to start other programs.
pub const EXPRC_ALLOW_PROCESSES: u32 = 4;
/// The permission to use serial ports and the clipboard.
pub const EXPRC_ALLOW_DEVICES: u32 = 8;
/// The permission to show windows in a browser.
pub const EXPRC_ALLOW_WINDOWS: u32 = 16;

const PERMISSIONS: [(u32, Permission); 5] = [
    (EXPRC_ALLOW_FILES, Permission::Files),
    (EXPRC_ALLOW_INCLUDES, Permission::Includes),
    (EXPRC_ALLOW_PROCESSES, Permission::Processes),
    (EXPRC_ALLOW_DEVICES, Permission::Devices),
    (EXPRC_ALLOW_WINDOWS, Permission::Windows),
];

/// Changes an engine by `setter`, given what `check` makes of the arguments. A failure leaves the
/// engine as it was.
pub fn configure<T>(
    engine: Option<&mut exprc_engine>,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
    check: impl FnOnce() -> Result<T>,
    setter: impl FnOnce(Engine, T) -> Engine,
) -> bool {
    let body = || {
        let (engine, setting) = (required(engine, "engine")?, check()?);
        engine.0 = setter(mem::take(&mut engine.0), setting);
        Ok(())
    };
    attempt(error, body).is_some()
}

/// Makes an engine that optimises, allows nothing and sets no limit. It does not fail.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_new() -> Box<exprc_engine> {
    Box::new(exprc_engine(Engine::new()))
}

/// Frees an engine.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_free(engine: Option<Box<exprc_engine>>) {
    free(engine);
}

/// Lets the optimiser change the rounding of results, or not.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_fast_math(
    engine: Option<&mut exprc_engine>,
    fast_math: bool,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    configure(engine, error, || Ok(fast_math), Engine::fast_math)
}

/// Accepts, or not, the syntax that PlanetCNC's own application adds to Expr.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_compat(
    engine: Option<&mut exprc_engine>,
    compat: bool,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    configure(engine, error, || Ok(compat), Engine::compat)
}

/// Compiles a large program on at most this many threads. The default, 0, is one for each core.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_compile_threads(
    engine: Option<&mut exprc_engine>,
    threads: usize,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    configure(engine, error, || Ok(threads), Engine::compile_threads)
}

/// Limits the time of each run, waiting included and compiling left out.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_timeout(
    engine: Option<&mut exprc_engine>,
    seconds: f64,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let check = || {
        let time = Duration::try_from_secs_f64(seconds).ok();
        time.filter(|time| !time.is_zero())
            .ok_or_else(|| usage(format!("a timeout cannot be {seconds:?} seconds")))
    };
    configure(engine, error, check, Engine::timeout)
}

/// Limits the bytes that a run's values take.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_max_memory(
    engine: Option<&mut exprc_engine>,
    bytes: usize,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    configure(engine, error, || Ok(bytes), Engine::max_memory)
}

/// Limits the steps of each run: iterations of loops, calls, and the work of long built-ins.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_max_steps(
    engine: Option<&mut exprc_engine>,
    steps: u64,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    configure(engine, error, || Ok(steps), Engine::max_steps)
}

/// Limits how many calls of a script's own functions may be under way at once.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_max_call_depth(
    engine: Option<&mut exprc_engine>,
    depth: u64,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    configure(engine, error, || Ok(depth), Engine::max_call_depth)
}

/// Adds permissions, which are `EXPRC_ALLOW_` flags joined by `|`.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_allow(
    engine: Option<&mut exprc_engine>,
    permissions: u32,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let check = || match PERMISSIONS
        .iter()
        .fold(permissions, |rest, (flag, _)| rest & !flag)
    {
        0 => Ok(PERMISSIONS
            .iter()
            .filter(|(flag, _)| permissions & flag != 0)),
        unknown => Err(usage(format!("there is no permission {unknown:#x}"))),
    };
    configure(engine, error, check, |engine, wanted| {
        wanted.fold(engine, |engine, &(_, permission)| engine.allow(permission))
    })
}

/// Silences the warnings of this name, or all of them for "all".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_engine_allow_warning(
    engine: Option<&mut exprc_engine>,
    name: *const c_char,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let check = || {
        // SAFETY: the header asks for a string.
        let name = unsafe { string(name, "name") }?;
        match name == "all" || exprc::lints().iter().any(|lint| lint.name == name) {
            true => Ok(name),
            false => Err(usage(format!("there is no warning `{name}`"))),
        }
    };
    configure(engine, error, check, Engine::allow_warning)
}

/// Makes an error, or not, of each warning that is not allowed.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_deny_warnings(
    engine: Option<&mut exprc_engine>,
    deny: bool,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    configure(engine, error, || Ok(deny), Engine::deny_warnings)
}
