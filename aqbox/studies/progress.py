"""A progress bar on standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def progress_bar(wanted: bool | None, total: int, done: int = 0) -> Iterator[Callable[[int], None]]:
    """Gives a function that counts members as finished. With `wanted` None, the bar shows only on a terminal."""
    if not (sys.stderr is not None and sys.stderr.isatty() if wanted is None else wanted):
        yield lambda count: None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), "members", progress.TimeRemainingColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=wanted is None) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda count: bar.advance(task, count)
