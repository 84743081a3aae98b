//! What saves the compiler work, and must not show in what a program does.

use exprc::{Emit, Engine, Language, Source, Target};

use super::compile;
use crate::support::Folder;

/// Large enough for threads. Each function has a loop, and inlines one that can fail.
fn many_functions() -> String {
    let function = |index| {
        format!(
            "function F{index}(n) {{
                set a = array();
                for(set i = 1; i <= n; i++) {{ a.add(Share(i * {index}, i) + Share(i, n - 4)); }}
                return n > 5 ? F{index}(n - 1) : a.get(n - 1);
            }}
            t += F{index}(size);\n"
        )
    };
    let functions: String = (0..24).map(function).collect();
    format!("function Share(a, b) {{ return a / b; }} t = 0;\n{functions}print(t);")
}

#[test]
fn any_number_of_threads_makes_the_same_object() {
    let source = Source::new(Language::Expr, format!("size = 6; {}", many_functions()));
    for optimise in [true, false] {
        let object = |threads| {
            let engine = Engine::new().optimise(optimise).compile_threads(threads);
            let built = engine.build(&source, Emit::Object, &Target::default());
            built.unwrap().bytes().to_vec()
        };
        let alone = object(1);
        assert!([2, 7].into_iter().all(|threads| object(threads) == alone));
    }
}

#[test]
fn a_large_program_runs_and_traces_the_same_where_threads_are_not_to_be_had() {
    let folder = Folder::new().with("main.expr", many_functions());
    let unoptimised = folder.exprc(&["run", "-O0", "--set=size=4", "main.expr"]);
    assert!(unoptimised.stderr.contains("in `Share`"));
    for caps in [&[][..], &["-v 400000"], &["-s 256"]] {
        let run = |size| folder.exprc_within(caps, &["run", size, "main.expr"]);
        assert_eq!(run("--set=size=6").stdout, "396\n", "{caps:?}");
        assert_eq!(run("--set=size=4").stderr, unoptimised.stderr, "{caps:?}");
    }
}

#[test]
fn specialisations_that_come_out_the_same_are_merged() {
    let sum = "function Sum(a, i) { return i < 0 ? 0 : a.get(i) + Sum(a, i - 1); }";
    let source = format!("{sum} print(Sum(array(x, 2), 1), ' ', Sum(array(4, x), 1));");
    let (ir, output) = compile("expr", &source);
    assert_eq!((ir.matches("function Sum").count(), &*output), (1, "5 7\n"));

    // These two differ only in what they call.
    let source = "function Head(a) { return a.get(0) == 3 ? 'number' : 'text'; }
        function Deep(a, n) { return n > 0 ? Deep(a, n - 1) + '.' : Head(a); }
        print(Deep(array(x), 1), Deep(array('x'), 1));";
    let (ir, output) = compile("expr", source);
    let copies = ir.matches("function Deep").count();
    assert_eq!((copies, &*output), (2, "number.text.\n"));
}

#[test]
fn a_function_that_runs_once_keeps_its_operators_as_calls() {
    let steps: String = (1..31).map(|n| format!("t += {n} % x; ")).collect();
    let function = format!("function Setup(x) {{ set t = 0; {steps} return t; }}");
    let remainders = |calls| {
        let (ir, output) = compile("expr", &format!("{function} {calls}"));
        (ir.matches("frem").count(), output)
    };
    assert_eq!(remainders("print(Setup(x));"), (1, "30\n".into()));
    let (inlined, output) = remainders("loop(x) { s = Setup(x); } print(s);");
    assert!(inlined >= 30 && output == "30\n", "{inlined} {output}");
}
