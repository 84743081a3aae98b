//! The `main` of a built executable.

mod help;
mod options;

use self::options::Options;
use crate::arguments::{self, Launcher};
use crate::image::Image;
use crate::{Error, Runtime, input, stream};

/// Runs the program as its options say, and gives the exit status.
pub(crate) type Work = fn(Box<Runtime>, Options) -> i32;

/// Reads the command line for the program that `rt` has loaded, and gives the exit status.
pub(crate) fn run(mut rt: Box<Runtime>, arguments: Vec<String>, work: Work) -> i32 {
    rt.permissions = rt.image().permissions;
    rt.script_file = std::env::current_exe().ok();
    rt.is_executable = true;
    let image = rt.shared_image();
    let options = match Options::parse(&image, arguments) {
        Ok(options) => options,
        Err(error) => return refuse(&error),
    };
    if options.wants_help {
        let printed = rt.output().write(&help::text(&image, options.program()));
        return conclude(rt, printed);
    }
    let unread = arguments::check(&image, &options.arguments, Launcher::Executable);
    for warning in unread.into_iter().chain(options.gaps(&image)) {
        warning.report(&image.sources);
        if !warning.is_warning {
            return 2;
        }
    }
    rt.arguments.clone_from(&options.arguments);
    work(rt, options)
}

pub(crate) fn run_once(rt: Box<Runtime>, options: Options) -> i32 {
    if let Err(error) = input::supply(&rt, &options.settings) {
        return refuse(&error);
    }
    let outcome = rt.run().map(drop);
    conclude(rt, outcome)
}

pub(crate) fn run_on_stream(rt: Box<Runtime>, options: Options) -> i32 {
    stream::run(rt, &options.settings, options.keep_going).into()
}

/// Prints `error`, and gives the status for a wrong call.
fn refuse(error: &Error) -> i32 {
    report(error, &Image::default());
    2
}

/// Passes on the output, reports a failure, and gives the exit status.
fn conclude(rt: Box<Runtime>, outcome: crate::Result<()>) -> i32 {
    let flushed = rt.output().flush();
    let status = match outcome.and(flushed) {
        Err(error) if error.is_reported() => 1,
        Err(error) if !error.is_quiet() => report(&error, rt.image()),
        Err(error) => error.exit_status().map_or(0, i32::from),
        Ok(()) => 0,
    };
    rt.finish()
        .map(drop)
        .map_or_else(|error| report(&error, &Image::default()), |()| status)
}

/// Prints `error`, and gives the status for a fault in the script.
pub(crate) fn report(error: &Error, image: &Image) -> i32 {
    error.for_operator(image).report(&image.sources);
    1
}
