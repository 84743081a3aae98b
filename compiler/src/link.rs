//! Joins an object file with the runtime, which the build script has embedded as a static library.

use std::ffi::OsString;
use std::fs;
use std::io::ErrorKind;
use std::process::{Command, Stdio};

static RUNTIME: &[u8] = include_bytes!(env!("EXPRC_RUNTIME_ARCHIVE"));

/// Every built-in is in the archive, and the linker keeps those that the program names.
const OPTIONS: &[&str] = match cfg!(target_vendor = "apple") {
    true => &["-Wl,-dead_strip"],
    false => &["-Wl,--gc-sections", "-Wl,--as-needed"],
};

/// Leaves out the names of functions, or else only the debugging data of Rust's library.
const STRIP_ALL: &str = if cfg!(target_vendor = "apple") {
    "-Wl,-x"
} else {
    "-s"
};
const STRIP_DEBUG: &str = "-Wl,-S";

/// What Rust's standard library needs of the system.
const LIBRARIES: &[&str] = &["-lm", "-lpthread", "-ldl"];

/// The executable for an object file that defines `main`.
pub(crate) fn executable(object: &[u8], keep_names: bool) -> Result<Vec<u8>, String> {
    link(object, &[if keep_names { STRIP_DEBUG } else { STRIP_ALL }])
}

/// Links `object` and the runtime in a temporary folder, and gives the result.
pub(crate) fn link(object: &[u8], options: &[&str]) -> Result<Vec<u8>, String> {
    let no_room = |error| {
        let folder = std::env::temp_dir();
        format!(
            "cannot write temporary files in {}: {error}",
            folder.display()
        )
    };
    let folder = tempfile::Builder::new()
        .prefix("exprc-")
        .tempdir()
        .map_err(no_room)?;
    let [program, runtime, linked] =
        ["program.o", "runtime.a", "linked"].map(|name| folder.path().join(name));
    fs::write(&program, object).map_err(no_room)?;
    fs::write(&runtime, RUNTIME).map_err(no_room)?;

    let words = linker();
    let name = words[0].display();
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(OPTIONS).args(options);
    command
        .args([&program, &runtime])
        .args(LIBRARIES)
        .arg("-o")
        .arg(&linked);
    let ran = command.stdin(Stdio::null()).output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!(
            "cannot link, because `{name}` was not found: install a C compiler, or name one in CC"
        ),
        _ => format!("cannot start the linker `{name}`: {error}"),
    })?;
    if !ran.status.success() {
        let said = String::from_utf8_lossy(&ran.stderr);
        let message = format!("the linker `{name}` failed ({})\n{said}", ran.status);
        return Err(message.trim_end().to_owned());
    }
    fs::read(&linked).map_err(|error| format!("the linker `{name}` made no file: {error}"))
}

/// The linker's command. As in `make`, CC may hold arguments too, unless it names a file.
fn linker() -> Vec<OsString> {
    let setting = std::env::var_os("CC").unwrap_or_default();
    if std::path::Path::new(&setting).is_file() {
        return vec![setting];
    }
    let words: Vec<_> = setting
        .to_string_lossy()
        .split_whitespace()
        .map(Into::into)
        .collect();
    if words.is_empty() {
        vec!["cc".into()]
    } else {
        words
    }
}
