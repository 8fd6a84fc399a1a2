"""How the numerical kernels are compiled and cached."""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# A kernel imports only these and the assembler, from which it takes no more than the names of types.
KERNEL_SOURCES = ("solver/kernels/*.py", "tape/operations.py")

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
# A helper allocates nothing, so it needs no reference counts; they and the wrappers would triple the compile time.
_HELPER_OPTIONS: dict[str, Any] = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk wherever there is room for it."""
    function.__dict__["is_aqbox_kernel"] = True
    # numba's cache watches only the function's own file, and a kernel takes code and constants from others.
    function.__qualname__ += _fingerprint()
    compiled = numba.njit(**_OPTIONS)(function)
    config: Any = numba.config
    chosen = config.CACHE_DIR
    for folder in (lambda: chosen, _private_temporary_folder):
        config.CACHE_DIR = folder()
        with contextlib.suppress(RuntimeError):  # there is nowhere to write
            compiled._cache = _ForgivingCache(function)
            break
    config.CACHE_DIR = chosen
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """As `inlined`, for one too large to copy into each caller."""
    return _compiled_once(function, _HELPER_OPTIONS)


def inlined(function: Function) -> Function:
    """A part of a kernel."""
    return _compiled_once(function, _HELPER_OPTIONS | {"forceinline": True})


def _compiled_once(function: Function, options: dict[str, Any]) -> Function:
    """numba would compile it again for each constant that it is called with."""
    compiled = numba.njit(**options)(function)
    template = compiled.get_call_template
    compiled.get_call_template = lambda given, named: template(tuple(map(numba.types.unliteral, given)), named)
    return cast(Function, compiled)


class _ForgivingCache(FunctionCache):
    """A file that is damaged is compiled anew, and one that cannot be written is done without."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


@functools.cache
def _fingerprint(package: Path = Path(__file__).parents[2]) -> str:
    sources = b"".join(path.read_bytes() for pattern in KERNEL_SOURCES for path in sorted(package.glob(pattern)))
    return "_" + hashlib.sha256(sources).hexdigest()[:8]


def _private_temporary_folder() -> str:
    """A cache is code, so it is only read from a folder that no other user can write."""
    if not hasattr(os, "getuid"):
        return ""
    try:
        owner = hashlib.sha256(f"{os.getuid()} {sys.prefix}".encode()).hexdigest()[:12]
        folder = Path(tempfile.gettempdir(), f"aqbox-kernels-{owner}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return ""
    return str(folder) if status.st_uid == os.getuid() and not status.st_mode & 0o077 else ""


class _Announcer(event.Listener):
    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and hasattr(compilation.data["dispatcher"].py_func, "is_aqbox_kernel"):
            self.announced = True
            print("aqbox is compiling its kernels. This can take a minute; later runs reuse them.", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
