"""Tells aqbox's own functions from those of other authors, which may do anything when they are traced."""

from typing import Any

from aqbox.scenario.selection import Selected
from aqbox.tracing.code import is_library
from aqbox.tracing.surroundings import Surroundings


def is_frameworks(function: Any) -> bool:
    """As the rate laws of mechanism files are."""
    module = str(getattr(function, "__module__", ""))
    return module.startswith("aqbox.") and is_library(module)


def is_foreign(function: Any, process: Selected) -> bool:
    return process.offer.package != "aqbox" and not is_frameworks(function)


def surroundings_of(process: Selected, *functions: Any) -> Surroundings:
    packages = {kind.__module__.partition(".")[0] for kind in type(process.instance).__mro__}
    return Surroundings([process.instance, *functions], packages)
