#!/usr/bin/env python3
"""Times exprc's formulas beside gcc -O2, ExprTk, muParser, NumPy, numexpr and numba.

The file of formulas has a header, and then a name, a class and an Expr formula of x, y and z on
each line, with tabs between. All contenders must agree on a formula before it is timed.
"""

import argparse
import csv
import json
import os
import sys
import time
from pathlib import Path
from statistics import geometric_mean

import numpy as np

# Both pools read these when they start.
os.environ["RAYON_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = "2"

from contenders import Field, Rows, Run

# Too many rows for a branch predictor to learn, and few enough to stay in the cache.
CALLS = 50_000
ROWS = 1_000_000
COMPILES = 10
TOLERANCE = 1e-9
# Long enough for the idle threads of one pool to stop spinning before the other's turn.
PAUSE = 0.02
UNITS = {
    "one": "One value, ns a call",
    "columns": "1M rows, one thread, exact, ns a row",
    "fast": "1M rows, one thread, fast maths, ns a row",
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
    one_value = field.one_value(formula, rows)
    one_value["gcc"]()
    runs = one_value if work == "one" else getattr(field, work)(formula, rows)
    check(runs, rows, rows.out.copy())
    times = race(runs, turns, 3, PAUSE if work == "threads" else 0)
    return {name: taken / rows.n for name, taken in times.items()}


def ratios(results: Results, work: str, name: str, base: str) -> list[float]:
    return [times[name] / times[base] for times in results[work].values()]


def table(results: Results, work: str) -> None:
    names = list(next(iter(results[work].values())))
    print(f"\n{UNITS[work]:<44}" + "".join(f"{name:>10}" for name in names) + f"{'ratio':>10}")
    for formula, times in results[work].items():
        cells = [*times.values(), times["exprc"] / times[names[0]]]
        print(f"  {formula:<42}" + "".join(f"{cell:10.2f}" for cell in cells))
    means = [geometric_mean(ratios(results, work, name, names[0])) for name in names]
    print(f"  {'geometric mean, times ' + names[0]:<42}" + "".join(f"{it:10.2f}" for it in means))


def verdicts(results: Results) -> None:
    def mean(work: str, base: str) -> float:
        return geometric_mean(ratios(results, work, "exprc", base))

    def judge(words: str, figure: float, target: float, is_least: bool = False) -> None:
        is_met = figure >= target if is_least else figure <= target
        print(f"{words:<52}{figure:7.2f}  target {target:<5} {'met' if is_met else 'MISSED'}")

    print()
    if "one" in results:
        judge("One value, times gcc", mean("one", "gcc"), 1.25)
        worst = max(ratios(results, "one", "exprc", "ExprTk"))
        judge("One value, times ExprTk on the worst formula", worst, 1.05)
    if "columns" in results:
        judge("Columns, times numba", mean("columns", "numba"), 1.4)
    if "fast" in results:
        judge("Columns with fast maths, times numba", mean("fast", "numba"), 0.9)
    if "columns" in results and "threads" in results:
        pairs = list(zip(results["columns"].values(), results["threads"].values(), strict=True))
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

    field, few, many = Field(), Rows(CALLS), Rows(ROWS)
    results: Results = {}
    for work in options.work:
        results[work] = {}
        for name, formula in formulas.items():
            try:
                rows = few if work == "one" else many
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
