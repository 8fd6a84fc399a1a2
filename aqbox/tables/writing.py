"""Writing users' files: whole or not at all, and with their text kept as text."""

import contextlib
import os
import secrets
import shutil
import unicodedata
from collections.abc import Collection, Iterator
from pathlib import Path

from aqbox.errors import InputError


def check_output(path: Path, suffixes: Collection[str]) -> None:
    """Refuse, before any work is done, a path that could not be written."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: wanted a name that ends in {' or '.join(suffixes)}.")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: there is no folder {path.parent}.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: is not a plain file.")
    if not os.access(path.parent, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise InputError(f"{path}: cannot be written.")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path with the same suffix, which takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".partial-{secrets.token_hex(4)}{path.suffix}")
    try:
        yield partial
        with partial.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def printable(text: str) -> str:
    """With control characters shown as escapes, so that they cannot steer a terminal. Line breaks stay."""
    steering = ("Cc", "Cf", "Cs")
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in steering and c != "\n" else c for c in text)


def inert_cell(text: str) -> str:
    """With an apostrophe before anything that a spreadsheet would run as a formula. Numbers stay numbers."""
    if not text.lstrip().startswith(("=", "+", "-", "@")) and not text.startswith(("\t", "\r")):
        return text
    try:
        float(text.replace(",", "."))
    except ValueError:
        return text if text.strip() in ("-", "--", "+") else f"'{text}"
    return text
