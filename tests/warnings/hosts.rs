//! Warnings as a host gets them.

use std::cell::RefCell;
use std::rc::Rc;

use exprc::{Emit, Engine, ErrorKind, Language, Source, Target, Value};

use super::names;

#[test]
fn a_formula_keeps_its_new_warnings_and_refuses_what_it_refused() {
    let formula = |engine: Engine, text| engine.formula(&Source::new(Language::Expr, text), &["x"]);
    let square = formula(Engine::new(), "x^2").unwrap();
    assert_eq!(square.call(&[3.0]).unwrap(), 1.0);
    let [warning] = square.warnings() else {
        panic!("{:?}", square.warnings());
    };
    assert_eq!(warning.name(), Some("xor-as-power"));
    assert_eq!(warning.labels()[0].place.bytes, 1..2);
    assert_eq!(warning.hint(), Some("for a power, write `x**2`"));

    let denied = formula(Engine::new().deny_warnings(true), "x^2").unwrap_err();
    assert_eq!(denied.kind(), ErrorKind::Compile);
    assert_eq!(names(denied.diagnostics()), ["xor-as-power"]);
    let lenient = || Engine::new().allow_warning("all");
    assert!(formula(lenient(), "x^2").unwrap().warnings().is_empty());
    for refused in [
        "x > 0 ? x : sqrt(x, 2)",
        "def(y, x)",
        "x > 0 ? x : sqrtt(x)",
    ] {
        assert!(formula(lenient(), refused).is_err(), "{refused}");
    }
}

#[test]
fn a_called_name_is_no_free_variable() {
    for language in [Language::Expr, Language::Complexpr, Language::Expreva] {
        let free = Engine::new().free_variables(&Source::new(language, "sinn(x) * y"));
        assert_eq!(free.unwrap(), ["x", "y"], "{language}");
    }
}

#[test]
fn an_artifact_has_the_warnings_of_its_source() {
    let source = Source::new(Language::Expr, "function Square(x) { return x^2; }");
    for emit in [Emit::Tree, Emit::Ir, Emit::Object, Emit::LibraryObject] {
        let build = |engine: Engine| engine.build(&source, emit, &Target::default());
        assert_eq!(
            names(build(Engine::new()).unwrap().warnings()),
            ["xor-as-power"]
        );
        assert!(build(Engine::new().deny_warnings(true)).is_err());
    }
}

#[test]
fn a_session_knows_what_earlier_evaluations_defined() {
    let mut session = Engine::new().session(Language::Expr);
    session.set("scale", 2.0).unwrap();
    let mut warned = |text| {
        session.eval(text).unwrap();
        names(session.warnings())
    };
    for silent in [
        "function Start() { total = scale * later; }",
        "function Lib::sqrt(a, b) { return a; } function max(a) { return a; }",
        "later = 3; Start(); total",
        "Lib::sqrt(1, 2); Start",
    ] {
        assert_eq!(warned(silent), [""; 0], "{silent}");
    }
    for _ in 0..2 {
        assert_eq!(warned("totl"), ["unassigned-name"]);
    }
    assert_eq!(
        warned("function Twice() { return 2 * totl; }"),
        ["unassigned-name"]
    );
}

#[test]
fn a_session_knows_each_kind_of_declaration() {
    let mut session = Engine::new().session(Language::Complexpr);
    session
        .eval("struct A { v } let unset; for i: 0..2 { } if true let z = 1; 5")
        .unwrap();
    session.eval("[A~{1}, unset, i, z, _]").unwrap();
    assert_eq!(names(session.warnings()), [""; 0]);
}

#[test]
fn a_session_reports_before_it_runs_and_runs_nothing_that_is_denied() {
    let mut session = Engine::new().session(Language::Expreva);
    let reported = Rc::new(RefCell::new(Vec::new()));
    let log = reported.clone();
    session.on_warning(move |warning| log.borrow_mut().push(warning.clone()));
    session.eval("x = -3^2; nil()").unwrap_err();
    assert_eq!(names(&reported.borrow()), ["negated-base"]);

    let mut strict = Engine::new().deny_warnings(true).session(Language::Expr);
    strict.eval("x = 1").unwrap();
    strict.eval("x = 3^2").unwrap_err();
    assert_eq!(strict.get("x").unwrap(), Value::Float(1.0));
}
