//! Warnings on the command line.

use serde_json::{Value as Json, json};

use crate::support::{Folder, finish};

const SLIP: &str = "depth = 3;\nprint('G1 Z-', dpeth);";

#[test]
fn each_command_shows_allows_and_denies() {
    let folder = Folder::new().with("a.expr", "print(3^2);");
    for (command, rest) in [
        ("run", &["a.expr"][..]),
        ("check", &["a.expr"]),
        ("eval", &["3^2"]),
        ("build", &["a.expr", "--emit=obj"]),
        ("bench", &["x^2", "--rows=10", "--time=1"]),
        ("bench", &["a.expr", "--time=1"]),
        ("repl", &[]),
    ] {
        let with = |options: &[&str]| {
            let words = [&[command], options, rest].concat();
            finish(&mut folder.exprc_command(&words), "3^2\n")
        };
        let denied = with(&["--deny-warnings"]);
        assert_eq!((denied.status, &*denied.stdout), (1, ""), "{command}");
        assert!(denied.stderr.starts_with("error: `^` is"), "{denied:?}");
        let warned = with(&[]);
        assert_eq!(warned.status, 0, "{command}");
        assert_eq!(
            warned.stderr.matches("[xor-as-power]").count(),
            1,
            "{warned:?}"
        );
        let allowed = with(&["--deny-warnings", "--allow", "xor-as-power"]);
        assert_eq!((allowed.status, &*allowed.stderr), (0, ""), "{command}");
    }
}

#[test]
fn run_gives_the_warnings_that_check_gives() {
    let folder = Folder::new().with("a.expr", SLIP);
    let (ran, checked) = (
        folder.exprc(&["a.expr"]),
        folder.exprc(&["check", "a.expr"]),
    );
    assert!(checked.stderr.contains("did you mean `depth`?"));
    assert_eq!(
        (ran.status, &*ran.stdout, ran.stderr),
        (0, "G1 Z-none\n", checked.stderr)
    );
}

#[test]
fn a_misspelt_lint_is_refused() {
    let ran = Folder::new().exprc(&["eval", "1", "--allow", "xor-as-powr"]);
    assert!(
        ran.status == 2 && ran.stderr.contains("`xor-as-power`"),
        "{ran:?}"
    );
}

#[test]
fn an_entry_is_not_told_twice_of_one_failure() {
    let stderr = |text| Folder::new().exprc(&["eval", text]).stderr;
    assert!(stderr("sqrtt(2)").starts_with("error") && !stderr("sqrtt(2)").contains("warning"));
    assert!(stderr("1 ? 2 : sqrtt(2)").starts_with("warning"));
}

#[test]
fn check_prints_json_for_all_its_files() {
    let folder = Folder::new().with("a.expr", SLIP).with("b.expr", "1 +;");
    let ran = folder.exprc(&["check", "--json", "a.expr", "b.expr"]);
    assert_eq!((ran.status, &*ran.stderr), (1, ""));
    let found: Json = serde_json::from_str(&ran.stdout).unwrap();
    let place = |key: &str, text: &str| json!({"file": "a.expr", "line": 2, "column": 16, "end_line": 2, "end_column": 21, key: text});
    let warning = json!({
        "severity": "warning",
        "name": "unassigned-name",
        "message": "`dpeth` is read, but never assigned",
        "labels": [place("text", "this is always none")],
        "hint": "did you mean `depth`?",
        "fixes": [{"edits": [place("replacement", "depth")]}],
    });
    assert_eq!(found[0], warning);
    assert_eq!(found[1]["severity"], "error");
    assert_eq!(found[1]["labels"][0]["file"], "b.expr");
}

#[test]
fn inputs_that_have_no_effect_are_named() {
    let folder = Folder::new()
        .with("a.expr", "feed = 100; print(def(depth, 3), ' ', feed);")
        .with("more.json", r#"{"depth": 5, "note": "spare"}"#)
        .with("slip.json", r#"{"dept": 5, "note": "spare"}"#)
        .with("lost.json", r#"{"depth": 5, "feed": 1}"#)
        .with("other.json", r#"{"job": {"depth": 5}}"#);
    let stderr = |option, value| folder.exprc(&["run", option, value, "a.expr"]).stderr;
    assert_eq!(stderr("--input", "more.json"), "");
    for (option, value, name, more) in [
        ("--set", "dept=10", "dept", "supply `depth`"),
        ("--set", "feed=10", "feed", "a.expr:1:1"),
        ("--set", "speed=10", "speed", ""),
        ("--input", "slip.json", "dept", "supply `depth`"),
        ("--input", "lost.json", "feed", "a.expr:1:1"),
        ("--input", "other.json", "job", "none of the file's keys"),
    ] {
        let said = stderr(option, value);
        let is_named = said.starts_with(&format!("warning: the input `{name}` is never read"));
        assert!(is_named && said.contains(more), "{said}");
    }
}

#[test]
fn words_that_a_script_cannot_read_are_named() {
    let folder = Folder::new()
        .with("rule.expreva", "w == nil ? 0 : w")
        .with("one.json", r#"{"w": 1}"#)
        .with("echo.cxpr", "println(last(args()));");
    let ran = folder.exprc(&["run", "rule.expreva", "--input", "one.json"]);
    assert_eq!((ran.status, &*ran.stdout), (0, "0\n"));
    let meant = ["run", "--input", "one.json", "rule.expreva"];
    assert!(
        ran.stderr.contains(&format!("`exprc {}`", meant.join(" "))),
        "{ran:?}"
    );
    assert_eq!(folder.exprc(&meant).stdout, "1\n");

    let denied = folder.exprc(&["run", "--deny-warnings", "rule.expreva", "w=1"]);
    assert_eq!((denied.status, &*denied.stdout), (2, ""));
    assert!(denied.stderr.contains("`exprc run --set w=1 rule.expreva`"));
    let read = folder.exprc(&["run", "echo.cxpr", "w=1"]);
    assert_eq!((&*read.stdout, &*read.stderr), ("w=1\n", ""));
}

#[cfg(feature = "link")]
#[test]
fn an_executable_names_the_words_that_it_cannot_read() {
    let folder = Folder::new().with("pocket.expr", "print(depth);");
    let built = |options: &[&str], words: &[&str]| {
        let build = [&["build", "pocket.expr", "--set=depth=3"], options].concat();
        assert_eq!(folder.exprc(&build).status, 0);
        finish(&mut folder.command("./pocket", words), "")
    };
    let ran = built(&[], &["depth=10"]);
    assert_eq!((ran.status, &*ran.stdout), (0, "3\n"));
    assert!(ran.stderr.contains("pocket --set depth=10`"), "{ran:?}");
    assert_eq!(built(&[], &["--set", "depth=10"]).stdout, "10\n");
    assert_eq!(built(&["--allow=unread-arguments"], &["x"]).stderr, "");
    assert_eq!(built(&["--deny-warnings"], &["x"]).status, 2);
}

#[test]
fn bench_does_not_silently_draw_values_for_constants() {
    let stderr = |words: &[&str]| {
        let words = [&["bench", "--rows=10", "--time=1"], words].concat();
        Folder::new().exprc(&words).stderr
    };
    assert!(stderr(&["2*pi*r"]).contains("write `pi()`"));
    assert!(stderr(&["e**x"]).contains("write `e()`"));
    assert!(stderr(&["--lang=expreva", "2*PI*r"]).contains("write `pi`"));
    assert_eq!(stderr(&["2*pi()*r + e()**x"]), "");
    assert_eq!(stderr(&["a*(1 - e)", "--var=a=1..2", "--var=e=0..1"]), "");
}
