//! Every form of a formula must agree with the unoptimised program, in results and in failures.

use exprc::{Columns, Engine, Formula, Language};
use fastrand::Rng;

use super::{XYZ, compile};

const AWKWARD: [f64; 14] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    2.0,
    -2.5,
    1e-200,
    1e200,
    -1e160,
    f64::MAX,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
    // The bits of a tagged pointer.
    f64::from_bits(u64::MAX - 7),
];

/// Long runs of tame rows, so that the vector loops get going, and then awkward ones.
fn rows(rng: &mut Rng) -> [Vec<f64>; 3] {
    let number = |rng: &mut Rng, row| match row {
        ..150 => 0.5 + 1.5 * rng.f64(),
        ..290 if rng.u8(..40) > 0 => 4.0 * rng.f64() - 1.0,
        _ => AWKWARD[rng.usize(..AWKWARD.len())],
    };
    [(); 3].map(|()| (0..403).map(|row| number(rng, row)).collect())
}

fn over(formula: &Formula, data: &[Vec<f64>; 3]) -> (Vec<f64>, Vec<usize>) {
    let add = |all, (name, column)| Columns::column(all, name, column);
    let named = XYZ.into_iter().zip(data.iter().map(Vec::as_slice));
    let mut out = vec![0.0; data[0].len()];
    let failed = named.fold(Columns::new(), add).evaluate(formula, &mut out);
    (out, failed.unwrap())
}

fn bits(number: f64) -> Option<u64> {
    (!number.is_nan()).then_some(number.to_bits())
}

fn agree(language: Language, text: &str, rng: &mut Rng) -> Formula {
    let formula = compile(&Engine::new(), language, text);
    let oracle = compile(&Engine::new().optimise(false), language, text);
    let data = rows(rng);
    let ((wanted, wanted_failures), (found, failures)) =
        (over(&oracle, &data), over(&formula, &data));
    for row in 0..wanted.len() {
        let numbers = [data[0][row], data[1][row], data[2][row]];
        let fails = wanted_failures.contains(&row);
        let outcome = (bits(found[row]), failures.contains(&row));
        assert_eq!(
            outcome,
            (bits(wanted[row]), fails),
            "{text} over {numbers:?}"
        );
        let one = formula.call(&numbers).ok().map(bits);
        assert_eq!(
            one,
            (!fails).then_some(bits(wanted[row])),
            "{text} at {numbers:?}"
        );
        // A lone awkward row among tame ones is caught by its own checks, or not at all.
        if row >= 380 {
            let lone = [0, 1, 2].map(|at| [&data[at][..7], &[numbers[at]]].concat());
            let (out, failed) = over(&formula, &lone);
            assert_eq!(
                (bits(out[7]), failed.contains(&7)),
                outcome,
                "{text} at {numbers:?}"
            );
        }
    }
    formula
}

fn random(rng: &mut Rng, depth: u32) -> String {
    const LEAVES: &[&str] = &["x", "y", "z", "x", "y", "z", "0", "1", "2", "0.5", "1000"];
    const FORMS: &[&str] = &[
        "(# + #)",
        "(# - #)",
        "(# * #)",
        "(# / #)",
        "(# / #)",
        "(# % #)",
        "(# ** 2)",
        "(# ** 3)",
        "(# ** 0.5)",
        "(-#)",
        "sqrt(#)",
        "log(#)",
        "exp(#)",
        "sin(#)",
        "asin(#)",
        "atan(#)",
        "abs(#)",
        "floor(#)",
        "round(#)",
        "sign(#)",
        "min(#, #)",
        "max(#, #)",
        "hypot(#, #)",
        "clamp(#, #, #)",
        "(# < #)",
        "(# ? # : #)",
        "(# < # ? # : #)",
        "(# >= # ? # : #)",
        "(# < # && # != # ? # : #)",
        "(# > # || # == # ? # : #)",
    ];
    if depth == 0 || rng.u8(..8) == 0 {
        return LEAVES[rng.usize(..LEAVES.len())].to_owned();
    }
    let form = FORMS[rng.usize(..FORMS.len())];
    let fill = |character| match character {
        '#' => random(rng, depth - 1),
        _ => String::from(character),
    };
    form.chars().map(fill).collect()
}

/// `EXPRC_RANDOM_FORMULAS` asks for a longer search.
#[test]
fn random_formulas() {
    let asked = std::env::var("EXPRC_RANDOM_FORMULAS").ok();
    for seed in 0..asked.and_then(|it| it.parse().ok()).unwrap_or(40) {
        let rng = &mut Rng::with_seed(seed);
        let text = random(rng, 2 + seed as u32 % 2);
        let formula = agree(Language::Expr, &text, rng);
        // One that always fails has no kernel.
        let (out, failed) = over(&formula, &rows(rng));
        assert!(
            !formula.needs_runtime() || failed.len() == out.len(),
            "{text}"
        );
    }
}

#[test]
fn a_fault_that_the_result_hides_is_still_a_failure() {
    for text in [
        "1 / (1 / x)",
        "exp(-(x ** 2))",
        "atan(y / x)",
        "sqrt(x) < y",
        "t = log(x); y > 1 ? t : z",
        "t = y / x; z",
        "min(y / x, z)",
        "z % (1 / x)",
        "(y / x) ** 0",
    ] {
        agree(Language::Expr, text, &mut Rng::with_seed(1));
    }
}

#[test]
fn numeric_programs_need_no_runtime() {
    use Language::{Complexpr, Expr, Expreva, Exprml};
    for (language, text) in [
        (Expr, "t = x; loop(10) { t = (t + y / t) / 2; }; t"),
        (
            Expr,
            "k = 3; function F(a) { return a * k + y; } F(x) / F(z)",
        ),
        (Expr, "x = x * 2; if(y > 1) { x = x + z; }; x"),
        (Expr, "if(x > 1) { t = y; }; t"),
        (Expr, "if(x > 1) { t = y; }; def(t, z)"),
        (
            Expr,
            "function Add(v) { s = s + v; } s = 0; Add(x); Add(y); s",
        ),
        (Expr, "s = 0; for(i = 0; i < 9; i++) { s += x ** i; }; s"),
        (Expr, "x ** y + (x & 3)"),
        (Expr, "x > 1 ? y : 'low'"),
        (Expr, "t = x; loop(40) { t = (t * 3 + 1) % y; }; t"),
        (
            Expr,
            "function F(a) { if(a > 1) { return y; }; a = a + z; return a; } F(x) + F(z)",
        ),
        (
            Expr,
            "function F(a) { if(a > 1) { return y; }; z = 5; return a; } F(x) + z",
        ),
        (Expr, "t = y; x > 1 ? (t = z) : 0; t"),
        (
            Expr,
            "function F(a) { set b = a * 2; return b / y; } F(F(x)) - F(z)",
        ),
        (Expr, "7"),
        (Complexpr, "2 * x ^ 2 + sin(y) / 3 - pi"),
        (Complexpr, "x < y"),
        (Complexpr, "max(x, 1) * z"),
        (Complexpr, "norm((x + y * 1i) * (z + 2i))"),
        (
            Complexpr,
            "fn f(a) { return a * y; } let t = 0.0; for i: 0..5 { t += f(x + i); } t",
        ),
        (Expreva, "x > y ? sqrt(x) : z / y"),
        (
            Expreva,
            "f = (n, t) => n <= 0 ? t : f(n - 1, t * x); f(5, y)",
        ),
        (Exprml, "div: [{add: [$x, $y]}, $z]"),
        (
            Exprml,
            "cases: [{when: {lt: [$x, $y]}, then: $z}, {otherwise: {mul: [$x, 2]}}]",
        ),
    ] {
        let formula = agree(language, text, &mut Rng::with_seed(2));
        assert!(!formula.needs_runtime(), "{text}");
    }
}

#[test]
fn other_programs_run_in_the_runtime() {
    for text in [
        "a = array(); a.add(x); a.add(y / z); a.get(1) + a.size()",
        "function F(n) { return n < 2 ? x : F(n - 1) + F(n - 2); } F(5) / y",
    ] {
        assert!(agree(Language::Expr, text, &mut Rng::with_seed(3)).needs_runtime());
    }
}

#[test]
fn fast_maths_stays_close_and_still_reports_failures() {
    let text = "x * y + sin(x) / 3 * 2 + cos(y) + tan(z / 4) + exp(-x) + log(y) + z ** 0.3 - 1 + 7";
    let [exact, fast] = [false, true].map(|fast_math| {
        let formula = compile(&Engine::new().fast_math(fast_math), Language::Expr, text);
        let mut data = rows(&mut Rng::with_seed(4));
        data.iter_mut().for_each(|column| column.truncate(150));
        (data[1][140], data[2][145]) = (0.0, -1.0);
        over(&formula, &data)
    });
    assert_eq!(
        (&exact.1[..], &fast.1[..]),
        (&[140, 145][..], &[140, 145][..])
    );
    let differences = || (exact.0.iter().zip(&fast.0)).map(|(a, b)| (a - b).abs());
    assert!(differences().any(|difference| difference > 0.0));
    assert!(!differences().any(|difference| difference > 1e-14));
}
