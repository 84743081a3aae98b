//! Evaluations in one session: earlier code must see what later code declares.

use exprc::{Engine, Language, Value};

/// Evaluates each entry, in both modes, and compares the text of its value or its error.
fn converse(entries: &[(&str, &str)]) {
    for optimise in [true, false] {
        let mut session = Engine::new().optimise(optimise).session(Language::Expr);
        for (entry, wanted) in entries {
            let found = match session.eval(entry) {
                Ok(Value::Nil) => String::new(),
                Ok(Value::Float(number)) => number.to_string(),
                Ok(Value::String(text)) => text,
                Ok(other) => format!("{other:?}"),
                Err(error) => error.to_string().lines().next().unwrap().to_owned(),
            };
            let agrees = found == *wanted || found.contains(wanted) && wanted.contains(' ');
            assert!(agrees, "{entry} gave {found:?}, not {wanted:?}");
        }
    }
}

#[test]
fn functions_can_be_declared_late_and_replaced() {
    converse(&[
        ("function Outer(x) { Inner(x) + sqrt(4); }", ""),
        ("Outer(1)", "there is no function `Inner`"),
        ("function Inner(x) { x * 10; }", ""),
        ("kept = Inner; Outer(1)", "12"),
        ("function Inner(x) { x * 100; } function sqrt(x) { 0; }", ""),
        ("Outer(1) + kept(1)", "110"),
        ("function Inner() { }", ""),
        ("Outer(1)", "`Inner` takes 0 arguments"),
        ("function N::F() { G(); } function G() { 1; } N::F()", "1"),
        ("function N::G() { 2; } N::F()", "2"),
    ]);
}

#[test]
fn old_functions_see_new_classes_and_old_instances_keep_theirs() {
    converse(&[
        ("function Area(shape) { shape.size() * shape.Scale; }", ""),
        ("class A() { Scale = 2; function size() { 3; } }", ""),
        ("a = A(); bound = a.size; Area(a)", "6"),
        (
            "class A() { Scale = 5; function size() { 7; } function to_string() { 'new'; } }",
            "",
        ),
        ("Area(a) + Area(A()) + bound()", "44"),
        ("str(a, A(), bound == a.size)", "<A>new1"),
    ]);
}

#[test]
fn the_session_object_and_timers_reach_later_variables() {
    converse(&[
        ("function Names() { session.list_variables(); }", ""),
        ("b = 1; a = 'x'; Names()", "a\nb"),
        ("session.create('other'); a", ""),
        ("session.leave(); a + session.list_functions()", "xNames"),
        (
            "function Tick(n) { b += n; } function Start() { timer(Tick).start(1, 2); }",
            "",
        ),
        ("Start()", "1"),
        ("b", "4"),
    ]);
}

#[test]
fn functions_are_not_listed_as_variables() {
    let mut session = Engine::new().session(Language::Expr);
    session
        .eval("function F() { unset; } x = F; y = 1;")
        .unwrap();
    assert_eq!(session.variables(), ["x", "y"]);
}
