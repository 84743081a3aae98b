//! What a host of arrays declares of a formula, and learns of it.

use exprc::{Engine, Formula, Language, Reduction, Result, Source};

fn source(text: &str) -> Source {
    Source::new(Language::Math, text)
}

fn like_numexpr(text: &str) -> Result<Formula> {
    Engine::new().formula(&source(text).like_numexpr(), &["x"])
}

#[test]
fn a_declared_variable_is_a_boolean() {
    let compile = |text, booleans: &[&str]| {
        Engine::new().formula(&source(text).with_booleans(booleans), &["m", "x"])
    };
    let both = compile("~m & (x > 0)", &["m"]).unwrap();
    let results = [[0.0, 1.0], [1.0, 1.0], [7.0, 1.0]].map(|row| both.call(&row).unwrap());
    assert_eq!(results, [1.0, 0.0, 0.0]);
    assert!(both.is_boolean() && compile("m", &["m"]).unwrap().is_boolean());
    assert!(!compile("m", &[]).unwrap().is_boolean());
    assert!(!compile("m + m", &["m"]).unwrap().is_boolean());
    assert!(compile("~m", &[]).is_err() && compile("m^2", &["m"]).is_err());
}

#[test]
fn names_are_listed_before_their_types_are_known() {
    let text = source("not_(b) = ~b; e = 2; where(m, p, q) & not_(r) & (e tau > np.pi + tau)");
    let engine = Engine::new();
    assert_eq!(engine.free_variables(&text).unwrap(), ["m", "p", "q", "r"]);
    assert_eq!(engine.free_constants(&text).unwrap(), ["tau"]);
}

#[test]
fn numexpr_rounds_halves_to_even() {
    let at = |text, x| like_numexpr(text).unwrap().call(&[x]).unwrap();
    assert_eq!([at("round(x)", 2.5), at("round(x, 1)", 0.25)], [2.0, 0.2]);
    let usual = Engine::new().formula(&source("round(x)"), &["x"]).unwrap();
    assert_eq!(usual.call(&[2.5]).unwrap(), 3.0);
}

#[test]
fn numexpr_has_no_comment_that_python_reads_as_a_division() {
    let error = like_numexpr("# a // b\n`//` = 2; x // 2").unwrap_err();
    assert_eq!(error.place().map(|it| (it.line, it.column)), Some((2, 13)));
    assert!(like_numexpr("x / 2 # not x // 2").is_ok());
}

#[test]
fn only_an_outermost_call_of_one_argument_reduces() {
    for (text, reduction) in [
        ("y = 2x; (sum(y))", Some(Reduction::Sum)),
        ("np.prod(x)", Some(Reduction::Product)),
        ("min(x)", Some(Reduction::Min)),
        ("max(max(x, 0))", Some(Reduction::Max)),
        ("max(x, 0)", None),
        ("sum(t) = t; sum(x)", None),
    ] {
        assert_eq!(like_numexpr(text).unwrap().reduction(), reduction, "{text}");
    }
    for text in ["1 + sum(x)", "sum(sum(x))", "sum(x, 0)", "sum(x, -1)"] {
        assert!(like_numexpr(text).is_err(), "{text}");
    }
    assert!(Engine::new().formula(&source("sum(x)"), &["x"]).is_err());
}
