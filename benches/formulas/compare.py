#!/usr/bin/env python3
"""Times exprc's formulas beside gcc, ExprTk, muParser, NumPy, numexpr, numba and symjit.

The file of formulas has a header, and then a name, a class and an Expr formula of x, y and z on
each line, with tabs between. All contenders must agree on a formula before it is timed.
"""

import argparse
import csv
import json
import os
import sys
import time
from ctypes import byref
from pathlib import Path
from statistics import geometric_mean

import numpy as np

# Both pools read these when they start.
os.environ["RAYON_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = "2"

from contenders import EXACT, Field, Rows, Run, with_gcc

# Too many rows for a branch predictor to learn, and few enough to stay in the cache.
CALLS = 50_000
ROWS = 1_000_000
# These fit the second-level cache.
FEW_ROWS = 16_384
PASSES = 16
COMPILES = 10
TOLERANCE = 1e-9
# Long enough for the idle threads of one pool to stop spinning before the other's turn.
PAUSE = 0.02
UNITS = {
    "one": "One value, ns a call",
    "exact-16k": "16,384 rows, exact, ns a row",
    "exact": "1M rows, exact, ns a row",
    "fast-16k": "16,384 rows, fast maths, ns a row",
    "fast": "1M rows, fast maths, ns a row",
    "python": "1M rows, beside Python's tools, ns a row",
    "threads": "1M rows, two threads, exact, ns a row",
    "compile": "Compiling for one value, µs",
}

# By work, then formula, then contender.
Results = dict[str, dict[str, dict[str, float]]]


def check(runs: dict[str, Run], rows: Rows, wanted: np.ndarray) -> None:
    for name, run in runs.items():
        rows.out.fill(np.nan)
        given = run()
        found = given if isinstance(given, np.ndarray) else rows.out
        close = np.isclose(found, wanted, rtol=TOLERANCE, atol=TOLERANCE * np.abs(wanted).mean())
        if not close.all():
            row = int(np.argmin(close))
            raise ValueError(f"{name} gives {found[row]} in row {row}, and gcc {wanted[row]}")


def race(runs: dict[str, Run], turns: int, repeats: int, pause: float = 0) -> dict[str, float]:
    """The least time of each, in nanoseconds. Contenders take turns."""
    best = dict.fromkeys(runs, float("inf"))
    for _ in range(turns):
        for name, run in runs.items():
            time.sleep(pause)
            for _ in range(repeats):
                start = time.perf_counter_ns()
                run()
                best[name] = min(best[name], time.perf_counter_ns() - start)
    return best


def measure(field: Field, work: str, formula: str, rows: Rows, turns: int) -> dict[str, float]:
    if work == "compile":
        times = race(field.compiling(formula), turns, COMPILES)
        return {name: taken / 1000 for name, taken in times.items()}
    with_gcc(formula, *EXACT).columns(byref(rows))
    runs = getattr(field, work.removesuffix("-16k"))(formula, rows)
    check(runs, rows, rows.out.copy())
    times = race(runs, turns, 3, PAUSE if work == "threads" else 0)
    return {name: taken / rows.n / rows.passes for name, taken in times.items()}


def ratios(results: Results, work: str, name: str, base: str) -> list[float]:
    return [times[name] / times[base] for times in results[work].values()]


def table(results: Results, work: str) -> None:
    names = list(next(iter(results[work].values())))
    print(f"\n{UNITS[work]:<44}" + "".join(f"{name:>10}" for name in names) + f"{'ratio':>10}")
    for formula, times in results[work].items():
        cells = [*times.values(), times["exprc"] / times[names[0]]]
        print(f"  {formula:<42}" + "".join(f"{cell:10.3f}" for cell in cells))
    means = [geometric_mean(ratios(results, work, name, names[0])) for name in names]
    print(f"  {'geometric mean, times ' + names[0]:<42}" + "".join(f"{it:10.2f}" for it in means))


def verdicts(results: Results) -> None:
    def mean(work: str, base: str, name: str = "exprc") -> float:
        return geometric_mean(ratios(results, work, name, base))

    def judge(words: str, figure: float, target: float, is_least: bool = False) -> None:
        is_met = figure >= target if is_least else figure <= target
        print(f"{words:<52}{figure:7.2f}  target {target:<5} {'met' if is_met else 'MISSED'}")

    print()
    if "one" in results:
        judge("One value, times gcc", mean("one", "gcc"), 1.25)
        worst = max(ratios(results, "one", "exprc", "ExprTk"))
        judge("One value, times ExprTk on the worst formula", worst, 1.0)
    for work, name, target in [("exact", "exprc", 1.15), ("fast", "exprc", 1), ("fast", "math", 1.25)]:
        for sized in (it for it in (f"{work}-16k", work) if it in results):
            judge(f"{sized}: {name}, times gcc", mean(sized, "gcc", name), target)
            judge("  on the worst formula", max(ratios(results, sized, name, "gcc")), 2)
    if "python" in results and "threads" in results:
        pairs = list(zip(results["python"].values(), results["threads"].values(), strict=True))
        ours, theirs = (
            geometric_mean(one[name] / two[name] for one, two in pairs)
            for name in ("exprc", "numba")
        )
        words = f"Two threads, speed-up {ours:.2f} over numba's {theirs:.2f}"
        judge(words, ours / theirs, 0.9, is_least=True)
    if "compile" in results:
        judge("Compiling, times ExprTk", mean("compile", "ExprTk"), 15)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    own = Path(__file__).with_name("formulas.tsv")
    parser.add_argument("file", nargs="?", type=Path, default=own, help="the formulas")
    parser.add_argument("--work", nargs="+", choices=UNITS, default=list(UNITS))
    parser.add_argument("--only", nargs="+", metavar="NAME", help="names or classes of formulas")
    parser.add_argument("--turns", type=int, default=5, help="turns of each contender (5)")
    parser.add_argument("--bits", type=int, default=512, help="exprc's widest vectors (512)")
    parser.add_argument("--library", type=Path, help="a build of contender.rs to use, and not make")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the times as data")
    options = parser.parse_args()
    try:
        with options.file.open(newline="", encoding="utf-8-sig") as file:
            lines = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
            formulas = {
                line["name"]: line["formula"]
                for line in lines
                if not options.only or {line["name"], line["class"]} & set(options.only)
            }
    except (OSError, KeyError) as error:
        parser.error(f"{options.file} is no table of name, class and formula: {error}")
    if not formulas:
        parser.error("there is no formula to time")

    field, many = Field(options.library, options.bits), Rows(ROWS)
    short = dict.fromkeys(("exact-16k", "fast-16k"), Rows(FEW_ROWS, PASSES)) | {"one": Rows(CALLS)}
    results: Results = {}
    for work in options.work:
        results[work] = {}
        for name, formula in formulas.items():
            try:
                rows = short.get(work, many)
                results[work][name] = measure(field, work, formula, rows, options.turns)
            except ValueError as error:
                print(f"error: {name}: {error}", file=sys.stderr)
                return 1
        table(results, work)
    verdicts(results)
    if options.json:
        options.json.write_text(json.dumps(results, indent=1) + "\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
