//! Joins an object file with the runtime, which the build script has embedded as a static library.

use std::ffi::OsString;
use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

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

/// A shared library exports its own functions, and nothing of the runtime.
const SHARED: &[&str] = match cfg!(target_vendor = "apple") {
    true => &["-shared", STRIP_ALL],
    false => &[
        "-shared",
        "-Wl,--exclude-libs,ALL",
        "-Wl,-Bsymbolic",
        STRIP_ALL,
        "-Wl,-z,defs",
    ],
};

/// The executable for an object file that defines `main`.
pub(crate) fn executable(object: &[u8], keep_names: bool) -> Result<Vec<u8>, String> {
    let strip = if keep_names { STRIP_DEBUG } else { STRIP_ALL };
    link(Tool::linker("cc"), object, true, &[strip])
}

/// The shared library of an object file. One for a `foreign` system takes a cross compiler.
pub(crate) fn shared(
    object: &[u8],
    with_runtime: bool,
    foreign: Option<&str>,
) -> Result<Vec<u8>, String> {
    let cross = foreign.map(|triple| triple.replace("-unknown-", "-") + "-gcc");
    link(
        Tool::linker(cross.as_deref().unwrap_or("cc")),
        object,
        with_runtime,
        SHARED,
    )
}

/// The static library of an object file.
pub(crate) fn archive(object: &[u8], with_runtime: bool) -> Result<Vec<u8>, String> {
    let folder = Folder::new()?;
    let (member, mut archive) = (folder.write("library.o", object)?, folder.path("library.a"));
    if with_runtime {
        archive = folder.write("library.a", RUNTIME)?;
    }
    let tool = Tool::new("archiver", "AR", "ar");
    tool.run(
        tool.command().arg("rcs").args([&archive, &member]),
        &archive,
    )
}

fn link(
    tool: Tool,
    object: &[u8],
    with_runtime: bool,
    options: &[&str],
) -> Result<Vec<u8>, String> {
    let (folder, mut command) = (Folder::new()?, tool.command());
    command
        .args(OPTIONS)
        .args(options)
        .arg(folder.write("program.o", object)?);
    if with_runtime {
        command.arg(folder.write("runtime.a", RUNTIME)?);
    }
    let linked = folder.path("linked");
    tool.run(command.args(LIBRARIES).arg("-o").arg(&linked), &linked)
}

/// A temporary folder.
struct Folder(TempDir);

impl Folder {
    fn new() -> Result<Self, String> {
        let folder = tempfile::Builder::new().prefix("exprc-").tempdir();
        folder.map(Self).map_err(no_room)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: &[u8]) -> Result<PathBuf, String> {
        fs::write(self.path(name), contents).map_err(no_room)?;
        Ok(self.path(name))
    }
}

fn no_room(error: std::io::Error) -> String {
    let folder = std::env::temp_dir();
    format!(
        "cannot write temporary files in {}: {error}",
        folder.display()
    )
}

/// A program of the system, which an environment variable may name.
struct Tool {
    role: &'static str,
    variable: &'static str,
    words: Vec<OsString>,
}

impl Tool {
    fn linker(default: &str) -> Self {
        Self::new("linker", "CC", default)
    }

    /// As in `make`, the variable may hold arguments too, unless it names a file.
    fn new(role: &'static str, variable: &'static str, default: &str) -> Self {
        let setting = std::env::var_os(variable).unwrap_or_default();
        let text = setting.to_string_lossy();
        let mut words: Vec<_> = text.split_whitespace().map(Into::into).collect();
        if std::path::Path::new(&setting).is_file() {
            words = vec![setting];
        } else if words.is_empty() {
            words = vec![default.into()];
        }
        Self {
            role,
            variable,
            words,
        }
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(Stdio::null());
        command
    }

    /// Runs `command`, and gives the contents of the file that it makes.
    fn run(&self, command: &mut Command, made: &std::path::Path) -> Result<Vec<u8>, String> {
        let (Self { role, variable, .. }, name) = (self, self.words[0].display());
        let package = if *variable == "CC" {
            "a C compiler"
        } else {
            "an archiver"
        };
        let ran = command.output().map_err(|error| match error.kind() {
            ErrorKind::NotFound => format!(
                "cannot link, because `{name}` was not found: install {package}, or name one in \
                 {variable}"
            ),
            _ => format!("cannot start the {role} `{name}`: {error}"),
        })?;
        if !ran.status.success() {
            let said = String::from_utf8_lossy(&ran.stderr);
            let message = format!("the {role} `{name}` failed ({})\n{said}", ran.status);
            return Err(message.trim_end().to_owned());
        }
        fs::read(made).map_err(|error| format!("the {role} `{name}` made no file: {error}"))
    }
}
