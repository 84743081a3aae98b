"""Measures how processor time and peak memory grow with a source, below the fixed limits.

Usage: python3 tests/growth.py EXPRC [WORD]

Each kind of source, or each whose name has the word, is run at one size and at ten times that. The
result is a table for docs/limits.md. It fails if a cost grows more than twice as fast as the size.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import repeat
from pathlib import Path

# A source comes in pieces, because a child's peak memory starts at that of this process.
Pieces = Callable[[int], Iterator[str]]
MOST_GROWTH = 20


def lines(first: str, line: str, last: str) -> Pieces:
    """So many lines, in which `@` is the line's number."""

    def pieces(count: int) -> Iterator[str]:
        yield first
        yield from (line.replace("@", str(number)) + "\n" for number in range(count))
        yield last

    return pieces


def twice(first: str, line: str, middle: str, again: str, last: str) -> Pieces:
    def pieces(count: int) -> Iterator[str]:
        yield from lines(first, line, middle)(count)
        yield from lines("", again, last)(count)

    return pieces


def nest(first: str, opening: str, middle: str, closing: str, last: str) -> Pieces:
    def pieces(depth: int) -> Iterator[str]:
        yield from (first, *repeat(opening, depth), middle, *repeat(closing, depth), last)

    return pieces


# Every program is given x, so that it cannot be folded.
KINDS: list[tuple[str, str, int, Pieces]] = [
    ("Statements, Expr", "expr", 10_000, lines("t = 0;", "t = t * x + @;", "t;")),
    ("Statements, complexpr", "cxpr", 10_000, lines("let t = 0;", "t = t * x + @;", "")),
    ("Statements, Expreva", "expreva", 10_000, lines("t = 0;", "t = t * x + @;", "t")),
    ("Items, ExprML", "yaml", 10_000, lines("len:\n arr:\n", " - mul: [$x, @]", "")),
    ("Functions, Expr", "expr", 1_000,
     lines("t = 0;", "function F@(v) { return v > @ ? v : sin(v); } t += F@(x);", "t;")),
    ("Locals that one closure captures", "cxpr", 1_000,
     twice("fn f(x) {", "let v@ = x + @;", "return fn() { let t = 0;", "t += v@;",
           "return t; }; } println(f(x)());")),
    ("Arguments of one call", "expr", 1_000, lines("print(max(x", ", x / (x + @)", "));")),
    ("Bytes of comments, in hundreds", "expr", 60_000, lines("", "//" + "-" * 97, "x;")),
    ("Nested brackets, Expr", "expr", 990, nest("", "x + (", "x", ")", ";")),
    ("Nested brackets, complexpr", "cxpr", 990, nest("let t = ", "x + (", "x", ")", ";")),
    ("Nested brackets, Expreva", "expreva", 990, nest("", "x + (", "x", ")", "")),
    ("Nested sequences, ExprML", "yaml", 990, nest("len:\n json:\n  ", "- ", "1", "", "")),
    ("Nested `if`, Expr", "expr", 490, nest("t = 0;", "if(x > t) { t -= 1; ", "t;", "}", "")),
    ("Nested loops, Expr", "expr", 490, nest("t = 0;", "loop(x) { t += 1; ", "t;", "}", "")),
    ("Includes of one statement", "expr", 6_000, lines("t = 0;", "include 'part.expr';", "t;")),
    ("Aliases of 100 nodes of data", "yaml", 990,
     lines(f"a: &a {list(range(99))}\neval:\n len:\n  json:\n", "  - *a", "")),
    ("Aliases of 100 nodes of code", "yaml", 99,
     lines(f"a: &a {{add: [{'$x, ' * 97}]}}\neval:\n len:\n  arr:\n", "  - *a", "")),
]


def measure(exprc: str, file: Path) -> tuple[float, float]:
    """Seconds of processor time, and MiB."""
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    words = [exprc, "run", "--allow=all", "--set", "x=1", str(file)]
    _, status, usage = os.wait4(os.posix_spawn(exprc, words, os.environ, file_actions=quiet), 0)
    if status:
        sys.exit(f"{file.name} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(exprc: str, word: str = "") -> int:
    too_fast = []
    print("| Source | N | Seconds at N | At 10 N | MiB at N | At 10 N |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "part.expr").write_text("t += x;\n")
        for name, extension, size, pieces in KINDS:
            if word not in name:
                continue
            file, costs = Path(folder, f"main.{extension}"), []
            for count in (size, 10 * size):
                with file.open("w") as text:
                    text.writelines(pieces(count))
                costs.append(measure(exprc, file))
            (time, memory), (more_time, more_memory) = costs
            figures = f"{time:.3f} | {more_time:.3f} | {memory:.0f} | {more_memory:.0f}"
            print(f"| {name} | {size:,} | {figures} |", flush=True)
            if max(more_time / time, more_memory / memory) > MOST_GROWTH:
                too_fast.append(name)
    for name in too_fast:
        print(f"{name}: more than {MOST_GROWTH} times the cost", file=sys.stderr)
    return 1 if too_fast else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 3 else __doc__)
