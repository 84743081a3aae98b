//! Quotients of whole numbers, however they are spelt.

use super::compile;
use crate::support::Folder;

/// The fast copy of the first loop in an Expr program, and what the program prints.
fn fast_loop(source: &str) -> (String, String) {
    let (ir, output) = compile("expr", source);
    let header = ir
        .lines()
        .find(|line| line.contains(": int") && line.starts_with('b'));
    let header = header.unwrap_or_else(|| panic!("no loop on integers in {source}\n{ir}"));
    let (start, name) = (ir.find(header).unwrap(), header.split('(').next().unwrap());
    let end = ir.rfind(&format!("jump {name}(")).unwrap();
    (ir[start..end].to_owned(), output)
}

fn assert_on_integers(source: &str, expected: &str) {
    let (code, output) = fast_loop(source);
    assert_eq!(output.trim_end(), expected, "{source}");
    for op in ["fdiv", "fmul", "frem", "ffloor", "ftrunc"] {
        assert!(!code.contains(op), "{op} in {source}\n{code}");
    }
}

#[test]
fn an_even_number_is_halved_as_an_integer() {
    for (is_even, half) in [
        ("n % 2 == 0", "n / 2"),
        ("(n & 1) == 0", "n / 2"),
        ("n % 2 != 1", "0.5 * n"),
        ("!(n & 1)", "floor(n / 2)"),
        ("Even(n)", "n * 0.5"),
        ("floor(n / 2) * 2 == n", "n / 2"),
        ("n / 2 == floor(n / 2)", "n / 2"),
        ("(n / 2).is_num_int()", "n >> 1"),
    ] {
        let source = format!(
            "function Even(k) {{ return k % 2 == 0; }} n = 9 * x; c = 0;
            while(n != 1) {{ if({is_even}) {{ n = {half}; }} else {{ n = 3 * n + 1; }} c++; }}
            print(c);"
        );
        assert_on_integers(&source, "111");
    }
}

#[test]
fn a_digit_is_dropped_by_integer_division() {
    for rest in [
        "floor(k / 10)",
        "trunc(k / 10)",
        "(k - k % 10) / 10",
        "(k / 10) | 0",
    ] {
        let source =
            format!("k = 4115 * x; t = 0; while(k > 0) {{ t += k % 10; k = {rest}; }} print(t);");
        assert_on_integers(&source, "15");
    }
}

#[test]
fn a_remainder_nearby_does_not_make_a_quotient_exact() {
    let source =
        "t = 0; for(i = 0; i < 3 * x; i++) { if(i % 2 == 1) { t += (i / 2) % 3; } } print(t);";
    let (code, output) = fast_loop(source);
    assert!(code.contains("frem"), "{code}");
    assert_eq!(output, "5\n");
}

#[test]
fn negative_quotients_round_as_doubles_do() {
    let source = "for(i = -4 * x; i < 4; i++) {
        print(floor(i / 5), ' ', (i / 5) | 0, ' ', atan2(trunc(i / 5), -1), ' ', abs(i) & 7, ' ',
            i / 3 == floor(i / 3), ' ', atan2(i < 0 ? -i : i, -1), ' ', (i - i % 3) / 3 & 7);
    }";
    let folder = Folder::new().with("main.expr", source);
    // Each run is compared with one at `-O0`.
    let output = folder.run(&["--set=x=3", "main.expr"], "").stdout;
    assert!(output.starts_with("-3 -2 "), "{output}");
}

#[test]
fn a_hand_written_abs_takes_no_branch_and_keeps_negative_zero() {
    let source = "a = array(-0, -2.5, x); for(i = 0; i < 3; i++) {
        d = a.get(i) * 1; print(atan2(d < 0 ? -d : d, -1) < 0, ' ', d <= 1 ? 1 - d : d - 1); }";
    let (ir, output) = compile("expr", source);
    assert!(ir.contains("float = select"), "{ir}");
    assert_eq!(output, "1 1\n0 3.5\n0 2\n");
}

#[test]
fn a_built_in_of_constants_is_evaluated_at_compile_time() {
    let (ir, output) = compile(
        "expr",
        "for(i = 0; i < x; i++) { print(hex('fF') + bin('11') + i); }",
    );
    assert!(!ir.contains("@hex") && !ir.contains("@bin"), "{ir}");
    assert_eq!(output, "258\n259\n260\n");
}
