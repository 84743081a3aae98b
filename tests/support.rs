//! Runs the `exprc` command in a fresh folder, with the arena's checking mode on.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};

use tempfile::TempDir;

/// How a process ended.
#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A folder that is removed after the test.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Adds a file.
    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self
    }

    /// A command that runs in this folder.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let_children_be_interrupted();
        let mut command = Command::new(program.as_ref());
        command
            .args(arguments)
            .current_dir(self.path())
            // No test is to open the user's browser.
            .env("BROWSER", "true")
            .env("EXPRC_CHECK_HEAP", "1");
        command
    }

    pub fn exprc_command(&self, arguments: &[&str]) -> Command {
        self.command(env!("CARGO_BIN_EXE_exprc"), arguments)
    }

    pub fn exprc(&self, arguments: &[&str]) -> Ran {
        finish(&mut self.exprc_command(arguments), "")
    }

    /// Runs `exprc` under options of `ulimit`. A limit on the size of files fails a write halfway,
    /// as a full disk does.
    pub fn exprc_within(&self, caps: &[&str], arguments: &[&str]) -> Ran {
        let caps: String = caps.iter().map(|cap| format!("ulimit {cap}; ")).collect();
        let script = format!("set -e; trap '' XFSZ; {caps}exec \"$0\" \"$@\"");
        let words = [&["-c", &script, env!("CARGO_BIN_EXE_exprc")], arguments].concat();
        finish(&mut self.command("sh", &words), "")
    }

    /// What a program that must succeed prints.
    #[track_caller]
    pub fn succeed(&self, program: impl AsRef<Path>, arguments: &[&str]) -> String {
        let mut command = self.command(program, arguments);
        let ran = finish(&mut command, "");
        assert_eq!(ran.status, 0, "{command:?}: {}", ran.stderr);
        ran.stdout
    }

    /// Runs a script with and without optimisation, which must agree in everything. Warnings have
    /// tests of their own, and are left out.
    pub fn run(&self, options_and_file: &[&str], stdin: &str) -> Ran {
        let [optimised, plain] = [&["run"][..], &["run", "-O0"]].map(|run| {
            finish(
                &mut self.exprc_command(&[run, &["--allow=all"], options_and_file].concat()),
                stdin,
            )
        });
        assert_eq!(optimised, plain, "optimised code (left) differs from -O0");
        optimised
    }
}

/// Tests that run in the background ignore Ctrl-C, and their children would inherit that. A handler
/// is not inherited.
fn let_children_be_interrupted() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let always = Arc::new(AtomicBool::new(true));
        signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always)
            .unwrap();
    });
}

/// Runs a command to its end. A signal, a panic or an internal error fails the test.
pub fn finish(command: &mut Command, stdin: &str) -> Ran {
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A program need not read its input.
        scope.spawn(move || pipe.write_all(stdin.as_bytes()).ok());
        child.wait_with_output().unwrap()
    });
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let crashed = stderr.contains("panicked") || stderr.contains("internal error");
    let status = output.status.code().filter(|_| !crashed);
    let status = status.unwrap_or_else(|| panic!("{command:?}: {}\n{stderr}", output.status));
    Ran {
        status,
        stdout,
        stderr,
    }
}

/// The Rust compiler beside the cargo that built these tests.
pub fn rustc() -> std::path::PathBuf {
    Path::new(env!("CARGO")).with_file_name("rustc")
}

/// Does `work` on a thread with a stack of 128 KiB.
pub fn on_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let small = std::thread::Builder::new().stack_size(128 << 10);
    std::thread::scope(|scope| small.spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// Runs `source` as `main.EXTENSION`, with and without optimisation.
pub fn run(extension: &str, source: &str) -> Ran {
    let file = format!("main.{extension}");
    Folder::new().with(&file, source).run(&[&file], "")
}

/// What a program that must succeed prints.
pub fn output(extension: &str, source: &str) -> String {
    let ran = run(extension, source);
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{source}");
    ran.stdout
}

/// What a program that must fail writes to standard error.
pub fn diagnostic(extension: &str, source: &str) -> String {
    let ran = run(extension, source);
    assert_eq!(ran.status, 1, "{source}\n{ran:?}");
    ran.stderr
}

/// For a snapshot: each faulty program, above the message that its user sees.
pub fn diagnostics(extension: &str, sources: &[&str]) -> String {
    let entry = |source: &&str| format!("=== {source}\n{}", diagnostic(extension, source));
    sources.iter().map(entry).collect()
}

/// `source` with the edits of a fix made.
pub fn fixed(source: &str, fix: &exprc::Fix) -> String {
    let mut text = source.to_owned();
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.place.bytes.clone(), &edit.replacement);
    }
    text
}

/// The optimised IR of a program.
pub fn ir(extension: &str, source: &str) -> String {
    let file = format!("main.{extension}");
    let ran =
        Folder::new()
            .with(&file, source)
            .exprc(&["build", &file, "--emit", "ir", "--allow=all"]);
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{source}");
    ran.stdout
}

/// The files below a folder of the project, in order.
pub fn project_files(folder: &str) -> Vec<PathBuf> {
    let (mut pending, mut files) = (vec![project_path(folder)], Vec::new());
    while let Some(path) = pending.pop() {
        match path.is_file() {
            true => files.push(path),
            false => pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path())),
        }
    }
    files.sort();
    files
}

/// A path from the root of the project.
pub fn project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .unwrap()
        .join(path)
}

/// The extension of a language's files, by the language's name.
pub fn extension(language: &str) -> Option<&'static str> {
    match language {
        "expr" => Some("expr"),
        "complexpr" => Some("cxpr"),
        "expreva" => Some("expreva"),
        "exprml" => Some("yaml"),
        "math" => Some("math"),
        _ => None,
    }
}
