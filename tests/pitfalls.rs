//! Kinds of fault that users of other JITs and evaluators have met. `x` comes from the host, so
//! that nothing folds, and `tick()` gives 1, 2, 3 and so on.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use exprc::{Columns, Emit, Engine, ErrorKind, Inputs, Language, Result, Source, Target, Value};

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
        let ran = Folder::new().exprc(&["eval", level, "--set", &format!("x={x}"), text]);
        assert_eq!(
            (ran.stdout.trim_end(), &*ran.stderr),
            (expected, ""),
            "{level} {text}"
        );
    }
}

/// Runs the calling test again in a process of its own, and tells whether this is that process.
fn is_alone() -> bool {
    const MARK: &str = "EXPRC_TEST_IS_ALONE";
    if std::env::var_os(MARK).is_some() {
        return true;
    }
    let (folder, test) = (Folder::new(), std::thread::current());
    let arguments = ["--exact", test.name().unwrap()];
    let mut command = folder.command(std::env::current_exe().unwrap(), &arguments);
    let ran = finish(command.env(MARK, "1").env_remove("EXPRC_CHECK_HEAP"), "");
    assert!(ran.stdout.contains("1 passed"), "{}", ran.stdout);
    false
}

/// Fails if a hundred rounds, after a few to warm up, take more address space.
fn assert_stays_flat(mut round: impl FnMut(f64)) {
    let mapped = || {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let status = std::fs::read_to_string("/proc/self/statm").unwrap();
        let pages: usize = status.split(' ').next().unwrap().parse().unwrap();
        (maps.lines().count(), pages)
    };
    (1..=20).for_each(|k| round(k.into()));
    let before = mapped();
    (21..=120).for_each(|k| round(k.into()));
    let after = mapped();
    // One module that is not freed keeps 256 pages.
    assert!(
        after.0 < before.0 + 10 && after.1 < before.1 + 1000,
        "{before:?} {after:?}"
    );
}

#[test]
fn dropped_code_is_freed() {
    if is_alone() {
        assert_stays_flat(|k| {
            let text = format!("x * 3 + {k};");
            let formula = Engine::new().formula(&Source::new(Language::Expr, &text), &["x"]);
            assert_eq!(formula.unwrap().call(&[2.0]).unwrap(), 6.0 + k);
            assert_eq!(value(&text, 2.0).unwrap(), Value::Float(6.0 + k));
            value(&format!("{text} break;"), 2.0).unwrap_err();
        });
    }
}

#[test]
fn a_redefined_function_is_freed() {
    if is_alone() {
        let mut session = Engine::new().session(Language::Expr);
        assert_stays_flat(|k| {
            session
                .eval(&format!("function F() {{ return {k}; }}"))
                .unwrap();
            assert_eq!(session.eval("F();").unwrap(), Value::Float(k));
        });
    }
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

#[cfg(feature = "link")]
#[test]
fn an_executable_for_the_baseline_processor_rounds_and_is_position_independent() {
    let folder = Folder::new().with("main.expr", "print('tool ' + 'ready ', floor(x));");
    let built = folder.exprc(&["build", "--set", "x=-7.25", "main.expr"]);
    assert_eq!((built.status, &*built.stderr), (0, ""));
    let program = folder.path().join("main");
    assert_eq!(
        finish(&mut folder.command(&program, &[]), "").stdout,
        "tool ready -8\n"
    );
    let dynamic = finish(&mut folder.command("readelf", &["-d", "main"]), "").stdout;
    assert!(
        dynamic.contains("PIE") && !dynamic.contains("TEXTREL"),
        "{dynamic}"
    );
}

#[test]
fn maths_routines_are_found() {
    assert_eq!(value("sin(x) + 2 ** x;", 0.0).unwrap(), Value::Float(1.0));
}

#[test]
fn a_frame_may_be_larger_than_a_page() {
    let sets: String = (0..600).map(|k| format!("set v{k} = tick();\n")).collect();
    let sum: String = (0..600).map(|k| format!(" + v{k}")).collect();
    let text = format!("function F() {{ {sets} return 0 {sum}; }} F();");
    let small = std::thread::Builder::new().stack_size(128 << 10);
    let total = small.spawn(move || value(&text, 0.0).unwrap().as_f64());
    assert_eq!(total.unwrap().join().unwrap(), Some(180_300.0));
}

#[test]
fn long_chains_of_blocks_and_of_calls_make_code_in_proportion() {
    for (line, x) in [
        ("if(x > 0) { t = t + 1; };", 1.0),
        ("t = t + atan2(x, t) * 0 + atan2(t, x) * 0 + 1;", 4.0),
    ] {
        let text = |lines| format!("t = 0; {} t;", line.repeat(lines));
        let size = |lines| {
            let built = Engine::new().build(&source(&text(lines), x), Emit::Ir, &Target::default());
            built
                .unwrap()
                .bytes()
                .iter()
                .filter(|&&byte| byte == b'\n')
                .count()
        };
        assert!(size(200) * 10 < size(100) * 22);
        assert_eq!(value(&text(200), x).unwrap(), Value::Float(200.0));
    }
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
fn a_panic_of_the_host_is_an_error() {
    let engine = Engine::new().function("boom", || -> f64 { panic!("boom") });
    let mut session = engine.session(Language::Expr);
    let error = session.eval("s = 'a' + 'b'; boom() + 1;").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Run);
    assert_eq!(session.eval("s").unwrap().as_str(), Some("ab"));
    session.close().unwrap();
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
fn the_locale_changes_no_number() {
    let folder = Folder::new();
    let mut command = folder.exprc_command(&["eval", "hypot(1.5, 2);"]);
    assert_eq!(
        finish(command.env("LC_ALL", "de_DE.UTF-8"), "").stdout,
        "2.5\n"
    );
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
}
