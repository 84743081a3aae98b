//! ExprML, beyond the cases in `tests/cases`.

mod command;
mod host;
mod nulls;

use crate::support::{Folder, diagnostic, diagnostics, ir, output};

fn value(source: &str) -> String {
    output("yaml", source).trim_end().to_owned()
}

#[test]
fn yaml_errors_name_the_place_and_the_cause() {
    insta::assert_snapshot!(diagnostics(
        "yaml",
        &[
            "",
            "cat: [`a`]",
            "add: [1, 2",
            "1\n---\n2",
            "# é\njson: {é: 1, 16: 2, 0x10: 3}",
            "json: {[1]: 2}",
            "json: {<<: {a: 1}}",
            "json: [1, .inf]",
            "json: !thing 1",
            "json: !!int 1.5",
            "json: &a [1, *a]",
        ]
    ));
}

#[test]
fn syntax_errors_give_the_path_too() {
    insta::assert_snapshot!(diagnostics(
        "yaml",
        &[
            "arr: [hello, [1], null, {}]",
            "|\n  `text`\n",
            "mull: [1, 2]",
            "arr: [{sub: [1]}, {min: []}, {add: $list}]",
            "add: [1]\nwhere: []",
            "json: {a: [1, ~]}",
            "get: 1",
            "cases: [{when: true}]",
            "{for($i, $x): $xs, do: $x}",
            "eval: 1\nwhere:\n  - f($x): 1\n  - {$a: 1, $b: 2}",
            "arr: [{$f: }, {$f: {x: 1}}]",
        ]
    ));
}

#[test]
fn evaluation_errors_give_their_kind_and_path() {
    insta::assert_snapshot!(diagnostics(
        "yaml",
        &[
            "get: 1.5\nfrom: {json: [1, 2]}",
            "get: \"`c`\"\nfrom: {json: {b: 1, a: 2}}",
            "get: 0\nfrom: {json: {a: 2}}",
            "get: true\nfrom: 5",
            "add: [1, true, {abort: \"`operands come first`\"}]",
            "add: [1, 2, \"`3`\"]",
            "flat: {json: [[1], 2]}",
            "for($i, $x): 5\ndo: 1",
            "for($i, $x): \"`a`\"\nif: $i\ndo: 1",
            "cases: [{when: 1, then: 2}]",
            "cases: [{when: false, then: 2}]",
            "where:\n  - $f($x): {div: [1, $x]}\neval: {$f: {$x: 0}}",
            "where:\n  - $f($x): $x\neval: {$f: {$y: 0}}",
            "where:\n  - $f($x): $x\neval: $f",
            "where:\n  - $a: $b\n  - $b: 1\neval: $a",
            "where:\n  - $total: 1\neval: $totl",
            "mul: [1e200, 1e200, 0]",
            "lt: [{json: [1, {}]}, {json: [1, {}]}]",
            "store: &bad {not: 1}\narr: [true, *bad]",
        ]
    ));
}

#[test]
fn check_warns_of_unknown_names_and_a_misspelt_where() {
    let folder = Folder::new().with("main.yaml", "eval: $a\nwehre:\n  - $a: 1");
    let ran = folder.exprc(&["check", "main.yaml"]);
    assert_eq!(ran.status, 0);
    insta::assert_snapshot!(ran.stderr);
}

#[test]
fn a_chain_of_definitions_is_not_exponential() {
    let link = |n: usize| format!("  - $d{}: {{add: [$d{n}, $d{n}]}}\n", n + 1);
    let chain: String = (0..200).map(link).collect();
    let source = format!("where:\n  - $d0: {{floor: 1.5}}\n{chain}eval: $d200");
    assert_eq!(value(&source), "1.6069380442589903e+60");
}

#[test]
fn recursion_goes_deep_and_a_runaway_is_reported() {
    let count = "where:
  - $count($n):
      cases:
        - {when: {eq: [$n, 0]}, then: 0}
        - otherwise: {add: [1, {$count: {$n: {sub: [$n, 1]}}}]}
eval: {$count: {$n: 100000}}";
    assert_eq!(value(count), "100000");
    for runaway in [
        "{where: [$f($x): {$f: {$x: $x}}], eval: {$f: {$x: 1}}}",
        "{where: [$n: {add: [$n, 1]}], eval: $n}",
    ] {
        let ran = Folder::new()
            .with("main.yaml", runaway)
            .exprc(&["run", "main.yaml"]);
        assert!(ran.stderr.contains("the stack is full"), "{ran:?}");
    }
}

#[test]
fn aliases_expand_up_to_a_bound() {
    let document = |levels: usize| {
        let level = |n: usize| format!("l{0}: &l{0} [{1}]\n", n + 1, format!("*l{n}, ").repeat(10));
        let store: String = (0..levels).map(level).collect();
        format!("l0: &l0 1\n{store}eval: {{len: {{flat: {{json: *l{levels}}}}}}}")
    };
    assert_eq!(value(&document(4)), "100");
    assert!(diagnostic("yaml", &document(9)).contains("aliases expand to more than"));
}

#[test]
fn a_deep_error_has_its_whole_path() {
    let nested = |depth: usize| {
        let lines: String = (0..depth)
            .map(|n| format!("{}not:\n", " ".repeat(n)))
            .collect();
        format!("{lines}{}1", " ".repeat(depth))
    };
    let message = diagnostic("yaml", &nested(300));
    assert!(message.contains(&format!("UNEXPECTED_TYPE at {}:", "/not".repeat(300))));
}

#[test]
fn nesting_is_limited() {
    let nested = |depth: usize| format!("json:\n{}1", "- ".repeat(depth - 1));
    let folder = Folder::new().with("main.yaml", nested(10_000));
    assert_eq!(folder.exprc(&["check", "main.yaml"]).status, 0);
    assert!(diagnostic("yaml", &nested(10_001)).contains("nested more than 10000 deep"));
}

#[test]
fn large_data_keeps_its_keys_in_order() {
    let entries: Vec<_> = (0..500).map(|n| format!("\"k{n:03}\":{n}.5")).collect();
    let reversed: Vec<_> = entries.iter().rev().cloned().collect();
    let printed = value(&format!("json: {{{}}}", reversed.join(", ")));
    assert_eq!(printed, format!("{{{}}}", entries.join(",")));
}

#[test]
fn inputs_are_the_outermost_bindings() {
    let source = "where: [$b: 0]\neval: {arr: [$a, $b, {$order: {}}]}";
    let folder = Folder::new().with("main.yaml", source);
    let arguments = ["--input", "-", "--set", "a=1", "--set", "$b=2", "main.yaml"];
    let ran = folder.run(&arguments, r#"{"order": {"z": 1, "a": [true]}}"#);
    assert_eq!(ran.stdout, "[1,0,{\"a\":[true],\"z\":1}]\n");
}

#[test]
fn numeric_code_has_no_type_checks_left() {
    let source = "where:
  - $area($r): {mul: [$r, $r, 3.14]}
eval:
  for($i, $x): {json: [1, 2]}
  do: {$area: {$r: {sub: [$x, 0.5]}}}";
    let code = ir("yaml", source);
    assert!(
        code.contains("fmul") && !code.contains("wrong_type"),
        "{code}"
    );
}

#[test]
fn a_surrogate_pair_is_one_character_between_double_quotes_only() {
    let source = r#"{"json": {"\ud83d\ude00": ["a\uD834\uDD1E\"\ud83d\ude00", "\\ud83d\\ude00"]}}"#;
    assert_eq!(value(source), r#"{"😀":["a𝄞\"😀","\\ud83d\\ude00"]}"#);
    let source = r#"json: ['"\ud83d\ude00"', \ud83d, !!str &a "\ud83d\ude00", *a] # "\ud83d"#;
    assert_eq!(
        value(source),
        r#"["\"\\ud83d\\ude00\"","\\ud83d","😀","😀"]"#
    );
    for (source, message, place) in [
        (r#"json: "é\ud83d!""#, "half of a surrogate pair", ":1:9"),
        (
            r#"json: "\ude00\ud83d""#,
            "half of a surrogate pair",
            ":1:8",
        ),
        (
            r#"arr: ["`\ud83d\ude00`", $x]"#,
            "`$x` is not defined",
            ":1:25",
        ),
        (r#"["\ud83d\ude00", }"#, "malformed YAML", ":1:18"),
    ] {
        let shown = diagnostic("yaml", source);
        assert!(shown.contains(message) && shown.contains(place), "{shown}");
    }
}
