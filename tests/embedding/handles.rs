//! Script functions that the host keeps and calls.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use exprc::Language::{Complexpr, Expr, Expreva};
use exprc::{Emit, Engine, ErrorKind, Function, Language, Object, Session, Source, Target, Value};

type Kept = Arc<Mutex<Vec<Function>>>;

/// An engine whose `keep(f)` stores a function, and whose `fire(x)` adds up what those give.
fn listening(optimise: bool) -> (Engine, Kept) {
    let kept = Kept::default();
    let (store, stored) = (kept.clone(), kept.clone());
    let fire = move |x: f64| -> exprc::Result<f64> {
        let all = stored.lock().unwrap().clone();
        let one = |f: &Function| Ok(f.call(&[x.into()])?.as_f64().unwrap_or(0.0));
        all.iter().map(one).sum()
    };
    let engine = Engine::new()
        .optimise(optimise)
        .function("keep", move |f: Function| store.lock().unwrap().push(f))
        .function("fire", fire)
        .function("attempt", |f: Function| f.call(&[]).is_ok());
    (engine, kept)
}

fn number(function: &Function, arguments: &[Value]) -> f64 {
    function.call(arguments).unwrap().as_f64().unwrap()
}

fn session(engine: &Engine, language: Language, text: &str) -> Session {
    let mut session = engine.session(language);
    session.eval(text).unwrap();
    session
}

/// The value of `text` in a session and as a script, optimised or not. All must agree.
fn everywhere(language: Language, text: &str) -> Value {
    let mut values = Vec::new();
    for optimise in [true, false] {
        let mut session = listening(optimise).0.session(language);
        values.push(session.eval(text).unwrap());
        session.close().unwrap();
        let script = (listening(optimise).0).compile(&Source::entry(language, text));
        values.push(script.unwrap().run().value().unwrap());
    }
    assert!(values.iter().all(|it| *it == values[0]), "{values:?}");
    values.remove(0)
}

#[test]
fn functions_closures_and_bound_methods_keep_their_state_between_calls() {
    for (language, text, name) in [
        (
            Expr,
            "class Tally() { total = 0; function Add(n) { total += n; return total; } } t = Tally();",
            "t.Add",
        ),
        (
            Complexpr,
            "fn tally() { let total = 0; return fn(n) { total += n; return total; }; }",
            "tally()",
        ),
        (
            Expreva,
            "tally = () => (state = { total: 0 }; n => (state.total = state.total + n; state.total))",
            "tally()",
        ),
    ] {
        for optimise in [true, false] {
            let mut session = session(&Engine::new().optimise(optimise), language, text);
            let add = session.function(name).unwrap();
            assert_eq!(number(&add, &[2.into()]), 2.0, "{language}");
            assert_eq!(number(&add, &[0.5.into()]), 2.5);
            session.eval("1").unwrap();
            session.set("other", "text").unwrap();
            assert_eq!(number(&add, &[3.into()]), 5.5);
            session.close().unwrap();
        }
    }
}

#[test]
fn a_handle_keeps_its_function_when_the_name_is_defined_again() {
    let mut session = session(&Engine::new(), Expr, "function F() { return 1; }");
    let first = session.function("F").unwrap();
    assert_eq!(first, session.function("F").unwrap());
    for value in 2..8 {
        (session.eval(&format!("function F() {{ return {value}; }}"))).unwrap();
        assert_eq!(session.call("F", &[]).unwrap().as_i64(), Some(value));
        assert_eq!(number(&first, &[]), 1.0);
    }
    assert_ne!(first, session.function("F").unwrap());
    assert_eq!(first.name(), "F");
}

#[test]
fn handles_of_two_sessions_keep_their_closures_while_others_come_and_go() {
    let sessions = [0, 1000].map(|base| {
        let mut session = session(&Engine::new(), Expreva, &format!("base = {base}"));
        let make = session.function("n => () => base + n").unwrap();
        (session, make, base)
    });
    let mut kept = Vec::new();
    for n in 0..200 {
        for (_, make, base) in &sessions {
            let closure = Function::of(&make.call(&[n.into()]).unwrap()).unwrap();
            kept.extend((n % 7 == 0).then_some((closure, base + n)));
        }
    }
    for (closure, wanted) in kept {
        assert_eq!(number(&closure, &[]), f64::from(wanted));
    }
}

#[test]
fn calls_see_globals_whose_types_change() {
    let text = "let g = 1; fn get() { return g + g; } fn put(x) { g = x; }";
    let mut session = session(&Engine::new(), Complexpr, text);
    let [get, put] = ["get", "put"].map(|name| session.function(name).unwrap());
    assert_eq!(get.call(&[]).unwrap(), Value::Int(2));
    session.set("g", 0.25).unwrap();
    assert_eq!(get.call(&[]).unwrap(), Value::Float(0.5));
    put.call(&["ab".into()]).unwrap();
    assert_eq!(get.call(&[]).unwrap(), "abab".into());
    assert_eq!(session.call("get", &[]).unwrap(), "abab".into());
    session.call("put", &[vec![1].into()]).unwrap();
    assert_eq!(get.call(&[]).unwrap(), vec![1, 1].into());
}

#[test]
fn a_script_sees_what_a_callback_did_during_its_own_loop() {
    let complexpr =
        "let seen = [0]; let g = 1; keep(fn(x) { seen[0] += 1; g = g * 0.5; return x; });
        let sum = 0; for i: 0..4 { sum += fire(2.0) + seen[0] + g; } sum";
    assert_eq!(everywhere(Complexpr, complexpr), Value::Float(18.9375));
    let expr = "g = 0; function Bump(x) { g += x; return 0; } keep(Bump);
        sum = 0; for (i = 0; i < 4; i++) { fire(i); sum += g; } sum";
    assert_eq!(everywhere(Expr, expr), Value::Float(10.0));
    let expreva = "o = { n: 1 }; keep(x => (o.n = 'text'; x)); a = o.n; fire(1); [a, o.n]";
    assert_eq!(everywhere(Expreva, expreva), (1.0, "text").into());
}

#[test]
fn the_host_and_the_script_may_call_each_other_deeply() {
    let text = "keep(n => n < 1 ? 0 : 1 + fire(n - 1)); fire(200)";
    assert_eq!(everywhere(Expreva, text), Value::Float(200.0));
    let mut session = listening(true).0.session(Expreva);
    let error = session.eval("keep(n => 1 + fire(n)); fire(1)").unwrap_err();
    assert!(error.message().contains("nested too deeply"), "{error}");
}

#[test]
fn a_function_kept_in_one_evaluation_is_called_in_a_later_one_and_between_them() {
    let (engine, kept) = listening(true);
    let mut session = session(&engine, Expreva, "k = 10; keep(x => x * k); 0");
    for k in 1..6 {
        let value = session.eval(&format!("k = {k}; fire(2)")).unwrap();
        assert_eq!(value.as_i64(), Some(2 * k));
    }
    let function = kept.lock().unwrap().remove(0);
    assert_eq!(number(&function, &[3.into()]), 15.0);
}

#[test]
fn handles_come_inside_lists_and_maps_and_go_back() {
    let first = |all: Vec<Function>| Value::from(all[0].clone());
    let named = |all: BTreeMap<String, Function>| all["b"].call(&[]);
    let engine = (Engine::new().function("first", first)).function("named", named);
    let text = "first([x => x + 1, x => x])(1) + named({ a: () => 10, b: () => 20 })";
    let script = engine.compile(&Source::new(Expreva, text)).unwrap();
    assert_eq!(script.run().value().unwrap(), Value::Float(22.0));

    let mut session = session(&engine, Expreva, "adder = a => b => a + b");
    let add_two = session
        .function("adder")
        .unwrap()
        .call(&[2.into()])
        .unwrap();
    assert_eq!(number(&Function::of(&add_two).unwrap(), &[3.into()]), 5.0);
    session.set("f", add_two.clone()).unwrap();
    assert_eq!(session.eval("f(4)").unwrap(), Value::Float(6.0));
    let error = engine.session(Expreva).set("f", add_two).unwrap_err();
    assert!(error.message().contains("another session"), "{error}");
}

#[test]
fn methods_and_setters_of_a_constructed_object_take_handles() {
    let button = || {
        let kept = Kept::default();
        let stored = kept.clone();
        let click = move || stored.lock().unwrap().pop().unwrap().call(&[]);
        Object::new("button")
            .setter("onclick", move |f: Function| kept.lock().unwrap().push(f))
            .method("click", click)
    };
    let engine = Engine::new().function("button", button);
    let text = "let n = 0; let b = button(); b.onclick = fn() { n = 0.5; }; b.click(); n";
    let script = engine.compile(&Source::entry(Complexpr, text)).unwrap();
    assert_eq!(script.run().value().unwrap(), Value::Float(0.5));
}

#[test]
fn a_value_parameter_gets_a_name_unless_the_engine_asks_for_handles() {
    let is_handle = |value: Value| Function::of(&value).is_some();
    let engine = Engine::new().function("is_handle", is_handle);
    for handles in [false, true] {
        let mut session = engine.clone().function_handles(handles).session(Expreva);
        assert_eq!(session.eval("is_handle(x => x)").unwrap(), handles.into());
        assert_eq!(is_handle(session.eval("f = x => x").unwrap()), handles);
        assert_eq!(is_handle(session.get("f").unwrap()), handles);
    }
}

#[test]
fn a_callbacks_error_keeps_its_place_and_only_a_session_can_go_on_after_it() {
    let text = "let n = 1;\nfn bad() { n = 2; return 1 / nil; }\nattempt(bad);\nn";
    let engine = listening(true).0;
    assert_eq!(engine.session(Complexpr).eval(text).unwrap(), Value::Int(2));
    let script = engine.compile(&Source::entry(Complexpr, text)).unwrap();
    let error = script.run().value().unwrap_err();
    assert_eq!(error.place().map(|place| place.line), Some(2));

    let passed_on = "keep(fn(x) {\nreturn x / nil; });\nfire(1)";
    let error = listening(true).0.session(Complexpr).eval(passed_on);
    let error = error.unwrap_err();
    assert_eq!(error.place().map(|place| place.line), Some(2));
    assert!(!error.message().contains('\n'), "{error}");
}

#[test]
fn limits_hold_in_callbacks_and_start_afresh_between_runs() {
    let text = "fn spin(n) { let i = 0; while i != n { i += 1; } return i; }";
    let engine = || listening(true).0;
    for engine in [
        engine().timeout(Duration::from_millis(200)),
        engine().max_steps(10_000),
    ] {
        let mut session = session(&engine, Complexpr, text);
        let spin = session.function("spin").unwrap();
        let error = spin.call(&[(-1).into()]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        for _ in 0..5 {
            assert_eq!(number(&spin, &[4000.into()]), 4000.0);
        }
        let swallowed = session.eval("while true { attempt(fn() (spin(-1))); }");
        assert_eq!(swallowed.unwrap_err().kind(), ErrorKind::Limit);
        let passed_on = session.eval("keep(spin); fire(-1)");
        assert_eq!(passed_on.unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn failed_callbacks_use_up_no_depth() {
    let mut session = listening(true).0.max_call_depth(20).session(Complexpr);
    let text = "fn bad() { return 1 / nil; } fn fine() { return 1; }
        for i: 0..100 { attempt(bad); } attempt(fine)";
    assert_eq!(session.eval(text).unwrap(), true.into());
}

#[test]
fn misuse_is_an_error() {
    let mut session = session(&Engine::new(), Expr, "function F(a, b) { return a; }");
    let message = |result: exprc::Result<Value>| result.unwrap_err().message().to_owned();
    let error = session.function("1 + 1").unwrap_err();
    assert_eq!(error.message(), "`1 + 1` is 2, not a function");
    let function = session.function("F").unwrap();
    let too_few = message(function.call(&[1.into()]));
    assert_eq!(too_few, "`F` takes 2 arguments, but was given 1");

    let call = || message(function.call(&[1.into(), 2.into()]));
    let elsewhere = std::thread::scope(|scope| scope.spawn(call).join().unwrap());
    assert!(elsewhere.contains("cannot be called here"), "{elsewhere}");
    drop(session);
    assert!(call().contains("cannot be called here"));

    let engine = Engine::new().pure_function("apply", |f: Function| f.call(&[]));
    let refusal = message(engine.session(Expreva).eval("apply(() => 1)"));
    assert!(refusal.contains("not pure"), "{refusal}");
    let wrong = message(listening(true).0.session(Expr).eval("keep(1)"));
    assert_eq!(wrong, "`keep` needs a function in argument 1, not 1");
}

#[test]
fn a_closure_is_released_once_its_handles_have_gone() {
    let state = Arc::new(());
    let mut session = Engine::new().session(Complexpr);
    let object = Object::new("thing").with_state(state.clone());
    session.set("thing", object).unwrap();
    let holder = session.function("(fn(x) (fn() (x)))(thing)").unwrap();
    session.set("thing", 0).unwrap();
    session.eval("1").unwrap();
    assert_eq!(Arc::strong_count(&state), 2);
    drop(holder);
    session.eval("1").unwrap();
    assert_eq!(Arc::strong_count(&state), 1);
}

#[test]
fn what_goes_to_a_host_that_cannot_call_back_keeps_its_types() {
    let text = "let xs = [0.5, 1.5]; note(xs); let s = 0.0; for x: xs { s += x * x; } println(s);";
    let ir = |engine: Engine| {
        let engine = engine.function("note", |_: Value| ());
        let listing = engine.build(&Source::new(Complexpr, text), Emit::Ir, &Target::default());
        String::from_utf8(listing.unwrap().bytes().to_vec()).unwrap()
    };
    let (plain, calling) = (ir(Engine::new()), ir(listening(true).0));
    assert!(2 * plain.len() < calling.len(), "{plain}");
}

#[test]
fn a_handle_reads_a_global_that_no_function_assigns() {
    let mut session = Engine::new().session(Expreva);
    let add = session.function("k = 3; x => x + k").unwrap();
    assert_eq!(number(&add, &[1.into()]), 4.0);
    session.set("k", 5).unwrap();
    assert_eq!(number(&add, &[1.into()]), 6.0);
}
