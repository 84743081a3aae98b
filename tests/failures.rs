//! A full disk, a closed pipe and an interrupt, for tables and settings. Those of `run` and `build`
//! are in `command_line.rs` and `executables.rs`.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Output, Stdio};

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

fn interrupt(folder: &Folder, mut child: Child) -> Output {
    // The end of its input would let the command finish.
    let _held_open = child.stdin.take();
    folder.succeed("sh", &["-c", &format!("kill -s INT {}", child.id())]);
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.signal(), Some(2), "{ended:?}");
    ended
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
    let mut command = folder.exprc_command(&["table", "y = x", "-o", "out.csv"]);
    let command = command.stdin(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // Once the pipe has taken all this, the first rows have been written.
    let rows = long_table().repeat(2).replace("\nx,note", "");
    let input = child.stdin.as_mut().unwrap();
    input.write_all(rows.as_bytes()).unwrap();
    let message = String::from_utf8(interrupt(&folder, child).stderr).unwrap();
    assert_eq!(
        message.trim_end(),
        "error: interrupted; out.csv was left as it was"
    );
    assert_kept(&folder, "out.csv", "earlier", 1);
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

#[test]
fn an_interrupt_leaves_the_settings_whole() {
    // The long line gets past any buffer, and tells that the loop is about to start.
    let source = "long = 'a'.repeat(2e4); settings.set('name', long); print(long.repeat(4));
        while(1) { settings.set('name', long); };";
    let folder = Folder::new()
        .with("main.expr", source)
        .with("settings.json", r#"{"name": ""}"#);
    for milliseconds in 0..5 {
        let mut command = folder.exprc_command(&["main.expr"]);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let printed = child.stdout.as_mut().unwrap();
        printed.read_exact(&mut [0; 70_000]).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(3 * milliseconds));
        interrupt(&folder, child);
        let ran = folder.exprc(&["eval", "settings.name.length()"]);
        assert_eq!((&*ran.stdout, &*ran.stderr), ("20000\n", ""));
    }
}
