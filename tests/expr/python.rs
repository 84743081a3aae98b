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
    let wanted = "[none, 1, 1.4142135623730951, \"é\", [1, 2], {k: {}}]\nhello\n1\n9none\n";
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
        [1, 0, 1, 0, none, \"ValueError: no\"]\nlast\n";
    assert_eq!(ran.stdout, wanted);
    let twice = error("t = python.code('import time; time.sleep(60)'); t.run(); t.run();");
    assert_eq!(twice, "this task is already running");
}

#[test]
fn a_file_runs_as_the_main_program() {
    let program = "
import argparse, multiprocessing, pickle, sys
import json

class Point:
    x = 3

def square(x):
    return x * x

if __name__ == '__main__':
    parser = argparse.ArgumentParser()
    parser.add_argument('--feed', default=600)
    result = [parser.prog, parser.parse_args().feed, sys.argv == [__file__], json.OURS]
    result.append(pickle.loads(pickle.dumps(Point())).x)
    for method in 'fork', 'spawn':
        with multiprocessing.get_context(method).Pool(1) as pool:
            result += pool.map(square, [n])
";
    let folder = script("print(python.run_file('tools/job.py', map('n', 4)));")
        .with("tools/job.py", program)
        .with("tools/json.py", "OURS = 'ours'");
    let ran = run_with(&folder, &[], "");
    assert_eq!(
        ran.stdout, "[\"job.py\", 600, 1, \"ours\", 3, 16, 16]\n",
        "{ran:?}"
    );
}

#[test]
fn a_thread_is_waited_for_but_not_beyond_the_time_limit() {
    let source =
        "python.run_code('import threading; threading.Timer(0.1, print, [1]).start()'); print(2);";
    assert_eq!(output(source), "1\n2\n");
    // Whichever of these lived on would print, and hold the test's pipe open until it had.
    for start in [
        "import threading; threading.Thread(target=late).start()",
        "import multiprocessing; multiprocessing.get_context('fork').Process(target=late).start()",
    ] {
        let program = format!("import time\ndef late():\n time.sleep(60)\n print('late')\n{start}");
        let folder = script("python.run_file('a.py');").with("a.py", program);
        let ran = folder.exprc(&["run", "--timeout=1", "main.expr"]);
        assert!(
            cause(&ran).contains("time") && ran.stdout.is_empty(),
            "{ran:?}"
        );
    }
}
