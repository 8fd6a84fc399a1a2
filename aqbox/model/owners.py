"""Which process gives what. A value has exactly one owner."""

import re
from typing import Any

import numpy as np

from aqbox.errors import Faults, InputError, quote
from aqbox.model.conserved import claim_conserved
from aqbox.model.layout import state_place
from aqbox.model.names import Names, Plain
from aqbox.model.scheduler import Traits
from aqbox.processes.contributions import Computed, Diagnostic, State
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import parse_unit
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup, offered


def needed_by_name(setup: Setup, prefix: str) -> set[str]:
    """The names in each need that mentions `prefix`."""
    needs = (need for _, one in offered(setup, Computed) for need in one.needs if prefix in need)
    return {term.strip() for need in needs for term in split_unit(need)[0].split(" + ")}


def sole(setup: Setup, kind: type, value: str, faults: Faults) -> tuple[Selected, Any] | None:
    found: list[tuple[Selected, Any]] = list(offered(setup, kind))
    if len(found) > 1:
        faults.add("", rivals(value, found[0][0].name, found[1][0].name))
    return found[0] if found else None


def rivals(value: str, first: str, second: str) -> str:
    return f"{value} has two owners, {first} and {second}. Keep one; enabled = false turns a process off."


def claim_diagnostics(names: Names, faults: Faults) -> list[tuple[Selected, Diagnostic, int]]:
    setup = names.setup
    owners = dict.fromkeys(setup.inputs, "the scenario")
    solved = ("pH", "ionic_strength", *setup.system.in_drops, *setup.system.families)
    owners |= {f"drops.{name}": names.aqueous.process if names.aqueous else "the engine" for name in solved}
    owners |= {f"gas.{name}": "the engine" for name in setup.system.gases}
    owners |= {f"{at}.{name}": "the engine" for at in ("total", "aerosol", "ground") for name in setup.system.families}
    claimed, started = [], needed_by_name(setup, "initial.air.")
    for process, diagnostic in offered(setup, Diagnostic):
        with faults.at(f"process.{process.name}"):
            (name, unit), is_state = split_unit(diagnostic.gives), isinstance(diagnostic, State)
            if not re.fullmatch(r"[A-Za-z]\w*(\.[\w()+-]+)+", name, re.ASCII):
                raise InputError(f"a diagnostic has a dotted name such as 'drops.my_value'; got {quote(name)}.")
            if name in ("air.lwc", "air.liquid_water", "air.fog", "air.lwc_threshold"):
                raise InputError(
                    f"{name} can only come from the scenario, since steps must end where fog does. "
                    "A plugin gives water with @aqbox.water."
                )
            if name in owners and (
                name not in setup.inputs or (diagnostic.displaces and f"initial.{name}" not in started)
            ):
                if is_state and owners[name] == "the scenario":
                    raise InputError(
                        f"the scenario gives {name}. To start the state from that, put it among its needs."
                    )
                raise InputError(rivals(name, owners[name], process.name))
            parse_unit(unit or "1")
            is_peak = isinstance(diagnostic, State) and diagnostic.is_peak
            if (diagnostic.summed or is_peak) and name.startswith("drops."):
                raise InputError(f"{name} is one value for all the classes, so it cannot be named under drops.")
            if name in names.diagnostics:
                raise InputError(rivals(name, owners[name], process.name))
            owners[name] = process.name
            row = names.schedule.new_row(Traits(by_class=name.startswith("drops.")))
            names.diagnostics[name] = Plain(names.state[state_place(name)] if is_state else row, unit or "1")
            if is_peak:
                so_far = names.schedule.call(f"peak of {name}", np.maximum, names.diagnostics[name].row, row)
                names.diagnostics[name] = Plain(so_far, unit or "1")
            elif is_state:
                per_second = f"{'K' if parse_unit(unit or '1').offset else unit or '1'}/s"
                names.tendencies[name] = Plain(names.schedule.new_row(), per_second)
            if isinstance(diagnostic, State) and diagnostic.conserved:
                claim_conserved(names, diagnostic)
            if diagnostic.summed:
                names.schedule.linear(
                    [(each := names.schedule.new_row(Traits(by_class=True)), 1.0)], pooled=True, into=row
                )
                row = each
            claimed.append((process, diagnostic, row))
    return claimed
