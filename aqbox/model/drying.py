"""What becomes of the drops' contents when fog ends."""

from collections.abc import Iterator

from aqbox.model.layout import POOLED, nuclei_tracer, residue_takers
from aqbox.model.ledger import DRYING, IN_FOG, Flux
from aqbox.model.names import Names
from aqbox.model.routes import DROPS, GAS
from aqbox.model.scheduler import ONE, ZERO

_RESIDUE = "residue"
_NO_NUCLEI = 1e-100  # g per mole of air; the weight that decides where a class with none leaves its residue


def _residue_shares(names: Names) -> dict[str, int]:
    """The row of each population's share of what a class leaves."""
    default, linear = names.setup.composition.residue, names.schedule.linear
    weights = {name: [(names.state[DROPS, nuclei_tracer(name)], 1.0)] for name in residue_takers(names.setup)}
    if not weights:
        return {f"aerosol.{default}": ONE}
    weights.setdefault(default, []).append((ONE, _NO_NUCLEI))
    whole = linear([term for terms in weights.values() for term in terms])
    return {f"aerosol.{name}": linear(terms, over=whole) for name, terms in weights.items()}


def drying_fluxes(names: Names) -> Iterator[Flux]:
    """When fog ends, a gas that is only dissolved returns to the air, and all else stays as particles."""
    system, linear = names.system, names.schedule.linear
    shares = {GAS: {GAS: ONE}, _RESIDUE: _residue_shares(names)}
    for part in sorted(part for reservoir, part in names.layout.reached if reservoir == DROPS):
        whole = names.amount((DROPS, part))
        forms = list(system.forms({part: 1.0}))
        volatile = [name for name in forms if system.is_dissolved_gas(name)]
        rows = {GAS: whole} if volatile == forms else {_RESIDUE: whole}
        if names.aqueous and 0 < len(volatile) < len(forms):
            solved = names.aqueous.concentration
            for fate, group in ((GAS, volatile), (_RESIDUE, [name for name in forms if name not in volatile])):
                terms = [(solved.get(name, ZERO), system.formation[name].components[part]) for name in group]
                rows[fate] = linear(terms, names.per_air("water"))
        for fate, row in rows.items():
            for destination, share in shares[fate].items():
                counts = {(DROPS, part): -1.0, (destination, part): 1.0}
                yield Flux(DRYING, counts, row, share, 1.0, True, IN_FOG, False)
    for tracer in names.layout.tracers:
        for place in ((DROPS, tracer), (POOLED, tracer)):
            yield Flux(DRYING, {place: -1.0}, names.state[place], ONE, 1.0, place[0] == DROPS, IN_FOG, False)
