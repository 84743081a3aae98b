//! What is refused, and how.

use exprc::{Engine, ErrorKind, Language, Source};

use crate::support::{Folder, diagnostic, diagnostics, fixed, output};

/// Each can be read in two ways, and has a fix for each.
const AMBIGUOUS: [(&str, [f64; 2]); 10] = [
    ("1/2x", [2.0, 0.125]),
    ("6÷2(1+2)", [9.0, 1.0]),
    ("7 % 2x", [4.0, 7.0]),
    ("3^2x", [36.0, 6561.0]),
    ("3²x", [36.0, 6561.0]),
    ("2^-1 x", [2.0, 0.0625]),
    ("-2^2x", [-16.0, -256.0]),
    ("x / 2 x^2", [32.0, 0.125]),
    ("1 000", [0.0, 1000.0]),
    ("LOG(x - 3)", [0.0, 0.0]),
];

#[test]
fn each_fix_gives_one_of_the_readings() {
    let compile = |text: &str| Engine::new().formula(&Source::new(Language::Math, text), &["x"]);
    for (text, readings) in AMBIGUOUS {
        let error = compile(text).expect_err(text);
        let value = |fix| compile(&fixed(text, fix)).unwrap().call(&[4.0]).unwrap();
        let values: Vec<_> = error.diagnostics()[0].fixes().iter().map(value).collect();
        assert_eq!(values, readings, "{text}");
    }
}

#[test]
fn what_sources_read_differently() {
    insta::assert_snapshot!(diagnostics(
        "math",
        &[
            "1/2x",
            "e^2x",
            "1 000",
            "x = 1; x(y + 1)",
            "x = 1; x[0]",
            "sin x",
            "sin 2x",
            "sin^2(x)",
            "sin^-1(x)",
            "7 mod 2",
            "LOG(100)",
            "clamp(0, 1, 2)",
            "max(1)",
            "1 & 2",
            "true^2",
            "if(1 = 2, 3, 4)",
        ]
    ));
}

#[test]
fn habits_and_slips() {
    insta::assert_snapshot!(diagnostics(
        "math",
        &[
            "=SUM(1, 2)",
            "SUM(1; 2)",
            "AND(1, 2)",
            "1 AND 2",
            "2 * PI",
            "a := 2; a",
            "1,5",
            "1_000",
            "0x10",
            "5!",
            "|2|",
            "2⁴",
            "r = 1; 2πr",
            "sqrt - 1",
            "depth = 1; 2dpeth",
            "width",
            "a = 1\nb = 2\na",
            "a = b; b = 1; a",
            "f(x) = x",
            "f(a, b) = a & b; f(1, true)",
        ]
    ));
}

#[test]
fn only_a_sign_that_is_not_read_is_blamed_on_pasting() {
    for source in [
        "1 − 2 −",
        "2 × × 3",
        "6÷2(3)",
        "2−depth",
        "1≤\u{a0}depth",
        "2−√2",
    ] {
        let message = diagnostic("math", source);
        assert!(!message.contains("U+"), "{message}");
    }
    let warned = Folder::new().with("f.math", "2−depth");
    let warning = warned.exprc(&["check", "f.math"]).stderr;
    assert!(warning.contains("`depth`") && !warning.contains("U+"));
    for (source, code) in [("3 – 4", "2013"), ("1−3⋅4", "22C5"), ("5 ∗ 2", "2217")] {
        let message = diagnostic("math", source);
        assert!(message.contains(&format!("U+{code}")), "{message}");
    }
}

#[test]
fn length_has_no_limit_and_depth_has_one() {
    let sum = format!("x = 1; {}", ["x"; 12_000].join(" + "));
    assert_eq!(output("math", &sum), "12000\n");
    for opening in ["(", "-", "not ", "2^", "abs(", "0 ? 1 : "] {
        let source = Source::new(Language::Math, opening.repeat(20_000) + "1");
        let error = Engine::new().check(&source).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Compile);
        assert!(error.message().contains("nested more than"), "{opening}");
    }
}
