"""`compile`, and what its formulas work with."""

import gc
import pickle
import subprocess
import sys

import exprc
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize

HALVINGS = "n = 0; while(x >= 1) { x = x / 2; n++; }; n"


def test_numbers_give_plain_numbers():
    formula = exprc.compile("b - a")
    assert formula.variables == ("b", "a")
    assert formula(5, 1) == formula(5, a=1) == formula(a=True, b=np.int8(5)) == 4
    assert type(formula(5, 1)) is float
    assert exprc.compile("x > 0")(1) is True


@pytest.mark.parametrize(
    ("by_position", "by_name", "words"),
    [
        ((1,), {}, "was not given `y`"),
        ((1, 2, 3), {}, "3 arguments"),
        ((1, 2), {"x": 1}, "`x` twice"),
        ((1, 2), {"z": 1}, "was given `z`"),
    ],
)
def test_wrong_arguments(by_position, by_name, words):
    with pytest.raises(TypeError, match=words):
        exprc.compile("x + y")(*by_position, **by_name)


def test_faults_are_found_when_it_is_compiled():
    with pytest.raises(exprc.CompileError, match="did you mean `width`"):
        exprc.compile("2 widht", ["width"])
    with pytest.raises(exprc.CompileError, match="only booleans"):
        exprc.compile("m & (x + 1)")
    with pytest.raises(ValueError, match="named twice"):
        exprc.compile("x", ["x", "x"])
    with pytest.raises(ValueError, match="no language `lisp`"):
        exprc.compile("x", lang="lisp")
    for unordered in ["xy", {"x", "y"}]:
        with pytest.raises(TypeError, match="list of names"):
            exprc.compile("x + y", unordered)


def test_variables_may_be_booleans():
    formula = exprc.compile("µ & ~(`no good`) &\n (x > 0) | last")
    assert_array_equal(formula([True, True], [False, True], 1, False), [True, False])


@pytest.mark.parametrize("lang", ["expr", "complexpr", "expreva", "exprml"])
def test_other_languages(lang):
    text = "add: [{mul: [$x, $y]}, 1]" if lang == "exprml" else "x * y + 1"
    assert_array_equal(exprc.compile(text, lang=lang)(np.arange(3), 2), [1, 3, 5])


def test_loops_and_their_limit():
    assert_array_equal(exprc.compile(HALVINGS, ["x"], "expr")([1, 1024]), [1, 11])
    with pytest.raises(exprc.LimitError):
        exprc.compile(HALVINGS, ["x"], "expr", max_steps=100)(np.inf)


def test_a_number_that_fails_raises_and_rows_warn():
    root = exprc.compile("sqrt(x)", lang="expr")
    with pytest.raises(exprc.RunError, match=r"sqrt\(x\)"):
        root(-1)
    x = np.r_[np.full(5000, 4.0), -1, -2]
    with pytest.warns(exprc.ExprcWarning, match="2 of 5002 rows failed"):
        root(x, out=x)
    assert_array_equal(x[-3:], [2, np.nan, np.nan])


def test_gradients():
    formula = exprc.compile("a x^2 + sin(t)", ["a", "x", "t"])
    assert formula.gradient(2, 3, t=0) == (9, 12, 1)
    a, x = np.array([[1], [2]]), np.linspace(0, 1, 40_000)
    wanted = np.broadcast_arrays(x**2, 2 * a * x, np.cos(1))
    assert_allclose(formula.gradient(a, x, 1), wanted, rtol=1e-15)
    with pytest.raises(ValueError, match="reduction"):
        exprc.compile("sum(x^2)").gradient(x)
    with pytest.raises(exprc.CompileError, match="cannot be differentiated"):
        exprc.compile("str(x).length()", lang="expr").gradient(x)


def test_scipy_integrates_without_python():
    integrand = exprc.compile("exp(-k x^2)", ["x", "k"]).low_level_callable()
    gc.collect()
    assert_allclose(integrate.quad(integrand, -np.inf, np.inf, args=(4,))[0], np.sqrt(np.pi) / 2)
    assert_allclose(
        integrate.nquad(exprc.compile("x y^2").low_level_callable(), [(0, 1), (0, 3)])[0], 4.5
    )
    with pytest.warns() as warned:
        assert np.isnan(integrate.quad(integrand, 0, 1)[0])
    assert "(x, k), but was given 1" in str(warned[0].message)


def test_scipy_fits_a_formula():
    model, t = exprc.compile("a exp(-k t)", ["t", "a", "k"]), np.linspace(0, 2, 20)
    assert_allclose(optimize.curve_fit(model, t, model(t, 3, 1.5))[0], [3, 1.5])


def test_formulas_and_errors_pickle():
    copy = pickle.loads(pickle.dumps(exprc.compile(HALVINGS, ["y", "x"], "expr", max_steps=100)))
    assert (copy.text, copy.variables, copy.lang, copy(0, 8)) == (HALVINGS, ("y", "x"), "expr", 4)
    with pytest.raises(exprc.LimitError) as raised:
        copy(0, np.inf)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (type(error), str(error), error.line) == (exprc.LimitError, str(raised.value), 1)


def test_dask_ships_a_formula_to_two_workers(project, tmp_path):
    command = [sys.executable, project / "examples/python/cluster.py"]
    printed = subprocess.check_output(command, text=True, timeout=600, cwd=tmp_path)
    # Three sides from 1 to 3 make no triangle one time in sixteen.
    assert "6.2% impossible" in printed or "6.3% impossible" in printed
    assert printed.endswith("Dask: the same from 2 processes\n")
