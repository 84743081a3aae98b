//! The subcommands `run`, `eval`, `check` and `build`, as far as they need no linker.

use std::fs::{self, File};
use std::io::Read;
use std::process::Stdio;

use crate::support::{Folder, Ran, finish};

#[track_caller]
pub fn assert_prints(ran: Ran, stdout: &str) {
    assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (0, stdout, ""));
}

#[track_caller]
pub fn assert_fails(ran: Ran, status: i32, words: &str) {
    assert!(
        ran.status == status && ran.stderr.contains(words),
        "{ran:?}"
    );
}

fn exprc(arguments: &[&str]) -> Ran {
    Folder::new().exprc(arguments)
}

#[test]
fn only_limits_stand_under_that_heading() {
    for command in ["run", "eval", "build", "bench", "table", "repl"] {
        let help = Folder::new().exprc(&[command, "--help"]).stdout;
        let (_, after) = help.split_once("Limits:\n").expect(command);
        let section = after
            .lines()
            .take_while(|line| line.is_empty() || line.starts_with(' '));
        let firsts = section.filter_map(|line| line.split_whitespace().next());
        let listed: Vec<_> = firsts
            .filter(|word| word.starts_with(['-', '<', '[']))
            .collect();
        assert_eq!(
            listed,
            ["--timeout", "--max-memory", "--max-steps", "--max-depth"]
        );
    }
}

#[test]
fn a_file_alone_is_run_in_the_language_of_its_extension() {
    let folder = Folder::new()
        .with("a.expr", "print(7 / 2);")
        .with("B.CXPR", "println(7 // 2);")
        .with("c.expreva", "[7 / 2]")
        .with("d.Yml", "div: [7, 2]")
        .with("plain", "#!/usr/bin/env exprc\nprint(1);");
    assert_prints(folder.exprc(&["a.expr"]), "3.5\n");
    assert_prints(folder.exprc(&["-O0", "B.CXPR"]), "7/2\n");
    assert_prints(folder.exprc(&["c.expreva"]), "[3.5]\n");
    assert_prints(folder.exprc(&["d.Yml"]), "3.5\n");
    assert_prints(folder.exprc(&["plain"]), "1\n");
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::new();
    assert_prints(
        folder.run(&["--lang", "complexpr", "-"], "println(2);"),
        "2\n",
    );
    assert_fails(folder.run(&["-"], "#!exprc\n1 + ;"), 1, "<stdin>:2:5");
    assert_fails(
        folder.run(&["--input", "-", "-"], "{}"),
        2,
        "cannot hold both",
    );
}

#[test]
fn what_follows_the_file_belongs_to_the_script() {
    let folder = Folder::new().with("a.cxpr", "println(list(args()));");
    let ran = folder.run(&["a.cxpr", "--json", "-O0", "x y"], "");
    assert_prints(ran, "[\"a.cxpr\", \"--json\", \"-O0\", \"x y\"]\n");
}

#[test]
fn eval_prints_the_value_in_every_language() {
    assert_prints(exprc(&["eval", "-1 + 3"]), "2\n");
    assert_prints(exprc(&["eval", "1 + 3;", "-O0"]), "4\n");
    assert_prints(exprc(&["eval", "-O0", "-(2)"]), "-2\n");
    assert_prints(exprc(&["eval", "2 * 3", "--lang", "complexpr"]), "6\n");
    assert_prints(exprc(&["eval", "--lang", "expreva", "2 ^ 3"]), "8\n");
    assert_prints(exprc(&["eval", "--lang", "exprml", "add: [1, 2]"]), "3\n");
}

#[test]
fn json_has_a_line_of_its_own() {
    let ran = exprc(&[
        "eval",
        "--json",
        "--lang",
        "complexpr",
        "print(1); [2, nil]",
    ]);
    assert_prints(ran, "1\n[2,null]\n");
}

#[test]
fn a_setting_may_leave_out_the_zero_beside_a_point() {
    for (text, json) in [
        (".5", "0.5"),
        ("-.5", "-0.5"),
        ("5.", "5"),
        ("5.e2", "500"),
        (r#"[.5, "\".5", 2.]"#, r#"[0.5,"\".5",2]"#),
    ] {
        let ran = exprc(&["eval", "--json", "x", "--set", &format!("x={text}")]);
        assert_prints(ran, &format!("{json}\n"));
    }
    for text in ["007", "+49", ".", "-.", ".5.", "1.2.", "00.", ".5mm", "a.5"] {
        let ran = exprc(&["eval", "--json", "x", "--set", &format!("x={text}")]);
        assert_prints(ran, &format!("\"{text}\"\n"));
    }
}

#[test]
fn variables_come_from_settings_and_files() {
    let folder = Folder::new().with("in.json", r#"{"w": 2, "h": 5}"#);
    let area = ["eval", "w * h", "--set", "w=3", "--input", "in.json"];
    assert_prints(folder.exprc(&area), "15\n");
    assert_prints(
        exprc(&["eval", "s + '!'", "--set", "s=1", "--set", "s=a=b"]),
        "a=b!\n",
    );
    assert_prints(
        exprc(&["eval", "--lang", "exprml", "$x", "--set", "x=[1]"]),
        "[1]\n",
    );
}

#[test]
fn wrong_calls_and_unreadable_files_have_status_2() {
    let folder = Folder::new()
        .with("a.expr", "1;")
        .with("bad.json", "{\n\"é\": NaN}");
    assert_fails(
        folder.exprc(&["missing.expr"]),
        2,
        "cannot read missing.expr",
    );
    assert_fails(folder.exprc(&["biuld", "a.expr"]), 2, "'build'");
    assert_fails(folder.exprc(&["--lang", "lisp", "a.expr"]), 2, "complexpr");
    assert_fails(folder.exprc(&["--set", "x", "a.expr"]), 2, "NAME=VALUE");
    assert_fails(
        folder.exprc(&["--input", "bad.json", "a.expr"]),
        2,
        "bad.json:2:6: malformed JSON: expected value\n = hint: JSON has no NaN",
    );
    assert_fails(folder.exprc(&["build", "a.expr", "--cpu", "z80"]), 2, "z80");
    assert_fails(
        folder.exprc(&["build", "a.expr", "--target", "pdp11"]),
        2,
        "pdp11",
    );
}

#[test]
fn every_help_page_shows_examples() {
    for subcommand in [&[][..], &["run"], &["eval"], &["build"], &["check"]] {
        let ran = exprc(&[subcommand, &["--help"]].concat());
        assert!(
            ran.status == 0 && ran.stdout.contains("Examples:"),
            "{ran:?}"
        );
    }
}

#[test]
fn check_goes_through_every_file_and_runs_none() {
    let folder = Folder::new()
        .with("good.expr", "print(1);")
        .with("doubtful.expr", "print(radius);")
        .with("bad.expr", "1 + ;");
    assert_prints(folder.exprc(&["check", "good.expr"]), "");
    assert_prints(
        folder.exprc(&["check", "doubtful.expr", "--set", "radius=1"]),
        "",
    );
    assert_fails(folder.exprc(&["check", "doubtful.expr"]), 0, "warning");
    let ran = folder.exprc(&["check", "bad.expr", "doubtful.expr"]);
    assert!(ran.stderr.contains("doubtful.expr:1:7"), "{ran:?}");
    assert_fails(ran, 1, "bad.expr:1:5");
    assert_fails(
        folder.exprc(&["check", "absent.expr", "bad.expr"]),
        2,
        "bad.expr:1:5",
    );
}

#[test]
fn the_sandbox_closes_includes_and_files() {
    let folder = Folder::new()
        .with("a.expr", "include 'b.expr';")
        .with("b.expr", "print(1);")
        .with("c.cxpr", "open(\"made\", \"wx\");");
    assert_prints(folder.run(&["a.expr"], ""), "1\n");
    assert_fails(folder.run(&["--sandbox", "a.expr"], ""), 1, "sandbox");
    assert_fails(folder.run(&["--sandbox", "c.cxpr"], ""), 1, "sandbox");
    assert!(!folder.path().join("made").exists());
}

#[test]
fn listings_go_to_standard_output_or_to_a_file() {
    let folder = Folder::new().with("a.expr", "print(x * 1234);");
    for kind in ["tree", "ir", "clif", "asm"] {
        let emit = ["build", "a.expr", "--set", "x=1", "--emit", kind];
        let ran = folder.exprc(&emit);
        assert!(ran.status == 0 && ran.stdout.contains("mul"), "{ran:?}");
        assert_prints(folder.exprc(&[&emit[..], &["-o", "out"]].concat()), "");
        assert_eq!(
            fs::read_to_string(folder.path().join("out")).unwrap(),
            ran.stdout
        );
    }
    assert_prints(
        folder.exprc(&["build", "a.expr", "--set=x=1", "--emit=obj"]),
        "",
    );
    assert!(
        fs::read(folder.path().join("a.o"))
            .unwrap()
            .starts_with(b"\x7fELF")
    );
}

#[test]
fn a_build_never_harms_its_sources_or_an_earlier_result() {
    let files = [
        ("a.expr", "include 'b.expr';"),
        ("b.expr", "1;"),
        ("in.json", "{}"),
    ];
    let folder = Folder::new().with("bad.expr", "(").with("out", "earlier");
    let folder = files
        .iter()
        .fold(folder, |folder, (name, text)| folder.with(name, text));
    std::os::unix::fs::symlink("a.expr", folder.path().join("link")).unwrap();
    for output in ["./a.expr", "link", "b.expr", "in.json"] {
        let build = [
            "build", "a.expr", "--input", "in.json", "--emit", "obj", "-o", output,
        ];
        assert_fails(folder.exprc(&build), 2, "will not be overwritten");
    }
    let failed = folder.exprc(&["build", "bad.expr", "--emit", "obj", "-o", "out"]);
    assert_fails(failed, 1, "bad.expr:1:");
    for (name, text) in files.into_iter().chain([("out", "earlier")]) {
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
}

/// Checks that a command whose standard output is a full disk says so.
pub fn assert_reports_full_disk(mut command: std::process::Command) {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let ended = command.stdout(full).output().unwrap();
    let message = String::from_utf8_lossy(&ended.stderr);
    assert!(matches!(ended.status.code(), Some(1 | 2)), "{ended:?}");
    assert!(message.contains("No space left"), "{message}");
}

/// Checks that a command that prints for ever ends quietly when its reader goes away.
pub fn assert_ends_with_its_reader(mut command: std::process::Command) {
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &*ended.stderr), (Some(0), &[][..]));
}

#[test]
fn control_characters_in_words_and_names_are_never_passed_on() {
    let (table, script) = ("\x1b[2J.csv", "\x1b[2J.expr");
    let folder = Folder::new().with(table, "x\nnone\n").with(script, "1;");
    for words in [
        &["eval", "1", "\x1b]0;title\x07\u{9b}"][..],
        &["eval", "1", "--timeout", "\u{9b}2J"],
        &["table", "--keep-going", "y = x * 2", table],
        &["check", "--explain", script],
        &["bench", "x // \x1b[2J", "--rows", "1", "--time", "0"],
    ] {
        let ran = folder.exprc(words);
        let said = ran.stdout + &ran.stderr;
        let is_raw = |it: char| it.is_control() && it != '\n';
        assert!(said.contains(['␛', '\u{fffd}']), "{words:?}: {said:?}");
        assert!(!said.contains(is_raw), "{words:?}: {said:?}");
    }
}

#[test]
fn a_full_disk_is_reported() {
    let folder = Folder::new().with("a.expr", "print(1);");
    assert_reports_full_disk(folder.exprc_command(&["--help"]));
    assert_reports_full_disk(folder.exprc_command(&["a.expr"]));
    assert_reports_full_disk(folder.exprc_command(&["build", "a.expr", "--emit", "ir"]));
    let ran = folder.exprc(&["build", "a.expr", "--emit", "obj", "-o", "/dev/full"]);
    assert_fails(ran, 2, "cannot write /dev/full: No space left");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::new();
    assert_ends_with_its_reader(folder.exprc_command(&["eval", "while(1) { print('y'); }"]));
}

#[test]
fn what_was_printed_comes_before_the_diagnostic() {
    let folder = Folder::new().with("a.expr", "print('first'); error('second');");
    let both = ["-c", "\"$0\" a.expr 2>&1", env!("CARGO_BIN_EXE_exprc")];
    let ran = finish(&mut folder.command("sh", &both), "");
    assert!(ran.stdout.starts_with("first\nerror: second"), "{ran:?}");
}
