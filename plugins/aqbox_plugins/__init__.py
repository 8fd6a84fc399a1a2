"""The built-in science. It registers and uses aqbox exactly as any other package would."""

import importlib
import pkgutil
from pathlib import Path

import aqbox

AQBOX_API = 2


@aqbox.hookimpl
def aqbox_processes() -> list[type[aqbox.Process]]:
    modules = [importlib.import_module(one.name) for one in pkgutil.walk_packages(__path__, f"{__name__}.")]
    return [
        value
        for module in modules
        for name, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, aqbox.Process) and not name.startswith("_")
    ]


@aqbox.hookimpl
def aqbox_mechanisms() -> list[Path]:
    return sorted(Path(__file__).with_name("mechanisms").glob("*.toml"))
