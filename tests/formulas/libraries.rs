//! `exprc build --emit lib`, with C programs that use the result.

use crate::support::{Folder, Ran, project_path};

const AARCH64: &str = "aarch64-unknown-linux-gnu";
const FOREIGN: &str = match cfg!(target_arch = "x86_64") {
    true => AARCH64,
    false => "x86_64-unknown-linux-gnu",
};
const EXAMPLE_OUTPUT: &str = "plate: 0.785 kg\nellipse: 15.865440\nchord: 9.588511\n\
    triangles: 6 at 5, nan at 8, 200 impossible\n";

fn example() -> Folder {
    let read = |name| std::fs::read(project_path("examples/library").join(name)).unwrap();
    let add = |folder: Folder, name| folder.with(name, read(name));
    ["shapes.expr", "main.c"]
        .into_iter()
        .fold(Folder::new(), add)
}

pub(super) fn build(folder: &Folder, file: &str, output: &str, options: &[&str]) -> Ran {
    folder.exprc(&[&["build", file, "--emit", "lib", "-o", output], options].concat())
}

/// What `main.c` prints when it is linked with a library of `file`.
pub(super) fn from_c(folder: &Folder, file: &str, library: &str, options: &[&str]) -> String {
    let built = build(folder, file, library, options);
    assert_eq!(built.status, 0, "{}", built.stderr);
    let library = format!("./{library}");
    let strict = ["-Wall", "-Werror", "-Wl,--fatal-warnings", "-pthread"];
    let files = ["main.c", &library, "-lm", "-ldl", "-o", "main"];
    folder.succeed("cc", &[&strict[..], &files].concat());
    folder.succeed(folder.path().join("main"), &[])
}

#[test]
fn the_c_example_runs_with_every_kind_of_library() {
    let mut kinds: Vec<(_, &[_])> = vec![
        ("libshapes.o", &[]),
        ("libshapes.o", &["--cpu", "native", "--fast-math"]),
    ];
    if cfg!(feature = "link") {
        kinds.extend([("libshapes.so", &[][..]), ("libshapes.a", &[])]);
        kinds.extend([
            ("libshapes.so", &["--fast-math"][..]),
            ("libshapes.a", &["-O0"]),
        ]);
    }
    for (library, options) in kinds {
        let printed = from_c(&example(), "shapes.expr", library, options);
        assert_eq!(printed, EXAMPLE_OUTPUT, "{library} {options:?}");
    }
}

#[test]
fn every_language_makes_a_library_that_works_in_place() {
    const MAIN: &str = r#"#include <stdio.h>
        #include "libf.h"
        int main(void) {
            double x[19];
            for (int row = 0; row < 19; row++) x[row] = row;
            size_t failed = scaled_columns(x, x, x, 19);
            printf("%g %g %g %zu\n", scaled(2, 3), x[2], x[18], failed);
        }"#;
    for (file, text) in [
        (
            "f.expr",
            "k = 10; function scaled(a, b) { return k * a + b; } print(scaled(1, 2));",
        ),
        (
            "f.cxpr",
            "let k = 10; fn scaled(a, b) { return k * a + b; } println(scaled(1, 2));",
        ),
        (
            "f.expreva",
            "k = 10; scaled = (a, b) => k * a + b; print('ready'); scaled(1, 2)",
        ),
        (
            "f.yaml",
            "eval: 0\nwhere:\n  - $k: {add: [4, 6]}\n  \
             - $scaled($a, $b): {add: [{mul: [$k, $a]}, $b]}",
        ),
    ] {
        let folder = Folder::new().with(file, text).with("main.c", MAIN);
        assert_eq!(
            from_c(&folder, file, "libf.o", &[]),
            "23 22 198 0\n",
            "{file}"
        );
    }
}

#[test]
#[cfg(feature = "link")]
fn functions_that_need_the_runtime_are_thread_safe() {
    const SCRIPT: &str = "table = array(); alias = table; alias.add(10); table.add(20);
        print('loading');
        function lookup(at) { table.add(1); return table.get(at) + table.size(); }
        function fib(k) { return k < 2 ? k : fib(k - 1) + fib(k - 2); }";
    const MAIN: &str = r#"#include <pthread.h>
        #include <stdio.h>
        #include "libf.h"
        static void *work(void *sum) {
            for (int turn = 0; turn < 500; turn++) *(double *)sum += lookup(turn % 2) + fib(10);
            return NULL;
        }
        int main(void) {
            pthread_t threads[8];
            double sums[8] = {0}, at[3] = {0, 7, 1}, total = 0;
            for (int i = 0; i < 8; i++) pthread_create(&threads[i], NULL, work, &sums[i]);
            for (int i = 0; i < 8; i++) pthread_join(threads[i], NULL), total += sums[i];
            size_t failed = lookup_columns(at, at, 3);
            printf("%g: %g %g %g, %zu\n", total, at[0], at[1], at[2], failed);
        }"#;
    let folder = Folder::new().with("f.expr", SCRIPT).with("main.c", MAIN);
    for library in ["libf.so", "libf.a"] {
        assert_eq!(
            from_c(&folder, "f.expr", library, &[]),
            "292000: 13 nan 23, 1\n"
        );
    }
    let symbols = folder.succeed("nm", &["-Dj", "--defined-only", "libf.so"]);
    assert_eq!(symbols, "fib\nfib_columns\nlookup\nlookup_columns\n");
}

#[test]
fn what_is_left_out_is_listed_with_its_reason() {
    let folder = Folder::new().with(
        "f.expr",
        "function label(v) { return 'part ' + v; }
        function free(v) { return v; }
        function double(v) { return 2 * v; }
        function f(n, out, int) { return n + out + int; }
        function f_columns(v) { return v; }
        function answer() { return 42; }",
    );
    let built = build(&folder, "f.expr", "f.o", &[]);
    let header = std::fs::read_to_string(folder.path().join("f.h")).unwrap();
    insta::assert_snapshot!(format!("{}\n{}\n{header}", built.status, built.stderr));
}

#[test]
fn refusals_leave_files_alone() {
    let folder = Folder::new()
        .with(
            "fib.expr",
            "function fib(k) { return k < 2 ? k : fib(k - 1) + fib(k - 2); }",
        )
        .with("none.expr", "print(1);")
        .with("f.expr", "function f(v) { return v; }")
        .with("own.h", "int mine;");
    for (file, output, options, status, words) in [
        (
            "fib.expr",
            "a.o",
            &["--target", FOREIGN][..],
            1,
            "`fib` needs the runtime",
        ),
        (
            "none.expr",
            "a.o",
            &[],
            1,
            "has no function that maps numbers to a number",
        ),
        ("f.expr", "a.dll", &[], 2, "must end in `.so`, `.a` or `.o`"),
        ("f.expr", "own.o", &[], 2, "own.h is not exprc's header"),
    ] {
        let ran = build(&folder, file, output, options);
        assert!(
            ran.status == status && ran.stderr.contains(words),
            "{ran:?}"
        );
        assert!(!folder.path().join(output).exists());
    }
}

#[test]
#[ignore = "needs gcc-aarch64-linux-gnu and qemu-user; .ci/run runs it"]
fn the_c_example_runs_on_aarch64() {
    let folder = example();
    for (library, options) in [
        ("./libshapes.o", &[][..]),
        ("./libshapes.o", &["--fast-math"]),
        ("./libshapes.a", &[]),
        ("./libshapes.so", &[]),
    ] {
        let options = [options, &["--target", AARCH64]].concat();
        let built = build(&folder, "shapes.expr", library, &options);
        assert_eq!(built.status, 0, "{}", built.stderr);
        folder.succeed("aarch64-linux-gnu-gcc", &["main.c", library, "-lm"]);
        let printed = folder.succeed("qemu-aarch64", &["-L", "/usr/aarch64-linux-gnu", "a.out"]);
        assert_eq!(printed, EXAMPLE_OUTPUT, "{library} {options:?}");
    }
}
