"""`aqbox mechanism`."""

from pathlib import Path
from typing import Annotated

import attrs
import tomli_w
import typer

from aqbox.cli.common import check_not_inputs, say, say_written
from aqbox.errors import Faults, InputError, quote
from aqbox.formats.document import check_runnable
from aqbox.formats.reading import read_scheme
from aqbox.formats.report import report, sectioned
from aqbox.processes.registry import installed
from aqbox.scenario.including import is_of_another_program, layer_of
from aqbox.scenario.mechanism import Mechanism, load_mechanism
from aqbox.tables.writing import check_output, replacing


def mechanism(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Files of KPP, the MCM, FACSIMILE, CAPRAM or MUSICA.", show_default=False
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT.toml", help="Write it as a mechanism file.")
    ] = None,
    extends: Annotated[
        str | None, typer.Option(metavar="NAME", help="Join its gases to this mechanism's drops, and show the matches.")
    ] = None,
    matches: Annotated[
        list[str] | None,
        typer.Option("--match", metavar="NAME=GAS", help="Correct a match; NAME=false keeps that gas apart."),
    ] = None,
    whole: Annotated[bool, typer.Option("--all", help="List every reaction that does not balance.")] = False,
) -> None:
    """Report on another program's mechanism: what was read, what does not balance, and what the host must supply."""
    if output:
        check_output(output, [".toml"])
    if matches and not extends:
        raise InputError("--match needs a mechanism to match to. Add --extends standard.")
    if bad := [text for text in matches or () if "=" not in text]:
        raise InputError(f"--match {quote(bad[0])}: wanted NAME=GAS, such as FORM=CH2O.")
    pairs = (map(str.strip, text.rsplit("=", 1)) for text in matches or ())  # a SMILES has = in it
    corrections = {name: False if gas.casefold() == "false" else gas for name, gas in pairs}
    if len(files) == 1 and not is_of_another_program(files[0]):
        if extends:
            raise InputError(f"{files[0]}: is a mechanism of aqbox's own. Give `extends` in it, not here.")
        own = load_mechanism(str(files[0].absolute()), Path.cwd(), installed())
        check_not_inputs([output] if output else [], own.files)
        say(_summary(own))
        document = own.portable
    else:
        faults, host = Faults(), None
        with faults.at("--extends"):
            host = load_mechanism(extends, Path.cwd(), installed()) if extends else None
        faults.raise_any()
        layer = layer_of(read_scheme(files), host, {"match": corrections})
        check_not_inputs([output] if output else [], [*layer.scheme.files, *(host.files if host else ())])
        say(report(layer.scheme, layer.document.get("notes", ()), whole=whole))
        document = layer.document
        # What a host must supply is a finding. A statement that was not read leaves the report incomplete.
        if output or layer.scheme.obstacles:
            check_runnable(layer.scheme if output else attrs.evolve(layer.scheme, wanted={}, functions={}))
        if output:
            load_mechanism(document, Path.cwd(), installed())
    if output:
        with replacing(output) as partial:
            partial.write_text(tomli_w.dumps(document), "utf-8")
        say_written([output])


def _summary(own: Mechanism) -> str:
    """Of a TOML file, whose reactions either balance or say that they do not."""
    lumped = sum(one.parsed.lumped for one in own.reactions.values())
    counts = f"{len(own.equilibria):,} equilibria and {len(own.reactions):,} reactions, of which {lumped:,} are lumped"
    wanted = [f"under [variables]: {', '.join(names)}", *own.advice] if (names := own.open_names) else []
    return sectioned(
        {"Files": map(str, own.files), "Read": [counts], "The host must supply": wanted, "Notes": own.notes}
    )
