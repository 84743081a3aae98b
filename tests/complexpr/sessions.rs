//! Evaluations that build on one another, and a host's functions and objects.

use exprc::{Engine, Language, Object, Session};

/// Evaluates each entry, and compares the repr of its value.
fn converse(mut session: Session, entries: &[(&str, &str)]) {
    for (entry, wanted) in entries {
        let shown = match session.eval(entry) {
            Ok(_) => session
                .eval("repr(_)")
                .unwrap()
                .as_str()
                .unwrap()
                .to_owned(),
            Err(error) => error.message().to_owned(),
        };
        assert_eq!(shown, *wanted, "{entry}");
    }
}

#[test]
fn old_functions_see_later_names_and_structs() {
    converse(
        Engine::new().session(Language::Complexpr),
        &[
            ("fn get(p) (p.x + later) fn make(T) (T~{1}) get", "<fn get>"),
            ("struct P { x } get(P~{1})", "`later` is not declared"),
            ("let later = 2; struct Q { x } get(make(Q))", "3"),
            ("[type_id(P), type_id(Q), make(P)]", "[15, 16, P { x: 1 }]"),
            ("fn size(xs) (len(xs)) size([])", "0"),
            ("len = fn(xs) (9); size([])", "9"),
            (
                "fn jump() { k = 40; } for k: 0..1 { jump(); later = k; } later",
                "40",
            ),
            ("for k: 0..1 { jump(); later = k + 1; } later", "41"),
        ],
    );
}

#[test]
fn values_of_the_library_last() {
    converse(
        Engine::new().session(Language::Complexpr),
        &[
            (
                "let m = {max: 1, Int: 2}; let r = 0..3; let low = min(1); r()",
                "0",
            ),
            (
                "[m[max], m[type(0)], r(), low, low(0)]",
                "[1, 2, 1, <partial of fn min>, 0]",
            ),
            ("m = nil; low = nil; 6 * 7; # note", "42"),
            ("[min(1)(2), list(r), ({max: 3})[max]]", "[1, [2], 3]"),
        ],
    );
}

#[test]
fn a_host_supplies_functions_and_objects() {
    let tool = Object::new("tool")
        .method("twice", |length: f64| 2.0 * length)
        .property("size", || 6);
    let engine = Engine::new()
        .function("mix", |a: i64, b: i64| 10 * a + b)
        .function("len", |_: String| -1)
        .object("tool", tool);
    converse(
        engine.session(Language::Complexpr),
        &[
            (
                "[mix(1, 2), 3 |> mix(4), mix, mix(1)]",
                "[12, 43, <builtin fn mix>, <partial of fn mix>]",
            ),
            ("len(\"abc\")", "-1"),
            (
                "[tool.size, tool.twice(1.5), type(tool)]",
                "[6, 3.0, <type Object>]",
            ),
            ("struct P { twice } P~{\\*(2)}.twice(4)", "8"),
        ],
    );
}
