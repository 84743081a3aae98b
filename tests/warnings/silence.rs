//! Correct programs draw no warning.

use exprc::{Engine, Language, Source};

use super::warnings;
use crate::support::project_files;

fn assert_silent(language: Language, rows: &[(&str, &str)]) {
    for (text, settings) in rows {
        let found = warnings(language, text, settings);
        assert!(found.is_empty(), "{text}\n{}", found[0]);
    }
}

#[test]
fn the_benchmarks_and_the_examples() {
    let files = ["benches/applications", "benches/scripts", "examples"]
        .into_iter()
        .flat_map(project_files);
    let scripts: Vec<_> = files.filter(|it| Language::of_path(it).is_some()).collect();
    assert!(scripts.len() > 50);
    for script in scripts {
        let mut source = Source::read(&script).unwrap();
        if std::fs::read_to_string(&script).unwrap().contains("--each") {
            source = source.for_each_record(false);
        }
        let found = Engine::new().check(&source).unwrap();
        assert!(found.is_empty(), "{}", found[0]);
    }
}

#[test]
fn work_on_bits() {
    assert_silent(
        Language::Expr,
        &[
            ("crc ^ (b & 255)", "crc=1 b=2"),
            ("(a ^ b) & 255", "a=1 b=2"),
            (
                "c = c & 1 ? 3988292384 ^ (c >> 1) : c >> 1; c ^ 4294967295",
                "c=1",
            ),
            ("c ^ -1", "c=1"),
            ("n ^ (n >> 1)", "n=1"),
            ("x ^= 2", "x=1"),
            ("array(12 & 10, 12 ^ 10)", ""),
            ("state ^ 1", "state=1"),
            ("x ^ 255", "x=1"),
            ("x ^ 32", "x=1"),
            ("h = (h ^ c) * 16777619 % 4294967296", "h=1 c=2"),
            ("sum = 0; loop(3) { sum = sum ^ v; }; sum", "v=1"),
            ("a = a ^ b; b = a ^ b; a = a ^ b", "a=1 b=2"),
            ("t = t ^ a ^ b", "t=0 a=1 b=2"),
            ("flags ^ 4", "flags=1"),
            ("x ^ hex('ff')", "x=1"),
            ("(a ^ b).to_hex()", "a=1 b=2"),
            (
                "function Ch(x, y, z) { return (x & y) ^ (~x & z); } function P(x, y) { return x ^ y; } P(Ch(1, 2, 3), 4)",
                "",
            ),
            ("a ^ b ^ c", "a=3 b=4 c=5"),
            ("s = 0; loop(2) { s = s ^ h; }; h ^ s", "h=3"),
            ("d = a^b; d & 1", "a=1 b=2"),
            ("v = array(1, 2); v.get(0) ^ v.get(1)", ""),
            ("(a > 0) ^ (b > 0) ? !a ^ !b : (a^b) < 0", "a=1 b=2"),
            ("1^side", "side=1"),
            ("state_flags^4", "state_flags=1"),
            ("isnum(x) & x != 0", "x=1"),
            ("ok = x > 1; ok & x == 3", "x=1"),
            ("(x & 1) == 0", "x=1"),
            ("x > 1 & y == 2", "x=1 y=2"),
        ],
    );
}

#[test]
fn optional_inputs() {
    assert_silent(
        Language::Expr,
        &[
            ("def(x, 3)", ""),
            ("x = def(x, 3); x", "x=1"),
            ("x.is_none() ? 3 : x", ""),
            ("if(exists(x)) { print(x); }", ""),
            ("x == none()", ""),
            ("if(x.is_none()) { x = 3; }; x", "x=1"),
            ("function Show() { print(x); } Show(); x = 2;", "x=1"),
            ("if(rand() > 0.5) { x = 2; }; x", "x=1"),
            ("loop(2) { if(rand() > 0.5) { break; }; x = 2; }; x", "x=1"),
            ("x += 1", "x=1"),
        ],
    );
    assert_silent(
        Language::Expreva,
        &[
            ("x == nil ? 3 : x", ""),
            ("x ? x : 3", ""),
            ("x = x + 1", "x=1"),
        ],
    );
    assert_silent(
        Language::Complexpr,
        &[
            ("fn f() (x) let y = f(); let x = 2; y", "x=1"),
            ("x += 1; x", "x=1"),
        ],
    );
}

#[test]
fn ordinary_expr() {
    assert_silent(
        Language::Expr,
        &[
            ("r = msg_yes_no().show(); if(r.ok) { 1; }", ""),
            ("f = file_open().show(); if(f) { 1; }", ""),
            ("d = none(); if(!d) { d = msg_yes_no(); }; d.show().ok", ""),
            ("a = array(1); while(v = a.pop()) { print(v); }", ""),
            ("a = array(2, 1); a.reverse(); a.sort(); a.pop(); a", ""),
            ("x > 0 && print('up'); x > 0 ? print('up') : 0; x", "x=1"),
            ("(a < b) == (b < a)", "a=1 b=2"),
            ("function max(v) { return v; } max(1)", ""),
            ("i = 0; while(i++ < 3); i", ""),
            ("7%-3 + 7 % -w + 7%w", "w=2"),
            ("w * 2 // in two passes", "w=1"),
            ("w * 2 // 2 passes", "w=1"),
        ],
    );
}

#[test]
fn ordinary_expreva() {
    assert_silent(
        Language::Expreva,
        &[
            ("a = 1 b = 2 a + b", ""),
            ("i = 0; i++ print(i) i", ""),
            (
                "xs = [1]; xs->push(2); xs->pop(); xs->map(print); max(xs)",
                "",
            ),
            (
                "[1.5]->map(round)->reduce(max, 0) + round(1.25, 1) + range(3)->size",
                "",
            ),
            ("-(a^2) + (-a)^2 + 1 - a^2 + -a^3", "a=2"),
            ("box = {length: 2}; box.length", ""),
            ("log = (a, b) => a; log(1, 2)", ""),
            ("f = (...rest) => rest; f(1, 2)", ""),
            ("a > 0 && print(a); a > 0 ? print(a) : nil; a", "a=1"),
        ],
    );
    assert_silent(Language::ExprevaTree, &[(r#"["^", -3, 2]"#, "")]);
}

#[test]
fn ordinary_complexpr() {
    assert_silent(
        Language::Complexpr,
        &[
            ("4/2 + 3.0/2 + 3//2 + n/2 + n * 3/2", "n=3"),
            ("let add = push([]); add(1); [1, 2] |> take(1) |> list", ""),
            (
                "let xs = [2, 1]; sort(xs); pop(xs); assert(true); next(xs); xs |: abs |> void; xs",
                "",
            ),
            ("fn push(x) { println(x); } push(2); 0", ""),
            ("1 < 2 == true", ""),
            ("5..*:-1 |> take(2) |> list", ""),
        ],
    );
    assert_silent(
        Language::Exprml,
        &[("{description: totals, eval: 1, where: []}", "")],
    );
}
