"""What `inspect` says of a compiled formula."""

from collections.abc import Sequence
from inspect import Parameter, Signature
from keyword import iskeyword


def signature(variables: Sequence[str]) -> Signature:
    """A parameter for each variable. They go by position if Python cannot spell one of them."""
    if all(name.isidentifier() and not iskeyword(name) for name in variables):
        return Signature([Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in variables])
    numbers = range(1, len(variables) + 1)
    return Signature([Parameter(f"x{number}", Parameter.POSITIONAL_ONLY) for number in numbers])
