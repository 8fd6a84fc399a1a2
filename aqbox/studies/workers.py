"""Where chunks run: in this process, in processes on this machine, or on a Dask cluster."""

import contextlib
import functools
import itertools
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any

from aqbox.errors import InputError, SolverError, quote
from aqbox.simulation.simulation import Outcome
from aqbox.studies import spool
from aqbox.studies.chunks import Chunk, Runner, run_packed

Done = Generator[tuple[Chunk, Outcome], None, None]

WORTH_STARTING = 6.0  # s of work left, for processes that must first import and load the kernels
WORTH_REUSING = 0.3  # s, for processes that are waiting
IDLE_TIMEOUT = 300  # s
MAX_WORKERS = 256
CONNECT_TIMEOUT = 10  # s
CHECK_EVERY = 0.5  # s
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """This process alone. `count` is how many equal shares the work should have."""

    count = 1

    def run(self, runners: Sequence[Runner], chunks: Sequence[Chunk]) -> Done:
        """Each chunk with its outcome, in any order."""
        for chunk in chunks:
            yield chunk, runners[chunk.group].run(chunk)


class Processes(Workers):
    """Loky's processes outlive a call, and do not import the user's script."""

    last_used = -float("inf")

    def __init__(self, count: int) -> None:
        self.count = count

    def run(self, runners: Sequence[Runner], chunks: Sequence[Chunk]) -> Done:
        import loky

        if len(chunks) < 2:
            yield from super().run(runners, chunks)
            return
        # A new search path makes new processes, which then find the plugins that this one finds.
        pool = loky.get_reusable_executor(
            self.count,
            timeout=IDLE_TIMEOUT,
            initializer=_end_with_parent,
            initargs=(os.getpid(), tuple(sys.path)),
            env=_ONE_THREAD,
        )
        try:
            with spool.folder() as folder:
                submit = functools.partial(pool.submit, spool.leave, folder)
                for chunk, left in _submitted(submit, runners, chunks, 2 * self.count):
                    yield chunk, spool.collect(left)
        except loky.BrokenProcessPool as error:
            raise SolverError(f"a worker process died, perhaps for want of memory. {error}") from error
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise
        Processes.last_used = time.monotonic()


class WhenWorthwhile(Workers):
    """Starts in this process, and moves to all cores once the pace shows that they will repay their start."""

    def run(self, runners: Sequence[Runner], chunks: Sequence[Chunk]) -> Done:
        is_warm = time.monotonic() - Processes.last_used < IDLE_TIMEOUT
        pace, left = float("inf"), sum(len(chunk.members) for chunk in chunks)
        for done, chunk in enumerate(chunks):
            # The first chunk of all may have waited for the kernels to load.
            is_worthwhile = done >= 2 - is_warm and pace * left > (WORTH_REUSING if is_warm else WORTH_STARTING)
            if is_worthwhile and (count := _cores()) > 1 and _can_travel(runners):
                yield from Processes(count).run(runners, chunks[done:])
                return
            start = time.perf_counter()
            outcome = runners[chunk.group].run(chunk)
            pace, left = (
                min(pace, (time.perf_counter() - start) / len(chunk.members)),
                left - len(chunk.members),
            )
            yield chunk, outcome


class Cluster(Workers):
    """Dask runs a chunk again if its worker is lost."""

    def __init__(self, client: Any) -> None:
        self._client = client
        with self._blamed():
            self.count = max(1, sum(client.nthreads().values()))

    def run(self, runners: Sequence[Runner], chunks: Sequence[Chunk]) -> Done:
        with self._blamed():
            submit = functools.partial(self._client.submit, pure=False)
            yield from _submitted(submit, runners, chunks, 4 * max(self.count, 4), self._check_running)

    def _check_running(self) -> None:
        """A client that closes does not always tell those who wait on it."""
        if self._client.status != "running":
            raise ConnectionError("the connection has ended.")

    @contextlib.contextmanager
    def _blamed(self) -> Iterator[None]:
        """Dask has many errors for a cluster that has gone, by how and when it went."""
        from concurrent.futures import CancelledError

        import distributed

        try:
            yield
        except (InputError, SolverError):
            raise
        except Exception as error:
            if (status := self._client.status) != "running":
                how = "has lost its scheduler" if status == "connecting" else "was closed"
                raise SolverError(f"the Dask cluster could not finish the run: its client {how}.") from error
            if isinstance(error, distributed.KilledWorker | CancelledError | ImportError | OSError):
                raise SolverError(f"the Dask cluster could not finish the run: {error}") from error
            raise


@contextlib.contextmanager
def engaged(workers: Any) -> Iterator[Workers]:
    """What the user's `workers` stands for, connected for as long as the block lasts."""
    if workers is None or isinstance(workers, Workers):
        yield workers or WhenWorthwhile()
    elif hasattr(workers, "__index__") and not isinstance(workers, bool) and 1 <= workers <= MAX_WORKERS:
        yield Processes(int(workers)) if workers > 1 else Workers()
    elif hasattr(workers, "submit") and hasattr(workers, "nthreads"):
        if workers.status != "running":
            raise InputError(f"workers: the Dask client is {workers.status}.")
        yield Cluster(workers)
    elif isinstance(address := getattr(workers, "scheduler_address", workers), str) and ":" in address:
        with _connected(address) as client:
            yield Cluster(client)
    else:
        raise InputError(
            f"workers: wanted a count from 1 to {MAX_WORKERS}, a dask.distributed client, or an address such as "
            f"'tcp://HOST:8786'; got {quote(workers)}."
        )


def _connected(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("workers: an address needs Dask. Install aqbox with its extra: aqbox[dask].") from None
    try:
        return distributed.Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"workers: no Dask scheduler answers at {quote(address)}: {error}") from None


def _submitted(
    submit: Callable[..., Any],
    runners: Sequence[Runner],
    chunks: Sequence[Chunk],
    most: int,
    check: Callable[[], None] = lambda: None,
) -> Done:
    """With at most `most` chunks under way, so that outcomes do not pile up. `check` is called during a long wait."""
    waiting, running, finished = iter(chunks), dict[Any, Chunk](), queue.SimpleQueue[Any]()
    try:
        while True:
            for chunk in itertools.islice(waiting, most - len(running)):
                running[future := submit(run_packed, runners[chunk.group].packed, chunk)] = chunk
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=CHECK_EVERY)
            except queue.Empty:
                check()
            else:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            with contextlib.suppress(Exception):  # a cluster that has gone must not hide why the run ended
                future.cancel()


def _cores() -> int:
    import multiprocessing

    import loky

    return 1 if multiprocessing.current_process().daemon else min(loky.cpu_count(), MAX_WORKERS)


def _can_travel(runners: Sequence[Runner]) -> bool:
    try:
        return all(runner.packed for runner in runners)
    except InputError:
        return False


def _end_with_parent(parent: int, search_path: tuple[str, ...]) -> None:
    """A parent that is killed cannot end its workers."""

    def watch(first: int) -> None:
        while os.getppid() == first:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, args=(parent if os.name == "posix" else os.getppid(),), daemon=True).start()
