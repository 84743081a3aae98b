"""Builds the contenders, and makes each a function that fills an output from three columns."""

import ctypes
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
from twins import C_HEADING, twin

HERE = Path(__file__).resolve().parent
Run = Callable[[], object]


class Rows(ctypes.Structure):
    """Three columns of random numbers from 0.5 to 2, and an output."""

    _fields_ = [*((f"{name}_at", c_void_p) for name in ("x", "y", "z", "out")), ("n", c_size_t)]

    def __init__(self, count: int) -> None:
        random = np.random.default_rng(count)
        self.columns = {name: random.uniform(0.5, 2.0, count) for name in "xyz"}
        self.out = np.zeros(count)
        arrays = [*self.columns.values(), self.out]
        super().__init__(*(array.ctypes.data for array in arrays), count)


def cargo(*arguments: str) -> bytes:
    return subprocess.check_output(["cargo", *arguments], cwd=HERE)


def build() -> tuple[CDLL, CDLL]:
    """The libraries of exprc and of the C++ peers. ExprTk takes minutes, so that one is kept."""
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
    return CDLL(str(target / "release/libexprc_formula_bench.so")), CDLL(str(peers))


def compiled(function: Any, text: str, *more: object) -> c_void_p:
    function.restype = c_void_p
    handle = function(c_char_p(text.encode()), *more)
    if not handle:
        raise ValueError(f"{function.__name__} refused {text}")
    return c_void_p(handle)


def with_gcc(formula: str) -> Any:
    code = f"{C_HEADING}double f(double x, double y, double z) {{ return {twin(formula, 'c')}; }}"
    with tempfile.TemporaryDirectory() as folder:
        library = f"{folder}/formula.so"
        options = ["-O2", "-ffp-contract=off", "-shared", "-fPIC", "-xc", "-", "-lm"]
        subprocess.run(["gcc", *options, "-o", library], input=code.encode(), check=True)
        return CDLL(library).f


def with_numba(formula: str, rows: Rows, fast: bool = False, parallel: bool = False) -> Run:
    code = f"""def loop(xs, ys, zs, out):
    for row in {"numba.prange" if parallel else "range"}(len(out)):
        x, y, z = xs[row], ys[row], zs[row]
        out[row] = {twin(formula, "numba")}"""
    names: dict[str, Any] = {"np": np, "numba": numba}
    exec(code, names)  # noqa: S102 - numba compiles only Python functions
    loop = numba.njit(error_model="numpy", fastmath=fast, parallel=parallel)(names["loop"])
    return lambda: loop(*rows.columns.values(), rows.out)


class Field:
    """All contenders, by the work that they are timed on."""

    def __init__(self) -> None:
        self.exprc, self.peers = build()
        self.exprc.exprc_columns.restype = c_bool
        numexpr.set_num_threads(1)

    def one_value(self, formula: str, rows: Rows) -> dict[str, Run]:
        exprc, peers, at = self.exprc, self.peers, byref(rows)
        ours, gcc = compiled(exprc.exprc_compile, formula, False), with_gcc(formula)
        exprtk = compiled(peers.exprtk_compile, twin(formula, "exprtk"))
        muparser = compiled(peers.muparser_compile, twin(formula, "muparser"))
        return {
            "gcc": lambda: peers.pointer_calls(gcc, at),
            "exprc": lambda: exprc.exprc_calls(ours, at),
            "ExprTk": lambda: peers.exprtk_calls(exprtk, at),
            "muParser": lambda: peers.muparser_calls(muparser, at),
        }

    def ours(self, formula: str, rows: Rows, fast: bool = False, parallel: bool = False) -> Run:
        handle = compiled(self.exprc.exprc_compile, formula, fast)
        return lambda: self.exprc.exprc_columns(handle, byref(rows), parallel)

    def columns(self, formula: str, rows: Rows) -> dict[str, Run]:
        plain = compile(twin(formula, "numpy"), "formula", "eval")
        blocked = twin(formula, "numexpr")
        return {
            "numba": with_numba(formula, rows),
            "exprc": self.ours(formula, rows),
            "numexpr": lambda: numexpr.evaluate(blocked, rows.columns, out=rows.out),
            "NumPy": lambda: eval(plain, {"np": np}, rows.columns),
        }

    def fast(self, formula: str, rows: Rows) -> dict[str, Run]:
        return {
            "numba": with_numba(formula, rows, fast=True),
            "exprc": self.ours(formula, rows, fast=True),
        }

    def threads(self, formula: str, rows: Rows) -> dict[str, Run]:
        return {
            "numba": with_numba(formula, rows, parallel=True),
            "exprc": self.ours(formula, rows, parallel=True),
        }

    def compiling(self, formula: str) -> dict[str, Run]:
        """From text to code that can be called, and freeing it again."""
        exprc, peers, text = self.exprc, self.peers, twin(formula, "exprtk")
        return {
            "ExprTk": lambda: peers.exprtk_free(compiled(peers.exprtk_compile, text)),
            "exprc": lambda: exprc.exprc_drop(compiled(exprc.exprc_compile, formula, False)),
        }
