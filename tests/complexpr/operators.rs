//! Each fast path against the runtime's definition, which is what runs without optimisation.

use super::output;

const VALUES: &str = r#"
let ints = [0, 1, -1, 2, 3, -7, 9007199254740993, 9223372036854775807, -9223372036854775807 - 1];
let small = [0, 1, -1, 2, 3, -7];
let fractions = [0//1, 2//1, 1//3, -7//2, 1000003//999983];
let wide = [9007199254740993//7, -1//9223372036854775807, 4611686018427387905//3];
let floats = [0.0, -0.0, 2.0, 0.49999999999999994, -2.5, 0.1, 4503599627370497.0, 10.0^18, inf];
let complexes = [0i, -0i, 2 + 0i, 1.5 - 2i, inf * 1i];
let reals = ints + fractions + wide + floats;
let numbers = reals + [nan] + complexes;
let inexact = floats + [nan] + complexes;
let others = [nil, true, false, 'a', '\0', "", "a", "ab", "é", [], [1], {}, max, Int];
fn each(fs, xs) { for f: fs for x: xs println(repr(f(x))); }
fn pairs(fs, xs, ys) { for f: fs for x: xs each([f(x)], ys); }
"#;

/// `output` runs both ways and compares; the count shows that the loops ran.
fn agree(source: &str, lines: usize) {
    assert_eq!(output(&format!("{VALUES}{source}")).lines().count(), lines);
}

#[test]
fn arithmetic() {
    let all = r"let all = [\+, \-, \*, \/, \%, \^];";
    let mixed = "pairs(all, numbers, inexact); pairs(all, inexact, numbers);";
    agree(&format!("{all}{mixed}"), 2 * 6 * 32 * 15);
    agree(
        r"pairs([\+, \-, \*, \&, \|], ints, ints); pairs([\/, \%], ints, [1, 2, -7]);
        pairs([\^], ints, [0, 1, 2, 3, 70]); pairs([gcd], ints, ints);",
        6 * 81 + 2 * 27 + 45,
    );
    agree(
        r"let exact = small + fractions;
        pairs([\+, \-, \*], exact, exact); pairs([\/, \%, \//], exact, list(exact |? \!=(0)));",
        3 * 121 + 3 * 11 * 9,
    );
}

#[test]
fn comparisons() {
    agree(
        r#"let orders = [\<, \<=, \>, \>=, \<=>, min, max];
        pairs(orders, reals, reals);
        for texts: [['a', 'é'], ["a", "é"]] pairs(orders, texts, texts);
        pairs([\==, \!=], numbers + others, numbers + others);"#,
        7 * 26 * 26 + 7 * 8 + 2 * 46 * 46,
    );
}

#[test]
fn functions_of_one_value() {
    agree(
        "each([re, im, conj, arg, norm, norm_sq, floor, ceil, trunc, round, fract, signum, sqrt,
            exp, log, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh,
            fn(x) (-x)], numbers);
        each([abs], reals);
        each([rationalize], reals |> take(25) |> list);
        each([fn(x) (!x), str, copy], numbers + others);",
        28 * 32 + 26 + 25 + 3 * 46,
    );
}
