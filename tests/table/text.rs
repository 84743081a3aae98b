//! Formulas that read text, and text in results.

use super::{answer, column, refusal};

const ORDERS: &str = "kind|code|base\nrush|00417|10\nslow|B-2|20\n";

#[test]
fn a_column_that_is_used_as_text_is_read_as_text() {
    for (language, formula, expected) in [
        ("expr", "kind == 'rush' ? base * 2 : base", "20/20"),
        ("expr", "'P-' + code", "P-00417/P-B-2"),
        (
            "expr",
            "code + ':' + kind + (base + 1)",
            "00417:rush11/B-2:slow21",
        ),
        ("expr", "kind.to_upper() + code", "RUSH00417/SLOWB-2"),
        ("expr", "code.length() + base", "15/23"),
        ("expr", "kind.left(base / 10)", "r/sl"),
        ("expr", "code.at(0) == 'B'", "0/1"),
        ("expr", "code.split('-').first() + kind", "00417rush/Bslow"),
        ("expr", "'rush hour'.contains(kind)", "1/0"),
        ("expr", "array('00417', 'x').contains(code)", "1/0"),
        (
            "expr",
            "map('rush', 3, 'slow', 1).get(kind) * base",
            "30/20",
        ),
        ("expr", "format('%s=%d', kind, base)", "rush=10/slow=20"),
        ("expr", "str(code, kind)", "00417rush/B-2slow"),
        ("expr", "array(code, kind).join('.')", "00417.rush/B-2.slow"),
        ("expr", "t = code; t += '!'; t", "00417!/B-2!"),
        (
            "expr",
            "function tag(x) { return '#' + x; } tag(code)",
            "#00417/#B-2",
        ),
        ("expr", "base > 10 ? kind : 'none'", "none/slow"),
        (
            "complexpr",
            r#"kind == "rush" && base * 2 || base"#,
            "20/20",
        ),
        ("complexpr", r#""P-" + code"#, "P-00417/P-B-2"),
        (
            "complexpr",
            r#"kind + ":" + str(base / 4)"#,
            "rush:2.5/slow:5",
        ),
        ("complexpr", "len(code) + base", "15/23"),
        ("complexpr", "let n = 0; for c in code { n += 1; } n", "5/3"),
        (
            "expreva",
            "kind->map(c => c + c)->join('')",
            "rruusshh/ssllooww",
        ),
        ("complexpr", "code[0] == 'B'", "0/1"),
        ("complexpr", r#"kind < "s""#, "1/0"),
        (
            "complexpr",
            r#"let r = {"rush": 3, "slow": 1}; r[kind] * base"#,
            "30/20",
        ),
        (
            "complexpr",
            r#"fn tag(x) ("P" + x) tag(code)"#,
            "P00417/PB-2",
        ),
        ("expreva", "kind == 'rush' ? base * 2 : base", "20/20"),
        ("expreva", "'P-' + code", "P-00417/P-B-2"),
        ("expreva", "code->size + base", "15/23"),
        ("expreva", "kind->slice(0, 2) + code", "ru00417/slB-2"),
        ("expreva", "code->search('-')", "-1/1"),
        ("expreva", "[code, kind]->join('.')", "00417.rush/B-2.slow"),
        (
            "expreva",
            "r = { rush: 3, slow: 1 }; r.(kind) * base",
            "30/20",
        ),
        ("expreva", "tag = x => '#' + x; tag(code)", "#00417/#B-2"),
        (
            "expreva-tree",
            r#"["+", ["expr", "P-"], "code"]"#,
            "P-00417/P-B-2",
        ),
        ("exprml", "cat: ['`P-`', $code]", "P-00417/P-B-2"),
        ("exprml", "add: [{len: $code}, $base]", "15/23"),
        ("exprml", "{get: 0, from: $code}", "0/B"),
        (
            "exprml",
            "{get: $kind, from: {json: {rush: 3, slow: 1}}}",
            "3/1",
        ),
        (
            "exprml",
            "{where: [$c: $code], eval: {eq: [$c, '`00417`']}}",
            "1/0",
        ),
    ] {
        assert_eq!(
            column(language, formula, &[], ORDERS),
            expected,
            "{formula}"
        );
    }
    assert_eq!(
        column("expr", "k == 'a b'", &[], "k\n\" a b\" \na b\0\0\n"),
        "1/1"
    );
    let wanted = ["--set", "wanted=B-2"];
    assert_eq!(column("expr", "code == wanted", &wanted, ORDERS), "0/1");
    assert_eq!(
        column("complexpr", "g == 'A'", &[], "g\nA\nB\nAA\n"),
        "1/0/0"
    );
}

#[test]
fn text_is_kept_out_of_arithmetic() {
    for (language, formula) in [
        ("expr", "a + b"),
        ("expr", "b == 3"),
        ("expr", "b == 'n/a' ? 0 : a + b"),
        ("expr", "def(b, 0) + a"),
        ("expr", "array(1, 2).contains(b)"),
        ("expr", "function twice(x) { return x + x; } twice(b)"),
        ("complexpr", "b * 2"),
        ("expreva", "b > 3"),
        ("expreva", "b ? 1 : 2"),
        ("expreva", "(a > 0 ? b : 0) + 1"),
        ("expreva", "[a, b]->reduce((x, y) => x + y)"),
        ("expreva", "[1, 2]->map(x => b)->reduce((x, y) => x + y)"),
        ("expreva", "[1, 2]->reduce((x, y) => x + b)"),
        ("expreva", "o = { n: b }; o.n + 1"),
        ("exprml", "eq: [$b, 3]"),
    ] {
        let message = refusal(
            &[&format!("y = {formula}"), "--lang", language],
            "a,b\n1,four\n",
        );
        assert!(
            message.contains("`four` is not a number"),
            "{formula}: {message}"
        );
    }
    let data = "a|b\n1|n/a\n1|2\n";
    assert_eq!(column("expr", "b == 'n/a' ? 0 : a + b", &[], data), "0/3");
    assert_eq!(
        column("expr", "b.is_string() ? 0 : a + b", &[], data),
        "0/3"
    );
}

/// The analysis merges the values of a variable, a list or a parameter, text among them.
#[test]
fn a_number_that_only_meets_text_stays_a_number() {
    for (language, formula) in [
        ("expr", "(a > 9 ? 'many' : b) + 2"),
        ("expr", "t = 'ab'; n = t.length(); t = b; t + n"),
        ("expr", "r = array('ab', b); r.get(0).length() + r.get(1)"),
        (
            "expr",
            "m = array(array(a, b)); m.get(0).get(0) + m.get(0).get(1)",
        ),
        (
            "expr",
            "function id(x) { return x; } id('ab').length() + id(b)",
        ),
        ("expr", "array(a, b).size() + b"),
        ("complexpr", "let m = [[a], [b]]; m[0][0] + m[1][0]"),
        ("complexpr", "let t = 0; for x in [a, b] { t += x; } t"),
        ("expreva", "m = [[a], [b]]; (m.0).0 + (m.1).0"),
        ("expreva", "[a]->join([b])->reduce((x, y) => x + y)"),
        ("expreva", "[a, b]->map(x => x)->reduce((x, y) => x + y)"),
        (
            "exprml",
            "add: [$a, {get: 0, from: {get: 0, from: {arr: [arr: [$b]]}}}]",
        ),
    ] {
        assert_eq!(
            column(language, formula, &[], "a|b\n2|3.0\n"),
            "5",
            "{formula}"
        );
    }
}

#[test]
fn an_option_says_what_the_formula_does_not() {
    let data = "a|b\n007|7\nx|y\n";
    assert!(refusal(&["y = a + b"], data).contains("--text"));
    for option in ["a", "A", "#2"] {
        assert_eq!(
            column("expr", "a + b", &["--text", option], data),
            "0077/xy"
        );
    }
    assert_eq!(column("expr", "a == b", &["--text", "a"], data), "0/0");
    assert_eq!(column("expr", "a", &["--text", "a"], data), "007/x");
}

#[test]
fn a_later_formula_reads_the_text_of_an_earlier_one() {
    let formulas = [
        "n = code.right(2)",
        "t = n + '!'",
        "m = n * 2",
        "k = m.length()",
    ];
    assert_eq!(
        answer(&formulas, "code\nA07\n"),
        "code,n,t,m,k\nA07,07,07!,14,2\n"
    );
}

#[test]
fn text_never_becomes_a_live_formula() {
    let formula = r#"t = array('=1+' + x, '+a', '-a', ' @a', '-2.5', 'a;=b', 'say "hi"').get(x)"#;
    let expected =
        "x,t\n0,'=1+0\n1,'+a\n2,'-a\n3,' @a\n4,-2.5\n5,\"a;'=b\"\n6,\"say \"\"hi\"\"\"\n7,\n";
    assert_eq!(answer(&[formula], "x\n0\n1\n2\n3\n4\n5\n6\n7\n"), expected);
    let mixed = ["t = x > 1 ? 'big' : x", "u = '=' + x", "@v = 1"];
    assert_eq!(
        answer(&mixed, "x\n1\n2\n"),
        "x,t,u,'@v\n1,1,'=1,1\n2,big,'=2,1\n"
    );
}

#[test]
fn a_result_stays_text_under_every_usual_delimiter() {
    let texts = [
        "=1+1",
        "x,=1+1,y",
        "x;+A1",
        "x\t@A1",
        "x| -A1",
        "x\n=A1",
        "x,\"=A1\"",
        "a,;=A1",
    ];
    let delimiters = [',', ';', '\t', '|'];
    for own in delimiters {
        for text in texts {
            let data = format!("n{own}note\n1{own}\"{}\"\n", text.replace('"', "\"\""));
            for formula in ["note = note", "note = note + ''", "note = note.trim()"] {
                let answer = answer(&[formula], &data);
                for other in delimiters.into_iter().filter(|it| *it != own) {
                    let mut cells = answer.split([other, '\n']);
                    let is_live = |it: &str| {
                        it.trim_matches([' ', '"'])
                            .starts_with(['=', '+', '-', '@'])
                    };
                    assert!(!cells.any(is_live), "{answer:?} at {other:?}");
                }
            }
        }
    }
    assert_eq!(
        answer(&["t = note"], "n;note\n1;=A1\n2;x,=1+1,y\n3;a, -5, b-c\n"),
        "n;note;t\n1;=A1;'=A1\n2;x,=1+1,y;\"x,'=1+1,y\"\n3;a, -5, b-c;\"a, -5, b-c\"\n"
    );
}
