//! The host's functions, objects and hooks.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use exprc::{Emit, Engine, ErrorKind, Language, Object, Source, Target, Value};

use super::{in_sessions, number};

/// The languages whose calls are written `f(a, b)`.
const POSITIONAL: [Language; 3] = [Language::Expr, Language::Complexpr, Language::Expreva];

fn engine() -> Engine {
    Engine::new()
        .pure_function("mix(a, b)", |a: f64, b: f64| a * 10.0 + b)
        .function("label", |name: String, count: u8, unit: Option<String>| {
            format!("{count}{} {name}", unit.unwrap_or_default())
        })
        .function("number_in", |text: String| text.parse::<f64>())
        .function("boom", || -> f64 { panic!("no fuel") })
        .keyed_function("describe", |path, arguments| {
            format!("{path} {arguments:?}")
        })
}

#[test]
fn typed_functions_serve_every_language() {
    for language in POSITIONAL {
        in_sessions(&engine(), language, |session| {
            assert_eq!(number(session, "mix(1.5, 2.5) + mix(1, 2)"), 29.5);
            assert_eq!(
                session.eval("label(\"bolts\", 3, \"\")").unwrap(),
                "3 bolts".into()
            );
            assert_eq!(
                session.eval("label(\"oil\", 3, \"l\")").unwrap(),
                "3l oil".into()
            );
            assert_eq!(
                session.eval("describe(0.5)").unwrap(),
                " [(\"1\", Float(0.5))]".into()
            );
        });
    }
    in_sessions(&engine(), Language::Exprml, |session| {
        assert_eq!(number(session, "$mix: {$b: 2, $a: 1}"), 12.0);
        let described = session.eval("arr: [$describe: {$k: true}]").unwrap();
        assert_eq!(described, vec!["/arr/0 [(\"$k\", Bool(true))]"].into());
    });
}

#[test]
fn a_last_option_may_be_left_out_except_where_that_is_partial_application() {
    let eval = |language, text| engine().session(language).eval(text).unwrap();
    for language in [Language::Expr, Language::Expreva] {
        assert_eq!(eval(language, "label('bolts', 3)"), "3 bolts".into());
    }
    assert_eq!(
        eval(Language::Complexpr, "label(\"bolts\", 3)(nil)"),
        "3 bolts".into()
    );
}

#[test]
fn a_scripts_own_definition_comes_first() {
    let definitions = [
        "function mix(a, b) { return 7; }",
        "fn mix(a, b) (7)",
        "mix = (a, b) => 7",
    ];
    for (language, definition) in POSITIONAL.into_iter().zip(definitions) {
        in_sessions(&engine(), language, |session| {
            session.eval(definition).unwrap();
            assert_eq!(number(session, "mix(1, 2)"), 7.0);
        });
    }
}

#[test]
fn wrong_arguments_failures_and_panics_are_errors_at_the_call() {
    for language in POSITIONAL {
        in_sessions(&engine(), language, |session| {
            for (call, message) in [
                (
                    "mix(1, \"2\")",
                    "`mix` needs a number in argument 2, not a string",
                ),
                (
                    "label(\"a\", 256, \"\")",
                    "from 0 to 255 in argument 2, not 256",
                ),
                ("number_in(\"x\")", "invalid float literal"),
                ("boom()", "the host's `boom` panicked: no fuel"),
            ] {
                let error = session
                    .eval(&format!("\nmix(label(\"a\", 1, \"\"), {call})"))
                    .unwrap_err();
                assert!(error.message().ends_with(message), "{language}: {error}");
                assert_eq!(
                    (error.kind(), error.place().unwrap().line),
                    (ErrorKind::Run, 2)
                );
            }
            assert_eq!(number(session, "number_in(\"2.5\")"), 2.5);
        });
    }
}

#[test]
fn a_function_with_state_is_called_every_time() {
    let ticks = AtomicU32::new(1);
    let engine = Engine::new().function("tick", move || {
        f64::from(ticks.fetch_add(1, Ordering::Relaxed))
    });
    let script = engine
        .compile(&Source::new(Language::Expr, "tick() * 10 + tick();"))
        .unwrap();
    for wanted in [12.0, 34.0] {
        assert_eq!(script.run().value().unwrap(), Value::Float(wanted));
    }
}

#[test]
fn doubles_reach_a_numeric_function_unboxed() {
    let source = Source::new(Language::Expr, "loop(9) { print(mix(2, 0.5)); };");
    let built = engine()
        .build(&source, Emit::Ir, &Target::default())
        .unwrap();
    let ir = String::from_utf8_lossy(built.bytes());
    assert!(
        ir.contains("host_numeric_pure") && !ir.contains("host_call"),
        "{ir}"
    );
}

fn axis() -> Object {
    let position = Arc::new(Mutex::new(0.0));
    let [read, written, moved] = [(); 3].map(|()| position.clone());
    Object::new("axis")
        .property("position", move || *read.lock().unwrap())
        .setter("position", move |to: f64| *written.lock().unwrap() = to)
        .chaining_method("jog", move |by: f64| *moved.lock().unwrap() += by)
        .method("distance_of", |other: Object| {
            Some(*other.state::<Mutex<f64>>()?.lock().ok()?)
        })
        .with_state(position)
}

#[test]
fn objects_have_methods_and_properties() {
    for language in POSITIONAL {
        for name in ["controller", "spindle"] {
            let engine = Engine::new()
                .object(name, axis())
                .function("new_axis", axis);
            in_sessions(&engine, language, |session| {
                let mut eval = |text: &str| session.eval(&text.replace("IT", name));
                assert_eq!(
                    eval("IT.jog(-IT.position).jog(1).jog(2).position").unwrap(),
                    3.0.into()
                );
                assert_eq!(
                    eval("IT.distance_of(new_axis().jog(5))").unwrap(),
                    5.0.into()
                );
                let error = eval("IT.jug(1)").unwrap_err().to_string();
                assert!(error.contains("`axis` has no method `jug`"), "{error}");
                assert!(error.contains("did you mean `jog`?"), "{error}");
                if language != Language::Expr {
                    assert_eq!(eval("IT.position = 9; IT.position").unwrap(), 9.0.into());
                }
            });
        }
    }
}

#[test]
fn a_callback_is_called_back_by_its_name() {
    let handler = Arc::new(Mutex::new(Value::Nil));
    let slot = handler.clone();
    let on_click = move |callback: Value| *slot.lock().unwrap() = callback;
    let button = move || Object::new("button").chaining_method("on_click", on_click.clone());
    let mut session = Engine::new()
        .function("textbutton", button)
        .session(Language::Expr);
    session
        .eval("function Clicked() { return 7; } textbutton().on_click(Clicked);")
        .unwrap();
    let Value::Function(name) = handler.lock().unwrap().clone() else {
        panic!("no handler")
    };
    assert_eq!(session.call(&name, &[]).unwrap(), 7.0.into());
}

#[test]
fn hooks_nest_around_exprml_expressions() {
    let events = Arc::new(Mutex::new(Vec::new()));
    let (entered, left) = (events.clone(), events.clone());
    let engine = Engine::new()
        .before_expression(move |visit| {
            entered.lock().unwrap().push(visit.path.clone());
            Ok(())
        })
        .after_expression(move |visit, outcome| {
            left.lock()
                .unwrap()
                .push(format!("{} = {:?}", visit.path, outcome.unwrap()));
            Ok(())
        });
    assert_eq!(
        number(&mut engine.session(Language::Exprml), "add: [1, 2]"),
        3.0
    );
    assert_eq!(
        events.lock().unwrap().join("; "),
        "/; /add/0; /add/0 = Float(1.0); /add/1; /add/1 = Float(2.0); / = Float(3.0)"
    );
}
