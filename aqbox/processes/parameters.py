"""The kinds of field that a process declares, and that a scenario may set."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from aqbox.errors import InputError, quote, suggest
from aqbox.quantities.units import magnitude, parse_quantity, refuse_offset

Keys = Literal["gas", "aerosol", "population", "reaction"]

ALL = "*"  # the key of a table that was given as one value
_SPECS = "__aqbox_specs__"


@attrs.frozen
class Spec:
    kind: Literal["parameter", "option", "table", "sizes"]
    doc: str
    default: Any = None
    unit: str | None = None
    minimum: float = -math.inf
    maximum: float = math.inf
    positive: bool = False
    choices: tuple[Any, ...] = ()
    keys: Keys | None = None
    fixed: bool = False  # it cannot change with time

    def check_range(self, low: float, high: float, unit: str) -> None:
        label = "" if unit == "1" else f" {unit}"
        if self.positive and low <= 0:
            raise InputError(f"must be above zero; got {low:g}{label}.")
        if low < self.minimum and self.minimum == 0 and self.maximum == math.inf:
            raise InputError(f"must not be negative; got {low:g}{label}.")
        if low < self.minimum or high > self.maximum:
            worst = low if low < self.minimum else high
            raise InputError(f"must lie between {self.minimum:g} and {self.maximum:g}{label}; got {worst:g}{label}.")

    def number(self, value: object) -> float:
        self.check_scale(value)
        number = magnitude(value, str(self.unit))
        self.check_range(number, number, str(self.unit))
        return number

    def check_scale(self, value: object) -> None:
        """A number of kelvin that may be negative is no temperature, so a scale with an offset cannot give it."""
        if self.minimum < 0 and self.unit == "K":
            refuse_offset(value)

    def check_option(self, value: Any) -> Any:
        if self.choices and value not in self.choices:
            raise InputError(f"{quote(value)} is not offered." + suggest(str(value), map(str, self.choices)))
        if isinstance(self.default, tuple):
            if not isinstance(value, list | tuple):
                raise InputError(f"wanted a list; got {quote(value)}.")
            return tuple(value)
        if self.default is not None and type(value) is not type(self.default):
            raise InputError(f"wanted a value like {self.default!r}; got {quote(value)}.")
        if isinstance(value, int):
            self.check_range(value, value, "1")
        return value


class Table(dict[str, Any]):
    """The value of a `table` field: numbers by name, with the unit of each in `units`."""

    def __init__(self, values: Mapping[str, Any] | None = None, units: Mapping[str, str] | None = None) -> None:
        super().__init__(values or {})
        self.units = dict(units or {})

    def lookup(self, key: str, default: Any = None) -> Any:
        """The value for `key`, or else the one given for all, or else `default`."""
        return self.get(key, self.get(ALL, default))


def parameter(
    default: str | float | None = None,
    doc: str = "",
    *,
    unit: str | None = None,
    minimum: float = 0.0,
    maximum: float = math.inf,
    positive: bool = False,
) -> Any:
    """A number with a unit: `k: float = parameter("2.6e7 1/M/s")`. With a `unit` and no default it is required.

    The process sees it in `unit`, or else in the unit of the default. It may change with time and from member to
    member, and is then an array, so use it in elementwise arithmetic only.
    """
    target = unit or (parse_quantity(default)[1].text if default is not None else "1")
    if unit and isinstance(default, int | float) and unit != "1":
        default = f"{default!r} {unit}"
    spec = Spec("parameter", doc, default, target, minimum, maximum, positive)

    def convert(value: Any, process: Any, field: Any) -> Any:
        try:
            spec.check_scale(value)
            return magnitude(value, target) if isinstance(value, str) else value
        except InputError as error:
            raise InputError(f"{type(process).__name__}: {field.name}: {error}") from None

    return attrs.field(
        default=attrs.NOTHING if default is None else default,
        converter=attrs.Converter(convert, takes_self=True, takes_field=True),
        kw_only=True,
        metadata={Spec: spec},
    )


def option(
    default: Any, doc: str = "", *, choices: Sequence[Any] = (), minimum: float = 0, maximum: float = math.inf
) -> Any:
    """A word, a flag, a count or a list (with a tuple as default). It is fixed for a run, so it may shape the model."""
    spec = Spec("option", doc, default, minimum=minimum, maximum=maximum, choices=tuple(choices))
    return attrs.field(default=default, kw_only=True, metadata={Spec: spec})


def table(
    keys: Keys,
    doc: str = "",
    *,
    unit: str | None = None,
    minimum: float = 0.0,
    maximum: float = math.inf,
    fixed: bool = False,
) -> Any:
    """Parameters by name, written `gas.SO2 = "0.7 cm/s"`; empty unless the scenario fills it.

    `keys` says what the names are: gases; aerosol substances (`NaCl`, or `coarse.NaCl` in a named population); or
    aerosol populations, where one value stands for all. With no `unit`, each is an amount per time in the user's
    own unit, which `Table.units` gives. The values of a `fixed` one may differ by member, but cannot be series.
    """

    def convert(entries: Any) -> Table:
        if isinstance(entries, Table):
            return entries
        converted = Table()
        for key, value in (entries if isinstance(entries, Mapping) else {ALL: entries}).items():
            spec.check_scale(value)
            converted.units[key] = unit or parse_quantity(value)[1].text
            converted[key] = magnitude(value, converted.units[key]) if isinstance(value, str) else value
        return converted

    spec = Spec("table", doc, unit=unit, minimum=minimum, maximum=maximum, keys=keys, fixed=fixed)
    return attrs.field(factory=Table, converter=convert, kw_only=True, metadata={Spec: spec})


def size_table(doc: str = "") -> Any:
    """Measured size tables by aerosol population, written `size_table.fine = { file = "smps.csv" }`.

    The value is a `Table` whose entries have two arrays: `edges`, the bins' dry radii in um, rising; and `number`, in
    each bin, in 1/cm3 and zero in an empty one. It is fixed for a run, so it may shape the model.
    """
    return attrs.field(factory=Table, kw_only=True, metadata={Spec: Spec("sizes", doc, keys="population")})


def with_defaults(process: type, defaults: Mapping[str, str], body: Mapping[str, Any]) -> Any:
    """A subclass with the attributes in `body`, whose parameters have other defaults in a scenario."""
    own = {name: attrs.evolve(spec, default=defaults.get(name, spec.default)) for name, spec in specs(process).items()}
    return type(process.__name__, (process,), {**body, "__slots__": (), "__module__": process.__module__, _SPECS: own})


def specs(process: type) -> dict[str, Spec]:
    """The declared fields of a process class."""
    if _SPECS in vars(process):
        return vars(process)[_SPECS]
    fields = attrs.fields(process) if attrs.has(process) else ()
    return {field.name: field.metadata[Spec] for field in fields if Spec in field.metadata}
