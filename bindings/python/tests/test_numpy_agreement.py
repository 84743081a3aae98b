"""Properties: the result is NumPy's, over any shapes, strides, types and byte orders."""

import exprc
import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

thorough = settings(
    max_examples=400, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
TYPES = ["f8", "f8", "f8", "f4", "f4", "f2", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "?"]
# Each is exact or correctly rounded, so the bits must agree.
FORMULAS = {
    "a - b * c": lambda a, b, c: a - b * c,
    "where(a > b, sqrt(abs(c)), a / b)": lambda a, b, c: np.where(a > b, np.sqrt(abs(c)), a / b),
    "(a < b) | ~(b <= c)": lambda a, b, c: (a < b) | ~(b <= c),
    "round(a / 2) + minimum(b, c)": lambda a, b, c: np.round(a / 2) + np.minimum(b, c),
}


@st.composite
def shapes(draw):
    """Three that broadcast together. One axis may be long, to span blocks and threads."""
    drawn = draw(arrays.mutually_broadcastable_shapes(num_shapes=3, max_dims=4, max_side=4))
    rank = len(drawn.result_shape)
    if rank == 0:
        return drawn.input_shapes
    axis = draw(st.integers(-rank, -1))
    others = int(np.prod(drawn.result_shape)) // drawn.result_shape[axis]
    length = draw(st.sampled_from([0, 2, 3, 3, 7, 2500 // others + 2, 70_000 // others]))
    result = [list(shape) for shape in drawn.input_shapes]
    for shape in result:
        if len(shape) >= -axis and shape[axis] != 1:
            shape[axis] = length
    return [tuple(shape) for shape in result]


@st.composite
def laid_out(draw, shape, types=TYPES):
    """An array whose axes lie in any order, with gaps, backwards, or off their alignment."""
    dtype = np.dtype(draw(st.sampled_from("<<>")) + draw(st.sampled_from(types)))
    order = draw(st.permutations(range(len(shape))))
    steps = [draw(st.sampled_from([1, 1, 1, -1, 2])) for _ in shape]
    whole = [shape[axis] * abs(step) for axis, step in zip(order, steps)]
    offset = draw(st.sampled_from([0, 0, 0, 1]))
    memory = np.zeros(int(np.prod(whole)) * dtype.itemsize + offset, np.uint8)
    array = memory[offset:].view(dtype).reshape(whole)
    array = array[(..., *(slice(None, None, step) for step in steps))]
    array = array.transpose(np.argsort(order))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    if dtype.kind == "f":
        special = random.choice([np.nan, np.inf, -np.inf, 0.0, 1e-7], shape)
        array[...] = np.where(random.random(shape) < 0.05, special, random.normal(0, 9, shape))
    elif dtype.kind == "b":
        array[...] = random.random(shape) < 0.5
    else:
        limits = np.iinfo(dtype)
        array[...] = random.integers(max(limits.min, -(2**53)), min(limits.max, 2**53), shape)
    return array


@st.composite
def operands(draw):
    types = draw(st.sampled_from([TYPES, TYPES, ["f4"], ["f8"]]))
    return {name: draw(laid_out(shape, types)) for name, shape in zip("abc", draw(shapes()))}


def in_doubles(text, named):
    with np.errstate(all="ignore"):
        return np.asarray(FORMULAS[text](*(it.astype(float) for it in named.values())))


def cast(array, dtype):
    with np.errstate(all="ignore"):
        return array.astype(dtype)


@thorough
@given(st.sampled_from(list(FORMULAS)), operands())
def test_a_new_result(text, named):
    wanted = in_doubles(text, named)
    types = {it.dtype.str[1:] for it in named.values() if it.ndim}
    if wanted.dtype != bool and types == {"f4"}:
        wanted = cast(wanted, np.float32)
    np.testing.assert_array_equal(exprc.evaluate(text, named), wanted, strict=True)


@thorough
@given(st.sampled_from(list(FORMULAS)), operands(), st.data())
def test_a_result_in_out(text, named, data):
    wanted = in_doubles(text, named)
    types = ["f8", "f4", "?"] if wanted.dtype == bool else ["f8", "f4"]
    out = data.draw(laid_out(wanted.shape, types))
    assert exprc.compile(text)(**named, out=out) is out
    np.testing.assert_array_equal(out, cast(wanted, out.dtype))


@thorough
@given(st.sampled_from([5, 3000, 70_000]), st.data())
def test_out_may_overlap_the_operands_in_any_way(rows, data):
    memory = np.random.default_rng(0).random(2 * rows + 4)

    def window():
        start, step = data.draw(st.integers(0, 2)), data.draw(st.sampled_from([1, 1, 2]))
        return memory[start::step][:rows][:: data.draw(st.sampled_from([1, 1, -1]))]

    a, b, c, out = window(), window(), memory[1:2], window()
    wanted = a - b * c
    exprc.evaluate("a - b * c", out=out)
    np.testing.assert_array_equal(out, wanted)


@thorough
@given(st.sampled_from(["sum", "min", "max"]), operands())
def test_a_reduction(name, named):
    terms = in_doubles("a - b * c", named)
    if terms.size == 0 and name != "sum":
        return
    out = np.empty(())
    exprc.evaluate(f"{name}(a - b * c)", named, out=out)
    with np.errstate(all="ignore"):
        slack = 1e-14 * np.abs(terms[np.isfinite(terms)]).sum() if name == "sum" else 0
        np.testing.assert_allclose(out, getattr(np, name)(terms), rtol=0, atol=slack)


def test_every_half_float_converts_exactly():
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    np.testing.assert_array_equal(exprc.evaluate("halves"), cast(halves, float), strict=True)
