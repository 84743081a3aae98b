//! Kinds of fault that users of other JITs and evaluators have met. `x` comes from the host, so
//! that nothing folds, and `tick()` gives 1, 2, 3 and so on.
//!
//! A refusal of executable memory needs a stand-in, and is tried in `codegen/jit.rs`.

mod builds;
mod hosts;
mod sizes;
mod systems;

use std::f64::consts::PI;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use exprc::{Columns, Engine, ErrorKind, Inputs, Language, Result, Source, Value};

use crate::support::{self, Folder, finish};

fn host() -> Engine {
    let ticks = AtomicU32::new(1);
    Engine::new().function("tick", move || {
        f64::from(ticks.fetch_add(1, Ordering::Relaxed))
    })
}

fn source(text: &str, x: f64) -> Source {
    Source::new(Language::Expr, text).with_inputs(Inputs::new().with("x", x).unwrap())
}

fn value(text: &str, x: f64) -> Result<Value> {
    host().compile(&source(text, x))?.run().value()
}

/// With and without the optimiser, and under the arena's checking mode.
#[track_caller]
fn assert_prints(text: &str, x: &str, expected: &str) {
    for level in ["-O0", "-O1"] {
        let ran = Folder::new().exprc(&[
            "eval",
            "--allow=all",
            level,
            "--set",
            &format!("x={x}"),
            text,
        ]);
        assert_eq!(
            (ran.stdout.trim_end(), &*ran.stderr),
            (expected, ""),
            "{level} {text}"
        );
    }
}

/// Runs the calling test again in a process of its own, with these variables in its environment,
/// and tells whether this is that process.
fn is_alone(environment: &[(&str, &str)]) -> bool {
    const MARK: &str = "EXPRC_TEST_IS_ALONE";
    if std::env::var_os(MARK).is_some() {
        return true;
    }
    let (folder, test) = (Folder::new(), std::thread::current());
    let arguments = ["--include-ignored", "--exact", test.name().unwrap()];
    let mut command = folder.command(std::env::current_exe().unwrap(), &arguments);
    command.env(MARK, "1").env_remove("EXPRC_CHECK_HEAP");
    let ran = finish(command.envs(environment.iter().copied()), "");
    assert!(ran.stdout.contains("1 passed"), "{}", ran.stdout);
    false
}

#[test]
fn code_stays_within_reach_while_others_take_address_space() {
    let text = "function A(v) { return B(v) + 1; } function B(v) { return v * 2; } A(x);";
    std::thread::scope(|scope| {
        let compiler = scope.spawn(|| {
            for _ in 0..10 {
                let script = Engine::new().optimise(false).compile(&source(text, 20.0));
                assert_eq!(script.unwrap().run().value().unwrap(), Value::Float(41.0));
            }
        });
        let mut ranges = Vec::new();
        while !compiler.is_finished() && ranges.len() < 200 {
            let mut range = Vec::<u8>::new();
            ranges.extend(range.try_reserve(3 << 30).is_ok().then_some(range));
            std::thread::sleep(Duration::from_millis(1));
        }
    });
}

#[test]
fn a_number_that_fits_no_integer_is_an_error_and_no_trap() {
    for (text, x) in [
        ("x & 3;", f64::NAN),
        ("x & 3;", f64::INFINITY),
        ("1 << x;", 64.0),
    ] {
        let formula = Engine::new().formula(&Source::new(Language::Expr, text), &["x"]);
        assert_eq!(
            formula.unwrap().call(&[x]).unwrap_err().kind(),
            ErrorKind::Run
        );
    }
}

#[test]
fn a_panic_of_the_host_is_an_error_and_leaks_nothing() {
    if !is_alone(&[("EXPRC_CHECK_HEAP", "1")]) {
        return;
    }
    let engine = Engine::new().function("boom", || -> f64 { panic!("boom") });
    let mut session = engine.session(Language::Expr);
    let error = session.eval("s = 'a' + 'b'; boom() + 1;").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Run);
    assert_eq!(session.eval("s").unwrap().as_str(), Some("ab"));
    session.close().unwrap();
}

#[test]
fn a_profile_can_name_the_code_that_ran() {
    let text = "function Hot(n) { set t = 0; loop(n) { t = t + 0.5; }; return t; } Hot(x);";
    if is_alone(&[]) {
        let map = format!("/tmp/perf-{}.map", std::process::id());
        // An earlier process may have had this number.
        std::fs::remove_file(&map).ok();
        let names = [false, true].map(|is_on| {
            let script = host().perf_map(is_on).compile(&source(text, 1e8));
            assert_eq!(script.unwrap().run().value().unwrap(), Value::Float(5e7));
            std::fs::read_to_string(&map).ok()
        });
        std::fs::remove_file(map).unwrap();
        assert!(
            matches!(&names, [None, Some(map)] if map.contains(" Hot.")),
            "{names:?}"
        );
    }
}

#[test]
fn an_early_exit_releases_only_the_temporaries_that_were_made() {
    let text =
        "function F(c, s) { s = if(c) { return 7; } else { s + '!'; }; return s; } F(x, 'a');";
    assert_prints(text, "1", "7");
    assert_prints(text, "0", "a!");
    let text = "function F(c, s) { return c && (s + 'b') == 'ab'; } F(x, 'a') + F(1 - x, 'a');";
    assert_prints(text, "0", "1");
}

#[test]
fn negative_zero_survives_narrowing_and_algebra() {
    let text = "r = 0; for(i = 3; i >= 0; i--) { r = atan2(i * -5, -1); }; r;";
    assert_prints(text, "0", &(-PI).to_string());
    assert_prints("atan2(x + 0, -1);", "-0.0", &PI.to_string());
    assert_prints("atan2(x, -1);", "-0.0", &(-PI).to_string());
}

#[test]
fn an_empty_loop_can_be_stopped() {
    for engine in [
        host().timeout(Duration::from_millis(10)),
        host().max_steps(10),
    ] {
        let script = engine.compile(&source("while(1) { };", 0.0)).unwrap();
        assert_eq!(script.run().finish().unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn a_known_value_is_forgotten_when_a_callee_changes_it() {
    let text = "g = 1; function Bump() { g = g + 1; return 0; } g * 10 + Bump() + g;";
    assert_prints(text, "0", "12");
}

#[test]
fn a_host_function_with_state_is_never_folded() {
    let script = host()
        .compile(&source("tick() * 10 + tick();", 0.0))
        .unwrap();
    assert_eq!(script.run().value().unwrap(), Value::Float(12.0));
    assert_eq!(script.run().value().unwrap(), Value::Float(34.0));
}

#[test]
fn a_function_is_not_taken_for_the_built_in_of_its_name() {
    assert_prints("function sqrt(v) { return v + 100; } sqrt(9);", "0", "109");
}

#[test]
fn recursion_and_nesting_never_overflow_the_hosts_stack() {
    let error = value("function D(n) { return D(n + 1) + 1; } D(0);", 0.0).unwrap_err();
    assert!(error.message().contains("nested too deeply"), "{error}");
    let nested = format!("{}1{};", "(".repeat(200_000), ")".repeat(200_000));
    assert_eq!(value(&nested, 0.0).unwrap_err().kind(), ErrorKind::Compile);
}

#[test]
fn threads_that_share_a_script_share_no_state() {
    let script = &host()
        .compile(&source("t = x; loop(100) { t = t + 1; }; t;", 0.0))
        .unwrap();
    std::thread::scope(|scope| {
        for x in (0..8).map(f64::from) {
            scope.spawn(move || {
                for _ in 0..20 {
                    let run = script.run().inputs(Inputs::new().with("x", x).unwrap());
                    assert_eq!(run.value().unwrap(), Value::Float(x + 100.0));
                }
            });
        }
    });
}

/// The output is a `&mut`, so the compiler refuses one that is also a column: a host copies it.
#[test]
fn a_column_is_replaced_through_a_copy() {
    let formula = Engine::new().formula(&Source::new(Language::Expr, "x * x + x;"), &["x"]);
    let mut numbers = [1.0, 2.0, 3.0, 4.0, 5.0];
    let copy = numbers;
    let columns = Columns::new().column("x", &copy);
    columns.evaluate(&formula.unwrap(), &mut numbers).unwrap();
    assert_eq!(numbers, [2.0, 6.0, 12.0, 20.0, 30.0]);
}

#[test]
fn a_skipped_operand_is_not_resolved() {
    assert_prints("x > 0 ? 5 : missing;", "1", "5");
    assert_prints("0 && missing;", "1", "0");
    assert_prints("x > 0 ? 5 : missing();", "1", "5");
}

#[test]
fn cyclic_data_does_not_print_for_ever() {
    let diagnostic = support::diagnostic("cxpr", "let a = [0]; a[0] = a; println(a);");
    assert!(diagnostic.contains("contains itself"), "{diagnostic}");
}

#[test]
fn a_place_counts_lines_and_characters() {
    let error = value("s = 'żółć';\nt = 'é' + ;", 0.0).unwrap_err();
    assert_eq!(
        error.place().map(|place| (place.line, place.column)),
        Some((2, 11))
    );
}

#[test]
fn an_entry_implies_its_semicolon_once() {
    let mut session = Engine::new().session(Language::Complexpr);
    session.eval("let k = 6").unwrap();
    assert_eq!(session.eval("k * 7").unwrap(), Value::Int(42));
    session.eval("k * 7; # note").unwrap();
    assert_eq!(session.eval("k * 7 # note").unwrap(), Value::Int(42));

    let folder = Folder::new();
    let mut prompt = folder.exprc_command(&["repl", "--lang", "complexpr"]);
    let ran = finish(&mut prompt, "let k = 6\nk * 7\nk * 7; # note\n");
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
    assert_eq!(ran.stdout.lines().next(), Some("42"));
}
