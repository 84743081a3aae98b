//! The benchmarks' hot code has no box and no call of the runtime.

use crate::support::{ir, project_path};

fn kernel(name: &str) -> String {
    let path = project_path(&format!("benches/scripts/{name}/main.expr"));
    ir("expr", &std::fs::read_to_string(path).unwrap())
}

fn is_native(code: &str) -> bool {
    !["@", "cast", "retain", "release", "any"]
        .iter()
        .any(|word| code.contains(word))
}

#[test]
fn mandelbrot() {
    let ir = kernel("mandelbrot");
    let before_printing = ir.split(": any|unset = cast").next().unwrap();
    assert!(
        is_native(before_printing) && before_printing.contains("fmul"),
        "{ir}"
    );
    insta::assert_snapshot!(ir);
}

#[test]
fn fib() {
    let ir = kernel("fib");
    let function = ir
        .split("\n\n")
        .find(|text| text.starts_with("function Fib"))
        .unwrap();
    assert!(is_native(function), "{function}");
    insta::assert_snapshot!(function);
}
