"""The hooks by which a package in the `aqbox` entry-point group offers its plugins."""

from collections.abc import Iterable
from pathlib import Path

import pluggy

# A plugin module that sets AQBOX_API above this is refused, with the name of its package.
API_VERSION = 2

hookspec = pluggy.HookspecMarker("aqbox")
hookimpl = pluggy.HookimplMarker("aqbox")
"""Marks each of these functions in the module that a package names in the `aqbox` entry-point group."""


@hookspec
def aqbox_processes() -> Iterable[type]:
    """Return Process classes. A scenario turns one on by its name."""
    return ()


@hookspec
def aqbox_mechanisms() -> Iterable[Path]:
    """Return mechanism files. A scenario names one by its stem."""
    return ()


@hookspec
def aqbox_examples() -> Iterable[Path]:
    """Return example scenario files. `aqbox examples` names one by its stem."""
    return ()
