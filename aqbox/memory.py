"""Building a large mechanism or reading a large table makes many objects and no garbage."""

import contextlib
import gc
from collections.abc import Iterator

_MANY = 300_000  # new objects
_MOST_PASSED_OVER = 8_000_000
_passed_over = [0]  # objects, since garbage was last looked for among them


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Looking for garbage among them would double the time, and looking once afterwards would add a tenth."""
    was_on = gc.isenabled()
    if was_on and _passed_over[0] > _MOST_PASSED_OVER:
        collect_passed_over()
    gc.disable()
    try:
        yield
    finally:
        if was_on and (count := gc.get_count()[0]) > _MANY and not gc.get_freeze_count():
            # This makes them old without looking at them.
            gc.freeze()
            gc.unfreeze()
            _passed_over[0] += count
        if was_on:
            gc.enable()


def collect_passed_over() -> None:
    """Python does not count those among what it has still to look at, so it would never free a large model."""
    if _passed_over[0]:
        _passed_over[0] = 0
        gc.collect()
