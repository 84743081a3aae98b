//! Integers stand in for doubles, and multiplications for divisions, only where nobody can tell.

use crate::support::{Folder, output};

fn with_x(x: &str, source: &str) -> String {
    let folder = Folder::new().with("main.expr", source);
    let ran = folder.run(&[&format!("--set=x={x}"), "main.expr"], "");
    assert_eq!(ran.stderr, "");
    ran.stdout
}

#[test]
fn a_counter_stops_at_two_to_the_fifty_third() {
    let source = "i = x; t = 0; loop(6) { t += i % 10; i++; }; print(i, ' ', t);";
    assert_eq!(with_x("9007199254740989", source), "9007199254740992 16\n");
}

#[test]
fn a_product_and_a_remainder_keep_their_negative_zero() {
    let source =
        "for(i = x; i <= 0; i++) { print(atan2(i % 2, -1) < 0, atan2(i * -3 % 3, -1) < 0); };";
    assert_eq!(with_x("-2", source), "10\n10\n01\n");
}

#[test]
fn a_packed_nan_has_the_same_bytes_however_it_was_made() {
    let source = "big = 1e308 * x; all = array(big - big, -(big - big), -big % 2, -nan());
        for(i = 0; i < 4; i++) {
            b = bytes(); v = all.get(i);
            b.add_double(v); b.add_float(v); b.set_double(12, v); b.set_float(20, v);
            print(b.to_hex());
        };";
    let line = "000000000000f87f0000c07f".repeat(2) + "\n";
    assert_eq!(with_x("10", source), line.repeat(4));
}

#[test]
fn the_sign_of_a_nan_chooses_no_branch_of_a_complex_function() {
    let source = "let big = 10.0^308 * 10; let n = big - big;
        for v: [n, -n] { println([sqrt(v + 0i), sqrt(-(v + 0i))]); }";
    assert_eq!(output("cxpr", source), "[NaN+0i, NaN+-0i]\n".repeat(2));
}

#[test]
fn a_loop_goes_on_when_its_counter_stops_being_whole() {
    let source =
        "a = array(1, 2, 4, 8); t = 0; i = 0; loop(4) { t += a.get(i); i += x; }; print(t);";
    assert_eq!(with_x("1", source), "15\n");
    assert_eq!(with_x("0.75", source), "8\n");
}

#[test]
fn a_rounded_product_is_rounded_as_a_double() {
    let source = "s = x; loop(3) { s = s * 1103515245 % 2147483648; }; print(s);";
    let step = |seed: f64, _| seed * 1_103_515_245.0 % 2_147_483_648.0;
    assert_eq!(
        with_x("123456789", source),
        format!("{}\n", (0..3).fold(123_456_789.0, step))
    );
}

#[test]
fn division_by_a_constant_is_right_at_the_edges() {
    let divisors = [
        2,
        3,
        7,
        10,
        641,
        1 << 32,
        (1 << 32) + 1,
        (1 << 62) + 1,
        i64::MAX,
    ];
    let dividends = [0, 1, 6, 641, 1 << 40, (1 << 62) + 1, i64::MAX - 1, i64::MAX];
    let (mut body, mut expected) = (String::new(), String::new());
    for d in divisors {
        body += &format!("println([n / {d}, n % {d}, m / {d}, m % {d}, u / {d}, u % {d}]);");
    }
    for n in dividends {
        for d in divisors {
            expected += &format!("{:?}\n", [n / d, n % d, !n / d, !n % d, n / d, n % d]);
        }
    }
    let source = format!(
        "for n: {dividends:?} {{ let m = ~n; let u = n & {}; {body} }}",
        i64::MAX
    );
    assert_eq!(output("cxpr", &source), expected);
}
