"""What becomes of the drops' contents when fog ends."""

from collections.abc import Iterator

from aqbox.model.layout import POOLED
from aqbox.model.ledger import DRYING, IN_FOG, Flux
from aqbox.model.names import Names
from aqbox.model.routes import DROPS, GAS
from aqbox.model.scheduler import ONE, ZERO


def drying_fluxes(names: Names) -> Iterator[Flux]:
    """When fog ends, a gas that is only dissolved returns to the air, and all else stays as particles."""
    system, linear = names.system, names.schedule.linear
    residue = f"aerosol.{names.setup.composition.residue}"
    for part in sorted(part for reservoir, part in names.layout.reached if reservoir == DROPS):
        whole = names.amount((DROPS, part))
        forms = [name for name in system.in_drops if part in system.formation[name].components]
        volatile = [name for name in forms if system.is_dissolved_gas(name)]
        rows = {GAS: whole} if volatile == forms else {residue: whole}
        if names.aqueous and 0 < len(volatile) < len(forms):
            solved = names.aqueous.concentration
            for destination, group in ((GAS, volatile), (residue, [name for name in forms if name not in volatile])):
                terms = [(solved.get(name, ZERO), system.formation[name].components[part]) for name in group]
                rows[destination] = linear(terms, names.per_air("water"))
        for destination, row in rows.items():
            yield Flux(DRYING, {(DROPS, part): -1.0, (destination, part): 1.0}, row, ONE, 1.0, True, IN_FOG, False)
    for tracer in names.layout.tracers:
        for place in ((DROPS, tracer), (POOLED, tracer)):
            yield Flux(DRYING, {place: -1.0}, names.state[place], ONE, 1.0, place[0] == DROPS, IN_FOG, False)
