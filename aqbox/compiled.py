"""How the numerical kernels are compiled and cached."""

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

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp"},
    "no_cfunc_wrapper": True,
}
# A helper allocates nothing, so it needs no reference counts; they and the wrappers would triple the compile time.
_HELPER_OPTIONS: dict[str, Any] = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk wherever there is room for it."""
    function.__dict__["is_aqbox_kernel"] = True
    # numba's cache watches only the function's own file, and a kernel inlines helpers from its neighbours.
    function.__qualname__ += _fingerprint(Path(function.__code__.co_filename).parent)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        pass
    config: Any = numba.config
    chosen, config.CACHE_DIR = config.CACHE_DIR, _private_temporary_folder()
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR = chosen


def helper(function: Function) -> Function:
    """As `inlined`, for one too large to copy into each caller."""
    return cast(Function, numba.njit(**_HELPER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper of the kernels in its own folder. Its file must have "kernel" in its name."""
    return cast(Function, numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


@functools.cache
def _fingerprint(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*kernel*.py")))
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
