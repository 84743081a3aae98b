//! Data from outside may hold nulls, and only reading one is an error.

use exprc::{Engine, Inputs, Language, Source, Value};

use crate::support::{Folder, Ran};

const INPUT: &str = r#"{"w": 2, "note": null, "xs": [1, null],
    "order": {"id": 7, "gift": null}, "deep": [{"a": [null]}]}"#;

fn run(source: &str) -> Ran {
    let folder = Folder::new().with("in.json", INPUT).with("a.yaml", source);
    folder.run(&["--input", "in.json", "--set", "set=null", "a.yaml"], "")
}

#[test]
fn a_null_that_is_not_read_does_no_harm() {
    for (source, wanted) in [
        ("mul: [$w, 3]", "6"),
        (
            "{where: [$n: $note], eval: {cases: [{when: false, then: $n}, otherwise: 1]}}",
            "1",
        ),
        ("{get: '`id`', from: $order}", "7"),
        (
            "arr: [len: $xs, len: $order, len: {flat: {arr: [$xs, $xs]}}]",
            "[2,2,4]",
        ),
        (
            "{'for($k, $v)': $order, do: $k}",
            r#"{"gift":"gift","id":"id"}"#,
        ),
        ("{'for($i, $x)': $xs, if: {eq: [$i, 0]}, do: $x}", "[1]"),
        (
            "merge: [$order, json: {gift: false}]",
            r#"{"gift":false,"id":7}"#,
        ),
        (
            "arr: [eq: [$xs, json: [2, 2]], lt: [$xs, json: [2, 2]]]",
            "[false,true]",
        ),
    ] {
        let ran = run(source);
        assert_eq!((ran.status, ran.stdout.trim_end()), (0, wanted), "{ran:?}");
    }
}

#[test]
fn reading_a_null_names_the_expression_and_the_input() {
    for (source, path, input) in [
        ("$note", "/", "$note"),
        ("len: {arr: [$set]}", "/len/arr/0", "$set"),
        ("eq: [$note, 1]", "/eq/0", "$note"),
        (
            "len: {arr: [{get: 1, from: $xs}]}",
            "/len/arr/0/get",
            "$xs/1",
        ),
        (
            "{get: '`gift`', from: {merge: [$order, obj: {}]}}",
            "/get",
            "$order/gift",
        ),
        (
            "{'for($i, $x)': $xs, do: {eq: [$x, 1]}}",
            "/do/eq/0",
            "$xs/1",
        ),
        ("neq: [json: [1, 2], $xs]", "/neq", "$xs/1"),
        ("lt: [$xs, json: [1, 2]]", "/lt", "$xs/1"),
        (
            "flat: {get: '`a`', from: {get: 0, from: $deep}}",
            "/flat",
            "$deep/0/a/0",
        ),
        ("obj: {all: $deep}", "/", "$deep/0/a/0"),
    ] {
        let ran = run(source);
        let wanted = format!("error: UNEXPECTED_TYPE at {path}: the input `{input}` is null");
        assert_eq!((ran.status, ran.stdout.as_str()), (1, ""), "{source}");
        assert!(ran.stderr.contains(&wanted), "{ran:?}");
    }
}

const CHOICE: &str = "cases: [{when: $wanted, then: $note}, otherwise: 0]";

#[test]
fn a_null_may_replace_a_default_and_be_replaced() {
    let inputs = |wanted: bool, note: Value| {
        let inputs = Inputs::new().with("wanted", wanted).unwrap();
        inputs.with("note", note).unwrap()
    };
    for default in [Value::Nil, "text".into()] {
        let source = Source::new(Language::Exprml, CHOICE).with_inputs(inputs(false, default));
        let script = Engine::new().compile(&source).unwrap();
        let run = |wanted, note| script.run().inputs(inputs(wanted, note)).value();
        assert_eq!(run(false, Value::Nil).unwrap(), Value::Float(0.0));
        assert_eq!(run(true, "hi".into()).unwrap(), "hi".into());
        let error = run(true, Value::Nil).unwrap_err();
        assert!(error.message().ends_with("`$note` is null"), "{error}");
    }
}

#[test]
#[cfg(feature = "link")]
fn an_executable_takes_nulls() {
    let folder = Folder::new().with("a.yaml", CHOICE);
    let built = folder.exprc(&["build", "a.yaml", "--set=wanted=false", "--set=note=null"]);
    assert_eq!(built.status, 0, "{built:?}");
    let program = folder.path().join("a");
    assert_eq!(folder.succeed(&program, &[]), "0\n");
    let given = folder.succeed(&program, &["--set=wanted=true", "--set=note=.5"]);
    assert_eq!(given, "0.5\n");
    let ran = crate::support::finish(&mut folder.command(program, &["--set=wanted=null"]), "");
    assert!(ran.stderr.contains("`$wanted` is null"), "{ran:?}");
}

#[test]
fn a_host_may_give_nulls() {
    let holes = || Value::List(vec![Value::Float(1.0), Value::Nil]);
    let engine = Engine::new().function("holes", holes);
    let mut session = engine.session(Language::Exprml);
    session.set("xs", holes()).unwrap();
    session.set("note", Value::Nil).unwrap();
    assert_eq!(session.get("xs").unwrap(), holes());
    let first = session.eval("add: [{get: 0, from: $xs}, len: $holes]");
    assert_eq!(first.unwrap(), Value::Float(3.0));
    for (source, wanted) in [
        ("$note", "the input `$note` is null"),
        ("$xs", "the input `$xs/1` is null"),
        (
            "{get: 1, from: $holes}",
            "a function of the host gave a null",
        ),
    ] {
        let error = session.eval(source).unwrap_err();
        assert!(error.message().ends_with(wanted), "{error}");
    }
}
