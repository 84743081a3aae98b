//! Each mistake draws its warning, and following the hints gives the program that was meant.

use exprc::{Engine, Language};

use super::{entry, names, warnings};
use crate::support::{Folder, finish, fixed};

fn shown(language: Language, text: &str, settings: &str, stdin: &str) -> String {
    let mut words = vec!["eval", "--deny-warnings", "--lang", language.name(), text];
    words.extend(settings.split_whitespace().flat_map(|it| ["--set", it]));
    let ran = finish(&mut Folder::new().exprc_command(&words), stdin);
    assert_eq!(ran.status, 0, "{text}\n{}", ran.stderr);
    ran.stdout.trim_end().to_owned()
}

/// `text` after the first fix of each of its warnings, which all have the name `lint`.
fn mended(language: Language, lint: &str, text: &str, settings: &str) -> String {
    let found = warnings(language, text, settings);
    assert!(!found.is_empty(), "no warning for {text}");
    assert_eq!(names(&found), vec![lint; found.len()], "{text}");
    let apply = |text: String, warning: &exprc::Diagnostic| {
        let fix = warning.fixes().first();
        fixed(&text, fix.unwrap_or_else(|| panic!("no fix in {warning}")))
    };
    found.iter().rev().fold(text.to_owned(), apply)
}

/// Each row is a mistake, its inputs, and what it shows once it is mended.
fn assert_mended(language: Language, lint: &str, rows: &[(&str, &str, &str)]) {
    for (text, settings, meant) in rows {
        let mended = mended(language, lint, text, settings);
        assert_eq!(
            shown(language, &mended, settings, "n\n"),
            *meant,
            "{text} became {mended}"
        );
    }
}

#[test]
fn a_caret_becomes_a_power() {
    assert_mended(
        Language::Expr,
        "xor-as-power",
        &[
            ("round(mass / height^2, 1)", "mass=70 height=1.8", "21.6"),
            ("sqrt(a^2 + b ^ 2)", "a=3 b=4", "5"),
            ("a ^ b", "a=3 b=4", "81"),
            ("(a + 1)^(b - 2)", "a=3 b=4", "16"),
            ("2^n - 1", "n=5", "31"),
            ("10 ^ (db / 20)", "db=40", "100"),
            ("x^0.5", "x=9", "3"),
            ("x^(1/2)", "x=9", "3"),
            ("x^-1", "x=4", "0.25"),
            ("-x^2", "x=4", "-16"),
            ("e()^0", "", "1"),
            ("p * (1 + r)^n", "p=1 r=1 n=4", "16"),
            ("p * (1 + r)^360 > 0", "p=1 r=0", "1"),
            ("3*x^2 + 2*x^1 + 5*x^0", "x=2", "21"),
            ("x^16", "x=2", "65536"),
            ("bit_diameter^2", "bit_diameter=3", "9"),
            ("3 * key^2 / 4", "key=2", "3"),
            ("2 ^ bits", "bits=8", "256"),
            ("a^b^c", "a=2 b=2 c=2", "16"),
            ("x = x^2; x", "x=3", "9"),
            (
                "t = 0; for(i = 0; i < 4; i++) { if(i & 1) { t += i^2; }; }; t",
                "",
                "10",
            ),
            ("(a > 0) & (b > 0) ? a^b : 0", "a=2 b=3", "8"),
        ],
    );
}

#[test]
fn exprs_conditions_test_what_was_meant() {
    let language = Language::Expr;
    assert_mended(
        language,
        "object-as-condition",
        &[
            ("if(msg_yes_no().show()) { 'M3'; } else { 'M5'; }", "", "M5"),
            (
                "d = msg_ok_cancel().title('Go?'); r = d.show(); !r",
                "",
                "1",
            ),
            (
                "function Ask() { return msg_yes_no().show(); } Ask() ? 1 : 2",
                "",
                "2",
            ),
            ("msg_yes_no().message('Go?') && 1", "", "0"),
            ("msg_yes_no().show() == 0", "", "1"),
            (
                "image_data().load('missing.png') ? 'read' : 'unread'",
                "",
                "unread",
            ),
            ("function Ready() { return 0; } Ready ? 1 : 2", "", "2"),
        ],
    );
    assert_mended(language, "bit-precedence", &[("x & 1 == 0", "x=6", "1")]);
    assert_mended(
        language,
        "empty-if",
        &[("t = 1; if(t > 5); { t = 2; } t", "", "1")],
    );
    assert_mended(
        language,
        "assignment-as-condition",
        &[("t = 2; if(t = 5) { 10; } else { t; }", "", "2")],
    );
    assert_mended(
        language,
        "chained-comparison",
        &[("0 < x + 1 <= 10", "x=50", "0")],
    );
    assert_mended(
        language,
        "literal-in-logic",
        &[
            ("x == 1 || 2", "x=7", "0"),
            ("x == 1 || x == 2 || 5", "x=7", "0"),
            ("x || 5", "x=7", "7"),
        ],
    );
}

#[test]
fn exprs_discarded_values_are_kept() {
    assert_mended(
        Language::Expr,
        "discarded-value",
        &[
            ("s = ' a '; s.trim(); s + '!'", "", "a!"),
            ("x = 1; x == 3; x", "", "3"),
            ("x = 1; loop(2) { x + 2; }; x", "", "5"),
            ("x = 1.6; round(x); x", "", "2"),
            ("a = array(1); a.clear; a.size()", "", "0"),
            ("function Home() { z = 5; } Home; z", "", "5"),
        ],
    );
}

#[test]
fn misspelt_names_are_respelt() {
    assert_mended(
        Language::Expr,
        "unassigned-name",
        &[
            ("depth = 3; dpeth", "", "3"),
            ("function F(width) { return widht; } F(2)", "", "2"),
            ("round(2 * pi * r)", "r=1", "6"),
            ("round(PI)", "", "3"),
        ],
    );
    assert_mended(
        Language::Expreva,
        "unassigned-name",
        &[("total = 3; totl + 1", "", "4")],
    );
    for (language, text) in [
        (Language::Expr, "sqrtt(16)"),
        (Language::Complexpr, "let side = 4; sdie"),
        (Language::Expreva, "sqrtt(16)"),
        (Language::Exprml, "{eval: $sdie, where: [$side: 4]}"),
    ] {
        assert_mended(language, "failing-operation", &[(text, "", "4")]);
    }
    assert_mended(
        Language::Exprml,
        "misspelt-where",
        &[("{eval: 1, wher: [$x: 2]}", "", "1")],
    );
}

#[test]
fn exprevas_statements_become_one_expression() {
    let language = Language::Expreva;
    assert_mended(
        language,
        "discarded-value",
        &[
            ("a--b", "a=5 b=2", "7"),
            ("y = 2 * a -- b; y", "a=5 b=2", "12"),
            ("a++b", "a=5 b=2", "7"),
            ("0.5 a b", "a=3 b=4", "6"),
            ("2 sqrt(a)", "a=9", "6"),
            ("(a + 1) b", "a=3 b=4", "16"),
            ("f = b => 2 b; b = 1; f(4)", "", "8"),
            ("sqrt a", "a=9", "3"),
            ("v = [4, 5]; v[1] + 1", "", "6"),
            ("v = [4, 5]; x = v[0]; x", "", "4"),
            ("[4 5]", "", "[4, 5]"),
            ("x = 1; x == 3; x", "", "3"),
        ],
    );
    assert_mended(
        language,
        "ignored-argument",
        &[("log(100, 10)", "", "2"), ("round(log(81, 3))", "", "4")],
    );
    assert_mended(
        language,
        "length-member",
        &[
            ("xs = range(3); xs.length + 1", "", "4"),
            ("xs.size", "xs=[1]", "1"),
        ],
    );
    assert_mended(
        language,
        "chained-comparison",
        &[("0 < x < 10", "x=50", "false")],
    );
    assert_mended(
        language,
        "literal-in-logic",
        &[
            ("n || 'none'", "n=\"\"", "none"),
            ("x == 1 || x == 2 || 5", "x=7", "false"),
        ],
    );
    assert_mended(
        language,
        "assignment-as-condition",
        &[("x = 1; (x = 2) ? 5 : x", "", "1")],
    );
}

#[test]
fn a_negated_base_gets_both_bracketings() {
    for language in [Language::Expreva, Language::Complexpr] {
        for text in ["1 + -a^2", "1 + -3 ^ 2 + 0 * a", "1 + -(a + 0)^2"] {
            let found = warnings(language, text, "a=3");
            assert_eq!(names(&found), ["negated-base"], "{text}");
            let value = |fix| shown(language, &fixed(text, fix), "a=3", "");
            assert_eq!(
                Vec::from_iter(found[0].fixes().iter().map(value)),
                ["-8", "10"]
            );
        }
    }
}

#[test]
fn a_percentage_becomes_a_fraction() {
    let rows = [
        ("a * 25% - b", "a=10 b=2", "0.5"),
        ("a*12.5%-b", "a=20 b=2", "0.5"),
    ];
    for language in [Language::Expr, Language::Complexpr, Language::Expreva] {
        assert_mended(language, "percent-as-remainder", &rows);
    }
}

#[test]
fn a_spreadsheets_test_compares() {
    let rows = [
        ("x = 1; (x = 2) * 5", "", "0"),
        ("x = 1; (x = 2) ? 5 : 7", "", "7"),
    ];
    for language in [Language::Expr, Language::Expreva] {
        assert_mended(language, "assignment-as-condition", &rows);
    }
}

#[test]
fn complexprs_mistakes_are_mended() {
    let language = Language::Complexpr;
    assert_mended(
        language,
        "integer-division",
        &[
            ("3/2 * a", "a=3", "4.5"),
            ("a^(1/2)", "a=6.25", "2.5"),
            ("(1 + 2)/(2 * 2)", "", "0.75"),
            ("-2*3/4", "", "-1.5"),
        ],
    );
    assert_mended(
        language,
        "descending-range",
        &[
            ("list(3..0:-1)", "", "[3, 2, 1]"),
            ("list(2..=0:-1)", "", "[2, 1, 0]"),
        ],
    );
    assert_mended(
        language,
        "discarded-value",
        &[
            ("fn f(x) { x + 1; } f(1)", "", "2"),
            ("let xs = [1, 2]; rev(xs); xs", "", "[2, 1]"),
            ("let x = 1; x == 3; x", "", "3"),
        ],
    );
    assert_mended(
        language,
        "chained-comparison",
        &[("a == a == a", "a=2", "true")],
    );
    assert_mended(
        language,
        "assignment-as-condition",
        &[("let x = 1; if x = 2 { x = 5; } x", "", "1")],
    );
}

/// These hints describe a change, or quote a general form. Each row has a mistake, some of its
/// hint, the program that follows the hint, and what that shows.
#[test]
fn hints_without_a_fix_can_be_followed() {
    use Language::{Complexpr, Expr, Expreva, Exprml};
    #[rustfmt::skip]
    let rows = [
        (Expr, "w=7", "w // 2", "comment-as-division", "floor(a / b)", "floor(w / 2)", "3"),
        (Expreva, "w=7", "w // 2", "comment-as-division", "floor(a / b)", "floor(w / 2)", "3"),
        (Expr, "w=4", "w / max(w)", "extreme-of-one", "max(a, b)", "w / max(w, 8)", "0.5"),
        (Expreva, "w=4", "w / min(w)", "extreme-of-one", "min(a, b)", "w / min(w, 2)", "2"),
        (Expreva, "", "sqrt(9, 16)", "ignored-argument", "sqrt(x)", "sqrt(9)", "3"),
        (Expreva, "", "[1]->map(abs, 2)", "ignored-argument", "s->map(f)", "[1]->map(abs)", "[1]"),
        (Expreva, "", "f = x => x; f(1, 2)", "ignored-argument", "only 1", "f = x => x; f(1)", "1"),
        (Expreva, "", "atan2(1)", "missing-argument", "atan2(y, x)", "atan2(0, 1)", "0"),
        (Expreva, "v=[]", "push(v); v", "missing-argument", "list->push(x", "v->push(2); v", "[2]"),
        (Complexpr, "v=[]", "push(2); v", "missing-argument", "push(l, x)", "push(v, 2); v", "[2]"),
        (Complexpr, "v=[]", "v |> push; v", "missing-argument", "push(l, x)", "2 |> push(v); v", "[2]"),
        (Complexpr, "", "fn f(a, b) (a) f(1); 0", "missing-argument", "all 2", "fn f(a, b) (a) f(1, 2)", "1"),
        (Complexpr, "v=[1]", "v |: println; 0", "unused-pipeline", "|> list", "v |: abs |> list", "[1]"),
        (Expr, "d=10", "d = 3; d", "unread-input", "d = def(d, ...)", "d = def(d, 3); d", "10"),
        (Expreva, "d=10", "d = 3; d", "unread-input", "d = d == nil ? ... : d", "d = d == nil ? 3 : d; d", "10"),
        (Complexpr, "d=10", "let d = 3; d", "unread-input", "remove", "d", "10"),
        (Complexpr, "d=10", "d = 3; d", "unread-input", "remove", "d", "10"),
        (Exprml, "d=10", "{eval: $d, where: [$d: 3]}", "unread-input", "remove", "$d", "10"),
        (Exprml, "", "{arr: [1], where: []}", "ignored-key", "beside `eval`", "{eval: {arr: [1]}, where: []}", "[1]"),
        (Exprml, "", "{eval: {$f: {$x: 1, $y: 2}}, where: [$f($x): $x]}", "ignored-argument", "remove", "{eval: {$f: {$x: 1}}, where: [$f($x): $x]}", "1"),
    ];
    for (language, settings, mistake, lint, hint, mended, meant) in rows {
        let found = warnings(language, mistake, settings);
        assert_eq!(names(&found), [lint], "{mistake}");
        assert!(found[0].hint().unwrap().contains(hint), "{}", found[0]);
        assert_eq!(shown(language, mended, settings, ""), meant, "{mended}");
    }
}

#[test]
fn a_pasted_minus_is_not_taken_for_a_factor() {
    let found = warnings(Language::Expreva, "5 − 2", "");
    assert_eq!(names(&found), ["unassigned-name"]);
    assert!(found[0].hint().unwrap().contains("U+2212"));
}

#[test]
fn a_warning_changes_no_result() {
    let source = entry(Language::Expr, "mass / height^2", "mass=70 height=1.8");
    let script = Engine::new().compile(&source).unwrap();
    assert_eq!(script.run().value().unwrap().as_f64(), Some(36.0));
}
