//! `python`, with a real `python3`.

use super::{cause, error, in_every_mode, output, run_with, script};
use crate::support::finish;

#[test]
fn values_travel_as_data_and_output_keeps_its_order() {
    let folder = script(
        r#"print(python.eval('[None, True, 2 ** 0.5, "é", (1, 2), {"k": {}}]'));
           tricky = '"; raise SystemExit(3) # \n\\ \'';
           params = map('s', tricky, 'n', array(1, 2));
           print(python.run_code('print("hello"); result = s * sum(n)', params)
               == tricky.repeat(3));
           print(python.run_file('tools/area.py', map('r', 3)), python.run_code('pass'));"#,
    )
    .with(
        "tools/area.py",
        "import shapes\nresult = shapes.square(r)\n",
    )
    .with("tools/shapes.py", "def square(x):\n    return x * x\n")
    .with("json.py", "raise SystemExit('not the standard module')\n");
    let wanted = "[none, 1, 1.4142135623730951, 'é', [1, 2], {k: {}}]\nhello\n1\n9none\n";
    for mut command in in_every_mode(&folder, &["main.expr"]) {
        assert_eq!(finish(&mut command, "").stdout, wanted);
    }
}

#[test]
fn large_values_cross_both_ways() {
    let source = "print(python.run_code('result = s + s', map('s', 'x'.repeat(500000))).length());";
    assert_eq!(output(source), "1000000\n");
}

#[test]
fn failures_are_errors() {
    for (source, wanted) in [
        (
            "python.eval('1 / 0');",
            "python: ZeroDivisionError: division by zero",
        ),
        (
            "python.eval('{1}');",
            "python: TypeError: Object of type set",
        ),
        (
            "python.run_file('missing.py');",
            "python: FileNotFoundError",
        ),
        (
            "python.run_code('import os; os._exit(7)');",
            "python: the interpreter ended without",
        ),
        (
            "python.run_code('', map('b', bytes()));",
            "a `bytes` object cannot be passed as data",
        ),
        ("python.run_code('', 1);", "the parameters must be a map"),
    ] {
        let ran = run_with(&script(source), &[], "");
        assert!(cause(&ran).starts_with(wanted), "{ran:?}");
    }
    let source =
        "t = python.code(''); t.run(); print(t.completed, t.error.before(':')); python.eval('1');";
    let ran = run_with(&script(source), &[("EXPRC_PYTHON", "./absent")], "");
    assert_eq!(ran.stdout, "1cannot start ./absent\n");
    assert!(cause(&ran).starts_with("python: cannot start ./absent"));
}

#[test]
fn tasks_run_in_the_background() {
    let folder = script(
        "function Show(t) {
             print(array(t.started, t.running, t.completed, t.ok, t.result, t.error));
         }
         good = python.code('result = n + 1', map('n', 1));
         bad = python.file('bad.py');
         Show(good);
         print(good, good.run(), bad.run(), good.wait(), good.use_subinterpreter, good.event_count);
         while(bad.running) sleep(5);
         Show(good);
         Show(bad);
         python.code('import time; time.sleep(0.05); print(\"last\")').run();",
    );
    let ran = run_with(&folder.with("bad.py", "raise ValueError('no')"), &[], "");
    let wanted = "[0, 0, 0, 0, none, none]\n<python_task>11100\n[1, 0, 1, 1, 2, none]\n\
        [1, 0, 1, 0, none, 'ValueError: no']\nlast\n";
    assert_eq!(ran.stdout, wanted);
    let twice = error("t = python.code('import time; time.sleep(60)'); t.run(); t.run();");
    assert_eq!(twice, "this task is already running");
}
