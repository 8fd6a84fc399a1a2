"""Processes passed from a script or a file, with no package to install."""

import os
import sys
import traceback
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
            raise InputError(f"plugins: wanted an aqbox.Process, its class, or a .py file; got {quote(plugin)}.")
    kinds: dict[tuple[str, str], Process | type[Process]] = {}
    for one in loaded:
        if (other := kinds.setdefault((one.name, one.law), one)) is not one:
            both = " and ".join(getattr(each, "__name__", type(each).__name__) for each in (other, one))
            raise InputError(f"plugins: {both} are both the process {one.name!r}. Give one another name or law.")
    # Of several laws for one process, the last is the one turned on.
    for name in {name for name, _ in kinds}:
        laws = [one for one in kinds.values() if one.name == name]
        if len(laws) > 1 and sum(one.is_default for one in laws) != 1:
            listed = " and ".join(one.law for one in laws)
            raise InputError(f"plugins: {name} has the laws {listed}. Give one of them is_default = True.")
    return tuple(sorted(kinds.values(), key=lambda one: one.is_default))


def _processes_in(path: Path) -> list[type[Process]]:
    source = read_text(path, _MAX_SOURCE_BYTES)
    module = types.ModuleType(path.name)
    module.__file__ = str(path)
    # dataclasses looks for the module while it runs. Afterwards it must be gone, so that workers get classes by value.
    sys.modules[path.name] = module
    try:
        exec(compile(source, path, "exec"), vars(module))
        check_api_version(module)
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        where = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"{where}: the plugin cannot be loaded: {type(error).__name__}: {error}") from error
    finally:
        sys.modules.pop(path.name, None)
    classes = [one for one in vars(module).values() if isinstance(one, type) and issubclass(one, Process)]
    own = [one for one in classes if one.__module__ == path.name and not one.__name__.startswith("_")]
    if not own:
        raise InputError(f"{path}: it defines no subclass of aqbox.Process.")
    return own
