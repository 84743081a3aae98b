//! The name in a `Value::Function` calls that very function, or none.

use exprc::{Engine, Language, Session, Value};

use super::in_sessions;

/// Gives the name that the host saw during the call.
fn engine() -> Engine {
    Engine::new().function("name_of", |function: Value| match function {
        Value::Function(name) => name,
        other => panic!("{other:?}"),
    })
}

/// The name of the function that `text` gives, both as a result and as an argument.
fn name(session: &mut Session, text: &str) -> String {
    let Value::Function(name) = session.eval(text).unwrap() else {
        panic!("{text} is no function")
    };
    let passed = session.eval(&format!("name_of({text})")).unwrap();
    assert_eq!(passed.as_str(), Some(&*name));
    name
}

#[test]
fn a_namesake_of_a_global_function_is_refused() {
    for (language, earlier, definitions, namesakes) in [
        (
            Language::Expr,
            "function Click() { return 3; } old = Click;",
            "function Click() { return 1; } class B() { function Click() { return 2; } } b = B();",
            &["b.Click", "old"][..],
        ),
        (
            Language::Complexpr,
            "fn Click() { return 3; } let old = Click;",
            "fn Click() { return 1; } fn make(n) { fn Click() { return n; } return Click; }",
            &["make(2)", "old"],
        ),
        (
            Language::Expreva,
            "Click = () => 3; old = Click",
            "Click = () => 1",
            &["old"],
        ),
    ] {
        in_sessions(&engine(), language, |session| {
            session.eval(earlier).unwrap();
            session.eval(definitions).unwrap();
            for text in namesakes {
                let name = name(session, text);
                assert_eq!(name, "<Click>", "{language} {text}");
                let error = session.call(&name, &[]).unwrap_err();
                assert!(error.message().contains("cannot be called by name"));
            }
            assert_eq!(name(session, "Click"), "Click");
            assert_eq!(session.call("Click", &[]).unwrap().as_i64(), Some(1));
            assert_eq!(session.call("old", &[]).unwrap().as_i64(), Some(3));
        });
    }
}

#[test]
fn a_function_in_a_namespace_has_its_whole_name() {
    in_sessions(&engine(), Language::Expr, |session| {
        session.eval("function Click() { return 1; }").unwrap();
        session.eval("function ui::Click() { return 2; }").unwrap();
        let name = name(session, "ui::Click");
        assert_eq!(session.call(&name, &[]).unwrap(), 2.0.into());
    });
}

#[test]
fn a_function_of_the_library_keeps_its_name_until_that_is_taken() {
    for (language, keep, replace) in [
        (
            Language::Complexpr,
            "let kept = abs;",
            "fn abs(x) { return 0; }",
        ),
        (Language::Expreva, "kept = abs", "abs = x => 0"),
    ] {
        in_sessions(&engine(), language, |session| {
            session.eval(keep).unwrap();
            assert_eq!(name(session, "kept"), "abs");
            session.eval(replace).unwrap();
            assert_eq!(name(session, "kept"), "<abs>");
        });
    }
}
