"""Builds the contenders, and makes each a function that fills an output from three columns."""

import ctypes
import functools
import json
import subprocess
import tempfile
from collections.abc import Callable
from ctypes import CDLL, byref, c_bool, c_char_p, c_size_t, c_void_p
from pathlib import Path
from typing import Any

import numba
import numexpr
import numpy as np
import symjit
import sympy
from twins import C_HEADING, twin

HERE = Path(__file__).resolve().parent
Run = Callable[[], object]

WIDE = ["-O3", "-march=native", "-mprefer-vector-width=512"]
EXACT = [*WIDE, "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
FAST = [*WIDE, "-ffast-math"]
C_COLUMNS = """
struct rows { const double *x, *y, *z; double *out; unsigned long count, passes; };
__attribute__((noinline)) static void pass(const double *restrict x, const double *restrict y,
        const double *restrict z, double *restrict out, unsigned long count) {
    for (unsigned long row = 0; row < count; row++) out[row] = f(x[row], y[row], z[row]);
}
void columns(volatile struct rows *it) {
    for (unsigned long i = 0; i < it->passes; i++) pass(it->x, it->y, it->z, it->out, it->count);
}
"""


class Rows(ctypes.Structure):
    """Three columns of random numbers from 0.5 to 2, and an output.

    Native code goes over short columns several times, so that Python's call is not what is timed.
    """

    _fields_ = [
        *((f"{name}_at", c_void_p) for name in ("x", "y", "z", "out")),
        ("n", c_size_t),
        ("passes", c_size_t),
    ]

    def __init__(self, count: int, passes: int = 1) -> None:
        random = np.random.default_rng(count)
        self.columns = {name: random.uniform(0.5, 2.0, count) for name in "xyz"}
        self.out = np.zeros(count)
        arrays = [*self.columns.values(), self.out]
        super().__init__(*(array.ctypes.data for array in arrays), count, passes)


def cargo(*arguments: str) -> bytes:
    return subprocess.check_output(["cargo", *arguments], cwd=HERE)


def build(library: Path | None) -> tuple[CDLL, CDLL]:
    """The libraries of exprc and of the C++ peers. ExprTk takes minutes, so that one is kept."""
    if library is None:
        cargo("build", "--quiet", "--release", "-p", "exprc-formula-bench")
    metadata = json.loads(cargo("metadata", "--format-version=1"))
    target = Path(metadata["target_directory"])
    source, peers = HERE / "peers.cpp", target / "formula-bench/peers.so"
    if not peers.exists() or peers.stat().st_mtime < source.stat().st_mtime:
        crate = next(it for it in metadata["packages"] if it["name"] == "exprtk_sys")
        header = next(Path(crate["manifest_path"]).parent.rglob("exprtk.hpp"))
        peers.parent.mkdir(exist_ok=True)
        options = ["-O2", "-shared", "-fPIC", "-Wl,-Bsymbolic", f"-I{header.parent}"]
        subprocess.run(["g++", *options, source, "-lmuparser", "-o", peers], check=True)
    return CDLL(str(library or target / "release/libexprc_formula_bench.so")), CDLL(str(peers))


def compiled(function: Any, text: str, *more: object) -> c_void_p:
    function.restype = c_void_p
    handle = function(c_char_p(text.encode()), *more)
    if not handle:
        raise ValueError(f"{function.__name__} refused {text}")
    return c_void_p(handle)


@functools.cache
def with_gcc(formula: str, *options: str) -> CDLL:
    """A library with the formula as `f`, and over `columns`."""
    function = f"double f(double x, double y, double z) {{ return {twin(formula, 'c')}; }}"
    code = f"{C_HEADING}inline __attribute__((always_inline)) {function}{C_COLUMNS}"
    code += "extern double f(double, double, double);"
    with tempfile.TemporaryDirectory() as folder:
        unit, library = f"{folder}/formula.o", f"{folder}/formula.so"
        compiler = ["gcc", *options, "-fPIC", "-c", "-xc", "-", "-o", unit]
        subprocess.run(compiler, input=code.encode(), check=True)
        # Linking with `-ffast-math` would flush subnormals to zero in the whole process.
        subprocess.run(["gcc", "-shared", unit, "-lmvec", "-lm", "-o", library], check=True)
        return CDLL(library)


def with_symjit(formula: str, rows: Rows) -> Run:
    variables = sympy.symbols("x y z")
    expression = sympy.sympify(twin(formula, "sympy"))
    options = {"enable_simd512": True, "use_threads": False}
    function = symjit.compile_func(variables, expression, **options)
    return lambda: function(*rows.columns.values())


def with_numba(formula: str, rows: Rows, parallel: bool = False) -> Run:
    code = f"""def loop(xs, ys, zs, out):
    for row in {"numba.prange" if parallel else "range"}(len(out)):
        x, y, z = xs[row], ys[row], zs[row]
        out[row] = {twin(formula, "numba")}"""
    names: dict[str, Any] = {"np": np, "numba": numba}
    exec(code, names)  # noqa: S102 - numba compiles only Python functions
    loop = numba.njit(error_model="numpy", parallel=parallel)(names["loop"])
    return lambda: loop(*rows.columns.values(), rows.out)


class Field:
    """All contenders, by the work that they are timed on."""

    def __init__(self, library: Path | None, bits: int) -> None:
        self.exprc, self.peers = build(library)
        self.bits = bits
        self.exprc.exprc_columns.restype = c_bool
        numexpr.set_num_threads(1)

    def formula(self, formula: str, is_math: bool = False, fast: bool = False) -> c_void_p:
        text = twin(formula, "math") if is_math else formula
        return compiled(self.exprc.exprc_compile, text, is_math, fast, self.bits)

    def one(self, formula: str, rows: Rows) -> dict[str, Run]:
        exprc, peers, at = self.exprc, self.peers, byref(rows)
        ours, math = self.formula(formula), self.formula(formula, is_math=True)
        gcc = with_gcc(formula, "-O2", "-ffp-contract=off").f
        exprtk = compiled(peers.exprtk_compile, twin(formula, "exprtk"))
        muparser = compiled(peers.muparser_compile, twin(formula, "muparser"))
        return {
            "gcc": lambda: peers.pointer_calls(gcc, at),
            "exprc": lambda: exprc.exprc_calls(ours, at),
            "math": lambda: exprc.exprc_calls(math, at),
            "ExprTk": lambda: peers.exprtk_calls(exprtk, at),
            "muParser": lambda: peers.muparser_calls(muparser, at),
        }

    def ours(self, handle: c_void_p, rows: Rows, parallel: bool = False) -> Run:
        return lambda: self.exprc.exprc_columns(handle, byref(rows), parallel)

    def exact(self, formula: str, rows: Rows) -> dict[str, Run]:
        gcc = with_gcc(formula, *EXACT).columns
        return {"gcc": lambda: gcc(byref(rows)), "exprc": self.ours(self.formula(formula), rows)}

    def fast(self, formula: str, rows: Rows) -> dict[str, Run]:
        gcc = with_gcc(formula, *FAST).columns
        return {
            "gcc": lambda: gcc(byref(rows)),
            "exprc": self.ours(self.formula(formula, fast=True), rows),
            "math": self.ours(self.formula(formula, is_math=True), rows),
        }

    def python(self, formula: str, rows: Rows) -> dict[str, Run]:
        plain = compile(twin(formula, "numpy"), "formula", "eval")
        blocked = twin(formula, "numexpr")
        return {
            "numba": with_numba(formula, rows),
            "exprc": self.ours(self.formula(formula), rows),
            "math": self.ours(self.formula(formula, is_math=True), rows),
            "symjit": with_symjit(formula, rows),
            "numexpr": lambda: numexpr.evaluate(blocked, rows.columns, out=rows.out),
            "NumPy": lambda: eval(plain, {"np": np}, rows.columns),
        }

    def threads(self, formula: str, rows: Rows) -> dict[str, Run]:
        return {
            "numba": with_numba(formula, rows, parallel=True),
            "exprc": self.ours(self.formula(formula), rows, parallel=True),
        }

    def compiling(self, formula: str) -> dict[str, Run]:
        """From text to code that can be called, and freeing it again."""
        exprc, peers, text = self.exprc, self.peers, twin(formula, "exprtk")
        return {
            "ExprTk": lambda: peers.exprtk_free(compiled(peers.exprtk_compile, text)),
            "exprc": lambda: exprc.exprc_drop(self.formula(formula)),
        }
