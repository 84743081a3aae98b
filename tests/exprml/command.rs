//! `exprc exprml`, and its two output formats.

use serde_json::{Value as Json, json};

use crate::support::{Folder, Ran, finish};

fn command(folder: &Folder, arguments: &[&str], stdin: &str) -> Ran {
    finish(
        &mut folder.exprc_command(&[&["exprml"], arguments].concat()),
        stdin,
    )
}

fn evaluate(format: &str, source: &str) -> String {
    let ran = command(
        &Folder::new(),
        &["evaluate", &format!("-f={format}")],
        source,
    );
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{source}");
    ran.stdout
}

#[test]
fn yaml_has_the_layout_of_the_original() {
    let source = r#"json:
  port: "8080"
  note: "two\nlines"
  kept: ["one\n", "two\n\n"]
  list: [1, [2.5, []], {ok: true, name: "north, upper"}]
  empty: {}
  numbers: [-0.0, 999999, 1000000, 1234567, 0.0001, 0.000015, 1e300]
  quoted: ["", "yes", "N", "12:30", "1_000", "null", "~", "1e3", "-", "- a", "---", "a: b", "a#"]
  plain: ["1.2.3", "-a", "a:b", "é"]
  inner: {deeper: {list: [{a: [1]}]}}"#;
    insta::assert_snapshot!(evaluate("yaml", source));
}

#[test]
fn streams_and_files_follow_the_options() {
    let folder = Folder::new().with("a.txt", "add: [1, 2]").with("-", "4");
    let printed = |arguments: &[&str]| command(&folder, arguments, "arr: [5]").stdout;
    assert_eq!(printed(&["evaluate"]), "- 5.0\n");
    assert_eq!(printed(&["evaluate", "a.txt", "-format=json"]), "[5]\n");
    assert_eq!(
        printed(&["evaluate", "-i=a.txt", "-f=json", "-f=yaml"]),
        "3.0\n"
    );
    assert_eq!(
        printed(&["evaluate", "-input-path=a.txt", "-i="]),
        "- 5.0\n"
    );
    assert_eq!(printed(&["evaluate", "-i=-"]), "4.0\n");
    assert_eq!(printed(&["evaluate", "-i=a.txt", "-o=out", "-f=json"]), "");
    assert_eq!(std::fs::read(folder.path().join("out")).unwrap(), b"3\n");
    assert_eq!(printed(&["version"]), "v0.0.2\n");
    for help in [
        &[][..],
        &["unknown"],
        &["-h"],
        &["-help"],
        &["validate", "-help"],
    ] {
        let ran = command(&folder, help, "");
        assert!(ran.status == 0 && ran.stdout.contains("Usage:"), "{ran:?}");
    }
}

#[test]
fn validate_resolves_no_names() {
    let ran = command(&Folder::new(), &["validate"], "add: [$unknown, true]");
    assert_eq!((ran.status, ran.stdout + &ran.stderr), (0, String::new()));
}

#[test]
fn every_failure_has_status_2_and_writes_nothing() {
    let folder = Folder::new().with("out", "true");
    for (arguments, source) in [
        (&["evaluate", "-o=out"][..], "div: [1, 0]"),
        (&["evaluate", "-o=out"], "add: ["),
        (&["evaluate"], "arr: [1, {abort: '`no`'}]"),
        (&["validate"], "sub: [1]"),
        (&["evaluate", "-i=missing"], "1"),
        (&["evaluate", "-i=out", "-o=./out"], ""),
        (&["evaluate", "-o=missing/out"], "1"),
        (&["evaluate", "-i", "out"], "1"),
        (&["evaluate", "--format=json"], "1"),
        (&["evaluate", "-f=xml"], "1"),
        (&["validate", "-f=json"], "1"),
    ] {
        let ran = command(&folder, arguments, source);
        assert_eq!((ran.status, ran.stdout.as_str()), (2, ""), "{arguments:?}");
        assert!(ran.stderr.starts_with("error: "), "{ran:?}");
    }
    assert_eq!(std::fs::read(folder.path().join("out")).unwrap(), b"true");
}

/// Pieces of strings that mean something to a YAML reader.
const PIECES: &[&str] = &[
    "", " ", "  ", "\n", "\n", "\n\n", "\t", "\r", "\0", "\u{7f}", "\u{85}", "\u{a0}", "\u{2028}",
    "\u{feff}", "a", "text", "é", "😀", "-", "?", ":", "#", ",", "[", "]", "{", "}", "&", "*", "!",
    "|", ">", "'", "\"", "%", "@", "`", "\\", "$x", "<<", "---", "...", "~", "null", "True", "no",
    "0", "17", ".", ".5", "e3", "0x1F", "0o7", "+", ".inf", ".NaN", "_", "=",
];

fn random_text(rng: &mut fastrand::Rng) -> String {
    let repeats = if rng.u8(..) == 0 { 600 } else { 1 };
    let pieces = (0..rng.usize(..5)).map(|_| PIECES[rng.usize(..PIECES.len())]);
    pieces.collect::<String>().repeat(repeats)
}

fn random_value(rng: &mut fastrand::Rng, depth: usize) -> Json {
    match rng.usize(..if depth == 0 { 7 } else { 11 }) {
        0 => rng.bool().into(),
        1 => json!(f64::from(rng.i32(..)) * 10f64.powi(rng.i32(-14..14))),
        2 => json!(f64::from_bits(rng.u64(..0x7ff << 52))),
        3..7 => random_text(rng).into(),
        7 | 8 => (0..rng.usize(..4))
            .map(|_| random_value(rng, depth - 1))
            .collect(),
        _ => (0..rng.usize(..4))
            .map(|_| (random_text(rng), random_value(rng, depth - 1)))
            .collect(),
    }
}

/// JSON text with every number as a double, so that `3` equals `3.0`.
fn read_json(text: &str) -> Json {
    fn doubles(json: Json) -> Json {
        match json {
            Json::Number(number) => json!(number.as_f64()),
            Json::Array(items) => items.into_iter().map(doubles).collect(),
            Json::Object(entries) => entries.into_iter().map(|(k, v)| (k, doubles(v))).collect(),
            other => other,
        }
    }
    doubles(serde_json::from_str(text).unwrap())
}

#[test]
fn any_value_reads_back_as_itself_from_either_format() {
    let mut rng = fastrand::Rng::with_seed(4);
    let many = (0..1500).map(|_| random_value(&mut rng, 3)).collect();
    let alone: Vec<Json> = (0..12).map(|_| random_text(&mut rng).into()).collect();
    for value in alone.into_iter().chain([Json::Array(many)]) {
        let source = json!({ "json": value }).to_string();
        for format in ["yaml", "json"] {
            let printed = evaluate(format, &source);
            let indented: String = printed
                .split_inclusive('\n')
                .map(|line| format!("  {line}"))
                .collect();
            let again = read_json(&evaluate("json", &format!("json:\n{indented}")));
            match (again.as_array(), value.as_array()) {
                (Some(again), Some(items)) => {
                    assert_eq!(again.len(), items.len());
                    again
                        .iter()
                        .zip(items)
                        .for_each(|(a, b)| assert_eq!(a, b, "{format}"));
                }
                _ => assert_eq!(again, value, "{printed}"),
            }
        }
    }
}

#[test]
fn what_yaml_1_1_reads_as_another_type_is_quoted() {
    let quoted = [
        "2001-01-01",
        "2001-12-14t21:59:43.10-05:00",
        "2001-1-1  2:59:43 -5",
        ".5_0",
        "-.5_",
        "=",
        "0x_",
        "0b_",
        "1_0.",
        "190:20:30.15",
    ];
    let plain = ["2001-01", "2001-01-01 is a day", "a=b", "==", ".git", "_1"];
    let lines = quoted.map(|text| format!("- \"{text}\"\n")).concat()
        + &plain.map(|text| format!("- {text}\n")).concat();
    let texts = [&quoted[..], &plain].concat();
    assert_eq!(
        evaluate("yaml", &json!({ "json": texts }).to_string()),
        lines
    );
    assert_eq!(
        evaluate("yaml", "json: {'=': [1e6, -2e-7, 1.5e6]}"),
        "\"=\":\n- 1.0e+06\n- -2.0e-07\n- 1.5e+06\n"
    );
}
