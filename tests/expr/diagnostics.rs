//! What a user reads when something is wrong.

use insta::assert_snapshot;

use super::script;
use crate::support::diagnostics;

#[test]
fn lexical_errors() {
    assert_snapshot!(diagnostics(
        "expr",
        &[
            "x = 0x1F;",
            "x = 1_000;",
            "x = 1e999;",
            "s = 'open;\nt = 1;",
            "s = \"\"\"open;",
            "/* note */ x = 1;",
            "x = items[0];",
            "# note\nx = 1;",
            "größe = 1;",
            "x = 2 \\* 3;",
        ]
    ));
}

#[test]
fn syntax_errors() {
    assert_snapshot!(diagnostics(
        "expr",
        &[
            "a = 1\nb = 2;",
            "let a = 1;",
            "x = 1 AND 0;",
            "s = 'żółć';\nt = 'é' + ;",
            "f(1, 2;",
            "if(a) {\n  while(b) {\n    b--;",
            "x = 1; }",
            "point.x = 1;",
            "class P() { this.x = 1; }",
            "--5;",
            "set x = 1;",
            "{ set x; }",
            "function F(a, a) { }",
            "function if() { }",
            "{ function F() { } }",
            "break;",
            "this;",
            "F(1)(2);",
            "a = ;\nfor(i = ; i < 3; i++) { }\nfunction F() { b = * 2; c = 1; }\nd = (1;",
        ]
    ));
}

#[test]
fn files_from_before_v4() {
    assert_snapshot!(diagnostics(
        "expr",
        &[
            "#OnInit\n; a comment\nexec(a = 1, b = 2)\n#Loop\nif(a, b)",
            "if(EQ(a, 1), print('one'));",
            "for(i = 0, i < 3, i = i + 1, print(i));",
        ]
    ));
}

#[test]
fn run_time_errors() {
    assert_snapshot!(diagnostics(
        "expr",
        &[
            "total = count + 1;",
            "'3' * 2;",
            "'a' < 'b';",
            "'n: ' + array();",
            "1 / 0;",
            "1 << 64;",
            "1e19 & 1;",
            "(-8) ** 0.5;",
            "sqrt(-1);",
            "loop('3') { }",
            "sqr(1, 2);",
            "min();",
            "sqtr(4);",
            "function Tools::Probe() { }\nProbe();",
            "function F(a) { }\nF();",
            "function F(a) { }\nr = F;\nr.call(1, 2);",
            "x = 1;\nx(2);",
            "array().lenght();",
            "array().size;",
            "'abc'.slice();",
            "map('a', 1).b;",
            "missing.size();",
            "class P() { Width = 1; }\nP().Widht;",
            "class P() { function to_string() { 1; } }\nprint(P());",
            "settings = 1;",
            "format('%d and %d', 1);",
            "format('%q', 1);",
            "array(1, 'a').sort();",
            "class Axis() {\n  function Move(to) { error('cannot reach ', to); }\n}\n\
         function Home(axis) { axis.Move(-1); }\nHome(Axis());",
        ]
    ));
}

#[test]
fn includes_name_their_own_file() {
    let folder = script("include 'lib/a.expr'\ninclude 'missing.expr'\n")
        .with("lib/a.expr", "include '../main.expr'\nx = ;\n");
    assert_snapshot!(folder.run(&["main.expr"], "").stderr);
}

#[test]
fn check_warns_of_what_cannot_work() {
    let folder = script(
        "total = 0;\nprint(totl + pi);\nfunction Twice(x) { 2 * x; }\nTwise(1);\nTwice(1, 2);\n\
         class P() { Size = 1; function Get() { Size; } }\nprint(Size, Twice, total, session);\n",
    );
    let ran = folder.exprc(&["check", "main.expr"]);
    assert_eq!(ran.status, 0);
    assert_snapshot!(ran.stderr);
}

#[test]
fn a_hint_proposes_no_method_that_the_value_lacks() {
    let said = |source| crate::support::run("expr", source).stderr;
    for (source, wrong) in [
        ("open('f', 'r');", ".open("),
        ("start('pump', 1);", ".start("),
        ("trim(5);", ".trim("),
        ("name = 'a.png'; load(name);", ".load("),
        ("'f'.close;", ".close("),
        ("'f'.clse();", "close"),
    ] {
        assert!(!said(source).contains(wrong), "{}", said(source));
    }
    for (source, right) in [
        ("trim(' a');", "' a'.trim()"),
        ("port = serial(); port.close;", "port.close()"),
        ("port = serial(); port.clse();", "close"),
    ] {
        assert!(said(source).contains(right), "{}", said(source));
    }
}
