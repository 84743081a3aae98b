//! Both sides of each fixed limit: by the command, under caps on memory and processor time, and by
//! a host on a small stack.

use exprc::{Engine, ErrorKind, Language, Permission, Source, Value};

use crate::command_line::{assert_fails, assert_prints};
use crate::support::{Folder, ir, on_small_stack, output};

const MIB: usize = 1 << 20;
/// 1 GiB of address space, and seconds that leave room for a debug build.
const CAPS: &[&str] = &["-v 1048576", "-t 30"];
/// The same with 4 GiB.
const WIDE_CAPS: &[&str] = &["-v 4194304", "-t 30"];

fn value_for_host(folder: &Folder, file: &str) -> exprc::Result<Value> {
    let engine = Engine::new().allow(Permission::Includes);
    on_small_stack(|| {
        let source = Source::read(folder.path().join(file))?;
        engine.compile(&source)?.run().value()
    })
}

/// `make` gives a folder with `file`, a program of the given measure. Its value must be 1, in the
/// languages whose programs have one.
#[track_caller]
fn assert_limit(file: &str, most: usize, refusal: &str, make: impl Fn(usize) -> Folder) {
    let within = make(most);
    let ran = within.exprc_within(CAPS, &["--json", file]);
    let (json, value) = match file.ends_with(".cxpr") {
        true => ("null\n", Value::Nil),
        false => ("1\n", Value::Float(1.0)),
    };
    assert_prints(ran, json);
    assert_eq!(value_for_host(&within, file).unwrap(), value);

    let past = make(most + 1);
    let error = value_for_host(&past, file).unwrap_err();
    assert!(error.message().contains(refusal), "{}", error.message());
    let status = match error.kind() {
        ErrorKind::System => 2,
        _ => 1,
    };
    assert_fails(past.exprc_within(CAPS, &[file]), status, refusal);
}

/// The same, for a program of one file.
#[track_caller]
fn assert_limit_of_text(file: &str, most: usize, refusal: &str, text: impl Fn(usize) -> String) {
    assert_limit(file, most, refusal, |n| Folder::new().with(file, text(n)));
}

/// An Expr program of so many bytes.
fn padded(bytes: usize) -> String {
    format!("1;//{}", "-".repeat(bytes - 4))
}

fn nested(open: &str, close: &str, depth: usize) -> String {
    format!("{}1{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn the_size_of_a_source() {
    let refusal = "larger than 64 MiB";
    assert_limit_of_text("main.expr", 64 * MIB, refusal, padded);

    let huge = padded(64 * MIB + 1);
    let folder = Folder::new().with("main.expr", "include 'huge.expr';");
    let folder = folder.with("huge.expr", &huge);
    assert_fails(folder.exprc_within(CAPS, &["main.expr"]), 1, refusal);
    let refused = Engine::new().check(&Source::new(Language::Expr, huge));
    assert!(refused.unwrap_err().message().contains(refusal));
}

#[test]
fn a_source_without_an_end_is_refused() {
    let folder = Folder::new().with("main.expr", "include '/dev/zero';");
    for (file, status) in [("/dev/zero", 2), ("main.expr", 1)] {
        let ran = folder.exprc_within(CAPS, &["run", file]);
        assert_fails(ran, status, "larger than 64 MiB");
    }
}

#[test]
fn an_input_that_is_too_large_is_refused_unread() {
    let folder = Folder::new();
    let sparse = std::fs::File::create(folder.path().join("settings.json")).unwrap();
    sparse.set_len(1024 * MIB as u64 + 1).unwrap();
    let refusal = "settings.json: it is larger than 1024 MiB";
    let as_input = ["eval", "--input", "settings.json", "1"];
    assert_fails(folder.exprc_within(CAPS, &as_input), 2, refusal);
    assert_fails(
        folder.exprc_within(CAPS, &["eval", "settings.a"]),
        1,
        refusal,
    );
}

#[test]
fn nesting() {
    let refusal = "nested more than 10000";
    for (file, open, close, end) in [
        ("main.expr", "(", ")", ";"),
        ("main.expr", "{", "}", ";"),
        ("main.expr", "- ", "", ";"),
        ("main.expreva", "(", ")", ""),
        ("main.expreva", "- ", "", ""),
    ] {
        assert_limit_of_text(file, 10_000, refusal, |n| nested(open, close, n) + end);
    }
    for (open, close) in [("(", ")"), ("- ", "")] {
        let text = |n| format!("let x = {}; assert(x == 1);", nested(open, close, n));
        assert_limit_of_text("main.cxpr", 10_000, refusal, text);
    }
}

#[test]
fn chains_to_the_right_have_no_limit() {
    for (language, open, close, end) in [
        ("expr", "1?1:", "", ";"),
        ("expr", "1**", "", ";"),
        ("complexpr", "2^-", "", ";"),
        ("expreva", "1?1:", "", ""),
        ("expreva-tree", r#"["+",1,"#, "]", ""),
    ] {
        let folder = Folder::new().with("chain", nested(open, close, 200_000) + end);
        let checked = folder.exprc_within(
            WIDE_CAPS,
            &["check", "--allow=all", "--lang", language, "chain"],
        );
        assert_prints(checked, "");
    }
}

#[test]
fn nesting_in_yaml() {
    let block = |n| format!("len:\n json:\n  {}", nested("- ", "", n - 2));
    assert_limit_of_text("main.yaml", 10_000, "nested more than 10000", block);
    let flow = |n| format!("len:\n json: {}", nested("[", "]", n));
    assert_limit_of_text("main.yaml", 255, "nested more than 255 deep", flow);
}

#[test]
fn nesting_in_an_input() {
    let run = |depth: usize| {
        let json = format!("{{\"a\": {}}}", nested("[", "]", depth - 1));
        let folder = Folder::new().with("in.json", json);
        folder.exprc_within(CAPS, &["eval", "--input", "in.json", "a.size()"])
    };
    assert_prints(run(127), "1\n");
    let refusal = "in.json:1:133: arrays and objects are nested more than 127 deep";
    assert_fails(run(128), 2, refusal);
}

#[test]
fn the_depth_of_includes() {
    assert_limit("0.expr", 16, "nested more than 16 deep", |depth| {
        let last = Folder::new().with(&format!("{depth}.expr"), "1;");
        (0..depth).fold(last, |folder, n| {
            folder.with(
                &format!("{n}.expr"),
                format!("include '{}.expr'; 1;", n + 1),
            )
        })
    });
}

#[test]
fn the_size_of_all_includes() {
    let refusal = "includes add up to more than 64";
    assert_limit("main.expr", 64, refusal, |count| {
        // Opening a file counts for 1 KiB.
        let folder = Folder::new().with("part.expr", padded(MIB - 1024));
        folder.with("main.expr", "include 'part.expr';".repeat(count) + "1;")
    });
}

/// A document that has so many aliases of `anchored`.
fn aliases(anchored: &str, count: usize) -> String {
    let copies = "*a, ".repeat(count);
    format!("a: &a {anchored}\nb: [{copies}]\neval: 1")
}

#[test]
fn what_aliases_add() {
    let refusal = "aliases expand to more than";
    let thousand_nodes = format!("[{}]", "1, ".repeat(999));
    assert_limit_of_text("main.yaml", 1000, refusal, |n| aliases(&thousand_nodes, n));
    let text = "a".repeat(MIB / 16);
    assert_limit_of_text("main.yaml", 4096, refusal, |n| aliases(&text, n));
}

#[test]
fn copies_of_a_function() {
    // Each call has other kinds of arguments. The function calls itself, so it is not inlined.
    let program = |calls: usize| {
        let call = |n: usize| {
            let arguments = [0, 1, 2, 3].map(|bit| ["1", "'a'"][n >> bit & 1]);
            format!("print(Join(1, {}));", arguments.join(", "))
        };
        let function = "function Join(n, a, b, c, d) {
            return n > 0 ? Join(n - 1, a, b, c, d) + '.' : str(a, b, c, d); }";
        function.to_owned() + &String::from_iter((0..calls).map(call))
    };
    let copies = |calls| {
        ir("expr", &program(calls))
            .matches("function Join.")
            .count()
    };
    assert_eq!([7, 8, 9, 16].map(copies), [7, 8, 9, 9]);
    let printed = output("expr", &program(16));
    assert!(printed.ends_with("a1aa.\n1aaa.\naaaa.\n"), "{printed}");
}

#[test]
fn the_nesting_of_a_hosts_value() {
    let nested = |depth| (0..depth).fold(Value::Int(1), |inner, _| vec![inner].into());
    let (within, past) = (nested(256), nested(257));
    let copy = on_small_stack(|| {
        let mut session = Engine::new().session(Language::Complexpr);
        session.set("deep", within).unwrap();
        session.set("deeper", past).unwrap_err();
        session.eval("[deep]").unwrap_err();
        session.get("deep").unwrap()
    });
    assert_eq!(copy, nested(256));
}

mod full_size {
    use super::*;

    #[test]
    #[ignore = "takes a gigabyte"]
    fn an_input_without_an_end_is_refused() {
        let arguments = ["eval", "--input", "/dev/zero", "1"];
        let ran = Folder::new().exprc_within(WIDE_CAPS, &arguments);
        assert_fails(ran, 2, "larger than 1024 MiB");
    }

    #[test]
    #[ignore = "for a release build; takes a gigabyte"]
    fn the_length_of_a_string() {
        let length = |source| Folder::new().exprc_within(WIDE_CAPS, &["eval", source]);
        assert_prints(length("'a'.repeat(2 ** 30).length()"), "1073741824\n");
        assert_fails(length("'a'.repeat(2 ** 30 + 1)"), 1, "more than 1073741824");
    }
}
