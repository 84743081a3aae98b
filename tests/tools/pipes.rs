//! A stream among other processes: slow input, a reader that leaves, Ctrl-C and a terminal.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::command_line::{assert_ends_with_its_reader, assert_reports_full_disk};
use crate::support::Folder;
use crate::terminal::{open_device, pseudo_terminal};

fn doubling(folder: &Folder) -> Command {
    folder.exprc_command(&["eval", "--each", "--keep-going", "n * 2"])
}

#[test]
fn each_answer_comes_before_the_next_record_and_ctrl_c_ends_the_wait() {
    let folder = Folder::new();
    let mut command = doubling(&folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    let long = format!("\"pad\": \"{}\"}}", "x".repeat(300_000));
    for (piece, answer) in [
        ("[{\"n\": 1}", "2"),
        (",{\"n\": 2},{\"n\": 3,", "4"),
        (&long, "6"),
    ] {
        input.write_all(piece.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    folder.succeed("sh", &["-c", &format!("kill -s INT {}", child.id())]);
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.signal(), Some(2));
    assert_eq!(ended.stderr, b"error: interrupted\n");
}

#[test]
fn keeping_going_ends_with_the_output() {
    let folder = Folder::new().with("records", "{\"n\": 123456789}\n".repeat(50_000));
    let command = |source| {
        let mut command = folder.exprc_command(&["eval", "--each", "--keep-going", source]);
        command.stdin(File::open(folder.path().join("records")).unwrap());
        command
    };
    for source in ["n", "while(1) { print(n); }"] {
        assert_ends_with_its_reader(command(source));
        assert_reports_full_disk(command(source));
    }
}

#[test]
fn an_input_that_cannot_be_read_is_no_fault_of_the_data() {
    let folder = Folder::new();
    let directory = File::open(folder.path()).unwrap();
    let ended = doubling(&folder).stdin(directory).output().unwrap();
    assert_eq!(ended.status.code(), Some(2));
    assert!(ended.stderr.starts_with(b"error: cannot read standard"));
}

#[test]
fn a_long_file_shows_progress_on_a_terminal_and_then_clears_it() {
    let folder = Folder::new().with("records", "{\"n\": 1100}");
    let (mut screen, name) = pseudo_terminal();
    let ended = folder
        .exprc_command(&["eval", "--each", "sleep(n); n"])
        .env("TERM", "xterm")
        .stdin(File::open(folder.path().join("records")).unwrap())
        .stderr(open_device(&name))
        .output()
        .unwrap();
    assert_eq!(ended.stdout, b"1100\n");
    let mut shown = Vec::new();
    // A terminal that nobody holds any more ends with an error.
    screen.read_to_end(&mut shown).ok();
    assert_eq!(shown, b"\r\x1b[Krecord 1, 100% \r\x1b[K");
}
