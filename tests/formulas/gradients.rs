//! Partial derivatives, against known forms and against finite differences.

use exprc::{Columns, Engine, ErrorKind, Formula, Language};

use super::libraries::{build, from_c};
use super::{compile, expr};
use crate::support::Folder;

/// Whole numbers too, where the compiler has short cuts.
const POINTS: [[f64; 3]; 3] = [[0.7, 1.3, 2.6], [0.35, 2.0, 3.0], [0.55, 3.0, 2.0]];

fn math(text: &str) -> Formula {
    compile(&Engine::new(), Language::Math, text)
}

/// A central difference of the fourth order.
fn difference(formula: &Formula, point: [f64; 3], variable: usize) -> f64 {
    const STEP: f64 = 1e-4;
    let at = |steps: f64| {
        let mut moved = point;
        moved[variable] += steps * STEP;
        formula.call(&moved).unwrap()
    };
    (8.0 * (at(1.0) - at(-1.0)) - (at(2.0) - at(-2.0))) / (12.0 * STEP)
}

fn check(language: Language, text: &str) {
    for engine in [
        Engine::new(),
        Engine::new().optimise(false),
        Engine::new().fast_math(true),
    ] {
        let formula = compile(&engine, language, text);
        for point in POINTS {
            let (value, partials) = formula
                .gradient(&point)
                .unwrap_or_else(|it| panic!("{text}: {it}"));
            let is_near = |a: f64, b: f64, share: f64| (a - b).abs() <= share * (1.0 + b.abs());
            assert!(
                is_near(value, formula.call(&point).unwrap(), 1e-13),
                "{text}"
            );
            for (variable, partial) in partials.into_iter().enumerate() {
                let wanted = difference(&formula, point, variable);
                assert!(
                    is_near(partial, wanted, 1e-7),
                    "{text} at {point:?}: {partial} for {wanted}"
                );
            }
        }
    }
}

#[test]
fn every_function_of_math_agrees_with_finite_differences() {
    let smooth = "sqrt cbrt exp exp2 expm1 ln log10 log2 log1p sin cos tan cot sec csc asin acos atan \
        sinh cosh tanh asinh atanh degrees radians abs sign floor ceil round rint erf erfc gamma lgamma";
    for name in smooth.split_whitespace() {
        check(Language::Math, &format!("y {name}(x) + {name}(x / z)"));
    }
    for name in [
        "pow",
        "hypot",
        "atan2",
        "log",
        "min",
        "max",
        "mean",
        "copysign",
        "nextafter",
    ] {
        check(
            Language::Math,
            &format!("{name}(y, z) * {name}(x, y + 0.5)"),
        );
    }
    for text in [
        "acosh(y + x) + gamma(x - 3) + lgamma(-x) + lgamma(10 z)",
        "mod(7.1 z, y + x) + fmod(-7.1 z, y + x) + (-z - 0.1) % x",
        "x^24 + y^-20 + z^0.5 + x^-3 + 2^y + (-y)^3",
        "f(a, b) = a^2 * b; k = f(x, y); clip(k, 0.3, 0.8) + f(k, z) + (x < 0.5) y",
    ] {
        check(Language::Math, text);
    }
}

#[test]
fn branches_helpers_and_loops_are_differentiated_in_every_language() {
    use Language::{Complexpr, Expr, Expreva, Exprml};
    for (language, text) in [
        (
            Expr,
            "x ** y + z ** 2 + exp10(x) + x ** 12 + z % (x + 0.03) + clamp(x, 0.4, 0.6)",
        ),
        (
            Expr,
            "x < 0.5 ? y * log(z) : (y > 2.5 ? sqr(x * z) : hypot(x, y) / z)",
        ),
        (
            Expr,
            "t = 0; for(i = 0; i < 30; i++) { t += (i * y + z) % 7.3 + i * z * x; }; t",
        ),
        (
            Expr,
            "function Root(a) { set r = a; while(abs(r * r - a) > 1e-13) { r = (r + a / r) / 2; } return r; } Root(x * y) * z",
        ),
        (
            Complexpr,
            "x ^ y + z ^ 2 + fract(x * 2.1) + norm(x + y * 1i) + im((x + z * 1i) * (y - 2i))",
        ),
        (
            Complexpr,
            "fn f(a) { return a * y; } let t = 0; for i: 0..5 { t += f(x + i) * z; } t",
        ),
        (
            Complexpr,
            "let w = x + 0i; for i: 0..20 { w = w * w * 0.1 + y * 0.2i; } re(w) * z",
        ),
        (Expreva, "x ^ y + z ^ 2 + max(x, 0.5) * atan2(y, z)"),
        (
            Expreva,
            "f = (n, t) => n == 0 ? t : f(n - 1, t * x + y); f(6, z)",
        ),
        (
            Exprml,
            "{eval: {$f: {$a: {mul: [$x, $y]}}}, where: [$f($a): {div: [$a, {add: [$a, $z]}]}]}",
        ),
    ] {
        check(language, text);
    }
}

#[test]
fn known_forms_are_exact() {
    let at = |text, point: [f64; 3]| math(text).gradient(&point).unwrap();
    assert_eq!(
        at("x^3 * y - z / y", [2.0, 4.0, 8.0]),
        (30.0, vec![48.0, 8.5, -0.25])
    );
    assert_eq!(
        at("sin(x) + exp(y) + 7", [0.0; 3]),
        (8.0, vec![1.0, 1.0, 0.0])
    );
    // None of these may be zero times infinity.
    assert_eq!(
        at("sqrt(max(x, 0)) + y", [-1.0, 1.0, 0.0]).1,
        [0.0, 1.0, 0.0]
    );
    assert_eq!(at("x^y + abs(z)", [0.0, 2.0, 0.0]).1, [0.0; 3]);
    assert_eq!(
        at("x > 0 ? log(x) : y", [-1.0, 5.0, 0.0]).1,
        [0.0, 1.0, 0.0]
    );
    assert_eq!(at("sqrt(x) + y", [0.0; 3]).1, [f64::INFINITY, 1.0, 0.0]);
}

#[test]
fn columns_have_the_gradient_of_each_row_and_its_failures() {
    let formula = expr("x * y + sqrt(x) * sin(z)");
    let x: Vec<_> = (0..70_001).map(|row| f64::from(row % 1000) - 1.0).collect();
    let [mut out, mut by_x, mut by_y, mut by_z] = [(); 4].map(|()| vec![0.0; x.len()]);
    let columns = Columns::new()
        .column("x", &x)
        .scalar("y", 2.0)
        .column("z", &x);
    let partials = &mut [&mut by_x[..], &mut by_y, &mut by_z];
    let failed = columns
        .parallel(true)
        .gradient(&formula, &mut out, partials)
        .unwrap();
    assert_eq!(failed, Vec::from_iter((0..=70_000).step_by(1000)));
    for row in (0..x.len()).step_by(7) {
        let found = [out[row], by_x[row], by_y[row], by_z[row]];
        match formula.gradient(&[x[row], 2.0, x[row]]) {
            Ok((value, partials)) => {
                assert_eq!(
                    format!("{found:?}"),
                    format!("{:?}", [vec![value], partials].concat())
                );
            }
            Err(error) => assert!(found.iter().all(|it| it.is_nan()) && error.place().is_some()),
        }
    }
}

#[test]
fn what_has_no_gradient_is_refused_with_the_reason() {
    let error = expr("str(x).length() + y").gradient(&[1.0; 3]).unwrap_err();
    assert!(
        error
            .message()
            .starts_with("the formula cannot be differentiated, because it ")
    );
    let formula = expr("x");
    assert_eq!(
        formula.gradient(&[1.0]).unwrap_err().kind(),
        ErrorKind::Usage
    );
    let error = Columns::new()
        .scalar("x", 1.0)
        .gradient(&formula, &mut [0.0], &mut []);
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_c_library_has_gradients_for_one_value_and_in_place_over_columns() {
    const MAIN: &str = r#"#include <stdio.h>
        #include "libf.h"
        int main(void) {
            double partials[2], w[19], h[19], out[19];
            double value = area_gradient(3, 4, partials);
            for (int row = 0; row < 19; row++) w[row] = row, h[row] = 100 + row;
            size_t failed = area_gradient_columns(w, h, out, (double *[]){w, h}, 19);
            printf("%g %g %g, %g %g %g %zu\n", value, partials[0], partials[1], out[18], w[18], h[18], failed);
        }"#;
    let folder = Folder::new()
        .with("f.math", "area(w, h) = w h")
        .with("main.c", MAIN);
    let printed = from_c(&folder, "f.math", "libf.o", &["--gradient"]);
    assert_eq!(printed, "12 4 3, 2124 118 18 0\n");

    let refused = folder.exprc(&["build", "f.math", "--gradient"]);
    assert_eq!(refused.status, 2, "{}", refused.stderr);
    if cfg!(feature = "link") {
        let folder = folder.with(
            "f.expr",
            "function fib(k) { return k < 2 ? k : fib(k - 1) + fib(k - 2); }",
        );
        let built = build(&folder, "f.expr", "libf.a", &["--gradient"]);
        assert!(
            built
                .stderr
                .contains("the gradient of `fib` is left out of the library: it is recursive")
        );
        let header = std::fs::read_to_string(folder.path().join("libf.h")).unwrap();
        assert!(header.contains("fib_columns") && !header.contains("fib_gradient"));
    }
}
