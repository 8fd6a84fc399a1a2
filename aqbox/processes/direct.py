"""Processes passed from a script or a file, with no package to install."""

import os
import types
from collections.abc import Iterable
from pathlib import Path

from aqbox.errors import InputError, quote
from aqbox.processes.process import Process
from aqbox.processes.registry import check_api_version
from aqbox.tables.text import read_text

Plugin = Process | type[Process] | str | os.PathLike[str]

_MAX_SOURCE_BYTES = 5_000_000


def load_plugins(plugins: Plugin | Iterable[Plugin]) -> tuple[Process | type[Process], ...]:
    """Instances and classes as they are; for the path of a Python file, the processes that it defines."""
    loaded: list[Process | type[Process]] = []
    for plugin in plugins if isinstance(plugins, Iterable) and not isinstance(plugins, str) else [plugins]:
        if isinstance(plugin, str | os.PathLike):
            loaded += _processes_in(Path(plugin))
        elif isinstance(plugin, Process) or (isinstance(plugin, type) and issubclass(plugin, Process)):
            loaded.append(plugin)
        else:
            raise InputError(
                f"plugins: wanted an aqbox.Process, its class, or a .py file; got {quote(plugin)}."
            )
    return tuple(loaded)


def _processes_in(path: Path) -> list[type[Process]]:
    source = read_text(path, _MAX_SOURCE_BYTES)
    # Kept out of sys.modules, so that its classes travel to workers by value.
    module = types.ModuleType(path.name)
    module.__file__ = str(path)
    try:
        exec(compile(source, path, "exec"), vars(module))
        check_api_version(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}: the plugin cannot be loaded: {type(error).__name__}: {error}") from error
    classes = [one for one in vars(module).values() if isinstance(one, type) and issubclass(one, Process)]
    own = [one for one in classes if one.__module__ == path.name and not one.__name__.startswith("_")]
    if not own:
        raise InputError(f"{path}: it defines no subclass of aqbox.Process.")
    return own
