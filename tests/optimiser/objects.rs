//! Objects: a type and a position for each key, and what takes those away.

use super::compile;

/// The IR of a program that prints `expected`.
#[track_caller]
fn checked(extension: &str, source: &str, expected: &str) -> String {
    let (ir, output) = compile(extension, source);
    assert_eq!(output.trim_end(), expected, "{source}");
    ir
}

#[track_caller]
fn assert_lacks(ir: &str, words: &[&str]) {
    for word in words {
        assert!(!ir.contains(word), "`{word}` in\n{ir}");
    }
}

const SEARCHES: [&str; 3] = ["position", "has_key", " is "];

#[test]
fn each_key_has_its_own_type_and_a_fixed_position() {
    for (extension, source) in [
        (
            "expreva",
            "o = {name: 'a', n: x}; print(o); o.n += 1; o.n * 2",
        ),
        (
            "cxpr",
            r#"let o = {"name": "a", "n": x}; println(o); o["n"] += 1; println(o["n"] * 2);"#,
        ),
        (
            "expr",
            "o = map('name', 'a', 'n', x); print(o); o.set('n', o.n + 1); print(o.get('n') * 2);",
        ),
    ] {
        let (ir, output) = compile(extension, source);
        assert!(output.trim_end().ends_with('8'), "{output}");
        assert!(ir.contains("property 1"), "{ir}");
        assert_lacks(&ir, &SEARCHES);
    }
}

#[test]
fn an_object_or_a_pair_that_stays_in_its_function_is_not_made() {
    let source = "
        moved = (p, d) => {...p, y: p.y + d}
        pair = n => [n, n + 1]
        range(x)->reduce((sum, i) => sum + moved({x: i, y: 1}, i).y + pair(i).1, 0)";
    let ir = checked("expreva", source, "12");
    assert_lacks(&ir, &["new object", "new list", "merge"]);
    let source = "get: '`b`'\nfrom: {merge: [{obj: {c: 1, b: 2}}, {obj: {a: 3, b: $x}}]}";
    assert_lacks(&checked("yaml", source, "3"), &["new object", "@merge"]);
}

#[test]
fn a_key_that_some_objects_lack_is_tested_for_without_a_search() {
    let source = "[{a: 1, b: 2}, {b: x}, {c: 4}, {}]->map(o => o.b)";
    let ir = checked("expreva", source, "[2, 3, nil, nil]");
    assert!(ir.contains("has_key"), "{ir}");
    assert_lacks(&ir, &["position"]);
}

#[test]
fn computed_keys_removals_and_spreads_reach_every_name() {
    for (source, expected) in [
        ("o = {a: 1}; o.(x > 0 ? 'a' : 'b') = 'z'; o.a + 1", "z1"),
        ("o = {a: 1}; o->set('a', 'z'); o.a + 1", "z1"),
        ("o = {a: 1}; o->join({a: 'z'}); o.a + 1", "z1"),
        ("o = {a: 1}; o.b = 'z'; o.(keys(o).1) + 1", "z1"),
        (
            "o = {a: 1, b: 2}; o->unset('a'); o.a = 3; [o.a, o.b]",
            "[3, 2]",
        ),
        (
            "o = {a: 1, b: 2}; o->unset('a'); [o.a, {...o, c: 3}.b]",
            "[nil, 2]",
        ),
        ("o = {a: 1}; o.b = x; {...o, c: 4}.b", "3"),
        ("o = {a: 1}; p = {...o, b: o.a = 2}; [p.a, o.a]", "[1, 2]"),
        (
            "o = {a: 1}; k = () => (o.a = 2; 'b'); {...o, (k): 0}.a",
            "1",
        ),
        (
            "o = {a: 1}; p = {...o}; p.a = 2; [o.a, o == p]",
            "[1, false]",
        ),
        ("xs = [1]; [...xs, size(xs->push(2))]", "[1, 2]"),
    ] {
        let printed = compile("expreva", &format!("print(x ? ({source}) : nil); nil")).1;
        assert_eq!(printed.trim_end(), expected, "{source}");
    }
}

#[test]
fn a_spread_of_a_value_that_dies_grows_it_in_place() {
    for (source, joiner) in [
        ("(o, i) => {...o, (i): size(o)}, {}", "@map_merge"),
        ("(xs, i) => [...xs, size(xs)], []", "@list_concat"),
        ("(xs, i) => xs->join([i]), []", "@list_concat"),
    ] {
        let ir = checked("expreva", &format!("size(range(x)->reduce({source}))"), "3");
        assert!(ir.contains(joiner), "{ir}");
        assert_lacks(&ir, &["retain"]);
    }
}

#[test]
fn a_definition_that_has_certainly_run_is_read_without_a_test() {
    let source = "
        where: [{$table: {json: [5, 6, 7, 8]}}, {$n: {get: $x, from: $table}}]
        eval: {add: [$n, {cases: [{when: {gt: [$n, 0]}, then: $n}, {otherwise: 0}]}]}";
    assert_lacks(&checked("yaml", source, "16"), &["is any", "cell"]);
}

#[test]
fn a_walk_over_objects_of_several_layouts_is_compiled_once() {
    let source = "
        sum = n => n.kind == 'leaf' ? n.value : n.kind == 'not' ? -sum(n.of) : sum(n.a) + sum(n.b)
        leaf = value => {kind: 'leaf', value};
        sum({kind: 'add', a: leaf(x), b: {kind: 'not', of: leaf(1)}})";
    let ir = checked("expreva", source, "2");
    assert_eq!(ir.matches("function sum.").count(), 1, "{ir}");
}
