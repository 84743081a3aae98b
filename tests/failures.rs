//! A full disk, a closed pipe and an interrupt, for tables and settings. Those of `run` and `build`
//! are in `command_line.rs` and `executables.rs`.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use exprc_runtime::signals::is_ignored;

use crate::command_line::{assert_ends_with_its_reader, assert_fails, assert_reports_full_disk};
use crate::support::Folder;

/// Larger than a pipe holds, and than one batch of rows.
fn long_table() -> String {
    format!(
        "x,note\n{}",
        format!("1,{}\n", "a".repeat(100)).repeat(6000)
    )
}

/// Checks a file, and that no draft of it is left among the folder's `count` files.
#[track_caller]
fn assert_kept(folder: &Folder, file: &str, contents: &str, count: usize) {
    let found = fs::read_to_string(folder.path().join(file)).unwrap();
    assert_eq!(found, contents);
    assert_eq!(folder.path().read_dir().unwrap().count(), count);
}

/// The numbers of the signals that stop a command.
const SIGHUP: i32 = 1;
const SIGINT: i32 = 2;
const SIGTERM: i32 = 15;

/// Sends a signal of which the child must die, and gives its last words.
fn stop(folder: &Folder, mut child: Child, signal: i32) -> String {
    // The end of its input would let the command finish.
    let _held_open = child.stdin.take();
    folder.succeed("sh", &["-c", &format!("kill -{signal} {}", child.id())]);
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.signal(), Some(signal), "{ended:?}");
    String::from_utf8_lossy(&ended.stderr).trim_end().into()
}

#[test]
fn a_table_meets_a_closed_pipe_and_a_full_disk() {
    let folder = Folder::new().with("t.csv", long_table());
    let command = || folder.exprc_command(&["table", "y = x", "t.csv"]);
    assert_ends_with_its_reader(command());
    assert_reports_full_disk(command());
}

#[test]
fn a_disk_that_fills_up_leaves_the_earlier_table_whole() {
    let folder = Folder::new().with("t.csv", long_table());
    let ran = folder.exprc_within(&["-f 8"], &["table", "y = x", "t.csv", "-o", "t.csv"]);
    assert_fails(ran, 2, "cannot write t.csv: File too large");
    assert_kept(&folder, "t.csv", &long_table(), 1);
}

#[test]
fn an_interrupt_leaves_the_earlier_table_whole() {
    let folder = Folder::new().with("out.csv", "earlier");
    // Under `nohup` the tests' own children ignore a hang-up.
    let signals = [SIGINT, SIGTERM, SIGHUP].into_iter();
    for signal in signals.filter(|&it| it != SIGHUP || !is_ignored(it)) {
        let mut command = folder.exprc_command(&["table", "y = x", "-o", "out.csv"]);
        let command = command.stdin(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // Once the pipe has taken all this, the first rows have been written.
        let rows = long_table().repeat(2).replace("\nx,note", "");
        let input = child.stdin.as_mut().unwrap();
        input.write_all(rows.as_bytes()).unwrap();
        let message = stop(&folder, child, signal);
        assert_eq!(message, "error: interrupted; out.csv was left as it was");
        assert_kept(&folder, "out.csv", "earlier", 1);
    }
}

#[test]
fn a_disk_that_fills_up_leaves_the_settings_whole() {
    let settings = r#"{"name": "mill"}"#;
    let folder = Folder::new()
        .with("main.expr", "settings.set('name', 'a'.repeat(1e5));")
        .with("settings.json", settings);
    let ran = folder.exprc_within(&["-f 8"], &["main.expr"]);
    assert_fails(ran, 1, "settings.json: File too large");
    assert_kept(&folder, "settings.json", settings, 2);
}

/// A script that keeps saving a setting. Its long line gets past any buffer, and tells that the
/// loop is about to start.
fn saving_for_ever() -> Folder {
    let source = "long = 'a'.repeat(2e4); settings.set('name', long); print(long.repeat(4));
        while(1) { settings.set('name', long); };";
    Folder::new()
        .with("main.expr", source)
        .with("settings.json", r#"{"name": ""}"#)
}

fn assert_interrupts_keep_the_settings(folder: &Folder, mut command: Command) {
    let files = || folder.path().read_dir().unwrap().count();
    let before = files();
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    for (pause, signal) in (0..6).zip([SIGINT, SIGTERM].into_iter().cycle()) {
        let mut child = command.spawn().unwrap();
        let printed = child.stdout.as_mut().unwrap();
        printed.read_exact(&mut [0; 70_000]).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(3 * pause));
        assert_eq!(stop(folder, child, signal), "error: interrupted");
        let ran = folder.exprc(&["eval", "settings.name.length()"]);
        assert_eq!((&*ran.stdout, &*ran.stderr), ("20000\n", ""));
        assert_eq!(files(), before);
    }
}

#[test]
fn an_interrupt_leaves_the_settings_whole() {
    let folder = saving_for_ever();
    assert_interrupts_keep_the_settings(&folder, folder.exprc_command(&["main.expr"]));
}

#[test]
#[cfg(feature = "link")]
fn an_interrupt_of_an_executable_leaves_the_settings_whole() {
    let folder = saving_for_ever();
    assert_eq!(folder.exprc(&["build", "main.expr"]).status, 0);
    let executable = folder.command(folder.path().join("main"), &[]);
    assert_interrupts_keep_the_settings(&folder, executable);
}

/// Prints, tells so by a file, and then loops without calling anything.
const SPINNING: &str = r#"println("started"); write(open("ready", "wx"), "!"); while true {}"#;

fn assert_interrupts_keep_the_output(folder: &Folder, mut command: Command) {
    let [output, ready] = ["output", "ready"].map(|name| folder.path().join(name));
    for signal in [SIGINT, SIGTERM] {
        command.stdout(fs::File::create(&output).unwrap());
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        while fs::remove_file(&ready).is_err() {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let said = stop(folder, child, signal);
        assert!(said.ends_with("error: interrupted"), "{said}");
        assert_eq!(fs::read_to_string(&output).unwrap(), "started\n");
    }
}

#[test]
fn an_interrupt_keeps_what_was_printed() {
    let folder = Folder::new().with("main.cxpr", SPINNING);
    for words in [
        &["run", "main.cxpr"][..],
        &["run", "--timeout=600", "main.cxpr"],
        &["eval", "--lang=complexpr", SPINNING],
    ] {
        assert_interrupts_keep_the_output(&folder, folder.exprc_command(words));
    }
    if cfg!(feature = "link") {
        assert_eq!(folder.exprc(&["build", "main.cxpr"]).status, 0);
        let executable = folder.command(folder.path().join("main"), &[]);
        assert_interrupts_keep_the_output(&folder, executable);
    }
}

#[test]
fn an_interrupt_repeats_no_output_and_waits_for_no_stalled_reader() {
    let folder = Folder::new().with("main.expr", "for(i = 0; 1; i++) print(i);");
    for is_stalled in [false, true] {
        let mut command = folder.exprc_command(&["main.expr"]);
        let command = command.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut printed = vec![0; 100_000];
        let pipe = child.stdout.as_mut().unwrap();
        pipe.read_exact(&mut printed).unwrap();
        folder.succeed("sh", &["-c", &format!("kill {}", child.id())]);
        if is_stalled {
            child.wait().unwrap();
        }
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.signal(), Some(SIGTERM));
        printed.extend(ended.stdout);
        let counted = (0..).flat_map(|number: u64| format!("{number}\n").into_bytes());
        assert!(counted.take(printed.len()).eq(printed));
    }
}
