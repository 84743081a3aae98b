"""`evaluate`: where variables come from, what results are, and what is refused."""

import tracemalloc
import weakref

import exprc
import numexpr
import numpy as np
import pandas as pd
import polars as pl
import pytest
from exprc import evaluate
from numpy.testing import assert_allclose, assert_array_equal

shared = 100.0
X = np.array([-1.5, 0.5, 2.5])


def test_keywords_come_before_locals_and_those_before_globals():
    assert evaluate("shared") == 100

    def inner(shared):
        return evaluate("shared"), evaluate("shared", shared=3), evaluate("shared", {"shared": 4})

    assert inner(2) == (2, 3, 4)
    assert evaluate("shared + a", local_dict={"a": 1}) == 101
    assert evaluate("shared + a", {"a": 1}, {"shared": 5, "a": 9}) == 6


def test_a_variable_hides_a_constant():
    assert evaluate("2 tau") == 4 * np.pi
    assert evaluate("2 tau", {"tau": 3}) == 6
    assert evaluate("np.e + e", e=1) == np.e + 1


def test_the_callers_frame_keeps_nothing_alive():
    a = np.ones(3)
    alive = weakref.ref(a)
    evaluate("a + 1")
    del a
    assert alive() is None


def test_the_callers_own_locals_are_left_alone():
    a = 2
    snapshot = locals()
    assert evaluate("a + 1") == 3 and snapshot["a"] == a

    class Body:
        b = 5
        c = evaluate("b + 1")

    assert (Body.b, Body.c) == (5, 6)


def test_an_unknown_variable_gets_a_suggestion():
    with pytest.raises(exprc.CompileError, match="did you mean `height`") as raised:
        evaluate("m & (2 * hieght > 1)", {"height": X, "m": X > 0})
    assert (raised.value.line, raised.value.column) == (1, 10)
    assert "m & (2 * hieght > 1)" in str(raised.value)


def test_an_array_in_the_place_of_local_dict_is_not_passed_over():
    with pytest.raises(IndexError):
        evaluate("shared", X)


def test_a_stray_keyword_is_refused():
    with pytest.raises(TypeError, match="`casting` is no option"):
        evaluate("X", casting="unsafe")


@pytest.mark.parametrize(
    ("text", "dtype"),
    [
        ("single * 2", "f4"),
        ("single * scalar", "f4"),
        ("single * double", "f8"),
        ("whole + whole", "f8"),
        ("mask", "?"),
        ("mask + mask", "f8"),
        ("where(double > 0, mask, ~mask) & flag", "?"),
        ("isnan(single)", "?"),
        ("max(mask)", "?"),
        ("sum(mask)", "f8"),
        ("sum(single)", "f4"),
    ],
)
def test_the_type_of_the_result(text, dtype):
    named = {"single": X.astype("f4"), "double": X, "whole": X.astype(int), "mask": X > 0}
    assert evaluate(text, {**named, "scalar": np.float64(2), "flag": np.True_}).dtype == dtype


def test_one_text_serves_booleans_and_refuses_bits():
    assert_array_equal(evaluate("a & b", a=X > 0, b=X < 1), [False, True, False])
    with pytest.raises(exprc.CompileError, match="takes only booleans"):
        evaluate("a & b", a=np.arange(3), b=X < 1)
    with pytest.raises(exprc.CompileError, match="exclusive-or"):
        evaluate("a ^ b", a=X > 0, b=X < 1)


UNARY = """abs arccos arccosh arcsin arcsinh arctan arctanh ceil cos cosh exp expm1 floor isfinite
    isinf isnan log log10 log1p log2 round sign signbit sin sinh sqrt tan tanh trunc sum prod min
    max"""
BINARY = "arctan2 copysign fmod hypot maximum minimum nextafter"


@pytest.mark.parametrize(
    "text",
    [f"{name}(a)" for name in UNARY.split()]
    + [f"{name}(a, b)" for name in BINARY.split()]
    + ["a % b", "-a**2", "2**-b", "where(a > 0, 2*a + sin(b), 0)", "(a > 0) & ~(b > 0)"],
)
def test_it_agrees_with_numexpr(text):
    named = {"a": np.arange(-3.5, 4), "b": np.linspace(2, -3, 8)}
    ours, theirs = evaluate(text, named), numexpr.evaluate(text, named)
    assert ours.dtype == theirs.dtype
    assert_allclose(ours, theirs, rtol=1e-14)


def test_round_with_digits_goes_to_even():
    assert_array_equal(evaluate("round(a, 1)", a=[0.25, 0.75]), [0.2, 0.8])


def test_reductions_of_nothing_and_of_scalars():
    nothing = {"a": np.empty((0, 3))}
    assert (evaluate("sum(a)", nothing), evaluate("prod(a)", nothing)) == (0, 1)
    assert (evaluate("sum(3)"), evaluate("max(a)", a=2)) == (3, 2)
    with pytest.raises(ValueError, match="empty array"):
        evaluate("min(a)", nothing)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("X / sum(X)", "around the whole formula"),
        ("sum(X, 0)", "takes no axis"),
        ("sum(X, axis=0)", "axis=0"),
        ("X // 2", "floor"),
        ("X << 2", "<"),
        ("X + 0x10", "x10"),
        ("1_000 * X", "_000"),
        ("X +", r"X \+"),
        ("", "no expression"),
    ],
)
def test_faulty_formulas(text, words):
    with pytest.raises(exprc.CompileError, match=words):
        evaluate(text)


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        (X * 1j, TypeError, "`a` is complex"),
        (1j, TypeError, "`a` is complex"),
        (np.array(["1"]), TypeError, "`a` is text"),
        ("1", TypeError, "`a` is text"),
        (None, TypeError, "`NoneType`"),
        (pd.Series(["x"]), TypeError, "Python objects"),
        (np.array(["2020-01-01"], "M8[D]"), TypeError, "datetime64"),
        (np.ones(2, "f8,f8"), TypeError, "has the dtype"),
        (np.ma.array(X, mask=X > 0), TypeError, "mask would be lost"),
        (2**53 + 1, ValueError, "9007199254740993"),
        (pl.Series([2**60 + 1, None]), ValueError, "1152921504606846977"),
        (pd.Series([-(2**60) - 1, None], dtype="Int64"), ValueError, "missing values"),
        (10**400, ValueError, "308 digits"),
        (np.int64(2**63 - 1), ValueError, "9223372036854775807"),
        (np.array([2**64 - 1], np.uint64), ValueError, "18446744073709551615"),
        (np.r_[np.zeros(99_999, int), -(2**53) - 1], ValueError, "-9007199254740993"),
    ],
    ids=lambda it: type(it).__name__,
)
def test_what_is_no_real_number_is_refused(value, error, words):
    with pytest.raises(error, match=words):
        evaluate("a + 1", a=value)


def test_large_integers_that_a_double_holds_are_taken():
    assert_array_equal(evaluate("a / b", a=np.array([2**62, -(2**63)]), b=2**70), [2**-8, -(2**-7)])


def test_shapes_that_do_not_fit():
    with pytest.raises(ValueError, match=r"`a` \(3,\), `b` \(2, 2\)"):
        evaluate("a + b", a=X, b=np.eye(2))
    long = np.broadcast_to(1.0, 2**40)
    with pytest.raises(ValueError, match="too many rows"):
        evaluate("sum(a + b)", a=long, b=long[:, None])


@pytest.mark.parametrize(
    ("out", "error", "words"),
    [
        ([0.0] * 3, TypeError, "not `list`"),
        (np.zeros(3, int), TypeError, "not int64"),
        (np.zeros(3, bool), TypeError, "gives numbers"),
        (np.zeros(1), ValueError, r"shape \(1,\), but the result has \(3,\)"),
        (np.frombuffer(bytes(24)), ValueError, "read-only"),
        (np.lib.stride_tricks.as_strided(np.zeros(1), (3,), (0,)), ValueError, "repeats"),
    ],
)
def test_a_wrong_out_is_refused(out, error, words):
    with pytest.raises(error, match=words):
        evaluate("X + 1", out=out)


def test_the_result_is_broadcast_to_out():
    assert_array_equal(evaluate("X", out=np.empty((2, 3))), [X, X])
    assert_array_equal(evaluate("7", out=np.empty(3000)), np.full(3000, 7))


def test_out_may_be_the_transpose_of_an_operand():
    a = np.arange(10_000.0).reshape(100, 100)
    wanted = a + a.T
    assert_array_equal(evaluate("a + b", b=a.T, out=a), wanted)


def test_the_result_keeps_fortran_order():
    assert evaluate("2 a", a=np.ones((3, 4), order="F")).flags.f_contiguous


def test_no_array_is_copied_whole():
    table = np.ones((200_000, 2))
    named = {"a": table[:, 0], "b": np.ones(200_000, ">i4")[::-1], "c": table[:, 1]}
    tracemalloc.start()
    evaluate("a + b + c", named, out=table[:, 1])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000 and (table == [1, 3]).all()


@pytest.mark.parametrize("library", [pd, pl])
def test_series_and_frames(library):
    frame = library.DataFrame({"w": [1.0, 2.0, None], "n": [3, 4, 5], "ok": [True, False, True]})
    assert_array_equal(evaluate("where(ok, w n, shared)", frame), [3, 100, np.nan])
    assert_array_equal(evaluate("2 n", n=frame["n"]), [6, 8, 10])
    gappy = pl.Series([1, None]) if library is pl else pd.Series([1, None], dtype="Int64")
    assert_array_equal(evaluate("2 n", n=gappy), [2, np.nan])


def test_formulas_outlast_the_cache():
    kept = exprc.compile("x + 0.5")
    for number in range(300):
        assert evaluate(f"x + {number}", x=1) == exprc.compile(f"x + {number}")(1) == 1 + number
    assert kept(1) == 1.5 and evaluate("x + 0", x=1) == 1
