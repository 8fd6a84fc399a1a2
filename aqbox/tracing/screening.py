"""Finds the one question that a symbol cannot notice being asked: `type(value)`."""

import contextlib
import dis
import functools
import sys
from collections.abc import Iterator
from types import CodeType, FrameType
from typing import Any

from aqbox.tracing.code import is_library


@contextlib.contextmanager
def type_tests() -> Iterator[list[CodeType]]:
    """Gathers the code that the block runs, outside the libraries, which takes the type of anything but `self`."""
    found: list[CodeType] = []

    def look(frame: FrameType, event: str, _: Any) -> None:
        code = frame.f_code
        if event == "call" and "type" in code.co_names and not is_library(frame.f_globals.get("__name__")):
            found.extend([code] if _asks_for_type(code) else [])

    # A debugger holds one of these hooks, and a profiler the other.
    install: Any
    install, before = (sys.settrace, sys.gettrace()) if sys.getprofile() else (sys.setprofile, None)
    try:
        install(look)
        yield found
    finally:
        install(before)


@functools.lru_cache(maxsize=1024)
def _asks_for_type(code: CodeType) -> bool:
    steps = list(dis.get_instructions(code))
    return any(
        one.argval == "type" and not (first.argval == "self" and second.opname in ("PRECALL", "CALL"))
        for one, first, second in zip(steps, steps[1:], steps[2:] + steps[:1], strict=False)
    )
