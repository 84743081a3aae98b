//! Time, memory, steps, depth and interruption: each stops every way of running on and on.

mod built_ins;

use std::process::Stdio;
use std::time::Duration;

use exprc::{Engine, ErrorKind, Interrupt, Language, Source, Value};

use crate::support::{Folder, Ran};

/// Programs that never end, and need little memory.
const ENDLESS: &[(&str, &str)] = &[
    ("expr", "while(1) { };"),
    ("expr", "for(;;) { continue; };"),
    (
        "expr",
        "function F(n) { return n < 1 ? 1 : F(n - 1) + F(n - 1); } F(200);",
    ),
    ("expr", "sleep(1e9);"),
    ("complexpr", "while true { }"),
    ("complexpr", "void(0..*);"),
    ("complexpr", "for n: 1..* { factors(4611686014132420609); }"),
    (
        "complexpr",
        "let a = []; let b = []; for i: 0..99 { a = [a, a]; b = [b, b]; } a == b;",
    ),
    ("expreva", "f = n => f(n + 1); f(0)"),
    (
        "expreva",
        "a = []; range(60)->map(i => a = [a, a]); print(a)",
    ),
    ("expreva", "o = {f: n => o.g(n), g: n => o.f(n)}; o.f(0)"),
    (
        "exprml",
        "{eval: {$f: {$n: 99}}, where: [$f($n): {cases: [{when: {lt: [$n, 1]}, then: 1},
          {otherwise: {add: [$f: {$n: {sub: [$n, 1]}}, $f: {$n: {sub: [$n, 1]}}]}}]}]}",
    ),
];

/// Programs that want far more than 2 MiB.
const GREEDY: &[(&str, &str)] = &[
    ("expr", "a = array(); while(1) { a.add(1); };"),
    (
        "expr",
        "a = array(); while(a.size() < 2) { a = array(a); }; a;",
    ),
    ("expr", "s = 'ab'; while(1) { s += s; };"),
    ("expr", "'x'.repeat(1e9).size();"),
    ("expr", "a = array(); a.set(1e9, 1);"),
    ("expr", "bytes(1e9);"),
    ("expr", "a = array(); while(1) { a.add(bytes(1e6)); };"),
    ("complexpr", "len([0] * 1000000000);"),
    ("complexpr", "len(\"ab\" * 500000000);"),
    ("complexpr", "list(0..*);"),
    ("expreva", "print(range(1e9))"),
];

fn eval(language: &str, source: &str, options: &[&str]) -> Ran {
    Folder::new().exprc(
        &[
            &["eval", "--allow=all", "--lang", language],
            options,
            &[source],
        ]
        .concat(),
    )
}

#[track_caller]
fn assert_stopped(ran: &Ran, cause: &str) {
    let first_line = ran.stderr.lines().next().unwrap_or_default();
    assert!(ran.status == 1 && first_line.contains(cause), "{ran:?}");
}

fn each_is_stopped(programs: &[(&str, &str)], option: &str, cause: &str) {
    for (language, source) in programs {
        for level in ["-O0", "-O1"] {
            println!("{level} {source}");
            let ran = eval(language, source, &[option, level]);
            assert_stopped(&ran, cause);
            assert!(ran.stderr.contains("<eval>:"), "no place: {ran:?}");
        }
    }
}

#[test]
fn time_runs_out() {
    let cause = "the time limit of 0.3 s was reached";
    for (language, source) in ENDLESS {
        assert_stopped(&eval(language, source, &["--timeout=0.3"]), cause);
    }
}

#[test]
fn steps_run_out() {
    let cause = "the limit of 100 steps was reached";
    each_is_stopped(ENDLESS, "--max-steps=100", cause);
}

#[test]
fn memory_runs_out() {
    let cause = "the memory limit of 2 MiB was reached";
    each_is_stopped(GREEDY, "--max-memory=2M", cause);
}

#[test]
fn waiting_for_input_is_stopped() {
    let folder = Folder::new();
    let mut command =
        folder.exprc_command(&["eval", "--lang=complexpr", "--timeout=0.1", "input()"]);
    let command = command.stdin(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let _held_open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn a_step_is_a_pass_or_a_call_with_and_without_the_optimiser() {
    let source = "function F(i) { print(i); } for(i = 0; i < 3; i++) { F(i); };";
    let folder = Folder::new().with("main.expr", source);
    assert_eq!(folder.run(&["--max-steps=6", "main.expr"], "").status, 0);
    assert_stopped(&folder.run(&["--max-steps=5", "main.expr"], ""), "5 steps");
    let ran = folder.run(&["--max-steps=4", "main.expr"], "");
    assert_eq!(ran.stdout, "0\n1\n");
}

#[test]
fn depth_counts_calls_under_way_and_not_tail_calls() {
    let source = "function D(n) { return n > 1 ? D(n - 1) + 1 : 1; } print(D(5) + D(5));";
    let folder = Folder::new().with("main.expr", source);
    assert_eq!(
        folder.run(&["--max-depth=5", "main.expr"], "").stdout,
        "10\n"
    );
    let ran = folder.run(&["--max-depth=4", "main.expr"], "");
    assert_stopped(&ran, "the limit of 4 nested calls was reached");
    let tail_calls = "f = n => n < 1 ? 'done' : f(n - 1); f(1000)";
    assert_eq!(eval("expreva", tail_calls, &["--max-depth=1"]).status, 0);
}

#[test]
fn memory_that_is_given_back_does_not_count() {
    let source = "loop(40) { s = 'x'.repeat(3e5 + rand()); b = bytes(3e5); }; b.size()";
    assert_eq!(
        eval("expr", source, &["--max-memory=2M"]).stdout,
        "300000\n"
    );
}

#[test]
fn limits_that_are_off_leave_no_test_in_the_code() {
    let folder = Folder::new().with("main.expr", "function F() { while(1) { }; } F();");
    let ir = |options: &[&str]| {
        let ran = folder.exprc(&[&["build", "--emit=ir", "main.expr"], options].concat());
        ["@poll", "@take_step", "@enter_call"].map(|test| ran.stdout.contains(test))
    };
    assert_eq!(ir(&[]), [false, false, false]);
    assert_eq!(ir(&["--timeout=1"]), [true, false, false]);
    assert_eq!(ir(&["--max-steps=1"]), [false, true, false]);
    assert_eq!(ir(&["--max-depth=1"]), [false, false, true]);
}

#[test]
fn a_wrong_limit_is_a_wrong_call() {
    for option in [
        "--timeout=0",
        "--timeout=nan",
        "--max-memory=64X",
        "--max-steps=-1",
    ] {
        assert_eq!(eval("expr", "1", &[option]).status, 2, "{option}");
    }
}

#[cfg(feature = "link")]
#[test]
fn an_executable_keeps_its_limits() {
    let folder = Folder::new().with("main.expr", "while(1) { };");
    folder.exprc(&["build", "--timeout=0.1", "main.expr"]);
    let ran = crate::support::finish(&mut folder.command(folder.path().join("main"), &[]), "");
    assert_stopped(&ran, "time limit");
}

#[test]
fn a_session_outlives_each_limit() {
    let engine = Engine::new();
    for (engine, greedy) in [
        (
            engine.clone().timeout(Duration::from_millis(500)),
            "while(1) { }",
        ),
        (engine.clone().max_steps(100), "while(1) { }"),
        (
            engine.clone().max_call_depth(9),
            "function D() { D() + 1; } D()",
        ),
        (
            engine.max_memory(2 << 20),
            "{ set a = array(); while(a.size() < 2) { a = array(a); }; a; }",
        ),
    ] {
        let mut session = engine.session(Language::Expr);
        session.set("kept", 7.0).unwrap();
        for _ in 0..2 {
            assert_eq!(session.eval(greedy).unwrap_err().kind(), ErrorKind::Limit);
            let after = session.eval("loop(9) { s = 'x'.repeat(300); }; s.repeat(9).size() + kept");
            assert_eq!(after.unwrap(), Value::Float(2707.0));
        }
    }
}

#[test]
fn an_append_that_is_refused_leaves_the_string() {
    let mut session = Engine::new().max_memory(2 << 20).session(Language::Expr);
    let error = session
        .eval("s = 'ab'; while(1) { s += 'c'.repeat(4e5); }")
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_eq!(session.eval("s.left(3)").unwrap().as_str(), Some("abc"));
}

#[test]
fn a_failure_between_two_appends_leaves_the_string() {
    let mut session = Engine::new().session(Language::Expr);
    session.eval("s = 'a' + 1; t = 'c'").unwrap();
    for failing in ["t.replace('', 'x')", "t.repeat(2e9)"] {
        session
            .eval(&format!("s = s + 'x' + {failing}"))
            .unwrap_err();
        assert_eq!(session.get("s").unwrap().as_str(), Some("a1"), "{failing}");
    }
}

#[test]
fn another_thread_interrupts_a_run_that_is_under_way() {
    let (handle, (started, has_started)) = (Interrupt::new(), std::sync::mpsc::channel());
    let engine = Engine::new().interrupt(&handle);
    let engine = engine.function("started", move || started.send(()).is_ok());
    let mut session = engine.session(Language::Expr);
    let other = handle.clone();
    std::thread::spawn(move || has_started.iter().for_each(|()| other.interrupt()));
    for endless in ["started(); while(1) { }", "started(); sleep(1e9)"] {
        assert_eq!(
            session.eval(endless).unwrap_err().kind(),
            ErrorKind::Interrupted
        );
        handle.reset();
        assert_eq!(session.eval("6 * 7").unwrap(), Value::Float(42.0));
    }
}

#[test]
fn a_formula_with_a_loop_obeys_the_limits() {
    let source = Source::new(Language::Expr, "t = 0; while(t != x) { t++; }; t");
    let formula = Engine::new()
        .max_steps(100)
        .formula(&source, &["x"])
        .unwrap();
    assert_eq!(formula.call(&[100.0]).unwrap(), 100.0);
    assert_eq!(formula.call(&[0.5]).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn each_row_of_a_table_has_the_whole_allowance() {
    let folder = Folder::new().with("t.csv", "x\n100\n0.5\n100\n");
    let formula = "y = t = 0; while(t != x) { t++; }; t";
    let table = |options: &[&str]| folder.exprc(&[&["table", formula, "t.csv"], options].concat());
    assert_stopped(&table(&["--timeout=0.3"]), "time limit");
    let ran = table(&["--max-steps=100", "--keep-going"]);
    assert_eq!(ran.stdout, "x,y\n100,100\n0.5,\n100,100\n");
    assert!(ran.stderr.contains("row 3"), "{ran:?}");
}

#[test]
fn a_benchmark_obeys_the_limits() {
    let folder = Folder::new().with("main.expr", "while(1) { };");
    for subject in ["main.expr", "while(x) { }; x"] {
        let ran = folder.exprc(&["bench", "--rows=10", "--max-steps=100", subject]);
        assert_stopped(&ran, "100 steps");
    }
}
