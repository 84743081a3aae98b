//! Libraries among the names, the other libraries and the stacks of a C or C++ program.

use exprc::{Engine, Language, Source};

use super::libraries::{build, from_c};
use crate::support::Folder;

#[test]
fn a_header_compiles_whatever_the_names_are() {
    const FUNCTIONS: &str = "std _init _fini _Bool __x EOF M_PI FILE signbit assert int32_t \
        isfinite ptrdiff_t reinterpret_cast char8_t delta_t AREA _helper _Helper __int128 __FILE__";
    const PARAMETERS: &str = "M_PI, M_PI_, _Bool, __LINE__, _1, _, EOF, stdin, errno, std, \
        co_await, size_t, L_tmpnam, math_errhandling, si_int, _n, n";
    const MAIN: &str = r#"#include <assert.h>
        #include <math.h>
        #include <signal.h>
        #include <stdint.h>
        #include <stdio.h>
        #include "libf.h"
        int main(void) {
            double sum = AREA(1) + delta_t(2) + _helper(1) + _Helper(1) + __x(1) + EOF;
        #ifndef __cplusplus
            sum += std(4);
        #endif
            printf("%g\n", sum);
        }"#;
    let function = |name| format!("function {name}(x) {{ return x; }}\n");
    let script = String::from_iter(FUNCTIONS.split(' ').map(function))
        + &format!("function many({PARAMETERS}) {{ return n; }}");
    let folder = Folder::new().with("f.expr", script).with("main.c", MAIN);
    assert_eq!(from_c(&folder, "f.expr", "libf.o", &[]), "9\n");
    folder.succeed("c++", &["-std=c++20", "-xc++", "-fsyntax-only", "main.c"]);
    let header = std::fs::read_to_string(folder.path().join("libf.h")).unwrap();
    assert!(header.contains("double many(double M_PI_, double M_PI__, double Bool,"));
}

#[test]
fn an_unknown_function_is_named_with_its_place() {
    for (file, text, place) in [
        ("f.expr", "function f(x) { return sinn(x); }", "f.expr:1:24"),
        ("f.cxpr", "fn f(x) { return sinn(x); }", "f.cxpr:1:18"),
        ("f.expreva", "f = x => sinn(x)", "f.expreva:1:10"),
        (
            "f.yaml",
            "eval: 0\nwhere:\n  - $f($x): {$sinn: {$x: $x}}",
            "f.yaml:3:14",
        ),
    ] {
        let said = build(&Folder::new().with(file, text), file, "f.o", &[]).stderr;
        assert!(said.contains("sinn`") && said.contains(place), "{said}");
    }
}

#[test]
fn the_maths_of_a_library_has_the_bits_of_a_formula() {
    const FUNCTIONS: &str = "cbrt(x) sqrt(x) exp(x) exp2(x) expm1(x) log(x) log2(x) log10(x) \
        log1p(x) sin(x) cos(x) tan(x) asin(x) acos(x) atan(x) sinh(x) cosh(x) tanh(x) asinh(x) \
        acosh(x) atanh(x) atan2(x,3) hypot(x,3) x**1.7 x%1.7 round(x) floor(x)";
    let mut random = fastrand::Rng::with_seed(1);
    let mut numbers = vec![27.0, -27.0, 0.0, -0.0, 5e-324, f64::MAX, f64::INFINITY];
    for k in 1..200 {
        let power = 2f64.powi(k - 100);
        numbers.extend([f64::from(k).powi(3), power, power.next_down()]);
        numbers.extend([random.u64(..), random.u64(..1 << 52)].map(f64::from_bits));
        numbers.push(random.f64() * 6.0 - 3.0);
    }
    let bits = |number: f64| {
        format!(
            "{}",
            (if number.is_nan() { -1.5 } else { number }).to_bits()
        )
    };
    let (mut script, mut calls, mut expected) = (String::new(), String::new(), Vec::new());
    for (index, text) in FUNCTIONS.split(' ').enumerate() {
        script += &format!("function f{index}(x) {{ return {text}; }}\n");
        calls += &format!("show(f{index});");
        let source = Source::new(Language::Expr, text);
        let formula = Engine::new().formula(&source, &["x"]).unwrap();
        let result = |&x| (text, x, bits(formula.call(&[x]).unwrap_or(f64::NAN)));
        expected.extend(numbers.iter().map(result));
    }
    let operands = String::from_iter(numbers.iter().map(|x| format!("{{{}u}},", x.to_bits())));
    let main = format!(
        r#"#include <stdio.h>
        #include "libf.h"
        union {{ unsigned long bits; double number; }} y, x[] = {{{operands}}};
        void show(double f(double)) {{
            for (size_t i = 0; i < sizeof x / sizeof *x; i++) {{
                y.number = f(x[i].number);
                if (y.number != y.number) y.number = -1.5;
                printf("%lu\n", y.bits);
            }}
        }}
        int main(void) {{ {calls} }}"#
    );
    assert_eq!(expected[0].2, bits(3.0));
    let folder = Folder::new().with("f.expr", script).with("main.c", main);
    let kinds = [("libf.o", &[][..]), ("libf.so", &[]), ("libf.a", &["-O0"])];
    for (library, options) in &kinds[..if cfg!(feature = "link") { 3 } else { 1 }] {
        let printed = from_c(&folder, "f.expr", library, options);
        assert_eq!(printed.lines().count(), expected.len());
        for (found, (text, x, wanted)) in printed.lines().zip(&expected) {
            assert_eq!(found, wanted, "{text} of {x:e} in {library}");
        }
    }
}

#[cfg(feature = "link")]
const RECURSIVE: &str = "function depth(k) { return k < 1 ? 0 : 1 + depth(k - 1); }";

#[test]
#[cfg(all(feature = "link", target_env = "gnu"))]
fn a_recursive_function_runs_on_a_coroutine() {
    const MAIN: &str = r#"#include <stdio.h>
        #include <stdlib.h>
        #include <ucontext.h>
        #include "libf.h"
        enum { SIZE = 256 << 10 };
        static void work(void) { printf("%g %g %g\n", depth(3), depth(50000), depth(900000)); }
        static void run_on(void *stack) {
            ucontext_t caller, coroutine;
            getcontext(&coroutine);
            coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = SIZE};
            coroutine.uc_link = &caller;
            makecontext(&coroutine, work, 0);
            swapcontext(&caller, &coroutine);
        }
        int main(void) {
            char inside_the_threads[SIZE];
            run_on(malloc(SIZE));
            run_on(inside_the_threads);
        }"#;
    let folder = Folder::new().with("f.expr", RECURSIVE).with("main.c", MAIN);
    for library in ["libf.so", "libf.a"] {
        let printed = from_c(&folder, "f.expr", library, &[]);
        assert_eq!(printed, "3 50000 900000\n".repeat(2));
    }
}

#[test]
#[cfg(feature = "link")]
fn a_static_library_exports_only_its_functions() {
    const OTHER: &str = r#"#[no_mangle] pub extern "C" fn caught() -> i32 {
        std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(0))).is_err().into() }"#;
    const MAIN: &str = r#"#include <stdio.h>
        #include "libf.h"
        #include "libg.h"
        int caught(void);
        int main(void) { printf("%g %g %d\n", depth(5), height(6), caught()); }"#;
    let folder = Folder::new()
        .with("f.expr", RECURSIVE)
        .with("g.expr", RECURSIVE.replace("depth", "height"))
        .with("other.rs", OTHER)
        .with("main.c", MAIN);
    for (file, library) in [("f.expr", "libf.a"), ("g.expr", "libg.a")] {
        let built = build(&folder, file, library, &[]);
        assert_eq!((built.status, &*built.stderr), (0, ""));
    }
    let symbols = folder.succeed("nm", &["-gj", "--defined-only", "libf.a"]);
    assert_eq!(symbols, "depth\ndepth_columns\n");
    folder.succeed(
        crate::support::rustc(),
        &["--crate-type=staticlib", "other.rs"],
    );
    for order in [
        ["libf.a", "libg.a", "libother.a"],
        ["libother.a", "libg.a", "libf.a"],
    ] {
        folder.succeed(
            "cc",
            &[&["main.c"], &order[..], &["-lm", "-lpthread", "-ldl"]].concat(),
        );
        assert_eq!(folder.succeed(folder.path().join("a.out"), &[]), "5 6 1\n");
    }
}
