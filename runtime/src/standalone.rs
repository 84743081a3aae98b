//! The `main` of a built executable.

mod help;
mod options;

use self::options::Options;
use crate::arguments::{self, Launcher};
use crate::image::Image;
use crate::{Error, Runtime, input, stream};

/// Runs the program that `rt` has loaded, and gives the exit status.
pub(crate) fn run(mut rt: Box<Runtime>, arguments: Vec<String>) -> i32 {
    rt.permissions = rt.image().permissions;
    rt.script_file = std::env::current_exe().ok();
    let image = rt.shared_image();
    let refuse = |error: &Error| {
        report(error, &image);
        2
    };
    let options = match Options::parse(&image, arguments) {
        Ok(options) => options,
        Err(error) => return refuse(&error),
    };
    if options.wants_help {
        let printed = rt.output().write(&help::text(&image, options.program()));
        return conclude(rt, printed);
    }
    if image.stream.is_none()
        && let Err(error) = input::supply(&rt, &options.settings)
    {
        return refuse(&error);
    }
    let unread = arguments::check(&image, &options.arguments, Launcher::Executable);
    for warning in unread.into_iter().chain(options.gaps(&image)) {
        warning.report(&image.sources);
        if !warning.is_warning {
            return 2;
        }
    }
    rt.arguments = options.arguments;
    if image.stream.is_some() {
        return stream::run(rt, &options.settings, options.keep_going).into();
    }
    let outcome = rt.run().map(drop);
    conclude(rt, outcome)
}

/// Passes on the output, reports a failure, and gives the exit status.
fn conclude(rt: Box<Runtime>, outcome: crate::Result<()>) -> i32 {
    let flushed = rt.output().flush();
    let status = match outcome.and(flushed) {
        Err(error) if !error.is_quiet() => report(&error, rt.image()),
        _ => 0,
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
