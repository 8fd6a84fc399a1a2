"""`aqbox examples`."""

import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from aqbox.cli.common import say
from aqbox.errors import Faults, InputError
from aqbox.processes.registry import installed
from aqbox.results.columns import aligned
from aqbox.scenario.documents import read_document
from aqbox.tables.writing import check_output, replacing

_FILE_NAME = re.compile(r"(?<![\w./-])\w[\w/-]{0,100}\.[A-Za-z]{2,4}\b", re.ASCII)


def examples(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The example to write.", show_default=False)
    ] = None,
) -> None:
    """List the examples, or write one into the current folder."""
    if name is None:
        paths = sorted((offer.item for offer in installed().examples), key=lambda path: path.stem)
        say("\n".join(aligned(((path.stem, _description(path)) for path in paths), indent=0)))
        say("\nWrite one into this folder with: aqbox examples NAME")
        return
    scenario = installed().file("example", name.removesuffix(".toml")).item
    contents = {path.relative_to(scenario.parent): path.read_bytes() for path in _files_of(scenario)}
    faults = Faults()
    for target, data in contents.items():
        if (target.exists() or target.is_symlink()) and not (target.is_file() and _holds(target, data)):
            faults.add(str(target), "is here already and differs from the example's. Move it, or use another folder.")
    faults.raise_any()
    for target, data in contents.items():
        if target.exists():
            say(f"{target} is here already")
        else:
            _write(target, data)
            say(f"Wrote {target}")
    say(f"Run it with: aqbox run {shlex.quote(scenario.name)} --plot {shlex.quote(scenario.stem + '.png')}")
    if (script := Path(f"{scenario.stem}.py")) in contents:
        say(f"Run its script with: python {shlex.quote(script.name)}")
    if (notebook := Path(f"{scenario.stem}.ipynb")) in contents:
        say(f"Open its notebook, {notebook}, in Jupyter or your editor")


def _description(path: Path) -> str:
    try:
        document = read_document(path)
    except InputError as error:
        return f"cannot be read: {error}"
    return str(document.get("description", document.get("title", "")))


def _files_of(scenario: Path) -> list[Path]:
    """The scenario, NAME.py, NAME.ipynb and NAME-*.csv, and each file beside them that the first two name."""
    folder, files = scenario.parent, [scenario]
    files += [path for end in (".py", ".ipynb", "-*.csv") for path in sorted(folder.glob(scenario.stem + end))]
    for file in files:
        text = file.read_text("utf-8", "replace") if file.suffix in (".toml", ".py") else ""
        for name in _FILE_NAME.findall(text):
            # A comment may point to another example, which this one does not need.
            is_needed = not name.endswith((".toml", ".py")) or f'"{name}"' in text
            if is_needed and (folder / name).is_file() and folder / name not in files:
                files.append(folder / name)
    return files


def _holds(path: Path, data: bytes) -> bool:
    try:
        return path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False


def _write(target: Path, data: bytes) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}.") from None
    check_output(target, [target.suffix.lower()])
    with replacing(target) as partial:
        partial.write_bytes(data)
