"""Runs one request for Expr's `python`: a line of JSON comes in, and one goes back."""

import sys

# A file in the working directory must not stand in for a module of ours.
sys.path[:] = [folder for folder in sys.path if folder]
IMPORTED_AT_START = set(sys.modules)

import builtins
import json
import os
from importlib.machinery import SourceFileLoader
from types import ModuleType


def become_script(path: str, variables: dict[str, object]) -> None:
    """Sets up what `python3 PATH` would."""
    folder = os.path.dirname(os.path.realpath(path))
    sys.argv[:] = [path]
    sys.path.insert(0, folder)
    # A module beside the script comes before one that only this driver has imported.
    for name in set(sys.modules) - IMPORTED_AT_START:
        stem = os.path.join(folder, name.partition(".")[0])
        if os.path.isfile(stem + ".py") or os.path.isfile(stem + "/__init__.py"):
            del sys.modules[name]
    loader = SourceFileLoader("__main__", path)
    variables.update(__file__=path, __cached__=None, __loader__=loader)


def evaluate(kind: str, source: str, params: dict[str, object]) -> object:
    # pickle and multiprocessing look for the code's classes and functions in this module.
    sys.modules["__main__"] = ModuleType("__main__")
    variables = vars(sys.modules["__main__"])
    variables.update(__builtins__=builtins, __annotations__={})
    if kind == "file":
        become_script(source, variables)
    variables.update(params)
    if kind == "expression":
        return eval(source, variables)
    if kind == "file":
        with open(source, "rb") as file:
            code = compile(file.read(), source, "exec")
    else:
        code = compile(source, "<code>", "exec")
    try:
        exec(code, variables)  # noqa: S102 (running the script's code is the job)
    except SystemExit as end:
        if end.code:
            raise
    return variables.get("result")


def disconnect(descriptor: int, inheritable: bool) -> None:
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), descriptor, inheritable)


def main() -> None:
    # Standard input is the channel, in both directions. The user's code gets an empty one.
    channel, process = os.dup(0), os.getpid()
    disconnect(0, inheritable=True)
    # The channel closes when this process ends, after its threads. A fork must not hold it open.
    os.register_at_fork(after_in_child=lambda: disconnect(channel, inheritable=False))
    with open(channel, "rb", closefd=False) as requests:
        request = json.loads(requests.readline())
    try:
        reply = json.dumps({"result": evaluate(*request)}, allow_nan=False)
    except BaseException as error:  # every failure goes back to the script
        if os.getpid() != process:
            raise
        reply = json.dumps({"error": f"{type(error).__name__}: {error}"})
    with open(channel, "w", encoding="ascii", closefd=False) as replies:
        replies.write(reply + "\n")


main()
