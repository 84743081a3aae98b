//! C libraries and executables, which pick the width of their vectors at run time.

use exprc::{Engine, Language};

use super::compile;
use super::libraries::build;
use crate::support::Folder;

const FORMULA: &str =
    "x < 3 ? exp(-x) sin(y) + floor(x) / 7 : y^x / 3 + log(y) tan(x) + atan(x^20)";

/// Prints a hash of the bits of all rows, which must be those of single calls, and their sum.
const MAIN: &str = r#"#include <stdio.h>
    #include <string.h>
    #include "libf.h"
    static double x[1024], y[1024], out[1024];
    int main(void) {
        for (int row = 0; row < 1001; row++) x[row] = row / 128.0, y[row] = row % 97 / 8.0 + 0.5;
        f_columns(x, y, out + 1, 1001);
        unsigned long long hash = 0, bits;
        double sum = 0;
        for (int row = 0; row < 1001; row++) {
            if (f(x[row], y[row]) != out[row + 1]) return 1;
            memcpy(&bits, &out[row + 1], 8);
            hash = hash * 31 + bits, sum += out[row + 1];
        }
        printf("%llu %.9e", hash, sum);
        return out[0] != 0 || out[1002] != 0;
    }"#;

/// What [`MAIN`] should print on this processor.
fn expected() -> String {
    let formula = compile(&Engine::new(), Language::Math, FORMULA);
    let (mut hash, mut sum) = (0u64, 0.0);
    for row in 0..1001 {
        let result = formula.call(&[f64::from(row) / 128.0, f64::from(row % 97) / 8.0 + 0.5, 0.0]);
        let result = result.unwrap();
        (hash, sum) = (
            hash.wrapping_mul(31).wrapping_add(result.to_bits()),
            sum + result,
        );
    }
    format!("{hash} {}", format!("{sum:.9e}").replace('e', "e+0"))
}

fn linked(compiler: &str, options: &[&str]) -> Folder {
    let folder = Folder::new()
        .with("f.math", format!("f(x, y) = {FORMULA}"))
        .with("main.c", MAIN);
    let built = build(&folder, "f.math", "libf.o", options);
    assert_eq!(built.status, 0, "{}", built.stderr);
    folder.succeed(
        compiler,
        &["-static", "main.c", "libf.o", "-lm", "-o", "main"],
    );
    folder
}

#[test]
fn a_library_has_the_bits_of_a_formula_at_every_width() {
    let widths = ["128", "256", "512"].map(|bits| ["--max-vector-bits", bits]);
    for options in widths.into_iter().chain([["--cpu", "native"]]) {
        let folder = linked("cc", &options);
        assert_eq!(
            folder.succeed(folder.path().join("main"), &[]),
            expected(),
            "{options:?}"
        );
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
#[ignore = "needs gcc-aarch64-linux-gnu and qemu-user; .ci/run runs it"]
fn a_library_runs_on_older_processors_and_on_aarch64() {
    let sum = |printed: String| printed.split(' ').nth(1).map(String::from);
    let folder = linked("cc", &[]);
    // The first has not even SSE4.1, the third AVX without AVX2, and the last no AVX-512.
    for cpu in ["Conroe", "Nehalem", "SandyBridge", "Haswell"] {
        let printed = folder.succeed("qemu-x86_64", &["-cpu", cpu, "main"]);
        assert_eq!(sum(printed), sum(expected()), "{cpu}");
    }
    let folder = linked(
        "aarch64-linux-gnu-gcc",
        &["--target", "aarch64-unknown-linux-gnu"],
    );
    assert_eq!(
        sum(folder.succeed("qemu-aarch64", &["main"])),
        sum(expected())
    );
}

#[test]
#[cfg(all(target_arch = "x86_64", feature = "link"))]
#[ignore = "needs qemu-user; .ci/run runs it"]
fn an_executable_with_vector_loops_runs_on_older_processors() {
    const SCRIPT: &str =
        "let a = [0.0] * 101; let b = [0.0] * 101; for i: 0..101 { a[i] = i / 4.0; }
        for i: 0..101 { b[i] = floor(a[i]) * 2.0 + 1.0; } println(b |/ 0.0, fn(x, y) (x + y));";
    let folder = Folder::new().with("f.cxpr", SCRIPT);
    assert!(
        folder
            .exprc(&["build", "f.cxpr", "--emit=ir"])
            .stdout
            .contains("elementwise")
    );
    assert_eq!(folder.exprc(&["build", "f.cxpr"]).status, 0);
    for cpu in ["Conroe", "Nehalem", "Haswell"] {
        assert_eq!(folder.succeed("qemu-x86_64", &["-cpu", cpu, "f"]), "2551\n");
    }
}
