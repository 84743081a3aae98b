//! The clipboard: a string private to the run, or with `EXPRC_CLIPBOARD=system` the desktop's.

use std::cell::RefCell;
use std::io::{self, Write};
use std::process::{Command, Stdio};

use crate::lang::expr::text;
use crate::limits::KeptText;
use crate::{Error, Own, Permission, Result, Runtime, Str, Value};

const COPIERS: [&[&str]; 3] = [
    // Left to guess, it would offer text that looks like SVG or PostScript as only that.
    &["wl-copy", "--type", "text/plain"],
    &["xclip", "-selection", "clipboard"],
    &["pbcopy"],
];
const PASTERS: [&[&str]; 3] = [
    &["wl-paste", "--no-newline"],
    &["xclip", "-selection", "clipboard", "-out"],
    &["pbpaste"],
];
/// What the tools say, with a failing status, of a clipboard that is merely empty.
const EMPTY_REPORTS: [&str; 3] = ["Nothing is copied", "No selection", "not available"];

#[derive(Default)]
struct Private(RefCell<KeptText>);

fn uses_system() -> bool {
    std::env::var_os("EXPRC_CLIPBOARD").is_some_and(|choice| choice == "system")
}

/// Tries the tools in turn, until `run` succeeds with one.
fn with_tool<T>(
    rt: &Runtime,
    tools: [&[&str]; 3],
    run: impl Fn(&mut Command) -> io::Result<T>,
) -> Result<T> {
    rt.require(Permission::Devices, "clipboard")?;
    let mut failure = None;
    for tool in tools {
        match run(Command::new(tool[0]).args(&tool[1..])) {
            Ok(result) => return Ok(result),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
            Err(cause) => failure = Some(format!("`{}` failed: {cause}", tool[0])),
        }
    }
    let names = tools.map(|tool| tool[0]).join(", ");
    let cause = failure.unwrap_or_else(|| format!("none of {names} is installed"));
    Err(Error::new(format!(
        "cannot use the system's clipboard: {cause}"
    )))
}

fn copy(tool: &mut Command, text: &str) -> io::Result<()> {
    // These tools leave a process behind, which must not hold our output open.
    let quiet = tool.stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = quiet.stdin(Stdio::piped()).spawn()?;
    let written = child
        .stdin
        .take()
        .map(|mut input| input.write_all(text.as_bytes()));
    match child.wait()? {
        status if status.success() => written.unwrap_or(Ok(())),
        status => Err(io::Error::other(status.to_string())),
    }
}

fn paste(tool: &mut Command) -> io::Result<String> {
    let output = tool.output()?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    match output.status.success() || EMPTY_REPORTS.iter().any(|empty| complaint.contains(empty)) {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(io::Error::other(format!(
            "{} {}",
            output.status,
            complaint.trim()
        ))),
    }
}

builtins!(
    /// Puts the text of `v` on the clipboard, and gives 1.
    #[builtin(shows, own("clipboard_set(v)"))]
    fn clipboard_set(rt: &Runtime, v: &Value) -> Result<f64> {
        let text = text::str(rt, std::slice::from_ref(v))?;
        match uses_system() {
            true => with_tool(rt, COPIERS, |tool| copy(tool, &text))?,
            false => _ = rt.state::<Private>().0.replace(rt.keep_text(&text)?),
        }
        Ok(1.0)
    }

    /// The text on the clipboard, or `''`.
    #[builtin(acts, own("clipboard_get()"))]
    fn clipboard_get(rt: &Runtime) -> Result<Own<Str>> {
        match uses_system() {
            true => rt.string(&with_tool(rt, PASTERS, paste)?),
            false => rt.string(&rt.state::<Private>().0.borrow()),
        }
    }
);
