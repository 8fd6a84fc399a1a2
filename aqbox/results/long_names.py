"""What each quantity is, in words, for people who open a file with other tools."""

from aqbox.model.catalog import (
    BY_PHASE,
    BY_REACTION,
    BY_SIZE,
    COLLECTED,
    COLLECTED_WATER,
    EXTENT,
    Catalog,
    split_request,
)

_NAMES = {
    "air.lwc": "liquid water content",
    "air.liquid_water": "all the water that holds solutes, in fog and in haze",
    "air.fog": "1 while the liquid water content is above its threshold, and otherwise 0",
    "air.fog_time": "time in fog so far",
    "air.temperature": "air temperature",
    "air.pressure": "air pressure",
    "drops.pH": "pH of the water-weighted mean H+ activity in drops",
    "drops.pH_free": "pH of the water-weighted mean H+ concentration in drops",
    f"{BY_SIZE}.pH_free": "pH of the H+ concentration in the drops of each size class",
    COLLECTED_WATER: "liquid water that the collector catches from a volume of air",
    f"{COLLECTED}.pH": "pH of the mean H+ activity in the drops that the collector catches",
    f"{COLLECTED}.pH_mixed": "pH of the drops that the collector catches, once mixed in a closed bottle",
    "drops.collection_efficiency": "share of the liquid water that the collector catches",
    "air.visibility": "visibility at 2 % contrast",
    "air.extinction": "extinction by drops at 0.55 um",
    "air.infrared_extinction": "extinction by drops at 9.4 um",
    "air.cross_section": "geometric cross-section of the drops in a volume of air",
    "drops.number": "number of particles in all size classes",
    "drops.water": "liquid water in all size classes",
    f"{BY_SIZE}.population": "place of each size class's aerosol population among the populations, from 0",
    "ground.water_flux": "flux of water to the ground",
    f"{BY_SIZE}.radius": "radius of the drops of each size class",
    f"{BY_SIZE}.water_share": "share of the liquid water in each size class",
}
# By section: the words for `section.what`, and for `section.what.detail`.
_AMOUNTS = {
    "gas": ("{0} in the gas phase", ""),
    "aerosol": ("{0} in dry or unactivated particles", "{1} in dry or unactivated particles of the population {0}"),
    "drops": ("{0} in drops, weighted by the water of each size class", ""),
    BY_SIZE: ("{0} in the drops of each size class", ""),
    COLLECTED: ("{0} in the drops that the collector catches", ""),
    "total": ("{0} in gas, aerosol and drops together", ""),
    "ground": ("{0} deposited so far", "{0} deposited so far by {1}"),
    "outside": ("net export of {0} so far", ""),
    "budget": ("", "{0} added so far by {1}"),
    "lumped": ("{0} lost so far in reactions that do not balance", ""),
    "rate": ("", "rate at which {0} is added by {1}"),
}
_OTHERS = {
    "rate_coefficient": ("rate coefficient of {0}, in molecules, cm3 and s, or in M and s", ""),
    "variables": ("the mechanism's variable {0}", ""),
    "process": ("", "parameter {1} of {0}"),
    "constants": ("equilibrium constant {0}", "{1} of the equilibrium {0}"),
    "background": ("", "{1} in the {0} of the background air"),
    "air": ("{0}", ""),
}


def long_name(name: str, catalog: Catalog) -> str:
    """A plugin's own quantity is described by no more than its name says."""
    if name in _NAMES:
        return _NAMES[name]
    section, family, term = split_request(name)
    if name.startswith(f"{EXTENT}.") and (step := catalog.reactions.get(name.partition(".")[2])):
        return f"extent so far of {step.equation}"
    if section == BY_PHASE:
        return f"{family} added so far to the {term.replace('.', ' by ', 1)}"
    if section:
        where = "" if section == BY_REACTION else " to the drops of each size class"
        return f"{family} added so far{where} by {term.replace('.', ', in its step ')}"
    section, *parts = name.split(".", 2)
    is_amount = section in _AMOUNTS and catalog.find(name).substance is not None
    forms = _AMOUNTS if is_amount or section in ("drops", BY_SIZE, COLLECTED) else _OTHERS
    if not (parts and section in forms and (form := forms[section][len(parts) - 1])):
        return name.replace(".", " ").replace("_", " ")
    if parts[-1] == "held":
        parts[-1] = "the supply of a held gas"
    if section == "aerosol" and catalog.wet:
        form = form.replace("dry or unactivated particles", "the haze particles and fog drops")
    text = form.format(*parts)
    return text.replace("_", " ") if section == "air" or section.startswith(("drops", COLLECTED)) else text
