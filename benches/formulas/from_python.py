#!/usr/bin/env python3
"""Times the installed Python package beside numexpr, numba and symjit, on `formulas.tsv`.

All contenders must agree with NumPy on a formula before it is timed.
"""

import argparse
import csv
import functools
import os
import sys
from pathlib import Path
from statistics import geometric_mean

import exprc
import numexpr
import numpy as np
from compare import PAUSE, ROWS, check, race
from contenders import Rows, Run, with_numba, with_symjit
from twins import twin

FEW_ROWS = 100
# One small call is too short for the clock.
SMALL_CALLS = 200
# The most that our time may be, as a share of the peer's.
TARGETS = {
    "numexpr-1": 0.25,
    "numexpr-all": 0.25,
    "numexpr-small": 0.5,
    "numba": 0.6,
    "symjit": 0.5,
}
WORDS = {
    "numexpr-1": "evaluate, 1M rows, one thread, over numexpr",
    "numexpr-all": "evaluate, 1M rows, {threads} threads, over numexpr",
    "numexpr-small": "evaluate, 100 rows, over numexpr",
    "numba": "compiled, 1M rows, one thread, into out, over a numba loop",
    "symjit": "compiled, 1M rows, one thread, over symjit",
}


def repeated(run: Run) -> Run:
    def calls() -> object:
        for _ in range(SMALL_CALLS - 1):
            run()
        return run()

    return calls


def pair(work: str, formula: str, rows: Rows) -> tuple[Run, Run]:
    """Ours and the peer's. Each makes its own output if the other does."""
    if work.startswith("numexpr"):
        text = twin(formula, "numexpr")
        ours = functools.partial(exprc.evaluate, text, rows.columns)
        theirs = functools.partial(numexpr.evaluate, text, rows.columns)
        return (repeated(ours), repeated(theirs)) if work == "numexpr-small" else (ours, theirs)
    compiled = exprc.compile(twin(formula, "math"), list(rows.columns))
    call = functools.partial(compiled, *rows.columns.values())
    if work == "numba":
        return functools.partial(call, out=rows.out), with_numba(formula, rows)
    return call, with_symjit(formula, rows)


def ratio(work: str, formula: str, rows: Rows, threads: int, turns: int) -> float:
    threads = threads if work == "numexpr-all" else 1
    exprc.set_num_threads(threads)
    numexpr.set_num_threads(threads)
    runs = dict(zip(("exprc", work), pair(work, formula, rows)))
    with np.errstate(all="ignore"):
        check(runs, rows, eval(twin(formula, "numpy"), {"np": np, **rows.columns}))
    times = race(runs, turns, 3, PAUSE if threads > 1 else 0)
    return times["exprc"] / times[work]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--only", nargs="+", metavar="NAME", help="names or classes of formulas")
    parser.add_argument("--turns", type=int, default=5, help="turns of each contender (5)")
    cores = len(os.sched_getaffinity(0))
    parser.add_argument("--threads", type=int, default=cores, help="for numexpr-all (each core)")
    options = parser.parse_args()
    with Path(__file__).with_name("formulas.tsv").open(newline="", encoding="utf-8") as file:
        formulas = {
            line["name"]: line["formula"]
            for line in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
            if not options.only or {line["name"], line["class"]} & set(options.only)
        }
    if not formulas:
        parser.error("there is no formula to time")

    many, few = Rows(ROWS), Rows(FEW_ROWS)
    ratios: dict[str, list[float]] = {work: [] for work in options.work}
    print(f"{'exprc over':24}" + "".join(f"{work:>15}" for work in ratios))
    for name, formula in formulas.items():
        for work, found in ratios.items():
            rows = few if work == "numexpr-small" else many
            found.append(ratio(work, formula, rows, options.threads, options.turns))
        print(f"{name:24}" + "".join(f"{found[-1]:15.2f}" for found in ratios.values()), flush=True)
    print()
    for work, found in ratios.items():
        mean, words = geometric_mean(found), WORDS[work].format(threads=options.threads)
        verdict = "met" if mean <= TARGETS[work] else "missed"
        print(f"{verdict:7}{words}: {mean:.2f}, at most {TARGETS[work]} (worst {max(found):.2f})")
    return 0


if __name__ == "__main__":
    sys.exit(main())
