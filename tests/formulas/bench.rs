//! `exprc bench`. No test here depends on how long anything takes.

use serde_json::Value as Json;

use crate::support::{Folder, Ran};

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

/// Only optimised code extends a list in place, so `-O0` would copy for hours.
#[test]
fn a_slow_unoptimised_run_is_given_up() {
    let script = "let xs = []; for i: 0..1000000 { xs += [i]; }";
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
