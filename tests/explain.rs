//! `exprc check --explain`

use insta::assert_snapshot;

use crate::support::{Folder, project_files, project_path};

fn explain_with(extension: &str, options: &[&str], source: &str) -> String {
    let file = format!("main.{extension}");
    let arguments = [&["check", "--explain", &file], options].concat();
    let ran = Folder::new().with(&file, source).exprc(&arguments);
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stderr + &ran.stdout
}

fn explain(extension: &str, source: &str) -> String {
    explain_with(extension, &[], source)
}

fn assert_silent(extension: &str, source: &str) {
    let wanted = format!(
        "main.{extension}: nothing to report: no loop stays dynamic or allocates temporaries\n"
    );
    assert_eq!(explain(extension, source), wanted);
}

#[test]
fn expr() {
    let source = "\
total = 'none';
for(i = 0; i < 100; i++) {
    if(total == 'none') { total = 0; };
    total = total + i;
};
row = array(1, 'two');
for(i = 0; i < 100; i++) {
    if(row.get(i % 2) == 1) { total = 0; };
    pair = array(i, i);
    if(pair.contains(7) || 'row ' + i == 'row 9') { print('row ' + i); };
};
";
    assert_snapshot!(explain("expr", source));
}

#[test]
fn complexpr() {
    let source = "\
struct Point { x, y }
fn counter() { let n = 0; return fn() { n += 1; return n; }; }
let sum = 0;
let points = [];
let counters = [];
let roots = [0i];
for i: 0..1000 {
    sum = sum + i * 0.5;
    push(points, Point~{1, i});
    push(counters, counter());
    roots[0] = roots[0] + 1i;
}
points[0].x = 1.5;
fn far(k) (k > 0 && (points[k].x > 9 || far(k - 1)))
println([sum, far(10), counters[3]()]);
";
    assert_snapshot!(explain("cxpr", source));
}

#[test]
fn expreva() {
    let source = "\
pick = n => n % 2 == 0 ? 1 : 'odd';
ones = (n, count) => n == 0 ? count : ones(n - 1, pick(n) == 1 ? count + 1 : count);
chain = n => n == 0 ? nil : { next: chain(n - 1) };
sum = xs => size(xs) == 0 ? 0 : sum(xs->slice(1, size(xs))) + xs.0;
print(ones(10, 0), chain(3), sum(range(9)))
";
    assert_snapshot!(explain("expreva", source));
}

#[test]
fn exprml() {
    let source = "\
where:
  - $limits: { json: [1, 2, 3] }
eval:
  for($i, $cell): { arr: [1, '`two`'] }
  if: { eq: [$cell, 1] }
  do: { arr: [$i, { len: $limits }] }
";
    assert_snapshot!(explain("yaml", source));
}

#[test]
fn containers_that_inference_lost_are_named() {
    let source = "\
let sizes = [1, 2, 3];
[[fn(xs) (xs)], given][0][0](sizes);
for i: 0..100 {
    println(sizes[i % 3] < 2);
    println(given[0] < 2);
}
";
    assert_snapshot!(explain_with("cxpr", &["--set", "given=[1]"], source));
}

#[test]
fn indirect_calls_are_named() {
    let source = "\
let steps = [[fn(x) (x < 1)], extra];
for i: 0..100 {
    println(steps[0][0](i));
}
";
    assert_snapshot!(explain_with("cxpr", &["--set", "extra=[]"], source));
}

#[test]
fn fast_loops_and_code_outside_loops_are_passed_over() {
    assert_silent(
        "expr",
        "t = 0; for(i = 0; i < 999; i++) { t += i * i; }; print(t);",
    );
    assert_silent(
        "expr",
        "x = 1; if(rand() < 1) { x = 'a'; }; print(array(x + 1));",
    );
    assert_silent(
        "expreva",
        "fib = n => n < 2 ? n : fib(n - 1) + fib(n - 2); fib(20)",
    );
    assert_silent("yaml", "for($i, $x): { arr: [1, 2] }\ndo: { mul: [$x, 2] }");
}

#[test]
fn what_costs_nothing_is_passed_over() {
    let in_loop = |before: &str, body: &str| {
        let source = format!("{before}\nfor i: 0..1000 {{ {body} }}\nprintln(t);");
        assert_silent("cxpr", &source);
    };
    in_loop("let t = nil;", "if t == nil { t = 0; } t += i;");
    in_loop("let t = \"\";", "t += \"x\";");
    in_loop("let t = [\"a\", 1];", "push(t, t[i]);");
    in_loop(
        "struct P { x, y } let t = 0;",
        "let p = P~{i, 2}; t += p.x * p.y;",
    );
}

#[test]
fn what_is_kept_or_printed_is_passed_over() {
    let source = "\
class Node(left, right) { Left = left; Right = right; }
function Tree(depth) { depth == 0 ? none() : Node(Tree(depth - 1), Tree(depth - 1)); }
trees = map(); line = 'a';
for(i = 0; i < 9; i++) {
    trees.set('tree ' + i, array(Tree(i)));
    print('made ' + i + ' of ', array(i, 9), line.split(' ').size());
    line += ' more';
};
print(trees.size());
";
    assert_silent("expr", source);
}

#[test]
fn a_place_in_copied_code_is_reported_once() {
    let source = "\
fn wrap(x) ([x])
for i: 0..1000 { for j: 0..2 { println(wrap(j) < [i] || wrap(0.5) < [0.25]); } }
";
    let said = explain("cxpr", source);
    assert_eq!(said.matches("main.cxpr:1:13").count(), 1, "{said}");
}

#[test]
fn the_temporaries_of_one_class_are_one_finding() {
    let source = "\
class Pair(a, b) { A = a; B = b; function Up() { A++; } }
function Walk(p, n) { n == 0 ? p.Up() : Walk(Pair(p.B, n), n - 1) + Walk(Pair(n, p.A), n - 1); }
print(Walk(Pair(1, 2), 9));
";
    assert_snapshot!(explain("expr", source));
}

/// The line of each finding, in the order shown.
fn lines_of(said: &str) -> Vec<u32> {
    let places = said.split("┌─ main.expr:").skip(1);
    places
        .map(|place| place.split(':').next().unwrap().parse().unwrap())
        .collect()
}

#[test]
fn findings_are_ranked_by_how_often_they_run() {
    let source = "\
function Has(x) { array(x, 2).contains(3); }
for(i = 0; i < 99; i++) {
    if(i % 7 == 0) { print(array(i, 3).contains(3)); };
    print(array(i, 4).contains(3));
    for(j = 0; j < i; j++) {
        print(array(j, 6).contains(3));
        for(k = 0; k < j; k++) { print(Has(k)); };
    };
};
";
    assert_eq!(lines_of(&explain("expr", source)), [1, 6, 4, 3]);
}

#[test]
fn only_the_dearest_are_shown_unless_all_are_asked_for() {
    let source = "for(i = 0; i < 99; i++) { print(array(i, i).contains(3)); };\n".repeat(7);
    let few = explain("expr", &source);
    assert_eq!(lines_of(&few), [1, 2, 3, 4, 5]);
    assert!(
        few.ends_with("main.expr: the 5 dearest of 7 findings; --all shows the other 2\n"),
        "{few}"
    );
    let all = explain_with("expr", &["--all"], &source);
    assert!(lines_of(&all).len() == 7 && all.ends_with("main.expr: 7 findings\n"));
    let json = explain_with("expr", &["--json"], &source);
    assert_eq!(json.matches("\"allocation-in-loop\"").count(), 7);
}

#[test]
fn a_faulty_script_gets_its_error() {
    let folder = Folder::new().with("main.expr", "x = ;");
    let [plain, explained] = [
        &["check", "main.expr"][..],
        &["check", "--explain", "main.expr"],
    ]
    .map(|arguments| folder.exprc(arguments));
    assert_eq!((explained.status, &explained), (1, &plain));
}

#[test]
fn every_example_can_be_explained() {
    let mut files = project_files("examples");
    files.retain(|path| {
        exprc::Language::ALL.iter().any(|language| {
            let extension = crate::support::extension(language.name());
            extension.is_some() && path.extension().and_then(|it| it.to_str()) == extension
        })
    });
    let files: Vec<_> = files.iter().map(|path| path.to_str().unwrap()).collect();
    let ran = Folder::new().exprc(&[&["check", "--explain"], &*files].concat());
    assert_eq!(
        (ran.status, ran.stdout.lines().count()),
        (0, files.len()),
        "{ran:?}"
    );
}

#[test]
fn the_manual_shows_what_is_printed() {
    let page = std::fs::read_to_string(project_path("docs/tuning.md")).unwrap();
    let block = |opening| {
        page.split_once(opening)
            .unwrap()
            .1
            .split_once("```")
            .unwrap()
            .0
    };
    assert_eq!(
        explain("cxpr", block("```complexpr\n")),
        block("$ exprc check --explain main.cxpr\n")
    );
}
