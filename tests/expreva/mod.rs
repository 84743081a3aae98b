//! Expreva, beyond the cases in `tests/cases`.

mod compiled_form;
mod host;
mod pipelines;

use crate::support::{Folder, diagnostic, diagnostics, ir, output};

fn value(source: &str) -> String {
    output("expreva", source).trim_end().to_owned()
}

/// The built-ins that the optimised program may call, sorted.
fn runtime_calls(source: &str) -> Vec<String> {
    let code = ir("expreva", source);
    let names = code
        .split_whitespace()
        .filter_map(|word| word.strip_prefix('@'));
    let names: std::collections::BTreeSet<_> = names.map(str::to_owned).collect();
    names.into_iter().collect()
}

#[test]
fn syntax_errors_name_the_place_and_the_cause() {
    insta::assert_snapshot!(diagnostics(
        "expreva",
        &[
            "a = 3k + 1e999 # 'open",
            r"'\ud800' + '\u12' & 1 /* open",
            "a = 1 +\nb = * 2\nc = (1, 2)\nd = .5",
            "f(1 2)",
            "x = (3 + 4\n",
            "{\n  a: 1\n  b: 2\n}",
            "[1, , 2]",
            "ok ? 1",
            "a + 1 = 5; true = 0; ++a; 4!",
            "1 + x => x",
            "(nil) => 1; (...a, b) => b",
            "global->keys",
            "if a and b then 1 else 2",
        ]
    ));
}

#[test]
fn run_time_errors_name_the_place_and_the_cause() {
    insta::assert_snapshot!(diagnostics(
        "expreva",
        &[
            "square = x => x * x\nsqare(3)",
            "sub = (a, b) => a - b\n9->sub(4)",
            "o = {}\no.run(...[1])",
            "half = x => x / 2\n1 + half([4])",
            "'got ' + {}",
            "o = {}\no.inner.leaf",
            "'word'.0",
            "v = [1]\nv.(-1) = 5",
            "{ ([1]): 2 }",
            "[...7]",
            "{ ...[7] }",
            "12->size",
            "[1]->map(5)",
            "[1]->join()",
            "range(0, 5, 0)",
            "max([])",
            "v = [1]\nv->push(v)\nprint(v)",
        ]
    ));
}

#[test]
fn check_warns_of_a_name_that_nothing_assigns() {
    let folder = Folder::new().with("main.expreva", "total = 1\ntotl + pi + size([])");
    let ran = folder.exprc(&["check", "main.expreva"]);
    assert_eq!(ran.status, 0);
    insta::assert_snapshot!(ran.stderr);
}

/// A frame that stayed on the stack would show in the trace of the error at the bottom.
#[test]
fn every_kind_of_tail_call_leaves_no_frame() {
    for callee in [
        "f = (n, a, b, c, d, g, h, i, j) => n == 0 ? n.end : f(n - 1, 1, 2, 3, 4, 5, 6, 7, 8)",
        "f = n => n == 0 ? n.end : g(n - 1, 'more'); g = (n, text) => (text; n->f)",
        "step = (next, n) => n == 0 ? n.end : next(next, n - 1); f = n => step(step, n)",
        "o = { go: n => n == 0 ? n.end : o.go(n - 1) }; f = o.go",
        "f = (n, ...rest) => n == 0 ? n.end : f(...[n - 1])",
    ] {
        let message = diagnostic("expreva", &format!("{callee}; f(1000)"));
        let frames = message
            .lines()
            .filter(|line| line.contains(", at main.expreva"));
        assert!(message.contains("cannot read member `end`"), "{message}");
        assert_eq!(frames.count(), 2, "{message}");
        assert!(!message.contains("times)"), "{message}");
    }
}

#[test]
fn other_recursion_goes_deep_and_then_is_reported() {
    let depth = "depth = n => n == 0 ? 0 : 1 + depth(n - 1); depth(100000)";
    assert_eq!(value(depth), "100000");
    let folder = Folder::new().with("main.expreva", "f = () => [f()]; f()");
    let runaway = folder.exprc(&["run", "main.expreva"]);
    assert!(runaway.stderr.contains("the stack is full"), "{runaway:?}");
}

#[test]
fn numeric_recursion_calls_nothing_in_the_runtime() {
    let source = "sum = (n, total) => n == 0 ? total : sum(n - 1, total + n * 0.5)\nsum(1000, 0)";
    assert_eq!(runtime_calls(source), ["show_value"]);
}

#[test]
fn nesting_is_limited_and_flat_chains_are_not() {
    let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(10_000)), "1");
    assert!(diagnostic("expreva", &nested(10_001)).contains("nested more than 10000 deep"));
    let chain = format!("x = 1; 0{}", " + x".repeat(100_000));
    let folder = Folder::new().with("main.expreva", chain);
    assert_eq!(folder.exprc(&["check", "main.expreva"]).status, 0);
}

#[test]
fn nested_compound_targets_cannot_explode() {
    let source = format!("o = {{}}; {}o{}", "(".repeat(60), ".k += 1)".repeat(60));
    assert!(diagnostic("expreva", &source).contains("too many assignments are nested"));
}

#[test]
fn deep_data_is_written_out_and_freed() {
    let source = "deep = range(20000)->reduce(inner => [inner], 7); print('' + deep); deep";
    let nested = format!("{}7{}", "[".repeat(20_000), "]".repeat(20_000));
    assert!(value(source) == format!("7\n{nested}"));
}

#[test]
fn inputs_are_globals_and_hide_built_ins() {
    let folder = Folder::new().with("main.expreva", "[size + 1, order.items->map(x => x * e)]");
    let inputs = [
        "--set",
        "size=4",
        "--set",
        "e=10",
        "--set",
        r#"order={"items":[1,2]}"#,
    ];
    let ran = folder.run(&[&inputs[..], &["main.expreva"]].concat(), "");
    assert_eq!(ran.stdout, "[5, [10, 20]]\n");
}

#[test]
fn rounding_to_digits_needs_no_runtime() {
    let source = "[1.005, -2.5, 1250, 0 / 0]->map(x => [2, 0.9, -2, 400]->map(n => round(x, n)))";
    assert!(!runtime_calls(source).contains(&"round".to_owned()));
    assert_eq!(
        value(source),
        "[[1, 1, 0, NaN], [-2.5, -3, 0, NaN], [1250, 1250, 1300, NaN], [NaN, NaN, NaN, NaN]]"
    );
}
