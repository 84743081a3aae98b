//! Listing, stopping after, disabling and timing passes.

use exprc::Pass;

use crate::support::Folder;

/// Something for every optional pass to do.
const EXPR: &str = "
    class Point(a, b) { u = a; v = b; function Move() { u += 1; } }
    function Fib(n) { if(n < 2) { return n; } return Fib(n - 1) + Fib(n - 2); }
    function Gcd(a, b) { if(b == 0) { return a; } return Gcd(b, a % b); }
    function Count() { calls = calls + 1; }
    size = 20; calls = 0; unused = 5; t = 0; a = array(); b = array(); kept = Point(0, 0);
    for(i = 0; i < size; i++) { a.add(i * x); b.add(0); Count(); }
    for(round = 0; round < x; round++) {
        for(i = 0; i < size; i++) { b.set(i, a.get(i) * 0.5 + 1); }
        for(k = 0; k < 3; k++) { set p = Point(k, round); t += p.u * p.v; }
        for(i = size - 1; i >= 0; i--) { if(i % 2 == 0 && i > x) { t += i / 2; } kept.Move(); }
    }
    print(t, ' ', b.get(7), ' ', Fib(x + 9), ' ', Gcd(x * 14, 21), ' ', calls, ' ', kept.u);
    print(1 / (x - 3));";

const COMPLEXPR: &str = "
    let cells = [];
    for i: 0..(x * 10) { push(cells, i * 70368744177664); }
    let odd = 0;
    for j: 0..x { for i: 0..len(cells) { cells[i] += j; if cells[i] % 2 == 1 { odd += 1; } } }
    println(odd);
    println(0..x |: fn(n) (cells[n] // 3) |> list);
    println(cells[x * 10]);";

const EXPREVA: &str = "sum = (n, t) => n == 0 ? t : sum(n - 1, t + { a: n }.a); sum(x * 100000, 0)";

fn folder() -> Folder {
    Folder::new()
        .with("main.expr", EXPR)
        .with("main.cxpr", COMPLEXPR)
        .with("main.expreva", EXPREVA)
        .with("small.expr", "y = x * 2; print(y + 1);")
}

fn ir(folder: &Folder, file: &str, options: &[&str]) -> String {
    let built = folder.exprc(&[&["build", file, "--set=x=3", "--emit=ir"], options].concat());
    assert_eq!(built.status, 0, "{options:?}: {}", built.stderr);
    built.stdout
}

fn optional_passes() -> impl Iterator<Item = &'static str> {
    Pass::all()
        .filter(|pass| pass.is_optional())
        .map(Pass::name)
}

#[test]
fn disabling_passes_changes_no_result() {
    let folder = folder();
    let all = optional_passes().collect::<Vec<_>>().join(",");
    for file in ["main.expr", "main.cxpr", "main.expreva"] {
        let run = |option: &str| {
            let ran = folder.exprc(&["run", "--set=x=3", "--timeout=600", option, file]);
            (ran.status, ran.stdout, ran.stderr)
        };
        let expected = run("-O0");
        assert!(!expected.1.is_empty(), "{expected:?}");
        for names in all.split(',').chain([all.as_str()]) {
            let option = format!("--disable-pass={names}");
            assert_eq!(run(&option), expected, "{file} {option}");
        }
    }
}

#[test]
fn a_disabled_pass_leaves_its_work_undone() {
    let folder = folder();
    for (pass, made) in [
        ("vectorise", "elementwise"),
        ("split-live-ranges", "= copy"),
    ] {
        assert!(ir(&folder, "main.expr", &[]).contains(made), "{pass}");
        assert!(!ir(&folder, "main.expr", &["--disable-pass", pass]).contains(made));
    }
}

#[test]
fn the_ir_can_be_shown_after_each_pass() {
    let folder = folder();
    let after = |file, pass| ir(&folder, file, &["--stop-after", pass]);
    let names = Pass::all().map(Pass::name).skip(1);
    for pass in names.take_while(|&name| name != "codegen") {
        assert!(after("main.cxpr", pass).contains("function top"), "{pass}");
    }
    assert!(after("small.expr", "lower").contains("load $y"));
    assert!(!after("small.expr", "promote-globals").contains("load $y"));
    assert!(!after("main.cxpr", "small-integers").contains("opaque_true"));
    assert!(after("main.cxpr", "version-inner").contains("opaque_true"));
    assert!(!after("main.cxpr", "split-live-ranges").contains("release"));
    assert_eq!(
        after("main.cxpr", "ownership"),
        ir(&folder, "main.cxpr", &[])
    );
}

#[test]
fn times_go_to_standard_error() {
    let ran = Folder::new().exprc(&["eval", "6 * 7", "--time-passes", "--disable-pass=rotate"]);
    assert_eq!((ran.status, ran.stdout.as_str()), (0, "42\n"));
    let names: Vec<_> = (ran.stderr.lines())
        .filter_map(|line| line.split(' ').next())
        .collect();
    for name in [
        "front-end",
        "infer",
        "simplify",
        "ownership",
        "codegen",
        "total",
    ] {
        assert!(names.contains(&name), "{}", ran.stderr);
    }
    assert!(!names.contains(&"rotate"), "{}", ran.stderr);
}

#[test]
fn every_pass_is_listed() {
    let listed = Folder::new().exprc(&["build", "--list-passes"]).stdout;
    let names = listed.lines().filter_map(|line| line.split(' ').next());
    assert!(names.eq(Pass::all().map(Pass::name)), "{listed}");
}

#[test]
fn refusals() {
    let folder = folder();
    let refusal = |options: &str| {
        let words = ["build", "small.expr"]
            .into_iter()
            .chain(options.split(' '));
        let ran = folder.exprc(&words.collect::<Vec<_>>());
        assert_eq!((ran.status, ran.stdout.as_str()), (2, ""), "{options}");
        format!("{options}\n{}", ran.stderr)
    };
    insta::assert_snapshot!(
        [
            "--disable-pass=vectorize",
            "--disable-pass=version",
            "--disable-pass=licm",
            "--disable-pass=ownership",
            "--stop-after=inline",
            "--emit=ir --stop-after=front-end",
            "--emit=ir --stop-after=codegen",
        ]
        .map(refusal)
        .concat()
    );
}
