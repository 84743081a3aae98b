//! The types that host functions take and give.

use std::collections::{BTreeMap, HashMap};

use exprc::{Argument, Engine, Language, Object, Reply, Value};

use super::in_sessions;

/// A host's own generic code, which knows only the public bounds.
fn with<T: Argument, R: Reply>(
    engine: Engine,
    name: &str,
    body: impl Fn(T) -> R + Send + Sync + 'static,
) -> Engine {
    engine.function(name, body)
}

fn engine() -> Engine {
    let engine = Engine::new()
        .function("count", |text: &str, of: char| text.matches(of).count())
        .function("total", |numbers: &[f64]| numbers.iter().sum::<f64>())
        .function("greet", |name: Option<&str>| {
            name.unwrap_or("all").to_owned()
        })
        .function("is_text", |value: &Value| value.as_str().is_some())
        .function("kind", |object: &Object| object.type_name().to_owned())
        .function("half", |number: u64| number / 2)
        .function("huge", || u64::MAX)
        .function("narrow", |a: i8, b: u16| i16::from(a) + b as i16)
        .function("swap", |(a, b): (f64, String)| (b, a))
        .function("scale", |point: [f64; 3]| point.map(|it| 2.0 * it))
        .function("sorted", |map: HashMap<String, f64>| map)
        .function("first", |map: BTreeMap<String, u8>| map.into_keys().next())
        .object("tool", Object::new("mill").setter("name", |_: &str| ()));
    with(engine, "twice", |number: f64| 2.0 * number)
}

#[test]
fn references_and_all_the_ordinary_types_pass() {
    in_sessions(&engine(), Language::Expreva, |session| {
        for (text, expected) in [
            ("count('banana', 'a')", Value::from(3.0)),
            ("total([1, 2, 4])", 7.0.into()),
            ("[greet(), greet('you')]", ["all", "you"].into()),
            ("[is_text('a'), is_text(1)]", [true, false].into()),
            ("tool.name = 'T1'; kind(tool)", "mill".into()),
            ("half(10000000000000000000)", 5e18.into()),
            ("huge()", 2f64.powi(64).into()),
            ("narrow(-128, 300)", 172.0.into()),
            ("swap([1, 'a'])", ("a", 1.0).into()),
            ("scale([1, 2, 3])", [2.0, 4.0, 6.0].into()),
            ("first({ b: 1, a: 2 })", "a".into()),
            ("twice(4)", 8.0.into()),
            (
                "sorted({ b: 1, a: 2 })",
                Value::Map(vec![("a".into(), 2.0.into()), ("b".into(), 1.0.into())]),
            ),
        ] {
            assert_eq!(session.eval(text).unwrap(), expected, "{text}");
        }
    });
}

#[test]
fn an_argument_that_does_not_fit_is_an_error() {
    let mut session = engine().session(Language::Expreva);
    for (text, words) in [
        ("half(-1)", "from 0 to 18446744073709551615 in argument 1"),
        ("half(2^64)", "from 0 to 18446744073709551615 in argument 1"),
        ("narrow(128, 0)", "from -128 to 127 in argument 1, not 128"),
        ("count(1, 'a')", "needs a string in argument 1, not 1"),
        ("count('a', 'ab')", "needs one character in argument 2"),
        ("scale([1, 2])", "needs a list of three items"),
    ] {
        let error = session.eval(text).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}
