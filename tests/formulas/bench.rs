//! `exprc bench`. No test here depends on how long anything takes.

use serde_json::{Value as Json, json};

use crate::support::{Folder, Ran, project_path};

fn bench(folder: &Folder, arguments: &[&str]) -> Ran {
    folder.exprc(&[&["bench", "--time", "0", "--rows", "100"], arguments].concat())
}

fn data(folder: &Folder, arguments: &[&str]) -> Json {
    let ran = bench(folder, &[arguments, &["--json"]].concat());
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
    serde_json::from_str(&ran.stdout).unwrap()
}

#[test]
fn formulas_stand_side_by_side() {
    let arguments = ["x * k", "x * k + 0.25", "--var", "x=-1..1", "--var", "k=0"];
    let data = data(&Folder::new(), &arguments);
    assert_eq!(data["largest_difference"], 0.25);
    for figure in ["compile", "O0", "one_value", "columns", "threads"] {
        assert!(data["formulas"][1][figure]["median_ns"].as_f64().unwrap() > 0.0);
    }
    let text = bench(&Folder::new(), &arguments).stdout;
    assert!(text.contains("100 rows, x in -1..1, k = 0"), "{text}");
    assert!(
        text.contains("largest difference between results: 2.50e-1"),
        "{text}"
    );
}

#[test]
fn failing_rows_are_counted_and_explained() {
    let some = bench(&Folder::new(), &["sqrt(x)", "--var", "x=-1..1"]);
    assert!(some.stdout.contains("#1 fails in "), "{some:?}");
    assert!(
        some.stdout
            .contains("`sqrt` needs a number that is not negative")
    );
    let all = bench(&Folder::new(), &["1 / (x - x)"]);
    assert!(
        all.status == 1 && all.stderr.contains("division by zero"),
        "{all:?}"
    );
}

#[test]
fn a_script_is_compiled_and_run_apart() {
    let folder = Folder::new().with("a.expr", "print(n * 2);");
    let data = data(&folder, &["a.expr", "--set", "n=4"]);
    assert!(data["optimised"]["run"]["samples"].as_u64().unwrap() >= 3);
    assert!(data["O0"]["compile"]["median_ns"].as_f64().unwrap() > 0.0);
}

/// Only optimised code keeps these integers in registers.
#[test]
fn a_slow_unoptimised_run_is_given_up() {
    let script = "let s = 0; for i: 0..100000000 { s += i; }";
    let folder = Folder::new().with("a.cxpr", script);
    let mut command = folder.exprc_command(&["bench", "--time", "0", "--json", "a.cxpr"]);
    let ran = crate::support::finish(command.env_remove("EXPRC_CHECK_HEAP"), "");
    assert!(ran.stderr.contains("the -O0 run was stopped"), "{ran:?}");
    let data: Json = serde_json::from_str(&ran.stdout).unwrap();
    assert!(data["optimised"]["run"]["median_ns"].is_number());
    assert!(data["O0"]["run"]["over_ns"].is_number());
}

#[test]
fn a_formula_may_start_with_a_minus() {
    let data = data(&Folder::new(), &["-x**2", "--var", "x=-2..2", "-(x * x)"]);
    assert_eq!(data["formulas"][0]["formula"], "-x**2");
    assert_eq!(data["formulas"][1]["formula"], "-(x * x)");
    assert_eq!(data["variables"][0]["low"], -2.0);
    assert_eq!(bench(&Folder::new(), &["--", "-h"]).status, 0);
    assert_eq!(bench(&Folder::new(), &["-x", "--rose"]).status, 2);
}

#[test]
fn slips_are_named() {
    for (arguments, status, words) in [
        (
            &["widht * 2", "--var", "width=1..2"][..],
            1,
            "did you mean `width`?",
        ),
        (&["x", "--var", "x=2..1"], 2, "write 1..2"),
        (
            &["x", "--var", "x=1..inf"],
            2,
            "`inf` is not a finite number",
        ),
        (&["x", "--var", "x"], 2, "NAME=LOW..HIGH"),
        (&["x", "--var", "x=1", "--var", "x=2"], 2, "named twice"),
        (&["missing.expr"], 2, "missing.expr"),
    ] {
        let ran = bench(&Folder::new(), arguments);
        assert!(
            ran.status == status && ran.stderr.contains(words),
            "{ran:?}"
        );
    }
}

#[test]
fn fast_maths_is_asked_for_on_every_command() {
    let folder = Folder::new().with("a.expr", "print(x / 3 + y);");
    let eval = |more: &[&str]| {
        folder.exprc(
            &[
                &[
                    "eval",
                    "function F(v) { return v / 10; } F(x)",
                    "--set",
                    "x=3",
                ],
                more,
            ]
            .concat(),
        )
    };
    assert_eq!(eval(&[]).stdout, "0.3\n");
    assert_eq!(eval(&["--fast-math"]).stdout, "0.30000000000000004\n");
    let ran = folder.exprc(&[
        "run",
        "--fast-math",
        "--set",
        "x=6",
        "--set",
        "y=1",
        "a.expr",
    ]);
    assert_eq!(ran.stdout, "3\n");
}

/// The results for formulas in `math`.
fn math(arguments: &[&str]) -> Json {
    data(&Folder::new(), &[arguments, &["-l", "math"]].concat())
}

fn number(value: &Json) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_loss_of_digits_near_zero_is_found() {
    let arguments = ["exp(x) - 1", "expm1(x)", "--var=x=-1..1", "-lmath"];
    let data = data(&Folder::new(), &arguments);
    assert!(number(&data["largest_difference"]) < 1e-15);
    assert!(number(&data["pairs"][0]["rows"]["relative"]) < 1e-12);
    assert_eq!(data["largest_relative_difference"], 1.0);
    assert_eq!(data["worst"]["at"], json!({ "x": 1e-16 }));
    assert_eq!(data["worst"]["results"], json!([0.0, 1e-16]));
    assert_eq!(data["formulas"][0]["rows"], 100);

    let text = bench(&Folder::new(), &arguments).stdout;
    let finding: Vec<_> = text
        .lines()
        .skip_while(|it| !it.contains("relative"))
        .take(3)
        .collect();
    let page = std::fs::read_to_string(project_path("docs/bench.md")).unwrap();
    assert!(
        finding.len() == 3 && page.contains(&finding.join("\n")),
        "{text}"
    );
}

#[test]
fn probes_go_where_forms_part() {
    for (a, b, range, near) in [
        ("x^2 - 6.25", "(x - 2.5)(x + 2.5)", "x=2.1..3.7", 2.5),
        (
            "1/(x^2 - 6.25)",
            "1/((x - 2.5)(x + 2.5))",
            "x=2.1..3.7",
            2.5,
        ),
        ("1 - sin(x)", "cos(x)^2/(1 + sin(x))", "x=0..3", 1.57),
        ("x > 6.9999999 ? 2 : 1", "1", "x=3..7", 7.0),
        ("(1 - cos(x))/x^2", "2(sin(x/2)/x)^2", "x=0..3", 1e-8),
    ] {
        let data = math(&[a, b, "--var", range]);
        assert!(number(&data["largest_relative_difference"]) > 0.01, "{a}");
        assert!(
            (number(&data["worst"]["at"]["x"]) / near - 1.0).abs() < 0.1,
            "{data}"
        );
    }
    let cancelling = math(&["x^2 - y^2", "(x - y)(x + y)"]);
    assert!(number(&cancelling["largest_relative_difference"]) > 0.01);
    let outside = math(&["x < 3 or x > 7", "0", "--var=x=3..7"]);
    assert_eq!(
        (&outside["worst"], &outside["largest_ulps"]),
        (&Json::Null, &json!(0))
    );
}

#[test]
fn the_pair_that_differs_most_is_named() {
    let data = math(&["4", "3", "5"]);
    let worst = json!({ "at": {}, "results": [3.0, 5.0], "formulas": [1, 2] });
    assert_eq!(data["worst"], worst);
    assert_eq!(data["largest_relative_difference"], 0.4);
    assert_eq!(data["pairs"][1]["rows"]["ulps"], 1_u64 << 50);
    assert_eq!(math(&["x"])["largest_relative_difference"], Json::Null);
}

#[test]
fn a_mismatch_hides_no_other_difference() {
    let data = math(&["x / x", "2", "--var=x=-1..1"]);
    assert_eq!(data["largest_relative_difference"], 0.5);
    let mismatch = json!({ "at": { "x": 0.0 }, "results": ["NaN", 2.0] });
    assert_eq!(data["pairs"][0]["probes"]["mismatch"], mismatch);
    assert_eq!(math(&["x / 0", "x"])["largest_difference"], Json::Null);
    let text = bench(&Folder::new(), &["x / x", "1", "--var=x=-1..1"]).stdout;
    let line = "#1 gives NaN and #2 gives 1 at x = 0 (a mismatch in 1 probe)";
    assert!(text.contains(line), "{text}");
}

#[test]
fn a_probe_that_never_ends_is_skipped() {
    let doubling = "t = x; while(t < 1) { t = t * 2; }; t";
    let data = data(&Folder::new(), &[doubling, "1", "--var=x=0..1"]);
    assert!(number(&data["skipped_probes"]) >= 1.0);
    assert_eq!(data["pairs"][0]["probes"]["mismatches"], 0);
}

#[test]
fn math_is_asked_for_in_every_way() {
    let folder = Folder::new().with("a.math", "-log(x)^2");
    for arguments in [
        &["-l", "math", "-log(x)^2", "-ln(x) ln(x)"][..],
        &["-log(x)^2", "-lmath", "-ln(x) ln(x)"],
        &["-log(x)^2", "-ln(x) ln(x)", "-l=MATH"],
        &[
            "--max-vector-bits",
            "128",
            "a.math",
            "--lang",
            "math",
            "-ln(x) ln(x)",
        ],
    ] {
        assert_eq!(data(&folder, arguments)["largest_ulps"], 0, "{arguments:?}");
    }
    assert_eq!(data(&folder, &["a.math"])["variables"][0]["name"], "x");
    assert_eq!(math(&["pi e"])["variables"], json!([]));
    assert_eq!(
        math(&["pi e", "6", "--var=pi=3", "--var=e=2"])["largest_ulps"],
        0
    );
}

fn plot(arguments: &[&str]) -> String {
    let folder = Folder::new();
    let ran = bench(
        &folder,
        &[&["-lmath", "--plot", "a.svg"], arguments].concat(),
    );
    assert_eq!(ran.status, 0, "{ran:?}");
    std::fs::read_to_string(folder.path().join("a.svg")).unwrap()
}

fn paths(svg: &str) -> impl Iterator<Item = &str> {
    svg.split(" d=\"")
        .skip(1)
        .map(|it| it.split_once('"').unwrap().0)
}

#[test]
fn a_plot_shows_values_differences_and_times() {
    let svg = plot(&[
        "exp(x) - 1",
        "expm1(x) # <a&b>\x1b\u{ffff}",
        "--var=x=-1..1",
    ]);
    for words in [
        ">expm1(x) # &lt;a&amp;b&gt;␛\u{fffd}<",
        ">Values<",
        "#2 is 100% from #1",
        ">x (logarithmic)<",
        ">columns, a row<",
    ] {
        assert!(svg.contains(words), "{words}");
    }
    assert!(plot(&["exp(x)", "--var=x=0..100"]).contains("Values (logarithmic)"));
    assert!(plot(&["sqrt(-x)"]).contains("none is finite"));
    let constant = plot(&["pi", "3"]);
    assert!(constant.contains("Median times") && !constant.contains("Values"));
}

#[test]
fn a_curve_breaks_at_poles_and_nans_only() {
    for (formula, pieces) in [
        ("tan(x)", 5),
        ("1/(x - 0.123)^2", 2),
        ("1/x", 2),
        ("sqrt(x^2 - 1)", 2),
        ("exp(-1000 x^2)", 1),
        ("sin(20x)", 1),
    ] {
        let svg = plot(&[formula, "--var=x=-5..5"]);
        let curve = paths(&svg).max_by_key(|path| path.len()).unwrap();
        assert_eq!(curve.matches('M').count(), pieces, "{formula}");
    }
}

#[test]
fn extreme_ranges_have_finite_coordinates() {
    for range in [
        "-1.7e308..1.7e308",
        "0..5e-324",
        "1..1.0000000000000002",
        "-1e300..-1e-300",
    ] {
        for formula in ["x", "0", "1/x"] {
            let svg = plot(&[formula, "x/3", "--var", &format!("x={range}")]);
            let is_finite = |path: &str| !path.contains("NaN") && !path.contains("inf");
            assert!(paths(&svg).all(is_finite), "{formula} in {range}");
        }
    }
}

#[test]
fn the_plotted_variable_is_chosen() {
    let ranges = ["k x + y", "--var=k=2", "--var=x=-4..4", "--var=y=1..2"];
    assert!(plot(&ranges).contains("Drawn for x in -4..4, k = 2, y = 1.5<"));
    let with = |more: &[&str]| plot(&[&ranges, more].concat());
    assert!(with(&["--plot-var", "y"]).contains("Drawn for y in 1..2, k = 2, x = 2<"));
    let held = with(&["--plot-at", "x=100"]);
    assert!(held.contains("k = 2, x = 100<") && held.contains(">201.4<"));
}

#[test]
fn a_plot_that_cannot_be_made_leaves_the_old_file() {
    let folder = Folder::new().with("a.svg", "old").with("a.expr", "1;");
    // The limit would stop this formula, were it timed.
    let endless = "while(x) { }; x";
    for (arguments, status, words) in [
        (&["a.expr", "--plot=a.svg"][..], 2, "timed as a script"),
        (&[endless, "--plot=no/a.svg"], 2, "cannot write no/a.svg"),
        (&[endless, "--plot=a.png"], 2, "must end in `.svg`"),
        (&[endless, "--plot=a.svg"], 1, "100 steps"),
        (
            &["x", "--plot=a.svg", "--plot-var=y"],
            2,
            "the variables are x",
        ),
        (
            &["x", "--plot=a.svg", "--plot-var=x", "--var=x=1"],
            2,
            "held at one",
        ),
        (
            &["x", "--plot=a.svg", "--plot-at=x=1"],
            2,
            "leaves no variable",
        ),
        (
            &["x + y", "--plot=a.svg", "--plot-at=y=1..2"],
            2,
            "one number",
        ),
        (&["x", "--plot-var=x"], 2, "--plot <FILE.svg>"),
    ] {
        let ran = bench(&folder, &[arguments, &["--max-steps=100"]].concat());
        assert!(
            ran.status == status && ran.stderr.contains(words),
            "{ran:?}"
        );
        assert_eq!(std::fs::read(folder.path().join("a.svg")).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
