"""`aqbox new-plugin`."""

import importlib.util
import keyword
import os
import re
import secrets
import shutil
import sys
from importlib import metadata
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from aqbox.cli.common import say
from aqbox.errors import InputError, quote
from aqbox.hookspecs import API_VERSION
from aqbox.processes.process import RESERVED_NAMES
from aqbox.processes.registry import installed

_TEMPLATES = Path(__file__).with_name("templates")
_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "gitignore": ".gitignore",
    "__init__.py": "src/${module}/__init__.py",
    "process.py": "src/${module}/process.py",
    "scenario.toml": "src/${module}/${project}.toml",
    "test_process.py": "tests/test_process.py",
}
_MAX_NAME = 40
# The new package's own tools take these as names of folders or of test modules.
_USED_BY_TOOLS = (
    "src",
    "tests",
    "build",
    "dist",
    "conftest",
    "test_process",
    "pytest",
    "hypothesis",
    "setuptools",
)


def new_plugin(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as my-oxidant.", show_default=False)],
) -> None:
    """Write an installable, tested plugin package into NAME/."""
    words = _words(name)
    module = "_".join(words)
    process = module.removeprefix("aqbox_")
    names = {"project": "-".join(words), "module": module, "process": process, "api": str(API_VERSION)}
    if os.path.lexists(name):
        raise InputError(f"{name} already exists. Choose another name, or move it away.")
    if owner := _owner(names["project"], module, process):
        raise InputError(f"{quote(name)} clashes with {owner}. Choose another name.")
    _write(Path(name), names)
    say(f"Wrote {name}/, with the process {process} in src/{module}/process.py. Next:")
    say(f'  cd {name}\n  python -m pip install -e ".[test]"')
    say(f"  aqbox run src/{module}/{names['project']}.toml\n  python -m pytest")


def _words(name: str) -> list[str]:
    shape = r"(aqbox[-_])?+[a-z][a-z0-9]*([-_][a-z0-9]+)*"
    if len(name) > _MAX_NAME or not re.fullmatch(shape, name, re.ASCII | re.IGNORECASE):
        raise InputError(
            f"{quote(name)} cannot name a plugin: wanted up to {_MAX_NAME} letters and digits, starting "
            "with a letter, with - or _ between words, such as my-oxidant. It is written into the current folder."
        )
    return re.split("[-_]", name.lower())


def _owner(project: str, module: str, process: str) -> str | None:
    """What already has one of the new package's names."""
    registry = installed()
    for offer in registry.processes:
        if offer.item.name == process:
            return f"the process {process} of {offer.package}"
    for offer in registry.examples:
        if offer.item.stem == project:
            return f"the example {project} of {offer.package}"
    if process in RESERVED_NAMES:
        return f"the budget entry {process}"
    if keyword.iskeyword(module):
        return f"the Python keyword {module}"
    if module in sys.stdlib_module_names or module == "test":
        return f"the module {module} of Python's standard library"
    if module in _USED_BY_TOOLS:
        return f"{module}, a name that building or testing the package uses"
    if module in sys.modules or importlib.util.find_spec(module) or any(metadata.distributions(name=project)):
        return f"the installed package or module {module}"
    return None


def _write(folder: Path, names: dict[str, str]) -> None:
    partial = folder.with_name(f".partial-{secrets.token_hex(4)}")
    try:
        for template, target in _FILES.items():
            text = (_TEMPLATES / f"{template}.tmpl").read_text(encoding="utf-8")
            path = partial / Template(target).substitute(names)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(names), encoding="utf-8")
        partial.rename(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}.") from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)
