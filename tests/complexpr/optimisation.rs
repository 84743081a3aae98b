//! The optimised IR of programs whose speed matters.

use crate::support::ir;

/// The IR of a program that must make no object and call no closure.
fn without_allocation(source: &str) -> String {
    let ir = ir("cxpr", source);
    assert!(!ir.contains("= new ") && !ir.contains("closure"), "{ir}");
    ir
}

#[test]
fn a_complex_iteration_stays_in_registers() {
    insta::assert_snapshot!(without_allocation(
        "fn escape(z, c) {
            let count = 0;
            while count < 300 && norm_sq(z) <= 4 {
                z = z * z + c;
                count += 1;
            }
            return count;
        }
        println(escape(time() * 1i, -0.78 + 0.145i));"
    ));
}

#[test]
fn map_filter_and_fold_are_one_loop() {
    insta::assert_snapshot!(without_allocation(
        r"fn scale(by) (fn(x) (by * x))
        println(0..1000 |: scale(3) |? fn(x) (x % 2 == 0) |/ 0, \+);"
    ));
}

#[test]
fn a_loop_over_structs_indexes_and_loads() {
    insta::assert_snapshot!(ir(
        "cxpr",
        "struct Body { x, speed }
        let bodies = [Body~{0.0, time()}];
        for body: bodies { body.x += body.speed; }"
    ));
}

#[test]
fn every_consumer_of_a_pipeline_is_a_plain_loop() {
    without_allocation(
        r"for k: 1..9 {
            println(k..* |: fn(x) (x * k) |> skip(2) |> take(5) |// max);
            println(exists(fn(x) (x > k), 0..=k:2 |: \*(3)));
            println(nth(k, 'a'..='z'));
        }",
    );
}

#[test]
fn a_power_of_two_is_a_shift() {
    let source = "for k: [0, 1, 2, 3, 10, 62, 63, 64, 65] { print(str(2 ^ k) + \" \"); }";
    assert!(ir("cxpr", source).contains("ishl"));
    assert_eq!(
        crate::support::output("cxpr", source),
        "1 2 4 8 1024 4611686018427387904 -9223372036854775808 0 0 "
    );
}
