//! The JSON form, written and read.

use serde_json::Value as Json;

use crate::support::{Folder, Ran, project_path};

fn emit(source: &str) -> String {
    let folder = Folder::new().with("main.expreva", source);
    let ran = folder.exprc(&["build", "main.expreva", "--emit", "tree"]);
    assert_eq!(ran.status, 0, "{source}\n{}", ran.stderr);
    ran.stdout
}

fn run_tree(tree: &str) -> Ran {
    let folder = Folder::new().with("main.json", tree);
    folder.run(&["--lang", "expreva-tree", "--json", "main.json"], "")
}

fn parse(text: &str) -> Json {
    serde_json::from_str(text).unwrap_or_else(|error| panic!("{error}: {text}"))
}

#[test]
fn sources_compile_to_their_trees_and_trees_run_to_their_values() {
    let cases = std::fs::read_to_string(project_path("tests/cases/expreva-tree.jsonl")).unwrap();
    for case in cases.lines().map(parse) {
        let source = case["source"].as_str().unwrap();
        assert_eq!(parse(&emit(source)), case["tree"], "{source}");
        let ran = run_tree(&case["tree"].to_string());
        assert_eq!(parse(&ran.stdout), case["value"], "{source}");
    }
}

#[test]
fn names_of_special_forms_survive_the_round_trip() {
    let source = "get = x => x + 1; list = [2]; obj = 'k'; λ = () => 5; \
                  [get(1), ...list, { (obj): 3, list }, λ(), -0, -1e2, 5 % 3]";
    let tree = emit(source);
    insta::assert_snapshot!(tree);
    assert_eq!(
        run_tree(&tree).stdout,
        "[2,2,{\"k\":3,\"list\":[2]},5,0,-100,2]\n"
    );
    assert_eq!(emit("// nothing"), "\"nil\"\n");
}

#[test]
fn shapes_that_only_the_original_writes_are_read() {
    let tree = r#"["list", true, null, [], ["do"], ["do", ["do", 1], 2], ["if", false, 1],
                   [["lambda", ["x"], "x"], 3], [["λ", []]]]"#;
    assert_eq!(
        run_tree(tree).stdout,
        "[true,null,null,null,2,null,3,null]\n"
    );
}

#[test]
fn a_long_chain_is_written_and_read_back() {
    let tree = emit(&format!("0{}", " + 1".repeat(20_000)));
    let folder = Folder::new().with("main.json", &tree);
    let again = folder.exprc(&[
        "build",
        "main.json",
        "--lang",
        "expreva-tree",
        "--emit",
        "tree",
    ]);
    assert!(again.stdout == tree, "{}", again.stderr);
}

#[test]
fn faults_point_into_the_json() {
    let faulty = [
        r#"["+", 1 2]"#,
        r#"["+", 1, 2] 3"#,
        r#"["list", 1,]"#,
        r#"["list", {"a": 1}]"#,
        r#"["+", 1]"#,
        r#"["map", "+"]"#,
        r#"["print", "hello there"]"#,
        r#"["expr", 5]"#,
        r#"["def", "true", 5]"#,
        r#"["keys", "local"]"#,
        r#"["let", ["x", 1], "x"]"#,
        r#"["λ", ["x", "&", "rest"], 1]"#,
        r#"["λ", [["...", "a"], "b"], 1]"#,
        r#"["get", "o", 1, 2]"#,
        r#"["obj", "k"]"#,
        r#"["!", ["...", "xs"]]"#,
        "[\"do\", 1,\n  [\"*\", 2, [\"list\"]]]",
    ];
    let entry = |tree: &str| {
        let ran = run_tree(tree);
        assert_eq!(ran.status, 1, "{tree}");
        format!("=== {tree}\n{}", ran.stderr)
    };
    insta::assert_snapshot!(faulty.map(entry).concat());
}
