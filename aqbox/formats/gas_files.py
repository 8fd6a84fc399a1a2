"""KPP's and FACSIMILE's files as one scheme: they share their species, their named coefficients and the MCM's files."""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from aqbox.chemistry import expressions
from aqbox.errors import InputError, quote
from aqbox.formats import facsimile, mcm
from aqbox.formats.arithmetic import constant
from aqbox.formats.equation_list import EquationList, Written, terms
from aqbox.formats.fortran import Assignment, Call, Routine, Statement, read_routines, statements
from aqbox.formats.integers import check_integers
from aqbox.formats.kpp import KppReader
from aqbox.formats.kpp_functions import OWN_AIR, SUN
from aqbox.formats.scheme import MAX_REACTANTS, Reaction, Scheme, Side, Species
from aqbox.formats.scope import Scope
from aqbox.formats.source import Source, check_within, read_source

KPP, FACSIMILE, MODULE, TABLE = "KPP", "FACSIMILE", "Fortran constants", "MCM photolysis table"
_DUMMIES = ("HV", "PROD")
_DEFAULTS = {"ALL_SPEC": (False, True), "VAR_SPEC": (False,), "FIX_SPEC": (True,)}
_MAX_STATEMENTS = 50_000

Step = TypeVar("Step", Statement, Assignment)


def read(files: Sequence[tuple[str, Source]], scheme: Scheme) -> None:
    found, scope = EquationList(), Scope(scheme)
    kpp, assignments, table = KppReader(scheme, found), list[Assignment](), None
    counted = functools.partial(_within_limit, itertools.count(1))
    for kind, source in files:
        if kind == KPP:
            kpp.read(source)
        elif kind == FACSIMILE:
            assignments += counted(facsimile.read(source, scheme, found))
        elif kind == TABLE:
            table = (table or {}) | mcm.read_table(source)
            scheme.add_file(source, TABLE)
    for kind, source in files:
        if kind == KPP and not found.species:
            for declarations in _beside(f"{source.path.stem}.spc", [source]):
                kpp.read(declarations)
    found.problems.raise_any()
    sides = _sides(found, scheme)
    scope.species = {key: one.name for key, one in found.species.items()}
    scope.in_equations = {name for left, right, _ in sides for name, _ in (*left, *right)}

    code = [(kind, read_routines(counted(lines))) for kind, lines in kpp.code()]
    modules = [source for kind, source in files if kind == MODULE]
    calls = {step.name.upper() for _, routines in code for step in routines[0].steps if isinstance(step, Call)}
    if mcm.CONSTANTS_CALL in calls and not modules:
        modules = _beside(mcm.CONSTANTS_FILE, [source for kind, source in files if kind == KPP])
    for source in modules:
        scheme.add_file(source, MODULE)
        code.insert(0, (MODULE, read_routines(counted(statements(source, 0, len(source.text))))))
    is_mcm = bool(calls & {mcm.CONSTANTS_CALL, mcm.PHOTOLYSIS_CALL}) or any(kind == FACSIMILE for kind, _ in files)
    if is_mcm or any("mcm" in source.text.lower() for source in modules):
        scope.supplied["ZENITH"] = expressions.parse_expression(mcm.ZENITH_BY_DAY)

    _Program(scope, found, code).run()
    scope.species_stand_bare = True
    for step in assignments:
        with found.problems.at(step.place):
            scope.assign(step)
    scope.close()
    for written, (reactants, products, has_light) in zip(found.equations, sides, strict=True):
        scope.species_stand_bare = written.is_facsimile
        with found.problems.at(written.place):
            rate = scope.rate(written.rate, written.place)
            scheme.add(Reaction(reactants, products, rate, written.place, written.tag, has_light))
    scheme.wanted |= scope.undefined()
    factor = _initial_values(found, scheme)
    found.problems.raise_any()

    scheme.species |= {one.name: one for one in found.species.values()}
    _supply_kpp_names(scheme, factor)
    if any(one.is_fixed and not one.part_of_air and one.name not in scheme.initial for one in scheme.species.values()):
        scheme.advice.append("fixed_NAME is the amount of the fixed species NAME, which may also stand under [gas].")
    if table is not None or is_mcm or any(map(mcm.COEFFICIENT.fullmatch, [*scheme.wanted, *scheme.definitions])):
        mcm.supply_photolysis(scheme, table)
        scheme.references.append("The Master Chemical Mechanism, mcm.york.ac.uk; its export names the papers to cite")
    mcm.mark_photolysis(scheme)
    if not modules and mcm.CONSTANTS_CALL in calls:
        scheme.advice.append(mcm.CONSTANTS_ADVICE)
    elif not modules and any(map(mcm.COEFFICIENT.fullmatch, scheme.wanted)):
        scheme.advice.append(mcm.BARE_EXPORT_ADVICE)


def _within_limit(counter: Iterator[int], steps: Iterable[Step]) -> Iterator[Step]:
    """The `counter` runs on through all the files."""
    for step in steps:
        if next(counter) > _MAX_STATEMENTS:
            raise InputError(f"{step.place}: the limit is {_MAX_STATEMENTS:,} assignments and other statements.")
        yield step


def _beside(name: str, sources: Iterable[Source]) -> list[Source]:
    for source in sources:
        if path := source.neighbour(name):
            check_within(path, source.path.parent)
            return [read_source(path)]
    return []


def _sides(found: EquationList, scheme: Scheme) -> list[tuple[Side, Side, bool]]:
    """Of each equation: its reactants and products under their declared names, and whether it has hv."""
    declares = bool(found.species)
    if found.equations and not declares:
        scheme.notes.append("no species are declared, so each name in an equation is taken for one.")

    def named(side: str, written: Written) -> tuple[Side, bool]:
        counts: dict[str, float] = {}
        has_light = False
        for name, count in terms(side):
            key = name.upper()
            has_light |= key == "HV"
            if key == "HV" or (key in _DUMMIES and key not in found.species):
                continue
            if key not in found.species:
                new = found.species[key] = Species(name)
                new.is_fixed = bool(new.part_of_air) and (written.is_facsimile or not declares)
                if declares and not new.is_fixed:
                    scheme.undeclared[name] = written.place
            name = found.species[key].name
            counts[name] = counts.get(name, 0) + count
        return tuple((name, count) for name, count in counts.items() if count), has_light

    sides = []
    for written in found.equations:
        with found.problems.at(written.place):
            if written.equation.count("=") != 1:
                raise InputError(f"wanted one = in the equation {quote(' '.join(written.equation[:400].split()))}.")
            left, right = written.equation.split("=")
            (reactants, has_light), (products, _) = named(left, written), named(right, written)
            if any(count < 0 for _, count in reactants) or sum(count for _, count in reactants) > MAX_REACTANTS:
                raise InputError(f"wanted at most {MAX_REACTANTS} reactants, none with a minus sign.")
            if any(count % 1 for _, count in reactants):
                scheme.hinder(
                    f"{written.place}: programs differ on the rate of a fraction of a reactant. Write it among the "
                    "products with a minus sign, and put C(ind_NAME) in the rate if it belongs there."
                )
            sides.append((reactants, products, has_light))
    for name, is_fixed, place in found.reclassified:
        if name.upper() in found.species:
            found.species[name.upper()].is_fixed = is_fixed
        else:
            scheme.undeclared.setdefault(name, place)
    found.problems.raise_any()
    return sides


class _Program:
    """Goes through the inline code and the modules, in the order in which a host would."""

    def __init__(self, scope: Scope, found: EquationList, code: Sequence[tuple[str, list[Routine]]]) -> None:
        self.scope, self.problems, self.code = scope, found.problems, code
        routines = [routine for _, block in code for routine in block[1:]]
        self.subroutines = {one.name.upper(): one for one in routines if not one.result}
        self.called: set[str] = set()
        self.first_values: dict[str, float] = {}
        scope.functions |= {(one.name.upper(), len(one.arguments)): one for one in routines if one.result}
        for one in (routine for _, block in code for routine in block):
            seen = {one.name.upper(): one.declared[one.result.upper()]} if one.result else one.declared
            scope.integers |= {name for name, is_integer in seen.items() if is_integer}

    def run(self) -> None:
        for kind, (outside, *_) in self.code:
            self._steps(outside, kind)
        # The MCM's constants also serve equations that do not call for them.
        if mcm.CONSTANTS_CALL in self.subroutines.keys() - self.called:
            self._steps(self.subroutines[mcm.CONSTANTS_CALL], MODULE)

    def _steps(self, routine: Routine, kind: str, depth: int = 0) -> None:
        for obstacle in routine.unread:
            self.scope.scheme.hinder(obstacle)
        for step in routine.steps:
            with self.problems.at(step.place):
                if isinstance(step, Call):
                    self._call(step, kind, depth)
                elif kind != "INIT" or not self._is_setting(step):
                    self.scope.assign(step)

    def _call(self, call: Call, kind: str, depth: int) -> None:
        name = call.name.upper()
        if name in self.called or depth > 20:
            raise InputError(f"{call.name} is called again, or too deep within other subroutines.")
        if name in self.subroutines and name != mcm.PHOTOLYSIS_CALL:
            if self.subroutines[name].arguments:
                raise InputError(f"CALL {call.name}: a subroutine with arguments is not read. Make it a function.")
            self.called.add(name)
            self._steps(self.subroutines[name], kind, depth + 1)
        elif name not in (mcm.CONSTANTS_CALL, mcm.PHOTOLYSIS_CALL):
            self.scope.scheme.hinder(
                f"{call.place}: CALL {call.name}: no file has this subroutine. Add it to `include`."
            )

    def _is_setting(self, step: Assignment) -> bool:
        """The temperature is a default for the scenario, whose own value then holds. Tolerances are the solver's."""
        name = step.target.strip().upper()
        if re.match(r"(?:[AR]TOL|STEPMIN|STEPMAX)\b", name):
            return True
        if (value := constant(step.value, self.first_values)) is not None:
            self.first_values[name] = value
            if name == "TEMP":
                check_integers(step.value.replace("%", "_"), self.scope.integers)
                self.scope.scheme.temperature = value
        return name == "TEMP" and value is not None


def _initial_values(found: EquationList, scheme: Scheme) -> float | None:
    """Gives CFACTOR, which multiplies them all."""
    values: dict[str, float] = {}
    defaults: dict[bool, float] = {}  # for the fixed species, and for the others
    for step in found.initial:
        with found.problems.at(step.place):
            if (value := constant(step.value, values)) is None or value < 0:
                raise InputError(f"{step.target}: wanted a number of 0 or more; got {quote(step.value.strip())}.")
            key = step.target.upper()
            if key in _DEFAULTS:
                defaults |= dict.fromkeys(_DEFAULTS[key], value)
            elif key in found.species or key == "CFACTOR":
                values[key] = value
            else:
                scheme.undeclared.setdefault(step.target, step.place)
    factor = values.get("CFACTOR")
    for key, species in found.species.items():
        if (value := values.get(key, defaults.get(species.is_fixed))) is not None:
            scheme.initial[species.name] = value * (1 if factor is None else factor)
            if not math.isfinite(scheme.initial[species.name]):
                raise InputError(f"{found.initial[0].place}: {species.name} times CFACTOR is too large a number.")
    return factor


def _supply_kpp_names(scheme: Scheme, factor: float | None) -> None:
    supplied: Mapping[str, str] = {
        "SUN": SUN,
        "PI": "pi",
        "CFACTOR": repr(1.0 if factor is None else factor),
        OWN_AIR.upper(): "M" if factor is None else repr(1e6 * factor),
    }
    for name in [name for name in scheme.wanted if name.upper() in supplied]:
        place, scheme.definitions[name] = scheme.wanted.pop(name), supplied[name.upper()]
        if name == OWN_AIR and factor is not None and not 1e9 < factor < 1e15:
            scheme.notes.append(
                f"{place}: as in KPP, EP2, EP3 and FALL take a million times CFACTOR for the air, which is "
                f"{1e6 * factor:g} molecules/cm3 here. Give {OWN_AIR} under [variables] if that is not meant."
            )
