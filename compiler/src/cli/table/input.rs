//! Opens the table, with a bar that shows how much of it has been read.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use exprc::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle, WeakProgressBar};

use crate::report::{cannot, usage};

/// The bar draws only on a terminal, and is cleared when the input is dropped.
pub fn open(
    file: Option<&Path>,
    name: &str,
    shows_progress: bool,
) -> Result<(Box<dyn Read>, WeakProgressBar)> {
    let (input, length): (Box<dyn Read>, _) = match file {
        Some(path) => {
            let file = File::open(path).map_err(|error| cannot(format!("read {name}"), error))?;
            let length = file
                .metadata()
                .ok()
                .filter(|it| it.is_file())
                .map(|it| it.len());
            (Box::new(file), length)
        }
        None if io::stdin().is_terminal() => {
            let message = "name a table after the formulas, or pipe one in";
            return Err(usage(message));
        }
        None => (Box::new(io::stdin()), None),
    };
    if !shows_progress {
        return Ok((input, WeakProgressBar::new()));
    }
    let (bar, template) = match length {
        Some(length) => (
            ProgressBar::new(length),
            "{wide_bar} {bytes} of {total_bytes}, {eta} left",
        ),
        None => (ProgressBar::no_length(), "{spinner} {bytes} read"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
    Ok((Box::new(bar.wrap_read(input)), bar.downgrade()))
}
