"""Hands a large outcome from a local worker to its parent through a file, several times as fast as through a pipe."""

import contextlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

from aqbox.simulation.simulation import Outcome

WORTH_A_FILE = 4_000_000  # bytes


@contextlib.contextmanager
def folder() -> Iterator[str | None]:
    """One that only this user can write; None if there is nowhere to make it."""
    try:
        made = tempfile.TemporaryDirectory(prefix="aqbox-chunks-", ignore_cleanup_errors=True)
    except OSError:
        yield None
        return
    with made as path:
        yield path


def leave(folder: str | None, work: Callable[..., Outcome], *arguments: Any) -> Outcome | str:
    """The path of a file that holds the outcome, or else the outcome itself."""
    outcome = work(*arguments)
    if folder and sum(one.nbytes for one in (*outcome.arrays.values(), *outcome.state.values())) > WORTH_A_FILE:
        with contextlib.suppress(OSError):  # a full disk only makes it slower
            with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
                pickle.dump(outcome, file, protocol=5)
            return file.name
    return outcome


def collect(left: Outcome | str) -> Outcome:
    if isinstance(left, Outcome):
        return left
    with open(left, "rb") as file:
        outcome: Outcome = pickle.load(file)
    os.remove(left)
    return outcome
