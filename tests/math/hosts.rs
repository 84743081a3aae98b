//! `math` in a Rust program, and in a C program.

use exprc::{Engine, Language, Source, Value};

#[test]
fn a_constant_is_never_free_but_a_variable_hides_it() {
    let (engine, source) = (Engine::new(), Source::new(Language::Math, "k = 2; k e x"));
    assert_eq!(engine.free_variables(&source).unwrap(), ["x"]);
    let formula = engine.formula(&source, &["e", "x"]).unwrap();
    assert_eq!(formula.call(&[3.0, 5.0]).unwrap(), 30.0);
}

#[test]
fn a_function_of_the_host_hides_the_library_but_not_from_a_prefix() {
    let engine = Engine::new()
        .pure_function("sqrt", |x: f64| -x)
        .function("label", |_: f64| "text");
    let mut session = engine.session(Language::Math);
    let value = session.eval("2 sqrt(9) + np.sqrt(16)").unwrap();
    assert_eq!(value, Value::Float(-14.0));
    let error = session.eval("label(1)").unwrap_err();
    assert!(error.message().contains("`label` is text"), "{error}");
}

#[test]
fn a_session_takes_values_and_calls() {
    let mut session = Engine::new().session(Language::Math);
    session.set("on", true).unwrap();
    session.set("rate", 3.0).unwrap();
    session.eval("cost(n) = on & (n > 0) ? rate n : 0").unwrap();
    let cost = session.call("cost", &[Value::Float(2.0)]).unwrap();
    assert_eq!(cost, Value::Float(6.0));
    assert_eq!(session.definitions(), ["cost"]);
}

#[cfg(feature = "link")]
#[test]
fn a_library_needs_no_last_expression() {
    let main = r#"#include <stdio.h>
        #include "f.h"
        int main(void) { printf("%g %g %g", fall(3), both(1, 2), both(1, 0)); }"#;
    let folder = crate::support::Folder::new()
        .with("f.math", "g = 10; fall(t) = g t^2 / 2; both(a, b) = a & b")
        .with("main.c", main);
    let built = folder.exprc(&["build", "f.math", "--emit", "lib", "-o", "f.o"]);
    assert_eq!((built.status, built.stderr.as_str()), (0, ""));
    folder.succeed("cc", &["main.c", "f.o", "-lm", "-o", "main"]);
    assert_eq!(folder.succeed(folder.path().join("main"), &[]), "45 1 0");
}
