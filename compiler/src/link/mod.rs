//! Joins an object file with the runtime, which the build script has embedded as a static library.

mod tool;

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use tool::{ARCHIVER, LINKER, OBJECT_COPIER, Tool};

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
    // The C compiler may not know that linker. The usual one then has the last word.
    let quickly = Tool::quick_linker().and_then(|cc| link(cc, object, true, &[strip]).ok());
    quickly.map_or_else(|| link(Tool::new(LINKER)?, object, true, &[strip]), Ok)
}

/// The shared library of an object file. One for a `foreign` system takes a cross compiler.
pub(crate) fn shared(
    object: &[u8],
    with_runtime: bool,
    foreign: Option<&str>,
) -> Result<Vec<u8>, String> {
    let linker = foreign.map_or_else(|| Tool::new(LINKER), Tool::cross_linker)?;
    link(linker, object, with_runtime, SHARED)
}

/// The static library of an object file that defines `exports`.
pub(crate) fn archive(
    object: &[u8],
    with_runtime: bool,
    exports: &[String],
) -> Result<Vec<u8>, String> {
    let member = match with_runtime {
        true => &self_contained(object, exports)?,
        false => object,
    };
    let (folder, tool) = (Folder::new()?, Tool::new(ARCHIVER)?);
    let (member, archive) = (folder.write("library.o", member)?, folder.path("library.a"));
    tool.run(
        tool.command().arg("rcs").args([&archive, &member]),
        &archive,
    )
}

/// One object with all that `object` needs of the runtime, in which only `exports` are global. The
/// runtime's other symbols would clash with those of any Rust library, and replace some of libm's.
fn self_contained(object: &[u8], exports: &[String]) -> Result<Vec<u8>, String> {
    let (folder, linker) = (Folder::new()?, Tool::new(LINKER)?);
    let each = |option: &'static str| exports.iter().map(move |name| format!("{option}{name}"));
    let (joined, mut join) = (folder.path("joined.o"), linker.command());
    join.args(["-r", "-nostdlib", STRIP_DEBUG])
        .arg(folder.write("program.o", object)?)
        .arg(folder.write("runtime.a", RUNTIME)?)
        .arg("-o")
        .arg(&joined);
    if cfg!(target_vendor = "apple") {
        return linker.run(join.args(each("-Wl,-exported_symbol,_")), &joined);
    }
    linker.run(join.arg("-Wl,--gc-sections").args(each("-Wl,-u,")), &joined)?;

    let copier = Tool::new(OBJECT_COPIER)?;
    let mut hide = copier.command();
    // The host's linker would drop a section group for another library's of the same name, and
    // `ar` would read the old symbols from the bitcode.
    hide.args(["-R", ".group", "-R", ".llvmbc", "-R", ".llvmcmd"]);
    // The linker leaves the names that only the dropped code wanted.
    hide.arg("--strip-unneeded");
    hide.args(each("--keep-global-symbol=")).arg(&joined);
    copier.run(&mut hide, &joined)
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
