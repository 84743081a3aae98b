"""Threads, forks, signals and the command."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import exprc
import numpy as np
import pytest

COMMAND = Path(sys.executable).with_name("exprc")


def test_any_number_of_threads_gives_the_same_bits():
    named, sums = {"x": np.random.default_rng(0).normal(size=300_007)}, set()
    for count, before in [(1, 3), (2, 1), (7, 2)]:
        assert exprc.set_num_threads(count) == before and exprc.get_num_threads() == count
        sums.add(exprc.evaluate("sum(x sin(x))", named))
    assert len(sums) == 1
    with pytest.raises(ValueError, match="from 1 to"):
        exprc.set_num_threads(0)


def test_the_environment_sets_the_threads(python, monkeypatch):
    monkeypatch.setenv("EXPRC_NUM_THREADS", "5")
    assert python("import exprc; print(exprc.get_num_threads())") == "5\n"


def test_callers_share_the_threads():
    x = np.ones(100_000)
    with ThreadPoolExecutor(4) as pool:
        sums = pool.map(lambda k: exprc.evaluate(f"sum(k x + {k % 3})", k=k, x=x), range(24))
        assert list(sums) == [100_000 * (k + k % 3) for k in range(24)]


def test_a_forked_child_has_threads_and_ctrl_c(python):
    program = """
        import os, signal, exprc, numpy as np
        exprc.set_num_threads(3)
        x = np.ones(200_000)
        session = exprc.Engine(functions={"press": lambda: os.kill(os.getpid(), 2)}).session("expr")
        signal.signal(signal.SIGINT, lambda *_: None)
        def work():
            try:
                session.eval("press(); while(1) {}")
            except exprc.Interrupted:
                print(exprc.evaluate("sum(2 x)"), flush=True)
        work()
        if os.fork() == 0:
            work()
            os._exit(0)
        os.wait()
    """
    assert python(program) == "400000.0\n400000.0\n"


@pytest.mark.parametrize(
    "endless",
    [
        "exprc.evaluate('sum(sin(a + b))', a=long, b=long[:, None])",
        "session.eval('while(1) {}')",
        "session.call('Spin')",
        "session.eval('Spin')()",
        "exprc.Engine().script('while(1) {}', 'expr').run()",
    ],
)
def test_ctrl_c_stops_a_long_run(python, endless):
    """The signal comes from a Python thread, which can run only if the GIL is released."""
    program = f"""
        import os, signal, threading, exprc, numpy as np
        signal.signal(signal.SIGINT, signal.default_int_handler)
        long = np.ones(1_000_000)
        session = exprc.Engine().session("expr")
        session.eval("function Spin() {{ while(1) {{}} }}")
        try:
            threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
            {endless}
        except KeyboardInterrupt:
            print(session.eval("n = 0; while(n < 42) {{ n++; }}; n"), exprc.evaluate("sum(long)"))
    """
    assert python(program) == "42.0 1000000.0\n"


def test_scripts_and_the_command_do_not_import_numpy(python):
    program = "import sys, exprc; exprc.compile('x')(1); print('numpy' in sys.modules)"
    assert python(program) == "False\n"


def command(*words, **options):
    return subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False, **options)


def test_the_command_runs_and_reports():
    assert command("eval", "-l", "math", "2^10").stdout == "1024\n"
    assert command("--version").stdout == f"exprc {exprc.__version__}\n"
    assert command(input="x = 6;\nx * 7\n").stdout.endswith("42\n")
    assert (command("eval", "1 +").returncode, command("--nonsense").returncode) == (1, 2)


def test_the_command_builds_an_executable(tmp_path):
    (tmp_path / "hello.expr").write_text("print('hello ', 6 * 7);")
    built = command("build", "hello.expr", "-o", "hello", cwd=tmp_path)
    assert built.returncode == 0, built.stderr
    assert subprocess.check_output([tmp_path / "hello"]) == b"hello 42\n"


def test_the_command_dies_of_ctrl_c(tmp_path):
    (tmp_path / "spin.expr").write_text("while(1) { print(1); }")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A job in the background inherits an ignored signal, but a handler is reset.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([COMMAND, tmp_path / "spin.expr"], **pipes) as process:
        signal.signal(signal.SIGINT, before)
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == b"error: interrupted\n"
    assert process.returncode == -signal.SIGINT
