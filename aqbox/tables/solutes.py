"""The columns of a table that hold amounts: of what, counted against what, and in which unit."""

import re
from typing import Literal

import attrs

from aqbox.chemistry.formulas import parse_species
from aqbox.errors import InputError, quote
from aqbox.quantities.amounts import Substance, measure
from aqbox.quantities.units import parse_unit
from aqbox.tables.column import Column
from aqbox.tables.ions import gas_called, identify
from aqbox.tables.labels import fold, is_unit
from aqbox.tables.options import hint
from aqbox.tables.table import Table

# Per litre of water, per m3 of air, per mole of air, or per m2 and second.
Medium = Literal["water", "volume", "air", "flux"]

# Names of columns, for `find_named`.
WATER_CONTENT = r"(?:air )?lwc|liquid water(?: content)?"
TEMPERATURE = r"(?:air )?temp(?:erature)?|t ?air"
HUMIDITY = r"(?:air )?(?:rh|rel(?:ative)? *hum(?:id(?:ity)?)?|humidity)"
PRESSURE = r"(?:air )?pressure"

_ION_OF_FAMILY = {"S(VI)": "SO4-2", "N(V)": "NO3-", "N(III)": "NO2-", "N(-III)": "NH4+"}
# An analysis finds all forms of a solute together, whichever of them names the column.
_SAME_TOTAL = {
    **_ION_OF_FAMILY,
    "HSO3-": "S(IV)",
    "SO3-2": "S(IV)",
    "HCOOH": "HCOO-",
    "CH3COOH": "CH3COO-",
}
_FORMULAS = {
    **_ION_OF_FAMILY,
    "S(IV)": "HSO3-",
    "HMSA": "HOCH2SO3-",
    "Fe(II)": "Fe+2",
    "Fe(III)": "Fe+3",
    "Mn(II)": "Mn+2",
}
_ONLY_GASES = ("SO2", "NH3", "HNO3", "HONO", "HNO2", "HCL", "O3")
_VOLATILE = ("CH2O", "H2O2", "HCOOH", "CH3COOH")
_BY_MASS_OF_WATER = {
    "ppm": "mg",
    "ppmw": "mg",
    "mg/kg": "mg",
    "ppb": "ug",
    "ppbw": "ug",
    "μg/kg": "ug",
    "ug/kg": "ug",
}
_FLUX_NAME = re.compile(r"flux[ _.]+(?:of )?(.+)|(.+?)[ _.]+flux", re.IGNORECASE)
_GAS_NAME = re.compile(r"gas\.(.+)|(.+?) ?\(g\)", re.IGNORECASE)


@attrs.frozen
class Solute:
    """A value of `column`, times `scale`, is moles of `name` on `medium`."""

    name: str
    column: Column
    unit: str
    medium: Medium
    scale: float


def substance_of(name: str) -> Substance:
    return parse_species(_FORMULAS.get(name, name)).substance


def charge_of(name: str) -> int:
    return parse_species(_FORMULAS.get(name, name)).charge


def gas_named(table: Table, column: Column) -> str | None:
    """`NH3` for `NH3(g)`, `gas.NH3` or `NH3 [ppb]`. The caller checks that it is a gas."""
    if match := _GAS_NAME.fullmatch(column.subject):
        return match[1] or match[2]
    if column.is_spare or not column.unit or not is_unit(column.unit):
        return None
    dimensions = parse_unit(column.unit).dimensions
    if dimensions != parse_unit("ppb").dimensions:
        name = gas_called(column.subject) or column.subject
        return name if is_in_air(column) and is_only_gas(name) else None
    if column.ion is None:
        return column.name
    # NO2 or HCHO in ppb is a gas, unless the table gives its ions in ppb too.
    like_ions = any(one.ion and one.unit == column.unit and not _may_be_gas(one) for one in table.columns)
    return column.name if _may_be_gas(column) and not like_ions else None


def is_only_gas(name: str) -> bool:
    return name.upper() in _ONLY_GASES


def is_in_air(column: Column) -> bool:
    """Whether its unit is an amount in a volume of air, or a mixing ratio."""
    if not column.unit or not is_unit(column.unit):
        return False
    dimensions = parse_unit(column.unit).dimensions
    return dimensions == parse_unit("ppb").dimensions or (len(dimensions) > 1 and ("length", -3.0) in dimensions)


def _may_be_gas(column: Column) -> bool:
    return column.ion in _VOLATILE or fold(column.name) == "no2"


def find_solutes(table: Table, notes: list[str], *, of_water: bool) -> list[Solute]:
    """At most one column for each solute and medium. In a table `of_water`, an ion's ppm are mg/L."""
    found: dict[tuple[str, Medium], Solute] = {}
    problems, by_mass = [], []
    for column in table.columns:
        match = _FLUX_NAME.fullmatch(column.subject)
        ion, element = identify(match[1] or match[2]) if match else (column.ion, identify(column.subject)[1])
        if ion in (None, "pH") or gas_named(table, column) or _holds_nothing(table, column):
            continue
        assert ion
        try:
            unit = column.unit or ""
            if of_water and (mass := _BY_MASS_OF_WATER.get(fold(unit))):
                unit = f"{mass} {element}/L" if element else f"{mass}/L"
                by_mass.append(f"{column.unit} is read as {mass}/L.")
            else:
                unit = table.unit(column)
            new = solute_in(table, column, ion, unit, element)
            if fold(column.name) == "no2" and new.medium in ("volume", "air"):
                remedy = hint("rename", f"{{ {quote(table.handle(column))} = 'NO2(g)' }}")
                notes.append(f"{column.name} is read as nitrite. If it is the gas, add {remedy}.")
            old = found.setdefault((new.name, new.medium), new)
            if old is not new:
                found[new.name, new.medium] = _the_total(table, old, new)
        except InputError as error:
            problems.append(str(error))
    if problems:
        if len(unitless := [problem for problem in problems if "has no unit" in problem]) > 2:
            together = f"{unitless[0]} {len(unitless) - 1} more columns of ions have no unit."
            problems = [together, *(one for one in problems if one not in unitless)]
        raise InputError(*problems)
    notes += dict.fromkeys(by_mass)
    return list(found.values())


def _holds_nothing(table: Table, column: Column) -> bool:
    return not column.unit and all(map(table.notation.is_missing, column.cells))


def solute_in(table: Table, column: Column, ion: str, unit: str, element: str) -> Solute:
    name, parsed = _SAME_TOTAL.get(ion, ion), parse_unit(unit)
    is_flux = dict(parsed.dimensions).get("time") == -1
    if element and not parsed.as_element and "mass" in dict(parsed.dimensions):
        parsed = attrs.evolve(parsed, as_element=element)
    substance = substance_of(ion)
    substance = attrs.evolve(substance, equivalents=substance.equivalents or abs(charge_of(name)))
    other = quote("other")
    wanted = "wanted a unit such as ueq/L, uM, mg/L, neq/m3 or ueq/m2/h"
    remedy = f"If it holds something else, add {hint('rename', f'{{ {quote(table.handle(column))} = {other} }}')}."
    try:
        found = measure(parsed, substance, per_time=is_flux)
    except InputError as error:
        reason = str(error) if "cannot be counted" in str(error) else f"is in {unit}; {wanted}."
        raise InputError(f"{table.where(column)}: {reason} {remedy}") from None
    if is_flux != (found.basis == "area") or found.basis == "pressure" or unit == "%":
        raise InputError(f"{table.where(column)}: is in {unit}; {wanted}. {remedy}")
    return Solute(name, column, unit, "flux" if found.basis == "area" else found.basis, found.scale)


def _the_total(table: Table, first: Solute, second: Solute) -> Solute:
    """Of a family such as S(VI) and one of its ions, the family."""
    families = [one for one in (first, second) if "(" in (one.column.ion or "")]
    if len(families) == 1:
        return families[0]
    raise table.rivalry(first.column, second.column, f"hold {first.name}")


def all_named(table: Table, pattern: str) -> list[Column]:
    """The columns whose whole name, in lower case and with spaces between its words, fits `pattern`."""
    return [column for column in table.columns if re.fullmatch(pattern, _words(column))]


def _words(column: Column) -> str:
    words = re.sub(r"[_.]", " ", fold(column.subject)).strip()
    if words == "t" and column.unit and is_unit(column.unit):
        return "temperature" if parse_unit(column.unit).dimensions == parse_unit("K").dimensions else words
    return words


def find_named(table: Table, pattern: str) -> Column | None:
    found = all_named(table, pattern)
    if len(found) > 1:
        raise table.rivalry(found[0], found[1], "seem to hold the same thing")
    return found[0] if found else None
