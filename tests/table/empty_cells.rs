//! What a formula makes of an empty cell.

use super::{column, table};

const DATA: &str = "base|extra\n10|\n10|5\n|5\n";

#[test]
fn each_language_can_fill_an_empty_cell() {
    for (language, formula) in [
        ("expr", "base + def(extra, 0)"),
        ("expr", "base + defnz(extra, 0)"),
        ("expr", "extra.is_none() ? base : base + extra"),
        ("expr", "base + (exists(extra) ? extra : 0)"),
        ("expr", "base + (isnum(extra) ? extra : 0)"),
        ("expr", "base + (extra == none() ? 0 : extra)"),
        ("expr", "base + (extra == '' ? 0 : extra)"),
        ("complexpr", "base + (extra || 0)"),
        (
            "complexpr",
            "let n = extra; if n == nil { n = 0; } base + n",
        ),
        ("expreva", "base + (extra == nil ? 0 : extra)"),
        ("expreva", "base + (extra ? extra : 0)"),
        (
            "exprml",
            "add: [$base, {cases: [{when: {eq: [$extra, '``']}, then: 0}, {otherwise: $extra}]}]",
        ),
    ] {
        assert_eq!(column(language, formula, &[], DATA), "10/15/", "{formula}");
    }
    let fill = ["--fill", "extra=0.5"];
    assert_eq!(
        column("exprml", "add: [$base, $extra]", &fill, DATA),
        "10.5/15/"
    );
    assert_eq!(
        column("expr", "a * 2", &["--fill", "a=1.5"], "a|b\n0,25|x\n|x\n"),
        "0,5/3"
    );
    assert_eq!(
        column("expr", "def(a, 1)", &["--missing", "n/a"], "a\nn/a\n"),
        "1"
    );
}

#[test]
fn one_column_can_stand_in_for_another() {
    let data = "a|b|n\n1||x\n|2|x\n||x\n";
    assert_eq!(column("expr", "def(a, b) * 2", &[], data), "2/4/");
    assert_eq!(column("complexpr", "(a || b) * 2", &[], data), "2/4/");
    assert_eq!(column("expreva", "a == nil ? b : a", &[], data), "1/2/");
}

#[test]
fn empty_text_can_be_compared_but_is_joined_only_on_request() {
    let data = "name|n\n|1\nAnn|1\n";
    assert_eq!(column("expr", "name == 'Ann' ? 2 : n", &[], data), "1/2");
    assert_eq!(column("expr", "name.length()", &[], data), "0/3");
    assert_eq!(column("expr", "'Dr ' + name", &[], data), "/Dr Ann");
    assert_eq!(
        column("expr", "'Dr ' + def(name, 'X')", &[], data),
        "Dr X/Dr Ann"
    );
    assert_eq!(
        column("expr", "name + '.'", &["--text", "name"], data),
        "./Ann."
    );
    assert_eq!(column("complexpr", r#"name || "X""#, &[], data), "X/Ann");
}

#[test]
fn a_default_hides_no_fault() {
    let ran = table(
        &["r = 1 / a", "s = def(r, 0)", "--keep-going"],
        "a,b\n0,x\n,x\nx,x\n",
    );
    assert_eq!(ran.stdout, "a,b,r,s\n0,x,,\n,x,,0\nx,x,,\n");
    let ran = table(&["r = 1 / def(a, 0)"], "a,b\n,x\n");
    assert!(
        ran.status == 1 && ran.stderr.contains("division by zero"),
        "{ran:?}"
    );
}
