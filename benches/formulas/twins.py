"""Writes an Expr formula in the language of each peer, so that all compute the same way."""

import re
from dataclasses import dataclass

TOKEN = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\w+|\*\*|[<>=!]=|&&|\|\||\S)")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# How tightly each operator binds. Signs stand between `*` and `**`.
BINDING = {"?": 1, "||": 2, "&&": 3, "+": 5, "-": 5, "*": 6, "/": 6, "%": 6, "**": 8}
BINDING.update(dict.fromkeys(COMPARISONS, 4))
SIGN = 7
CONSTANTS = {"pi": "3.141592653589793", "e": "2.718281828459045"}

# Where a peer's name for a function is not Expr's.
ARCS = {f"a{it}": f"arc{it}" for it in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")}
NAMES = {
    "c": {"abs": "fabs", "min": "least", "max": "greatest"},
    "exprtk": {},
    "math": {},
    "sympy": {"abs": "Abs", "min": "Min", "max": "Max", "ceil": "ceiling"},
    "muparser": {"log": "ln"},
    "numpy": {**ARCS, "min": "minimum", "max": "maximum"},
    "numba": {**ARCS, "min": "minimum", "max": "maximum"},
    "numexpr": {**ARCS, "min": "minimum", "max": "maximum"},
}

# The others have `fmod`. Those that round a quotient down agree with it on positive numbers.
REMAINDERS = {
    "exprtk": "({0} % {1})",
    "numpy": "np.fmod({0}, {1})",
    "numba": "np.fmod({0}, {1})",
    "sympy": "({0} - {1} * floor({0} / {1}))",
}

C_HEADING = """#include <math.h>
static double least(double a, double b) { return b < a ? b : a; }
static double greatest(double a, double b) { return a < b ? b : a; }
static inline double whole_power(double x, int n) {
    double x2 = x * x, x3 = x2 * x, x4 = x2 * x2, x6 = x3 * x3;
    return (double[]){x, x2, x3, x4, x4 * x, x6, x6 * x, x4 * x4}[n - 1];
}
"""


@dataclass
class Node:
    """An operator, a function, or with no operands a variable or number."""

    head: str
    operands: tuple["Node", ...] = ()


class Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = ["", *reversed(TOKEN.findall(text))]

    def expect(self, token: str) -> None:
        if self.tokens[-1] != token:
            raise ValueError(f"expected `{token or 'the end'}`, not `{self.tokens[-1]}`")
        self.tokens.pop()

    def expression(self, least: int = 1) -> Node:
        left = self.operand()
        while BINDING.get(self.tokens[-1], 0) >= least:
            operator = self.tokens.pop()
            if operator == "?":
                then = self.expression()
                self.expect(":")
                left = Node("?", (left, then, self.expression()))
            else:
                tighter = SIGN if operator == "**" else BINDING[operator] + 1
                left = Node(operator, (left, self.expression(tighter)))
        return left

    def operand(self) -> Node:
        token = self.tokens.pop()
        if token in ("-", "+"):
            return Node(token, (self.expression(SIGN),))
        if token == "(":
            inner = self.expression()
            self.expect(")")
            return inner
        if not re.match(r"[\w.]", token):
            raise ValueError(f"expected an operand, not `{token or 'the end'}`")
        if self.tokens[-1] != "(":
            return Node(token)
        self.tokens.pop()
        arguments = []
        while self.tokens[-1] != ")":
            arguments.append(self.expression())
            if self.tokens[-1] == ",":
                self.tokens.pop()
        self.tokens.pop()
        return Node(token, tuple(arguments)) if arguments else Node(CONSTANTS.get(token, token))


def twin(formula: str, peer: str) -> str:
    parser = Parser(formula.rstrip("; "))
    tree = parser.expression()
    parser.expect("")
    return write(tree, peer)


def write(node: Node, peer: str) -> str:
    head, parts = node.head, [write(operand, peer) for operand in node.operands]
    if not parts:
        return head + ".0" if head.isdigit() else head
    if head == "?":
        forms = {
            "numpy": "np.where({0}, {1}, {2})",
            "numexpr": "where({0}, {1}, {2})",
            "numba": "({1} if {0} else {2})",
            "sympy": "Piecewise(({1}, {0}), ({2}, True))",
        }
        return forms.get(peer, "({0} ? {1} : {2})").format(*parts)
    if head == "**":
        return power(parts[0], parts[1], peer)
    if head == "%":
        return REMAINDERS.get(peer, "fmod({0}, {1})").format(*parts)
    if head in BINDING and len(parts) == 1:
        return f"({head}{parts[0]})"
    if head in BINDING:
        if head in ("&&", "||") and peer in ("numpy", "numexpr", "sympy"):
            head = head[0]
        elif head in ("&&", "||") and peer in ("numba", "exprtk"):
            head = "and" if head == "&&" else "or"
        return f"({parts[0]} {head} {parts[1]})"
    prefix = "np." if peer in ("numpy", "numba") else ""
    return f"{prefix}{NAMES[peer].get(head, head)}({', '.join(parts)})"


def power(base: str, exponent: str, peer: str) -> str:
    """Expr multiplies out a whole power from 1 to 8, and each peer is told that it may too."""
    is_whole = re.fullmatch(r"[1-8]\.0", exponent) is not None
    if peer == "c":
        return f"whole_power({base}, {exponent[0]})" if is_whole else f"pow({base}, {exponent})"
    exponent = re.sub(r"^(\(?-?\d+)\.0(\)?)$", r"\1\2", exponent)
    return f"({base} {'^' if peer in ('exprtk', 'muparser') else '**'} {exponent})"
