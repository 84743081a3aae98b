"""The exceptions and the warning. Each prints with its source lines, as on the command line."""


class Diagnostic:
    """The parts of the first fault."""

    message: str = ""
    """The cause, without its place."""
    hint: str | None = None
    lint: str | None = None
    """The name of the kind of warning."""
    file: str | None = None
    line: int | None = None
    """This and the column count from 1."""
    column: int | None = None


class Error(Diagnostic, Exception):
    """A fault in a formula or a script."""

    __module__ = "exprc"


class CompileError(Error):
    """The source is not a valid program."""

    __module__ = "exprc"


class RunError(Error):
    """The program raised an error. If a host function did, its exception is the cause."""

    __module__ = "exprc"


class LimitError(Error):
    """The program reached a limit on its time, memory, steps or depth of calls."""

    __module__ = "exprc"


class Interrupted(Error):
    """Ctrl-C stopped the program, and Python raised no `KeyboardInterrupt` in this thread."""

    __module__ = "exprc"


class ExprcWarning(Diagnostic, UserWarning):
    """A likely mistake in a source, or rows that failed."""

    __module__ = "exprc"
