"""Scripts, sessions, and what passes between them and Python."""

import gc
import io
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import exprc
import numpy as np
import pytest
from exprc import Engine


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        ("expr", "twice(n) + 1"),
        ("complexpr", "twice(n) + 1"),
        ("expreva", "twice(n) + 1"),
        ("exprml", "add: [{$twice: {$x: $n}}, 1]"),
        ("math", "twice(n) + 1"),
    ],
)
def test_each_language_has_inputs_and_host_functions(lang, text):
    engine = Engine(functions={"twice": lambda x: 2 * x})
    script = engine.script(text, lang, inputs={"n": 1})
    assert (script.run(), script.run({"n": 20})) == (3, 41)
    session = engine.session(lang)
    session["n"] = 4
    assert session.eval(text) == 9


def test_a_file_is_loaded_by_its_extension(tmp_path):
    path = tmp_path / "half.math"
    path.write_text("x^2 / 2")
    assert Engine().load(path, inputs={"x": 3}).run() == 4.5
    with pytest.raises(OSError, match="absent"):
        Engine().load(tmp_path / "absent.expr")


def test_values_come_back_as_they_went():
    session = Engine().session("complexpr")
    value = [None, True, 2**62, 0.5, 1 + 2j, Fraction(1, 3), "größe", {"k": [1], 2: 3}]
    session["v"] = value
    assert session["v"] == value
    assert [type(it) for it in session["v"]] == [type(it) for it in value]
    session["v"] = (np.arange(2), np.float32(0.5), np.True_)
    assert session["v"] == [[0, 1], 0.5, True]
    assert "v" in session and "w" not in session and "v" in session.variables()
    with pytest.raises(KeyError):
        session["w"]


def test_values_that_a_script_cannot_take():
    session, loop = Engine().session("expr"), []
    loop.append(loop)
    for value, error, words in [
        (object(), TypeError, "not `object`"),
        (2**64, ValueError, "64 bits"),
        (loop, ValueError, "contains itself"),
        (1j, (exprc.Error, ValueError), "complex"),
    ]:
        with pytest.raises(error, match=words):
            session["v"] = value


def test_an_error_shows_its_source_and_loses_nothing():
    session = Engine().session("complexpr")
    session.eval("let total = 1; fn add(n) { total += n; return total; }")
    with pytest.raises(exprc.RunError, match="1 / nil") as raised:
        session.eval("add(2);\n1 / nil")
    assert raised.value.line == 2 and raised.value.message in str(raised.value)
    assert session.call("add", 4) == 7
    with pytest.raises(TypeError, match="by name"):
        session.call("add", n=4)


def test_exprml_is_called_by_name():
    session = Engine().session("exprml")
    session.eval("eval: 0\nwhere:\n  - $less($a, $b): {sub: [$a, $b]}")
    assert session.call("less", b=1, a=5) == 4


def test_warnings_are_pythons():
    with pytest.warns(exprc.ExprcWarning, match="did you mean `depth`") as warned:
        Engine().script("depth = 3; print(dpeth);", "expr")
    assert (warned[0].filename, warned[0].message.lint) == (__file__, "unassigned-name")
    with pytest.warns(exprc.ExprcWarning, match="dpeth"):
        Engine().session("expr").eval("depth = 3; dpeth")


def test_printing_goes_to_python(capsys):
    script = Engine().script("for(i = 0; i < 9000; i++) { print('größe €'); }", "expr")
    script.run(output=(file := io.StringIO()))
    script.run()
    assert file.getvalue() == capsys.readouterr().out == "größe €\n" * 9000
    file.close()
    with pytest.raises(exprc.Error) as raised:
        script.run(output=file)
    assert isinstance(raised.value.__cause__, ValueError)


def test_an_exception_of_a_host_function_is_the_cause():
    def leave():
        raise SystemExit(3)

    session = Engine(functions={"ratio": lambda x: 1 / x, "leave": leave}).session("expreva")
    with pytest.raises(exprc.RunError, match="ZeroDivisionError") as raised:
        session.eval("1 + ratio(0)")
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    with pytest.raises(SystemExit):
        session.eval("leave()")
    assert session.eval("ratio(4)") == 0.25


def test_a_host_function_that_recurses_for_ever_raises():
    def forever(x):
        return forever(x)

    with pytest.raises(exprc.RunError, match="RecursionError"):
        Engine(functions={"forever": forever}).script("forever(1)", "expr").run()


@pytest.mark.parametrize(
    ("limit", "text"),
    [
        ({"timeout": 0.05}, "while(1) {}"),
        ({"max_steps": 1000}, "while(1) {}"),
        ({"max_memory": 1 << 20}, "s = 'x'; while(1) { s = s + s; }"),
        ({"max_call_depth": 9}, "function F(n) { return n > 0 ? 1 + F(n - 1) : 0; } F(20)"),
    ],
)
def test_limits(limit, text):
    session = Engine(**limit).session("expr")
    with pytest.raises(exprc.LimitError):
        session.eval(text)


def test_the_sandbox_is_closed_until_it_is_opened(tmp_path):
    inputs = {"file": str(tmp_path / "there")}
    (tmp_path / "there").touch()
    with pytest.raises(exprc.RunError, match="files"):
        Engine().script("crypto().md5_file(file).length()", "expr", inputs=inputs).run()
    assert (
        Engine(allow=["files"])
        .script("crypto().md5_file(file).length()", "expr", inputs=inputs)
        .run()
        == 32
    )


def test_wrong_options():
    with pytest.raises(ValueError, match="no permission `net`"):
        Engine(allow=["net"])
    with pytest.raises(TypeError, match="must be a list"):
        Engine(allow="files")
    with pytest.raises(ValueError, match="seconds"):
        Engine(timeout=-1)
    with pytest.raises(TypeError, match="`f` is not callable"):
        Engine(functions={"f": 1})


def test_a_scripts_functions_are_callables():
    kept = []
    session = Engine(functions={"twice": lambda f, x: f(f(x)), "keep": kept.append}).session(
        "expreva"
    )
    assert session.eval("k = 3; keep(x => x + k); twice(x => x * k, 2)") == 18
    session["again"] = kept[0]
    assert session.eval("again(1)") == 4
    del session
    gc.collect()
    assert kept[0](10) == 13


def test_a_bound_method_is_a_callable():
    session = Engine().session("expr")
    session.eval("class Counter() { n = 0; function Add(k) { n += k; return n; } } c = Counter();")
    add = session.eval("c.Add")
    assert (add.name, add(2), add(3)) == ("Add", 2, 5)
    session.close()
    with pytest.raises(ValueError, match="has ended"):
        add(1)
    with pytest.raises(RuntimeError, match="closed"):
        session.eval("1")


def test_a_function_does_not_outlive_a_run():
    assert isinstance(Engine().script("x => x", "expreva").run(), exprc.Opaque)


def test_a_session_in_a_cycle_is_collected():
    class Application:
        def __init__(self):
            self.engine = Engine(functions={"on": self.on})
            self.session = self.engine.session("expreva")
            self.session.eval("on(x => x)")

        def on(self, handler):
            self.handler = handler

    Application()
    gc.collect()
    assert not any(isinstance(it, Application) for it in gc.get_objects())


def test_a_session_keeps_to_its_thread_and_a_script_does_not():
    session, script = Engine().session("expr"), Engine().script("2 * n", "expr", inputs={"n": 0})
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda n: script.run({"n": n}), range(4))) == [0, 2, 4, 6]
        with pytest.raises(RuntimeError, match="thread that made it"):
            pool.submit(session.eval, "1").result()


def test_a_host_function_cannot_enter_its_session():
    session = Engine(functions={"enter": lambda: session.eval("1")}).session("expr")
    with pytest.raises(exprc.RunError, match="cannot use the session"):
        session.eval("enter()")
