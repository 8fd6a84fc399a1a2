"""The base class of every plugin."""

import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, ClassVar

import attrs

from aqbox.chemistry.equilibria import Equilibrium
from aqbox.chemistry.formulas import Species, split_phase
from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import InputError, quote, suggest
from aqbox.processes.contributions import Chemistry, Contribution

DEFAULT_LAW = "default"
RESERVED_NAMES = ("held", "drying")  # terms of a budget that belong to no process


@attrs.frozen
class Box:
    """What a process may know of the model while it declares its contributions."""

    species: tuple[str, ...]
    """Those in drops, such as "HSO3-" and "Fe(OH)3(s)"."""
    gases: tuple[str, ...]
    """Their names, without the "(g)"."""
    soluble_gases: tuple[str, ...]
    """The gases that can dissolve."""
    populations: tuple[str, ...]
    """The aerosol's; the first is "default"."""
    molar_mass: Mapping[str, float]
    """In g/mol, of each species and gas."""
    gas_properties: Mapping[str, Mapping[str, float]]
    """The mechanism's `[gas.NAME]` tables, in SI units."""
    processes: Mapping[str, Any] = attrs.field(repr=False)
    """Those that are on, by name. Read only their `law` and their options."""
    given: frozenset[str] = attrs.field(repr=False)
    """The dotted keys of the scenario, such as "air.lwc"."""
    _system: ChemicalSystem = attrs.field(repr=False)

    @property
    def charge(self) -> Mapping[str, int]:
        """The signed charge of each species in drops."""
        return {name: self._system.species[name].charge for name in self.species}

    @property
    def solutes(self) -> Mapping[str, str | None]:
        """One species for each total that drops and particles keep, with the gas that it can leave as, if any."""
        system = self._system
        gases = {part: split_phase(part)[0] for part in system.components if system.species[part].phase == "g"}
        counted = ((part, one.name) for part, one in system.counted_as.items() if part in system.soluble)
        return {
            split_phase(name)[0] if part in gases else name: gases[part] if part in system.volatile else None
            for part, name in counted
        }

    def gas(self, text: str) -> str:
        """The standard spelling of a gas that a user named; an InputError if there is none."""
        return split_phase(self._system.gas(text))[0]

    def population(self, name: object) -> str:
        """A population that a user named; an InputError if there is none."""
        return check_population(name, self.populations)


def check_population(name: object, populations: tuple[str, ...]) -> str:
    if name not in populations:
        raise InputError(f"{quote(name)} is not a population of [aerosol]." + suggest(str(name), populations))
    return str(name)


def _is_range(low: object = None, high: object = None, meaning: object = "", *more: object) -> bool:
    return isinstance(low, Real) and isinstance(high, Real) and isinstance(meaning, str) and not more


def _fault_in_declaration(kind: Any) -> str:
    own = vars(kind)
    if fields := [key for key in ("name", "law", "enabled") if hasattr(own.get(key), "metadata")]:
        return f"a parameter cannot be called {fields[0]!r}, which means something else in a scenario."
    if not all(isinstance(text, str) for text in (kind.name, kind.law, kind.reference)):
        return "name, law and reference are each one piece of text, with no type annotation."
    if not re.fullmatch(r"[A-Za-z_]\w*", kind.name, re.ASCII) or kind.name in RESERVED_NAMES:
        return f"its name {quote(kind.name)} must be letters, digits and underscores, and none of {RESERVED_NAMES}."
    spans = kind.valid.values() if isinstance(kind.valid, Mapping) else [None]
    if not all(isinstance(span, tuple | list) and _is_range(*span) for span in spans):
        return 'valid gives the lowest and highest value by name, as {"drops.pH": (0, 3)}.'
    return ""


class Process:
    """One piece of physics or chemistry. Subclass it under `@attrs.frozen`, and decorate its methods.

    `name` is how a scenario turns it on: by default the class name in snake case. Classes that share a name are
    alternatives, told apart by `law`; the one with `is_default` serves when neither scenario nor mechanism chooses.
    `reference` is the work to cite. `valid` gives the range of the law, as `{"drops.pH": (0, 3)}`; a run that leaves
    it says so in a note, in the words of any third item. `implies` gives other processes new defaults while this one
    is on, as `{"gas_absorption": {"law": "kinetic"}}`; one that is off stays off unless `"enabled"` is true.
    """

    __slots__ = ()

    name: ClassVar[str] = ""
    law: ClassVar[str] = DEFAULT_LAW
    is_default: ClassVar[bool] = False
    reference: ClassVar[str] = ""
    valid: ClassVar[Mapping[str, tuple[Any, ...]]] = {}
    implies: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if not cls.name:
            cls.name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z\d])(?=[A-Z][a-z]{2})", "_", cls.__name__).lower()
        if "is_default" not in vars(cls):
            cls.is_default = cls.law == DEFAULT_LAW
        if problem := _fault_in_declaration(cls):
            raise InputError(f"the process class {cls.__name__}: {problem}")

    def chemistry(self, box: Box) -> Iterable[Chemistry]:
        """Species and equilibria to add to the mechanism, which is all that `box` shows so far.

        By default, those that are attributes of the class.
        """
        for attribute, value in self._attributes().items():
            if isinstance(value, Equilibrium):
                yield attrs.evolve(value, name=value.name or attribute)
            elif isinstance(value, Species):
                yield value

    def contributions(self, box: Box) -> Iterable[Contribution]:
        """By default, the decorated methods. Override it where they depend on options, table keys or the mechanism.

        Parameters have no value yet, since they may vary: read them from the `self` that each function is given.
        """
        return [value for value in self._attributes().values() if isinstance(value, Contribution)]

    @classmethod
    def _attributes(cls) -> dict[str, Any]:
        bases = (base for base in reversed(cls.__mro__) if base not in (object, Process))
        return {name: value for base in bases for name, value in vars(base).items() if not name.startswith("__")}
