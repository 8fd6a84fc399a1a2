"""Turns a `[reaction.NAME]` table of a mechanism file into a process."""

from collections.abc import Mapping
from typing import Any

import attrs

from aqbox.chemistry.equations import parse_equation
from aqbox.chemistry.equilibria import MAX_SLOPE, slope_in_temperature, temperature_factor, temperature_span
from aqbox.chemistry.formulas import WATER, split_phase
from aqbox.errors import InputError
from aqbox.processes.contributions import Array, reaction
from aqbox.processes.parameters import parameter
from aqbox.processes.process import Process
from aqbox.quantities.units import magnitude

KEYS = ("equation", "k", "B", "activation_energy", "source", "valid")


def mass_action_process(name: str, table: Mapping[str, Any]) -> type[Process]:
    """The rate is k times each reactant to the power of its count, water aside."""
    if missing := [key for key in ("equation", "k") if key not in table]:
        raise InputError(f"needs {' and '.join(missing)}.")
    equation = parse_equation(table["equation"])
    if equation.reversible:
        raise InputError("a reaction runs one way: write it with ->, and its reverse as another.")
    reactants = [(*split_phase(one), -count) for one, count in equation.terms if count < 0 and one != WATER]
    phases = {phase for _, phase, _ in reactants}
    if phases not in ({"aq"}, {"g"}):
        raise InputError("the reactants must be all dissolved or all gases.")
    reservoir, unit = ("drops", "M") if phases == {"aq"} else ("gas", "molec/cm3")
    orders = [order for _, _, order in reactants]
    power = sum(orders) - 1
    k_unit = "1/s" if power == 0 else f"M{-power:g} s-1" if unit == "M" else f"cm{3 * power:g} molec{-power:g} s-1"
    needs = ["air.temperature [K]", *(f"{reservoir}.{one} [{unit}]" for one, _, _ in reactants)]

    @reaction(equation.text, needs=needs, unit=f"{unit}/s")
    def rate(self: Any, temperature: Array, *amounts: Array) -> Array:
        product = self.k * temperature_factor(temperature, self.B)
        for amount, order in zip(amounts, orders, strict=True):
            product = product * amount**order
        return product

    if (k := magnitude(table["k"], k_unit)) < 0:
        raise InputError("k must not be negative.")
    slope = slope_in_temperature(table.get("B"), table.get("activation_energy"))
    span = temperature_span(table.get("valid"))
    body = {
        "__doc__": f"{equation.text}, by mass action.",
        "name": name,
        "reference": str(table.get("source", "")),
        "valid": {"air.temperature [K]": span} if span else {},
        "rate": rate,
    }
    fields = {
        "k": parameter(f"{k!r} {k_unit}", "rate constant at 298.15 K"),
        "B": parameter(f"{slope!r} K", "-Ea/R", minimum=-MAX_SLOPE, maximum=MAX_SLOPE),
    }
    return attrs.make_class("MassAction", fields, bases=(Process,), class_body=body, frozen=True)
