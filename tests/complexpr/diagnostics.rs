//! What a user sees of each fault.

use crate::support::{Folder, diagnostics};

#[test]
fn syntax_errors() {
    insta::assert_snapshot!(diagnostics(
        "cxpr",
        &[
            "let a = 1\nlet b = ;\nif a { println(a +); }\nprintln(b;",
            "let s = \"open;\nprintln(s);",
            "#{ open",
            "f('ab', '', \"\\q \\x4 \\u{d800}\");",
            "f(0b12, 0x, 9223372036854775808);",
            "let big = 1e9;",
            "let a = b ? 1 : 2;",
            "2 ** 3;",
            "xs |& f;",
            "xs |/ \\+;",
            "let both = \\&&;",
            "a + 1 = 2;",
            "{1: 2};",
            "fn(x) (x);",
            "fn f() { return; }",
            "fn f(x) x;",
            "fn f() { if true { g(); }",
            "f(); }",
            "struct P { a, a }",
            "for x of xs {}",
        ]
    ));
}

#[test]
fn run_time_errors() {
    insta::assert_snapshot!(diagnostics(
        "cxpr",
        &[
            "let n = 3; for i: 0..n+1 {}",
            "2^-1;",
            "4^(1//2);",
            "open(\"new.txt\", \"w\");",
            "open(\"new.txt\", \"rb\");",
            "let f = open(\"main.cxpr\", \"r\"); write(f, \"x\");",
            "let f = open(\"main.cxpr\", \"r\"); close(f); read(f);",
            "let total = 0; println(totl);",
            "int(2.5);",
            "count = 1;",
            "f(); fn f() (1)",
            "\"n = \" + 1;",
            "1 < 2 < 3;",
            "nan < 1;",
            "(9223372036854775807//1) + 1;",
            "[1, 2][-1];",
            "\"abc\"[0..2];",
            "({\"a\": 1})[\"b\"];",
            "({{}: 1});",
            "for k: {1: 2} {}",
            "0..1.5;",
            "'a'..'z';",
            "0..3 |: 5 |> list;",
            "fn f(a, b) (a) f(1, 2, 3);",
            "fn f(a, b) (a) f(1) * 2;",
            "Int(\"1\");",
            "struct P { width } P~{1}.widht;",
            "struct P { a, b } P~{1};",
            "[1].len();",
            "break;",
            "let a = [0]; a[0] = a; println(a);",
            "fn half(n) (1 / n)\nfn all(xs) (xs |: half |> list)\nall([1, 0]);",
        ]
    ));
}

#[test]
fn check_foresees_errors() {
    let source = "let n = 3;\nfn f() { break; }\nprintn(0..n+1);\nprintln(1, 2);\n";
    let folder = Folder::new().with("main.cxpr", source);
    insta::assert_snapshot!(folder.exprc(&["check", "main.cxpr"]).stderr);
}
