"""Compiles formulas and small expression languages to machine code.

>>> import numpy as np, exprc
>>> a = np.array([-1.0, 2.0])
>>> exprc.evaluate("where(a > 0, 2*a, 0)")
array([0., 4.])
>>> exprc.compile("sqrt(x^2 + y^2)")(3, 4)
5.0
"""

from ._core import (
    Engine,
    Formula,
    Function,
    Script,
    Session,
    __version__,
    compile,
    evaluate,
    get_num_threads,
    set_num_threads,
)
from ._errors import (
    CompileError,
    Error,
    ExprcWarning,
    Interrupted,
    LimitError,
    RunError,
)
from ._values import Opaque

__all__ = [
    "CompileError",
    "Engine",
    "Error",
    "ExprcWarning",
    "Formula",
    "Function",
    "Interrupted",
    "LimitError",
    "Opaque",
    "RunError",
    "Script",
    "Session",
    "__version__",
    "compile",
    "evaluate",
    "get_num_threads",
    "set_num_threads",
]
