"""What stands for a script's value that Python has nothing like."""


class Opaque:
    """An object of the language's library, or a function whose run has ended."""

    __module__ = "exprc"

    def __init__(self, kind: str, name: str) -> None:
        self.kind = kind
        """Either "function" or "object"."""
        self.name = name
        """The name of the function, or of the object's type."""

    def __repr__(self) -> str:
        return f"<exprc.Opaque {self.kind} {self.name!r}>"
