//! `exprc build`, and the executables that it makes.

use std::fs;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::command_line::{
    assert_ends_with_its_reader, assert_fails, assert_prints, assert_reports_full_disk,
};
use crate::support::{Folder, Ran, finish};

/// An executable whose source has been removed.
struct Built(Folder);

impl Built {
    fn new(file: &str, source: &str, options: &[&str]) -> Self {
        let folder = Folder::new().with(file, source);
        assert_prints(folder.exprc(&[&["build", file], options].concat()), "");
        fs::remove_file(folder.path().join(file)).unwrap();
        Self(folder)
    }

    fn command(&self, arguments: &[&str]) -> Command {
        self.0.command(self.0.path().join("main"), arguments)
    }

    fn run(&self, arguments: &[&str]) -> Ran {
        finish(&mut self.command(arguments), "")
    }
}

#[test]
fn the_smallest_program_is_under_a_megabyte() {
    let built = Built::new("main.expr", "print(1);", &[]);
    assert_prints(built.run(&[]), "1\n");
    let size = built.0.path().join("main").metadata().unwrap().len();
    assert!(size < 1_000_000, "{size} bytes");
}

#[test]
fn an_error_reads_as_it_does_in_process() {
    let source = "function Inner(x) { return 1 / x; }\nprint('a');\nInner(0) + 1;";
    let in_process = crate::support::run("expr", source);
    assert_eq!(Built::new("main.expr", source, &[]).run(&[]), in_process);
    assert_fails(in_process, 1, "in `Inner`, at main.expr:1:");
}

#[test]
fn inputs_are_defaults_of_fixed_name_and_type() {
    let options = ["--set", "w=2", "--set", "h=3", "--json"];
    let Built(folder) = Built::new("main.expr", "w * h;", &options);
    let built = Built(folder.with("in.json", r#"{"w": 10, "h": 10}"#));
    assert_prints(built.run(&[]), "6\n");
    assert_prints(built.run(&["--set", "w=5", "--input=in.json"]), "50\n");
    assert_fails(built.run(&["--set", "d=1"]), 2, "no input `d`");
    assert_fails(
        built.run(&["--set", "w=wide"]),
        2,
        "must be a number, not a string",
    );
}

#[test]
fn an_executable_keeps_the_permissions_that_it_was_built_with() {
    let source = "open(\"made\", \"wx\");";
    let closed = Built::new("main.cxpr", source, &["--sandbox"]);
    assert_fails(closed.run(&[]), 1, "sandbox");
    let open = Built::new("main.cxpr", source, &[]);
    assert_prints(open.run(&[]), "");
    assert!(open.0.path().join("made").exists() && !closed.0.path().join("made").exists());
}

#[test]
fn an_executable_survives_a_closed_pipe_and_a_full_disk() {
    let built = Built::new("main.expr", "while(1) { print('y'); };", &[]);
    assert_ends_with_its_reader(built.command(&[]));
    assert_reports_full_disk(built.command(&[]));
}

#[test]
fn a_foreign_target_is_refused() {
    let folder = Folder::new().with("a.expr", "print(1);");
    let foreign = match cfg!(target_arch = "x86_64") {
        true => "aarch64-unknown-linux-gnu",
        false => "x86_64-unknown-linux-gnu",
    };
    assert_fails(
        folder.exprc(&["build", "a.expr", "--target", foreign]),
        2,
        "needs the runtime",
    );
}

/// A folder with an earlier result, and with a shell script that stands in for the linker.
fn with_linker(script: &str) -> (Folder, Command) {
    let folder = Folder::new()
        .with("a.expr", "1;")
        .with("a", "earlier")
        .with("linker", script);
    fs::create_dir(folder.path().join("tmp")).unwrap();
    let mut build = folder.exprc_command(&["build", "a.expr"]);
    build
        .env("CC", "/bin/sh linker")
        .env("TMPDIR", folder.path().join("tmp"));
    (folder, build)
}

fn assert_untouched(folder: &Folder) {
    assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"earlier");
    assert_eq!(folder.path().join("tmp").read_dir().unwrap().count(), 0);
}

#[test]
fn a_missing_linker_is_named() {
    let (folder, mut build) = with_linker("");
    build.env_remove("CC").env("PATH", folder.path());
    assert_fails(finish(&mut build, ""), 2, "`cc` was not found");
    assert_untouched(&folder);
}

#[test]
fn a_failing_linker_is_quoted() {
    for (script, words) in [
        ("echo out of ink >&2; exit 3", "out of ink"),
        ("", "made no file"),
    ] {
        let (folder, mut build) = with_linker(script);
        assert_fails(finish(&mut build, ""), 2, words);
        assert_untouched(&folder);
    }
}

#[test]
fn a_disk_that_fills_up_leaves_the_earlier_file_whole() {
    // A limit on the size of files fails a write halfway, as a full disk does.
    let (folder, _) = with_linker("");
    for (emit, words) in [
        ("exe", "cannot write temporary files"),
        ("obj", "cannot write a:"),
    ] {
        let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" build a.expr --emit $1 -o a";
        let mut build = folder.command("sh", &["-c", script, env!("CARGO_BIN_EXE_exprc"), emit]);
        assert_fails(
            finish(build.env("TMPDIR", folder.path().join("tmp")), ""),
            2,
            words,
        );
        assert_untouched(&folder);
    }
}

#[test]
fn an_interrupt_leaves_the_earlier_file_whole() {
    let (folder, mut build) = with_linker(": > started; exec sleep 60");
    let mut child = build
        .process_group(0)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while !folder.path().join("started").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(10));
    }
    // Ctrl-C goes to the whole process group.
    let interrupt = format!("kill -s INT -- -{}", child.id());
    assert!(
        folder
            .command("sh", &["-c", &interrupt])
            .status()
            .unwrap()
            .success()
    );
    let ended = child.wait_with_output().unwrap();
    let message = String::from_utf8_lossy(&ended.stderr);
    assert_eq!(
        message.trim_end(),
        "error: interrupted; a was left as it was"
    );
    assert_eq!(ended.status.signal(), Some(2));
    assert_untouched(&folder);
}
