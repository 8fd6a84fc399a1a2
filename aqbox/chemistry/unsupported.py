"""Says which equilibrium the solve cannot take, and what to write in its place."""

from collections.abc import Mapping, Sequence

from aqbox.chemistry.equations import rate_constant_unit
from aqbox.chemistry.equilibria import REFERENCE_TEMPERATURE, Equilibrium
from aqbox.chemistry.formulas import HYDROXIDE, PROTON, WATER, Species, split_phase
from aqbox.chemistry.tableau import Irreducible, Terms, reduce_to_components
from aqbox.errors import InputError
from aqbox.quantities.amounts import ATMOSPHERE, air_density
from aqbox.quantities.units import convert

_MOST_TRIED = 5
# For the example. They stand in for an equilibrium, so they may well pass the limit set by diffusion.
_FAST_IN_DROPS = 1e9  # in M and s, the lesser of the two constants: drops may hold only a millionth of a gas
_FAST_IN_AIR = 1e-12  # cm3/molec/s, that of the side with more molecules


def refusal(
    fault: Irreducible, species: Mapping[str, Species], equilibria: Sequence[Equilibrium], equations: Sequence[Terms]
) -> InputError:
    if fault.redundant:
        *others, last = (equilibria[at] for at in fault.equilibria)
        named = ", ".join(one.name for one in others)
        return InputError(
            f"the equilibrium {last.name} ({last.equation.text}) follows from the others{f' ({named})' * bool(named)}; "
            "remove it, or override their constants."
        )

    def complexity(at: int) -> tuple[int, float, str]:
        counts = [abs(count) for name, count in equations[at] if name not in (WATER, PROTON, HYDROXIDE)]
        gases = sum(species[name].phase == "g" for name, _ in equations[at])
        return -len(counts), -sum(counts) - (gases > 1), equilibria[at].name

    def is_to_blame(at: int) -> bool:
        try:
            reduce_to_components(species, [*equations[:at], *equations[at + 1 :]])
        except Irreducible:
            return False
        return True

    suspects = sorted(fault.equilibria, key=complexity)
    # Leaving out a Henry's law or an acid would often do too, but that is not the odd one.
    odd = [at for at in suspects[:_MOST_TRIED] if complexity(at)[0] < -2]
    law = equilibria[next(filter(is_to_blame, odd), suspects[0])]
    return InputError(
        f"the equilibrium {law.name} ({law.equation.text}) is of an unsupported kind: it splits a gas, ties one gas to "
        f"others or swaps partners, so that its species are not sums of conserved totals. {_remedy(law)}"
    )


def _remedy(law: Equilibrium) -> str:
    terms = law.equation.terms
    phases = {split_phase(name)[1] for name, _ in terms if name != WATER}
    if phases not in ({"aq"}, {"g"}):
        return (
            "Give each gas or solid in it an equilibrium of its own with the dissolved form, and write the step among "
            "dissolved species as two reactions, one each way."
        )
    of_gases = phases == {"g"}
    sides = [[(name, abs(count)) for name, count in terms if count * sign > 0] for sign in (-1, 1)]
    left, right = (" + ".join(f"{count:g} " * (count != 1) + name for name, count in side) for side in sides)
    orders = [sum(count for name, count in side if name != WATER) for side in sides]
    ratio, scale = law.reference_value, _FAST_IN_DROPS
    if of_gases:
        in_one_atm = convert(air_density(REFERENCE_TEMPERATURE, ATMOSPHERE), "mol/m3", "molec/cm3")
        ratio *= in_one_atm ** (orders[1] - orders[0])
        # As fast as a collision with a second molecule at 1 atm, whatever the order.
        scale = _FAST_IN_AIR * in_one_atm ** (2 - max(orders))
    forward_leads = orders[0] >= orders[1] if of_gases else ratio < 1
    constants = (scale, scale / ratio) if forward_leads else (scale * ratio, scale)
    first, second = (
        f'{{ equation = "{text}", k = "{k:.6g} {rate_constant_unit(order, of_gases=of_gases)}" }}'
        for text, k, order in zip((f"{left} -> {right}", f"{right} -> {left}"), constants, orders, strict=True)
    )
    return (
        "Write it as a reaction each way, with rate constants in the ratio K. If the measured ones are not known, "
        "these stand in for the equilibrium at 298.15 K, in any run longer than 0 s: "
        f"under [reaction], {law.name} = {first} and {law.name}_back = {second}."
    )
