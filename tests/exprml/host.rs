//! A host's functions and hooks.

use std::sync::{Arc, Mutex};

use exprc::{Engine, Language, Result, Source, Value};

/// What the host has been told, in order.
#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    /// Gives the number of entries.
    fn add(&self, entry: String) -> f64 {
        let mut entries = self.0.lock().unwrap();
        entries.push(entry);
        entries.len() as f64
    }

    fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

fn evaluate(engine: &Engine, source: &str) -> Result<Value> {
    engine
        .compile(&Source::new(Language::Exprml, source))?
        .run()
        .value()
}

fn both_ways(engine: Engine) -> [Engine; 2] {
    [engine.clone(), engine.optimise(false)]
}

fn numbers(numbers: &[f64]) -> Value {
    numbers.to_vec().into()
}

#[test]
fn a_function_gets_its_path_and_all_arguments_unless_a_binding_hides_it() {
    let log = Log::default();
    let seen = log.clone();
    let engine = Engine::new().keyed_function("note", move |path, arguments| {
        let names: Vec<_> = arguments.iter().map(|(name, _)| name.as_str()).collect();
        seen.add(format!("{path} {}", names.join(" ")))
    });
    for engine in both_ways(engine) {
        let source = "arr: [{$note: {$z: $note, $a: 1}}, {where: [$note: 9], eval: $note}]";
        assert_eq!(evaluate(&engine, source).unwrap(), numbers(&[2.0, 9.0]));
        assert_eq!(log.take(), ["/arr/0/$note/$z ", "/arr/0 $z $a"]);
    }
}

#[test]
fn a_definition_that_reaches_the_host_runs_at_every_reference() {
    let log = Log::default();
    let seen = log.clone();
    for engine in both_ways(Engine::new().function("tick", move || seen.add(String::new()))) {
        let source = "{where: [$f($x): $tick, $next: {$f: {$x: 0}}], eval: {arr: [$next, $next]}}";
        assert_eq!(evaluate(&engine, source).unwrap(), numbers(&[1.0, 2.0]));
        log.take();
    }
}

#[test]
fn a_typed_function_takes_arguments_by_name_and_its_error_is_the_programs() {
    let engine = Engine::new().function("ratio(top, bottom)", |top: f64, bottom: f64| {
        if bottom == 0.0 {
            Err("no bottom")
        } else {
            Ok(top / bottom)
        }
    });
    let ratio = evaluate(&engine, "$ratio: {$bottom: 4, $top: 1}");
    assert_eq!(ratio.unwrap(), Value::Float(0.25));
    let error = evaluate(&engine, "arr:\n- $ratio: {$top: 1, $bottom: 0}").unwrap_err();
    assert_eq!(
        (error.message(), error.place().unwrap().line),
        ("no bottom", 2)
    );
}

/// Hooks that log each event, and fail at the one that is `fatal`.
fn hooked(log: &Log, fatal: &'static str) -> Engine {
    let note = |log: Log| {
        move |event: String, detail: String| {
            log.add(format!("{event}{detail}"));
            if event == fatal {
                Err("refused".to_owned())
            } else {
                Ok(())
            }
        }
    };
    let (before, after) = (note(log.clone()), note(log.clone()));
    Engine::new()
        .before_expression(move |visit| {
            let scope = visit.scope.iter().map(|name| format!(" {name}"));
            before(format!("before {}", visit.path), scope.collect())
        })
        .after_expression(move |visit, outcome| {
            let detail = match outcome {
                Ok(value) => format!(" = {}", value.as_f64().unwrap()),
                Err(message) => format!(" ! {}", message.split(':').next().unwrap()),
            };
            after(format!("after {}", visit.path), detail)
        })
}

#[test]
fn hooks_nest_and_see_a_definition_at_each_reference() {
    let log = Log::default();
    for engine in both_ways(hooked(&log, "")) {
        let source = "{where: [$a: {floor: 2}, $b: 0], eval: {add: [$a, $a]}}";
        assert_eq!(evaluate(&engine, source).unwrap(), Value::Float(4.0));
        let reference = |index: usize| {
            format!(
                "before /eval/add/{index} $b $a, before /where/0/$a $a, \
                 before /where/0/$a/floor $a, after /where/0/$a/floor = 2, \
                 after /where/0/$a = 2, after /eval/add/{index} = 2"
            )
        };
        let (first, second) = (reference(0), reference(1));
        assert_eq!(
            log.take().join(", "),
            format!(
                "before /, before /eval $b $a, {first}, {second}, after /eval = 4, after / = 4"
            )
        );
    }
}

#[test]
fn errors_pass_the_after_hooks_and_a_failing_hook_replaces_them() {
    let log = Log::default();
    let events = |fatal| {
        let error = evaluate(&hooked(&log, fatal), "floor: {ceil: $x}").unwrap_err();
        format!("{}; {}", log.take()[2..].join(", "), error.message())
    };
    assert_eq!(
        events("after /floor"),
        "before /floor/ceil, after /floor/ceil ! REFERENCE_NOT_FOUND at /floor/ceil, \
         after /floor ! REFERENCE_NOT_FOUND at /floor/ceil, after / ! UNKNOWN_ERROR at /floor; \
         UNKNOWN_ERROR at /floor: refused"
    );
    assert_eq!(
        events("before /floor"),
        "after / ! UNKNOWN_ERROR at /floor; UNKNOWN_ERROR at /floor: refused"
    );
}

#[test]
fn a_panic_in_a_hook_is_an_error() {
    let engine = Engine::new().after_expression(|_, _| panic!("broken"));
    let error = evaluate(&engine, "not: true").unwrap_err();
    assert!(
        error.message().starts_with("UNKNOWN_ERROR at /:"),
        "{error}"
    );
}
