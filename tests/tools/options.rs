//! The inputs of an executable as its options.

use super::assert_ran;
use crate::command_line::{assert_fails, assert_prints};
use crate::support::{Folder, Ran, finish, project_path};

/// The executable `./tool`.
struct Tool(Folder);

impl Tool {
    fn new(file: &str, source: &str, options: &[&str]) -> Self {
        let folder = Folder::new().with(file, source);
        let build = [&["build", file, "-o", "tool"], options].concat();
        assert_prints(folder.exprc(&build), "");
        Self(folder)
    }

    fn run(&self, words: &str) -> Ran {
        self.given(words, "")
    }

    fn given(&self, words: &str, stdin: &str) -> Ran {
        let words: Vec<_> = words.split_whitespace().collect();
        finish(&mut self.0.command("./tool", &words), stdin)
    }
}

#[test]
fn an_option_is_read_as_the_type_of_its_input() {
    let options = "--set=n=1 --set=x=0.5 --set=code=a --set=dry_run=false --set=at=[] --set=help=0";
    let options: Vec<_> = options.split(' ').chain(["--json", "-l=expreva"]).collect();
    let source = "[n, x, code, dry_run, at, help]";
    let tool = Tool::new("a.expreva", source, &options);
    for (words, wanted) in [
        ("", r#"[1,0.5,"a",false,[],0]"#),
        ("--n -3 --x=.25 --code 007", r#"[-3,0.25,"007",false,[],0]"#),
        (
            "--dry-run --n 007 --code=--x=1",
            r#"[7,0.5,"--x=1",true,[],0]"#,
        ),
        (
            "--dry_run true --no-dry-run --code=",
            r#"[1,0.5,"",false,[],0]"#,
        ),
        (
            "--at [1,.5] --set help=2 --n 8 --n 9",
            r#"[9,0.5,"a",false,[1,0.5],2]"#,
        ),
    ] {
        assert_ran(&tool.run(words), 0, &[wanted], &[]);
    }
    let ran = tool.given("--n 5 --input -", r#"{"n": 6, "x": 7}"#);
    assert_ran(&ran, 0, &[r#"[5,7,"a",false,[],0]"#], &[]);
    for (words, cause) in [
        ("--cdoe b", "did you mean `--code`?"),
        ("-code b", "did you mean `--code`?"),
        ("--dry", "did you mean `--dry-run`?"),
        ("--set cdoe=b", "did you mean `code`?"),
        ("--verbose", "`./tool --help` lists"),
        ("--no-code", "there is no option `--no-code`"),
        ("--each", "built without `--each`"),
        ("--x", "`--x` needs a value"),
        ("--code --n 1", "`--code` needs a value"),
        ("--x 1,5", "`--x` takes a number, not `1,5`"),
        ("--x inf", "takes a number"),
        ("--dry-run=maybe", "takes `true` or `false`"),
        ("--at 1", "takes a JSON array"),
    ] {
        let ran = tool.run(words);
        assert_eq!(ran.stdout, "");
        assert_fails(ran, 2, cause);
    }
    assert!(tool.run("--bad -h").stdout.contains("--set help=NUMBER"));
}

#[test]
fn every_language_has_options_and_its_opening_comment_as_help() {
    for (file, source, kind) in [
        (
            "a.expr",
            "#!/bin/x\n\n// Doubles.\n//\n//   n\n\n// No.\nprint(n * 2);",
            "NUMBER",
        ),
        (
            "a.cxpr",
            "#{ Doubles.\n\n   n }#\nprintln(n * 2);",
            "INTEGER",
        ),
        (
            "a.expreva",
            "/**\n * Doubles.\n *\n *   n\n */\nn * 2",
            "NUMBER",
        ),
        ("a.yaml", "# Doubles.\n#\n#   n\nmul: [$n, 2]", "NUMBER"),
        ("a.math", "## Doubles.\n##\n##   n\n2 n", "NUMBER"),
    ] {
        let tool = Tool::new(file, source, &["--set=n=4"]);
        assert_prints(tool.run("--n 21"), "42\n");
        let help = tool.run("--help").stdout;
        assert!(
            help.starts_with("Doubles.\n\n  n\n\nUsage: ./tool"),
            "{help}"
        );
        let row = ["--n", kind, "[default:", "4]"];
        let is_row = |line: &str| line.split_whitespace().eq(row);
        assert!(help.lines().any(is_row), "{help}");
    }
}

#[test]
fn a_required_input_must_be_given_in_some_way() {
    let options = ["--set=w=2", "--require=w", "--require", "name"];
    let tool = Tool::new("a.yaml", "arr: [$name, $w]", &options);
    assert_fails(
        tool.run(""),
        2,
        "`--w NUMBER` and `--name VALUE` are required",
    );
    assert_prints(tool.run("--w 3 --set name=[1]"), "[[1],3]\n");
    assert_prints(
        tool.given("--input - --name x", "{\"w\": 1}"),
        "[\"x\",1]\n",
    );
    assert_fails(tool.given("--input -", "{\"name\": 1}"), 2, "no such key");
    let help = tool.run("--help").stdout;
    assert!(help.contains("[OPTIONS] --w NUMBER --name VALUE\n") && !help.contains("default"));
    let misspelt = tool.0.exprc(&["build", "a.yaml", "--require=nmae"]);
    assert_fails(misspelt, 2, "did you mean `$name`?");
}

#[test]
fn a_gap_that_the_builds_sample_fills_draws_a_warning() {
    let folder = Folder::new()
        .with("a.yaml", "mul: [$w, $h, $rate]")
        .with("sample.json", r#"{"w": 2, "h": 3, "unread": 0}"#);
    let build = |more: &[&str]| {
        let words = ["build", "a.yaml", "--input=sample.json", "--set=rate=1"];
        assert_prints(folder.exprc(&[&words, more].concat()), "");
        finish(&mut folder.command("./a", &["--input=-"]), r#"{"w": 5}"#)
    };
    assert_ran(&build(&[]), 0, &["15"], &["has no key `h`, so it is 3"]);
    assert_prints(finish(&mut folder.command("./a", &[]), ""), "6\n");
    assert_ran(&build(&["--require=h"]), 2, &[], &["is required"]);
}

#[test]
fn a_program_that_reads_its_arguments_gets_them_all() {
    let source = "println(n); for word: args() { println(word); }";
    let tool = Tool::new("a.cxpr", source, &["--set=n=1"]);
    assert_prints(tool.run("--help --n 2"), "1\n./tool\n--help\n--n\n2\n");
    assert_prints(tool.run("--set n=2 -- --set x"), "2\n./tool\n--set\nx\n");
    assert_prints(tool.run("x --set n=2 --"), "1\n./tool\nx\n--set\nn=2\n--\n");
}

#[test]
fn only_a_name_that_is_plainly_optional_is_an_option_unasked() {
    let source = "a = def(a, 1); b = def(b, a * 2); sum = def(sum, 0) + 1; own = 3;
        own = def(own, 4); print(array(a, b, sum, own, c.is_none()));";
    let tool = Tool::new("a.expr", source, &[]);
    assert_prints(tool.run("--a 5 --c x"), "[5, 10, 1, 3, 0]\n");
    assert_prints(tool.run("--b 7"), "[1, 7, 1, 3, 1]\n");
    assert_fails(tool.run("--sum 1"), 2, "no option");
    assert_fails(tool.run("--own 1"), 2, "no option");
}

#[test]
fn the_example_makes_a_pocket() {
    let source = std::fs::read_to_string(project_path("examples/pocket.expr")).unwrap();
    let tool = Tool::new("pocket.expr", &source, &[]);
    let page = std::fs::read_to_string(project_path("docs/tools.md")).unwrap();
    for words in ["--help", "--dpeth 10", "--tool 50"] {
        let ran = tool.run(words);
        let shown = (ran.stdout + &ran.stderr).replace("./tool", "./pocket");
        let shown = format!("$ ./pocket {words}\n{}\n", shown.trim_end());
        assert!(page.contains(&shown), "the manual lacks:\n{shown}");
    }
    let refused = tool.run("--tool 50");
    assert_eq!((refused.status, refused.stderr.lines().count()), (1, 1));
    let slot = "--width 20 --length=6 --depth 10 --step-down 10 --title 7 --no-climb";
    let moves = [
        "(7)",
        "G21 G90",
        "G0 Z2",
        "G0 X3.000 Y3.000",
        "G1 Z-10.000 F200",
        "F600",
        "G1 X3.000 Y3.000",
        "G1 X3.000 Y3.000",
        "G1 X17.000 Y3.000",
        "G1 X17.000 Y3.000",
        "G1 X3.000 Y3.000",
        "G0 Z2",
        "M2",
    ];
    assert_ran(&tool.run(slot), 0, &moves, &[]);
    let misplaced = tool
        .0
        .exprc(&["pocket.expr", "--depth", "9", "--step-down=2"]);
    assert_fails(
        misplaced,
        0,
        "run --set depth=9 --set step_down=2 pocket.expr`",
    );
    let in_process = tool.0.run(&["--set=depth=10", "pocket.expr"], "");
    assert_eq!(tool.run("--depth 10"), in_process);
}

#[test]
fn a_boolean_input_of_a_formula_stays_one() {
    let inputs = ["--set=keep=true", "--set=x=3"];
    let tool = Tool::new("a.math", "where(keep & (x > 1), x, 0)", &inputs);
    assert_prints(tool.run(""), "3\n");
    assert_prints(tool.run("--no-keep"), "0\n");
}
