//! The `main` of a built executable.

use std::path::Path;

use serde_json::Value as Json;

use crate::arguments::{self, Launcher};
use crate::image::Image;
use crate::{Error, Result, Runtime, input};

/// Runs the program that `rt` has loaded, and gives the exit status.
pub(crate) fn run(mut rt: Box<Runtime>, arguments: Vec<String>) -> i32 {
    rt.permissions = rt.image().permissions;
    rt.script_file = std::env::current_exe().ok();
    let supplied = split_settings(arguments).and_then(|(settings, rest)| {
        rt.arguments = rest;
        input::supply(&rt, &settings)
    });
    if let Err(error) = supplied {
        report(&error, rt.image());
        return 2;
    }
    if let Some(unread) = arguments::check(rt.image(), &rt.arguments, Launcher::Executable) {
        unread.report(&rt.image().sources);
        if !unread.is_warning {
            return 2;
        }
    }
    let outcome = rt.run().map(drop);
    let flushed = rt.output().flush();
    let status = match outcome.and(flushed) {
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
    error.diagnostic(image).report(&image.sources);
    1
}

type Settings = Vec<(String, Json)>;

/// Takes the leading `--set` and `--input` options, and a `--` after them, out of `arguments`.
fn split_settings(arguments: Vec<String>) -> Result<(Settings, Vec<String>)> {
    let mut arguments = arguments.into_iter().peekable();
    let mut rest: Vec<_> = arguments.next().into_iter().collect();
    let (mut files, mut settings) = (Vec::new(), Vec::new());
    let is_option = |word: &String| matches!(word.split('=').next(), Some("--set" | "--input"));
    while let Some(word) = arguments.next_if(is_option) {
        let (option, value) = match word.split_once('=') {
            Some((option, value)) => (option, Some(value.to_owned())),
            None => (word.as_str(), arguments.next()),
        };
        let value = value.ok_or_else(|| Error::new(format!("`{option}` needs a value")))?;
        match option {
            "--set" => settings.push(input::parse_setting(&value)?),
            _ => files.extend(input::read_settings(Path::new(&value))?),
        }
    }
    arguments.next_if_eq("--");
    rest.extend(arguments);
    files.extend(settings);
    Ok((files, rest))
}
