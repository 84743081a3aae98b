"""Runs one request for Expr's `python`: a line of JSON comes in, and one goes back."""

import sys

# A file in the working directory must not stand in for a module of ours.
sys.path[:] = [folder for folder in sys.path if folder]

import json
import os


def evaluate(kind: str, source: str, variables: dict[str, object]) -> object:
    variables.setdefault("__name__", "__main__")
    if kind == "expression":
        return eval(source, variables)
    if kind == "file":
        sys.path.insert(0, os.path.dirname(source))
        variables.setdefault("__file__", source)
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


def main() -> None:
    # Standard input is the channel, in both directions. The user's code gets an empty one.
    channel = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    with open(channel, "rb", closefd=False) as requests:
        request = json.loads(requests.readline())
    try:
        reply = json.dumps({"result": evaluate(*request)}, allow_nan=False)
    except BaseException as error:  # noqa: BLE001 (every failure goes back to the script)
        reply = json.dumps({"error": f"{type(error).__name__}: {error}"})
    with open(channel, "w", encoding="ascii") as replies:
        replies.write(reply + "\n")


main()
