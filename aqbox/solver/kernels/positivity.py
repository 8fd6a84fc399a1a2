"""Keeps amounts from going below zero, by scaling back the fluxes that would overdraw them."""

from aqbox.solver.kernels.arrays import Floats, Stoichiometry
from aqbox.solver.kernels.compiled import helper, kernel

ROUNDING = 1e-15
PASSES = 30


@helper
def limit(matrix: Stoichiometry, old: Floats, extent: Floats, new: Floats, factor: Floats) -> None:
    """`new` is `old` changed by `extent`. Change both, until no entry is overdrawn. `factor` is scratch."""
    for flux in range(len(extent)):
        factor[flux] = 1.0
    for attempt in range(PASSES + len(new)):
        is_sound = True
        for entry in range(len(matrix.lowest)):
            if not new[entry] < matrix.lowest[entry]:
                continue
            first, last, made, taken = matrix.entry_start[entry], matrix.entry_start[entry + 1], old[entry], 0.0
            for term in range(first, last):
                change = matrix.entry_count[term] * extent[matrix.flux[term]]
                made, taken = made + max(change, 0.0), taken - min(change, 0.0)
            new[entry] = 0.0
            if taken - made <= ROUNDING * taken:
                new[entry] = max(made - taken, 0.0)
                continue
            # Scaling one flux can starve another. The last resort counts on nothing being made.
            share, is_sound = (made if attempt < PASSES else old[entry]) / taken, False
            for term in range(first, last):
                flux = matrix.flux[term]
                if matrix.entry_count[term] * extent[flux] < 0:
                    for other in range(matrix.flux_start[flux], matrix.flux_start[flux + 1]):
                        new[matrix.entry[other]] -= matrix.flux_count[other] * (1 - share) * extent[flux]
                    extent[flux] *= share
                    factor[flux] *= share
            new[entry] = 0.0 if attempt < PASSES else made - old[entry]
        if is_sound:
            break
    for flux in range(len(extent)):
        if matrix.leader[flux] != flux:
            extent[flux] *= factor[matrix.leader[flux]]


@kernel
def apply_extents(matrix: Stoichiometry, points: Floats, extents: Floats, overdrawn: Floats, scratch: Floats) -> None:
    """Change each of `points` by its extents, limited. `overdrawn` gets what each entry would have lacked."""
    new, factor = scratch[0], scratch[1]
    for member in range(len(points)):
        old, extent = points[member], extents[member]
        for entry in range(len(matrix.lowest)):
            new[entry], taken = old[entry], 0.0
            for term in range(matrix.entry_start[entry], matrix.entry_start[entry + 1]):
                change = matrix.entry_count[term] * extent[matrix.flux[term]]
                new[entry], taken = new[entry] + change, taken - min(change, 0.0)
            new[entry] = 0.0 if abs(new[entry]) <= ROUNDING * taken else new[entry]
            overdrawn[member, entry] = max(matrix.lowest[entry] - new[entry], 0.0)
        limit(matrix, old, extent, new, factor)
        for entry in range(len(matrix.lowest)):
            old[entry] = new[entry]
