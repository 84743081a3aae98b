//! Whole programs.

use exprc::{Engine, ErrorKind, Inputs, Language, Permission, Source, Value};

use super::Printed;
use crate::support::Folder;

fn x(value: impl Into<Value>) -> Inputs {
    Inputs::new().with("x", value).unwrap()
}

#[test]
fn threads_share_one_script() {
    let source = Source::new(Language::Expr, "t = x; loop(100) { t = t + 1; }; t;");
    let script = &Engine::new().compile(&source.with_inputs(x(0))).unwrap();
    std::thread::scope(|scope| {
        for start in 0..8 {
            scope.spawn(move || {
                for _ in 0..20 {
                    let value = script.run().inputs(x(start)).value().unwrap();
                    assert_eq!(value, Value::Float(f64::from(start + 100)));
                }
            });
        }
    });
}

#[test]
fn a_run_refuses_inputs_that_were_not_compiled_for() {
    let source = Source::new(Language::Expr, "x;").with_inputs(x(1));
    let script = Engine::new().compile(&source).unwrap();
    for inputs in [x("text"), Inputs::new().with("y", 1).unwrap()] {
        assert_eq!(
            script.run().inputs(inputs).value().unwrap_err().kind(),
            ErrorKind::Usage
        );
    }
    assert!(Inputs::new().with("x", f64::NAN).is_err());
}

#[test]
fn an_error_has_its_kind_and_place_and_follows_what_was_printed() {
    let source = Source::new(Language::Expr, "print('é');\r\n'é' + 1 / x;").named("job");
    let script = Engine::new().compile(&source.with_inputs(x(0))).unwrap();
    let printed = Printed::default();
    let error = script.run().output(printed.clone()).finish().unwrap_err();
    assert_eq!(
        (error.kind(), error.message()),
        (ErrorKind::Run, "division by zero")
    );
    assert_eq!(error.place().unwrap().to_string(), "job:2:9");
    assert_eq!(printed.take(), "é\n");
}

#[test]
fn an_engine_starts_closed() {
    let folder = Folder::new()
        .with("a.expr", "include 'b.expr';")
        .with("b.expr", "7;");
    let source = Source::read(folder.path().join("a.expr")).unwrap();
    let refusal = Engine::new()
        .allow(Permission::Files)
        .compile(&source)
        .unwrap_err();
    assert!(refusal.to_string().contains("sandbox"), "{refusal}");
    let script = Engine::new()
        .allow(Permission::Includes)
        .compile(&source)
        .unwrap();
    assert_eq!(script.run().value().unwrap(), Value::Float(7.0));
}

#[test]
fn runaway_recursion_is_an_error_on_a_small_stack() {
    let run = || {
        let source = Source::new(
            Language::Expr,
            "function D(n) { return D(n + 1) + 1; } D(0);",
        );
        Engine::new().compile(&source)?.run().finish()
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(run);
    let error = thread.unwrap().join().unwrap().unwrap_err();
    assert!(error.message().contains("nested too deeply"), "{error}");
}
