//! The faults that show only at a large size. Each is tried at a small one too, which a debug build
//! can afford.

use exprc::{Emit, Engine, Language, Source, Target, Value};

use super::{host, is_alone, source, value};
use crate::support::on_small_stack;

const BLOCK: &str = "if(x > 0) { t = t + 1; };\n";
const CALLS: &str = "t = t + atan2(x, t) * 0 + atan2(t, x) * 0 + 1;\n";

fn about_this_process(file: &str) -> String {
    std::fs::read_to_string(format!("/proc/self/{file}")).unwrap()
}

fn kilobytes(measure: &str) -> usize {
    let status = about_this_process("status");
    let (_, after) = status.split_once(&format!("{measure}:")).unwrap();
    after.split_whitespace().next().unwrap().parse().unwrap()
}

/// The processor time so far, in ticks of the clock.
fn processor_time() -> usize {
    let stat = about_this_process("stat");
    let fields = stat.rsplit(')').next().unwrap().split_whitespace();
    let user_and_system = fields.skip(11).take(2);
    user_and_system.map(|it| it.parse::<usize>().unwrap()).sum()
}

/// Fails if the rounds, after a few to warm up, take more mappings or memory.
fn assert_stays_flat(rounds: u32, mut round: impl FnMut(f64)) {
    let footprint = || {
        let mappings = about_this_process("maps").lines().count();
        (mappings, kilobytes("VmSize"), kilobytes("VmRSS"))
    };
    (1..=20).for_each(|k| round(k.into()));
    let before = footprint();
    (21..=rounds).for_each(|k| round(k.into()));
    let after = footprint();
    // One module that is not freed keeps 1,024 KiB of address space.
    assert!(
        after.0 < before.0 + 10 && after.1 < before.1 + 4000 && after.2 < before.2 + 2048,
        "{before:?} to {after:?}"
    );
}

fn compile_and_drop(rounds: u32) {
    assert_stays_flat(rounds, |k| {
        let text = format!("x * 3 + {k};");
        let formula =
            |text: &str| Engine::new().formula(&Source::new(Language::Expr, text), &["x"]);
        assert_eq!(formula(&text).unwrap().call(&[2.0]).unwrap(), 6.0 + k);
        assert_eq!(value(&text, 2.0).unwrap(), Value::Float(6.0 + k));
        value(&format!("{text} break;"), 2.0).unwrap_err();
        formula(&format!("{text} x * unknown;")).unwrap_err();
        if k % 10.0 == 0.0 {
            // A formula compiles more code to word an error.
            let failing = formula(&format!("{k} / x;")).unwrap();
            failing.call(&[0.0]).unwrap_err();
        }
    });
}

fn redefine(rounds: u32) {
    let mut session = Engine::new().session(Language::Expr);
    assert_stays_flat(rounds, |k| {
        let definition = format!("function F() {{ return {k}; }}");
        session.eval(&definition).unwrap();
        assert_eq!(session.eval("F();").unwrap(), Value::Float(k));
    });
}

/// A function that holds so many values at once, and adds them to `first`.
fn large_frame(values: u32, first: &str) -> String {
    let sets: String = (0..values)
        .map(|k| format!("set v{k} = tick();\n"))
        .collect();
    let sum: String = (0..values).map(|k| format!(" + v{k}")).collect();
    format!("function F() {{ {sets} return {first} {sum}; }} F();")
}

fn chain(line: &str, lines: u32) -> String {
    format!("t = 0;\n{}t;", line.repeat(lines as usize))
}

fn run_chain(line: &str, lines: u32, x: f64) {
    let total = value(&chain(line, lines), x).unwrap();
    assert_eq!(total, Value::Float(lines.into()));
}

#[test]
fn dropped_code_is_freed() {
    if is_alone(&[]) {
        compile_and_drop(120);
    }
}

#[test]
fn a_redefined_function_is_freed() {
    if is_alone(&[]) {
        redefine(120);
    }
}

#[test]
fn a_frame_may_be_larger_than_a_page() {
    on_small_stack(|| {
        let total = value(&large_frame(2000, "0"), 0.0).unwrap();
        assert_eq!(total, Value::Float(2_001_000.0));
        // The limit on memory makes the script's own stack small too.
        let endless = source(&large_frame(2000, "F()"), 0.0);
        let script = host().max_memory(8 << 20).compile(&endless).unwrap();
        let error = script.run().finish().unwrap_err();
        assert!(error.message().contains("the stack is full"), "{error}");
    });
}

#[test]
fn long_chains_of_blocks_and_of_calls_make_code_in_proportion() {
    for (line, x) in [(BLOCK, 1.0), (CALLS, 4.0)] {
        let size = |lines| {
            let source = source(&chain(line, lines), x);
            let built = Engine::new().build(&source, Emit::Ir, &Target::default());
            built.unwrap().bytes().split(|&byte| byte == b'\n').count()
        };
        assert!(size(200) * 10 < size(100) * 22);
        run_chain(line, 200, x);
    }
}

mod full_size {
    use super::*;

    #[test]
    #[ignore = "for a release build"]
    fn a_hundred_thousand_dropped_programs_are_freed() {
        if is_alone(&[]) {
            compile_and_drop(100_000);
        }
    }

    #[test]
    #[ignore = "for a release build"]
    fn twenty_thousand_redefinitions_are_freed() {
        if is_alone(&[]) {
            redefine(20_000);
        }
    }

    /// The square would be four times.
    #[test]
    #[ignore = "for a release build"]
    fn twice_the_blocks_take_about_twice_the_time() {
        if is_alone(&[]) {
            let [once, twice] = [20_000, 40_000].map(|lines| {
                let time = |_| {
                    let start = processor_time();
                    run_chain(BLOCK, lines, 1.0);
                    processor_time() - start
                };
                (0..3).map(time).min().unwrap()
            });
            assert!(twice < 3 * once, "{once} ticks, then {twice}");
        }
    }

    #[test]
    #[ignore = "for a release build"]
    fn twice_the_calls_take_about_twice_the_memory() {
        if is_alone(&[]) {
            let start = kilobytes("VmHWM");
            let [once, twice] = [5_000, 10_000].map(|lines| {
                run_chain(CALLS, lines, 4.0);
                kilobytes("VmHWM") - start
            });
            assert!(twice < 3 * once, "{once} KiB, then {twice}");
        }
    }
}
