"""Keeps a second run from an output that one is already making."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from aqbox.errors import InputError


@contextlib.contextmanager
def claimed(outputs: Iterable[Path | None]) -> Iterator[None]:
    """The claim is the system's lock on a file beside each output, so it ends with its process, however that ends."""
    with contextlib.ExitStack() as claims:
        for target, path in {Path(os.path.realpath(path)): path for path in outputs if path}.items():
            lock = target.with_name(f".{target.name}.lock")
            try:
                descriptor = _acquire(lock)
            except BlockingIOError:
                raise InputError(
                    f"{path}: another run is writing it. Wait until that ends, or choose another name for the output."
                ) from None
            except OSError:
                continue  # Some file systems have no locks, and a run must still work there.
            claims.callback(_release, lock, descriptor)
        yield


def _acquire(lock: Path) -> int:
    while True:
        try:
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except PermissionError:  # another user's
            descriptor = os.open(lock, os.O_RDONLY)
        try:
            _lock(descriptor)
        except BlockingIOError:
            os.close(descriptor)
            raise
        except OSError:
            _release(lock, descriptor)
            raise
        # Its last holder may have removed the file since it was opened here.
        with contextlib.suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)


def _lock(descriptor: int) -> None:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except PermissionError as error:  # how Windows, and its shares, say that the lock is held
        raise BlockingIOError(errno.EAGAIN, error.strerror) from None


def _release(lock: Path, descriptor: int) -> None:
    """The file goes while it is still held; but Windows removes only a file that nobody has open."""
    if sys.platform == "win32":
        os.close(descriptor)
    with contextlib.suppress(OSError):
        lock.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
