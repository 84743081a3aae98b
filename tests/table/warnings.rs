//! Warnings about formulas and about cells.

use super::{answer, column, table};
use crate::support::Folder;

const TIMES: &str = "start,end\n1700000000123456789,1700000000123456889\n";

#[test]
fn a_cell_that_is_rounded_draws_one_warning_for_its_column() {
    let long = format!("x\n{}", "1700000000123456789\n".repeat(20_000));
    for (language, formula, data, count) in [
        ("expr", "d = end - start", TIMES, 2),
        ("expreva", "d = end - start", TIMES, 2),
        ("exprml", "d = sub: [$end, $start]", TIMES, 2),
        ("complexpr", "d = end * start", TIMES, 2),
        ("complexpr", "d = x + 1", "x\n123456789012345678901234\n", 1),
        ("expr", "d = x % 2", "x\n9007199254740993\n", 1),
        ("expr", "d = x % 1", "x\n1700000000.123456789\n", 1),
        ("expr", "d = x % 2", "x\n1700000000123457000\n", 1),
        ("expr", "d = x", &long, 1),
    ] {
        let ran = table(&[formula, "--lang", language], data);
        let warnings = ran.stderr.matches("[rounded-cell]").count();
        assert_eq!(
            (ran.status, warnings),
            (0, count),
            "{formula}: {}",
            ran.stderr
        );
    }
    let message = table(&["d = start"], TIMES).stderr;
    let expected =
        "row 2, column 1 (`start`): `1700000000123456789` is rounded to 1700000000123456768";
    assert!(
        message.contains(expected) && message.contains("--text '#1'"),
        "{message}"
    );
    assert!(answer(&["d = start", "--text", "#1"], TIMES).ends_with(",1700000000123456789\n"));
}

#[test]
fn ordinary_numbers_draw_none() {
    let data = "x\n0.30000000000000004\n3.14159265358979323846\n9007199254740992\n6.02214076e23\n\
        602214076000000000000000\n1.700000000123456717e+09\n-1700000000.1234567\n\
        1,234,567,890.1200000000\n08\n";
    assert_eq!(column("expr", "x * 0", &[], data), "0/0/0/0/0/0/0/0/0");
}

#[test]
fn a_code_that_loses_its_zeros_draws_a_warning() {
    let data = "code\n00417\n00418\n";
    for formula in [
        "y = code",
        "y = code > 0 ? 'P-' + code : ''",
        "y = map('1', 2).get(code)",
    ] {
        let message = table(&[formula], data).stderr;
        assert_eq!(message.matches("[dropped-zeros]").count(), 1, "{message}");
        assert!(
            message.contains("`00417` is read as the number 417"),
            "{message}"
        );
    }
    assert_eq!(
        column("expr", "code", &["--text", "#1"], data),
        "00417/00418"
    );
}

#[test]
fn each_warning_can_be_allowed_or_denied() {
    for (name, arguments, data) in [
        ("rounded-cell", &["d = end - start"][..], TIMES),
        ("unread-input", &["y = a", "--set", "rate=2"], "a\n1\n"),
        ("unread-input", &["y = a", "--set", "a=2"], "a\n1\n"),
        (
            "unread-input",
            &["y = k = 3; a * k", "--set", "k=2"],
            "a\n1\n",
        ),
        (
            "unread-input",
            &["y = $a", "--lang", "exprml", "--set", "k=2"],
            "a\n1\n",
        ),
        (
            "unread-input",
            &["y = a", "--lang", "complexpr", "--set", "k=2"],
            "a\n1\n",
        ),
        ("xor-as-power", &["bmi = m / h^2"], "m,h\n70,1.8\n"),
        (
            "xor-as-power",
            &["--where", "m / h^2 > 25"],
            "m,h\n70,1.8\n",
        ),
        ("dropped-zeros", &["y = code"], "code\n007\n"),
        ("failed-row", &["y = 1 / a", "--keep-going"], "a\n0\n"),
    ] {
        let folder = Folder::new().with("t.csv", data);
        let run = |options: &[&str]| {
            let ran = folder
                .exprc(&[&["table"], arguments, options, &["-o", "out.csv", "t.csv"]].concat());
            let is_written = std::fs::remove_file(folder.path().join("out.csv")).is_ok();
            (
                ran.status,
                ran.stderr.contains(&format!("[{name}]")),
                is_written,
            )
        };
        assert_eq!(run(&[]), (0, true, true), "{name}");
        assert_eq!(run(&["--deny-warnings"]), (1, true, false), "{name}");
        assert_eq!(
            run(&["--deny-warnings", "--allow", name]),
            (0, false, true),
            "{name}"
        );
    }
}

#[test]
fn a_constant_need_not_be_read_by_every_formula() {
    let formulas = ["y = x * rate", "z = x", "--set", "rate=2"];
    assert_eq!(answer(&formulas, "x\n3\n"), "x,y,z\n3,6,3\n");
}

#[test]
fn a_warning_about_a_formula_is_given_once_however_long_the_table() {
    let data = format!("m,h\n{}", "70,1.8\n".repeat(50_000));
    let ran = table(&["bmi = m / h^2"], &data);
    assert_eq!(ran.stderr.matches("[xor-as-power]").count(), 1);
    assert_eq!((ran.status, ran.stdout.lines().count()), (0, 50_001));
    assert_eq!(
        table(&["bmi = m / h^2", "--deny-warnings"], &data).stdout,
        ""
    );
}
