//! A host's functions and objects.

use std::sync::{Arc, Mutex};

use exprc::{Engine, Language, Object, Source, Value};

fn text(engine: &Engine, source: &str) -> String {
    let [optimised, plain] = [true, false].map(|optimise| {
        let source = Source::new(Language::Expreva, format!("'' + ({source})"));
        let script = engine.clone().optimise(optimise).compile(&source).unwrap();
        script.run().value().unwrap()
    });
    assert_eq!(optimised, plain);
    optimised.as_str().unwrap().to_owned()
}

#[test]
fn a_function_is_one_more_built_in() {
    let engine = Engine::new()
        .pure_function("sqrt", |x: f64| -x)
        .function("pick", |a: f64, b: Option<f64>| b.unwrap_or(a))
        .keyed_function("count", |_, arguments: &[(String, Value)]| arguments.len());
    assert_eq!(
        text(&engine, "[sqrt(9, 'ignored'), 4->sqrt, sqrt == sqrt]"),
        "-9,-4,true"
    );
    assert_eq!(text(&engine, "[[7, 8]->map(pick), pick(1, 2)]"), "7,8,2");
    assert_eq!(text(&engine, "[count(), count(1, ...[2, 3])]"), "0,3");
    assert_eq!(
        text(&engine, "first = pick(1); pick = x => 5; [first, pick(1)]"),
        "1,5"
    );
}

#[test]
fn an_object_has_properties_and_methods() {
    let speed = Arc::new(Mutex::new(0.0));
    let (read, write) = (speed.clone(), speed.clone());
    let motor = Object::new("motor")
        .property("speed", move || *read.lock().unwrap())
        .setter("speed", move |new: f64| *write.lock().unwrap() = new)
        .method("scaled", |x: f64| x * 10.0);
    let engine = Engine::new().object("motor", motor);
    let source = "own = { scaled: x => x }; motor.speed = 2; \
                  [motor.speed += 1, motor.scaled(motor.speed), own.scaled(4)]";
    assert_eq!(text(&engine, source), "3,30,4");
    assert_eq!(*speed.lock().unwrap(), 3.0);
}
