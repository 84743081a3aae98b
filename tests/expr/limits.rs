//! Both sides of each limit, and input that is large or deep.

use exprc_runtime::layout::MAX_FIELDS;

use super::{cause, error, output, script};

fn nested(open: &str, close: &str, depth: usize) -> String {
    format!(
        "x = {}1{}; print(x);",
        open.repeat(depth),
        close.repeat(depth)
    )
}

#[test]
fn nesting_has_a_limit_that_is_beyond_the_original_s() {
    assert_eq!(output(&nested("(", ")", 10_000)), "1\n");
    assert_eq!(output(&nested("if(1) {", "}", 3_800)), "1\n");
    for (open, close) in [("(", ")"), ("{", "}"), ("!", ""), ("abs(", ")")] {
        let refusal = error(&nested(open, close, 10_001));
        assert_eq!(refusal, "this is nested more than 10000 levels deep");
    }
}

#[test]
fn flat_chains_have_no_limit() {
    for link in [
        " + 1",
        " ** 1",
        ".abs()",
        "; if(x) 1 else if(x) 2",
        " ? 1 : x",
    ] {
        let source = format!("x = 1; x{};", link.repeat(20_000));
        let ran = script(&source).exprc(&["check", "main.expr"]);
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{link}");
    }
}

#[test]
fn recursion_goes_deep_and_then_fails_cleanly() {
    let depth = "function Depth(n) { n == 0 ? 0 : 1 + Depth(n - 1); } print(Depth(10000));";
    assert_eq!(output(depth), "10000\n");
    for runaway in [
        "function D(n) { return D(n + 1) + 1; } D(0);",
        "class A() { function to_string() { str(array(this)); } } print(A());",
    ] {
        let ran = script(runaway).exprc(&["run", "main.expr"]);
        assert_eq!(
            cause(&ran),
            "calls are nested too deeply: the stack is full"
        );
    }
}

#[test]
fn deep_and_cyclic_data_prints() {
    let deep = "a = array(); loop(50000) { a = array(a); } print(str(a).length());";
    assert_eq!(output(deep), "100002\n");
    let cyclic = "a = array(); m = map('a', a); a.add(m); a.add(a); print(a, ' ', m);";
    assert_eq!(output(cyclic), "[{a: [...]}, [...]] {a: [{...}, [...]]}\n");
}

#[test]
fn sizes_beyond_the_limit_are_errors() {
    for source in [
        "'ab'.repeat(2 ** 29 + 1);",
        "'a'.pad_left(1e300);",
        "array().set(2 ** 30, 1);",
        "bytes(2 ** 30 + 1);",
        "bytes().set(1e300, 1);",
        "bytes(1).insert(0, 1e300);",
        "1.to_hex(1e12);",
    ] {
        assert!(error(source).contains("more than 1073741824"), "{source}");
    }
}

#[test]
fn a_class_has_a_greatest_number_of_fields() {
    let class = |fields: usize| {
        let body: String = (0..fields).map(|n| format!("F{n} = {n};\n")).collect();
        format!("class Wide() {{\n{body}}}\nprint(Wide().F7);")
    };
    assert_eq!(output(&class(MAX_FIELDS)), "7\n");
    let refusal = format!("a class cannot have more than {MAX_FIELDS} fields");
    assert_eq!(error(&class(MAX_FIELDS + 1)), refusal);
}

#[test]
fn includes_go_sixteen_deep_and_cannot_multiply_without_end() {
    let chain = |length: usize, times: usize| {
        let last = script("include '1.expr'").with(&format!("{length}.expr"), "print('end');");
        let folder = (1..length).fold(last, |folder, n| {
            let text = format!("include '{}.expr'\n", n + 1).repeat(times);
            folder.with(&format!("{n}.expr"), text)
        });
        folder.exprc(&["run", "main.expr"])
    };
    assert_eq!(chain(16, 1).stdout, "end\n");
    assert_eq!(
        cause(&chain(17, 1)),
        "includes are nested more than 16 deep"
    );
    assert_eq!(
        cause(&chain(16, 10)),
        "includes add up to more than 64 MB of source"
    );
}
