from collections.abc import Callable, Iterable, Mapping, Sequence
from inspect import Signature
from os import PathLike
from typing import Any, Literal, Protocol, Self, TypeAlias, final, overload

from numpy.typing import ArrayLike, NDArray

__all__ = [
    "Engine",
    "Formula",
    "Function",
    "Script",
    "Session",
    "__version__",
    "compile",
    "evaluate",
    "get_num_threads",
    "run_command",
    "set_num_threads",
]
__version__: str

_Permission: TypeAlias = Literal["files", "includes", "processes", "devices", "windows"]

class _Variables(Protocol):
    def __getitem__(self, name: str, /) -> Any: ...

class _TextFile(Protocol):
    def write(self, text: str, /) -> object: ...

def evaluate(
    text: str,
    /,
    local_dict: _Variables | None = None,
    global_dict: _Variables | None = None,
    out: NDArray[Any] | None = None,
    **variables: ArrayLike,
) -> NDArray[Any]: ...
def compile(
    text: str,
    variables: Iterable[str] | None = None,
    lang: str = "math",
    fast_math: bool = False,
    max_steps: int | None = None,
) -> Formula: ...
def get_num_threads() -> int: ...
def set_num_threads(count: int) -> int: ...
def run_command(words: Sequence[str]) -> int: ...

@final
class Formula:
    @property
    def text(self) -> str: ...
    @property
    def lang(self) -> str: ...
    @property
    def variables(self) -> tuple[str, ...]: ...
    @property
    def __signature__(self) -> Signature: ...
    @overload
    def __call__(self, *by_position: float, out: None = None, **by_name: float) -> float: ...
    @overload
    def __call__(
        self, *by_position: ArrayLike, out: NDArray[Any] | None = None, **by_name: ArrayLike
    ) -> Any: ...
    @overload
    def gradient(self, *by_position: float, **by_name: float) -> tuple[float, ...]: ...
    @overload
    def gradient(self, *by_position: ArrayLike, **by_name: ArrayLike) -> tuple[Any, ...]: ...
    def low_level_callable(self) -> Any: ...

@final
class Engine:
    def __new__(
        cls,
        *,
        functions: Mapping[str, Callable[..., object]] | None = None,
        allow: Iterable[_Permission] | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        max_steps: int | None = None,
        max_call_depth: int | None = None,
        fast_math: bool = False,
        compat: bool = False,
    ) -> Self: ...
    def script(
        self,
        text: str,
        lang: str,
        *,
        inputs: Mapping[str, object] | None = None,
        name: str = "<script>",
    ) -> Script: ...
    def load(
        self,
        path: str | PathLike[str],
        lang: str | None = None,
        *,
        inputs: Mapping[str, object] | None = None,
    ) -> Script: ...
    def session(self, lang: str, *, output: _TextFile | None = None) -> Session: ...

@final
class Function:
    @property
    def name(self) -> str: ...
    def __call__(self, *arguments: object) -> Any: ...

@final
class Script:
    def run(
        self, inputs: Mapping[str, object] | None = None, *, output: _TextFile | None = None
    ) -> Any: ...

@final
class Session:
    @property
    def lang(self) -> str: ...
    def eval(self, text: str) -> Any: ...
    def call(self, function: str, /, *by_position: object, **by_name: object) -> Any: ...
    def variables(self) -> list[str]: ...
    def definitions(self) -> list[str]: ...
    def close(self) -> None: ...
    def __getitem__(self, name: str, /) -> Any: ...
    def __setitem__(self, name: str, value: object, /) -> None: ...
    def __contains__(self, name: str, /) -> bool: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...
