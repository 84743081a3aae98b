//! What lasts from one evaluation to the next.

use exprc::{Ending, Engine, ErrorKind, Inputs, Language, Source, Value};

use super::{Printed, in_sessions, number};

/// Evaluates each entry, and compares the value of those that have a number beside them.
fn dialogue(language: Language, entries: &[(&str, Option<f64>)]) {
    in_sessions(&Engine::new(), language, |session| {
        for &(text, wanted) in entries {
            match wanted {
                Some(wanted) => assert_eq!(number(session, text), wanted, "{text}"),
                None => drop(session.eval(text).unwrap()),
            }
        }
    });
}

#[test]
fn expr_keeps_variables_functions_and_instances() {
    dialogue(
        Language::Expr,
        &[
            ("function Twice(x) { return Once(x) * 2; }", None),
            ("function Once(x) { return x + k; } k = 1;", None),
            ("Twice(3)", Some(8.0)),
            ("old = Once; k = 2;", None),
            ("function Once(x) { return 100; }", None),
            ("Twice(3) + old(1)", Some(203.0)),
            (
                "class C(n) { v = n; function Up() { v++; return v; } } c = C(1);",
                None,
            ),
            ("class C(n) { w = 0; v = n * 10; } d = C(1);", None),
            ("c.Up() + c.Up() + d.v", Some(15.0)),
            ("k = 'text'; k.length()", Some(4.0)),
        ],
    );
}

#[test]
fn complexpr_keeps_closures_structs_and_iterators() {
    dialogue(
        Language::Complexpr,
        &[
            (
                "fn counter() { let n = 0; return fn() { n += 1; return n; }; }",
                None,
            ),
            ("let all = [counter(), counter()];", None),
            ("let counter = nil;", None),
            ("all[0]() + all[0]() + all[1]()", Some(4.0)),
            (
                "struct P { x, y } let p = P~{1, 2}; let squares = 1..9 |: fn(v) (v * v);",
                None,
            ),
            ("p.x = 0.5;", None),
            ("squares() + squares() + p.x + all[0]()", Some(8.5)),
        ],
    );
}

#[test]
fn expreva_keeps_closures_and_objects() {
    dialogue(
        Language::Expreva,
        &[
            ("adder = a => b => a + b; o = { add: adder(10) }", None),
            ("adder = nil", None),
            ("o.add(1)", Some(11.0)),
            ("f = x => g(x) + 1", None),
            ("g = x => x * 2", None),
            ("f(4)", Some(9.0)),
        ],
    );
}

#[test]
fn an_error_loses_nothing() {
    in_sessions(&Engine::new(), Language::Expr, |session| {
        let define = Source::new(Language::Expr, "function F(x) { return 1 / x; }");
        session.run(&define.named("first")).unwrap();
        let faulty = session.eval("function F(x) { return 0; } (").unwrap_err();
        assert_eq!(faulty.kind(), ErrorKind::Compile);
        let failed = session.eval("t = 0; for(i = 3; ; i--) { s = 'at ' + i; t += F(i); }");
        assert_eq!(
            failed.unwrap_err().place().unwrap().to_string(),
            "first:1:26"
        );
        assert_eq!(session.get("s").unwrap(), "at 0".into());
        assert_eq!(number(session, "t"), 1.0 / 3.0 + 0.5 + 1.0);
    });
}

#[test]
fn an_exprml_definition_keeps_its_source() {
    in_sessions(&Engine::new(), Language::Exprml, |session| {
        let define = Source::new(
            Language::Exprml,
            "eval: 0\nwhere:\n- $f($x): {div: [1, $x]}",
        );
        session.run(&define.named("first")).unwrap();
        session.set("y", 0).unwrap();
        assert_eq!([number(session, "1"), number(session, "$y")], [1.0, 0.0]);
        let error = session.eval("$f: {$x: $y}").unwrap_err();
        assert_eq!(error.place().unwrap().file, "first");
    });
}

#[test]
fn the_host_sets_and_reads_variables_of_any_type() {
    in_sessions(&Engine::new(), Language::Expr, |session| {
        session.eval("function Twice() { return x + x; }").unwrap();
        for (x, twice) in [
            (Value::Int(2), Value::Float(4.0)),
            ("a".into(), "aa".into()),
        ] {
            session.set("x", x).unwrap();
            assert_eq!(session.eval("y = Twice()").unwrap(), twice);
            assert_eq!(session.call("Twice", &[]).unwrap(), twice);
            assert_eq!(session.get("y").unwrap(), twice);
        }
        // These bits would be a pointer, if they were let in.
        session.set("x", f64::from_bits(u64::MAX)).unwrap();
        assert!(number(session, "Twice()").is_nan());
        assert_eq!(session.variables(), ["x", "y"]);
        assert_eq!(session.get("never").unwrap(), Value::Nil);
    });
}

#[test]
fn a_source_brings_its_inputs_and_its_ending() {
    in_sessions(&Engine::new(), Language::Complexpr, |session| {
        let printed = Printed::default();
        session.set_output(printed.clone());
        let source = Source::entry(Language::Complexpr, "k * 7").with_ending(Ending::Print);
        session
            .run(&source.with_inputs(Inputs::new().with("k", 6).unwrap()))
            .unwrap();
        assert_eq!(printed.take(), "42\n");
        assert_eq!(number(session, "k * 7; # note"), 42.0);
        let foreign = session.run(&Source::new(Language::Expr, "1;"));
        assert_eq!(foreign.unwrap_err().kind(), ErrorKind::Usage);
    });
}

#[test]
fn functions_are_called_by_name_in_every_language() {
    let positional = [Value::Int(5), Value::Int(3)];
    let named = [Value::Map(vec![
        ("b".into(), 3.into()),
        ("$a".into(), 5.into()),
    ])];
    let exprml = "eval: 0\nwhere:\n- $less($a, $b): {sub: [$a, $b]}";
    for (language, definition, arguments) in [
        (
            Language::Expr,
            "function less(a, b) { return a - b; }",
            &positional[..],
        ),
        (Language::Complexpr, "fn less(a, b) (a - b)", &positional),
        (Language::Expreva, "less = (a, b) => a - b", &positional),
        (Language::Exprml, exprml, &named),
    ] {
        in_sessions(&Engine::new(), language, |session| {
            session.eval(definition).unwrap();
            for _ in 0..3 {
                assert_eq!(session.call("less", arguments).unwrap().as_i64(), Some(2));
            }
            assert_eq!(
                session.call("absent", &[]).unwrap_err().kind(),
                ErrorKind::Run
            );
            assert_eq!(
                session.call("less(1)", &[]).unwrap_err().kind(),
                ErrorKind::Usage
            );
        });
    }
}

#[test]
fn kept_calls_follow_changes_of_type_and_new_closures() {
    in_sessions(&Engine::new(), Language::Complexpr, |session| {
        let definitions = "let held = 0;
            fn keep(v) { held = fn() (v + v); }
            fn clear() { held = 1; }
            fn fetch() { if held == 1 { return nil; } return held(); }";
        session.eval(definitions).unwrap();
        for _ in 0..3 {
            for (given, twice) in [(Value::Int(2), Value::Int(4)), ("a".into(), "aa".into())] {
                session.call("keep", &[given]).unwrap();
                assert_eq!(session.call("fetch", &[]).unwrap(), twice);
                session.call("clear", &[]).unwrap();
                assert_eq!(session.call("fetch", &[]).unwrap(), Value::Nil);
            }
        }
    });
}

#[test]
fn closures_survive_beside_a_heap_too_large_to_walk_each_time() {
    in_sessions(&Engine::new(), Language::Complexpr, |session| {
        session
            .eval("let big = list(0..350000); let kept = [];")
            .unwrap();
        for k in 1..=9 {
            session.eval(&format!("push(kept, fn() ({k}));")).unwrap();
        }
        let sum = "let t = 0; for f: kept { t += f(); } t";
        assert_eq!(number(session, sum), 45.0);
    });
}

#[test]
fn expr_goes_on_after_a_mention_of_the_session_object_that_never_ran() {
    dialogue(
        Language::Expr,
        &[
            ("if (0) { session; }", None),
            ("x = 1", Some(1.0)),
            ("function Twice(a) { return a * 2; }", None),
            ("Twice(x)", Some(2.0)),
            ("session.has_variable('', 'x')", Some(1.0)),
        ],
    );
}
