"""Turns a `[reaction.NAME]` table of a mechanism file into a process."""

import functools
from collections.abc import Mapping
from typing import Any

import attrs

from aqbox.chemistry.equations import parse_equation, rate_constant_unit
from aqbox.chemistry.equilibria import MAX_SLOPE, slope_in_temperature, temperature_factor, temperature_span
from aqbox.chemistry.formulas import WATER, split_phase
from aqbox.errors import InputError
from aqbox.processes.contributions import Array, Function, Reaction
from aqbox.processes.parameters import parameter, with_defaults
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
        raise InputError(
            "the reactants must be all dissolved or all gases; the products may be either. Give a gas an equilibrium "
            "such as 'X(g) = X', and let its dissolved form react."
        )
    reservoir, unit = ("drops", "M") if phases == {"aq"} else ("gas", "molec/cm3")
    orders = tuple(order for _, _, order in reactants)
    k_unit = rate_constant_unit(sum(orders), of_gases=reservoir == "gas")
    needs = ["air.temperature [K]", *(f"{reservoir}.{one} [{unit}]" for one, _, _ in reactants)]

    if (k := magnitude(table["k"], k_unit)) < 0:
        raise InputError("k must not be negative.")
    slope = slope_in_temperature(table.get("B"), table.get("activation_energy"))
    span = temperature_span(table.get("valid"))
    body = {
        "__doc__": f"{equation.text}, by mass action.",
        "name": name,
        "reference": str(table.get("source", "")),
        "valid": {"air.temperature [K]": span} if span else {},
        "rate": Reaction(function=_rate_law(orders), needs=needs, equation=equation.text, unit=f"{unit}/s"),
    }
    return with_defaults(_of_unit(k_unit), {"k": f"{k!r} {k_unit}", "B": f"{slope!r} K"}, body)


@functools.lru_cache(maxsize=256)
def _of_unit(k_unit: str) -> type[Process]:
    """attrs takes a millisecond to make a class, so all reactions of one order share a base."""

    @attrs.frozen
    class MassAction(Process):
        k: float = parameter(unit=k_unit, doc="rate constant at 298.15 K")
        B: float = parameter("0 K", "-Ea/R", minimum=-MAX_SLOPE, maximum=MAX_SLOPE)

    return MassAction


@functools.lru_cache(maxsize=256)
def _rate_law(orders: tuple[float, ...]) -> Function:
    def rate(self: Any, temperature: Array, *amounts: Array) -> Array:
        product = self.k * temperature_factor(temperature, self.B)
        for amount, order in zip(amounts, orders, strict=True):
            product = product * (amount if order == 1 else amount**order)
        return product

    return rate
