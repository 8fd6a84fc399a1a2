"""What a process can give to a model.

Each decorator takes a method whose arguments follow `needs`. The method gets arrays with a member axis and a
drop-class axis, in the units named, and must be pure and elementwise. An axis along which a value is the same has
length 1. `drops.*` values are those of each class. A need may be a
sum: `"drops.HNO2 + drops.NO2- [M]"`.
"""

from collections.abc import Callable, Sequence
from types import MethodType
from typing import Any, Literal, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.equilibria import Equilibrium
from aqbox.chemistry.formulas import Species
from aqbox.errors import InputError, quote, suggest
from aqbox.quantities.names import split_unit

Array = NDArray[np.float64]
"""The type of a function's arguments and of what it returns."""
Function = Callable[..., Any]
During = Literal["always", "fog", "clear"]

BY_POPULATION = "populations"
TRIGGERS = ("fog_forms", "fog_ends", "air_clears", "forcing_jumps")


def _names(needs: Sequence[str]) -> tuple[str, ...]:
    return (needs,) if isinstance(needs, str) else tuple(needs)


@attrs.frozen(kw_only=True)
class Computed:
    """A function of the process and of named values. It stays callable as an ordinary method."""

    function: Function
    needs: tuple[str, ...] = attrs.field(converter=_names)

    def __get__(self, process: object, owner: type | None = None) -> Function:
        return self.function if process is None else MethodType(self.function, process)

    @property
    def __closure__(self) -> Any:
        """attrs repoints these cells at the class that it rebuilds, so that `super()` works in a decorated method."""
        return getattr(self.function, "__closure__", None)


@attrs.frozen(kw_only=True)
class Diagnostic(Computed):
    gives: str
    summed: bool = False
    internal: bool = False

    @property
    def displaces(self) -> str:
        """The name that a scenario can then not give."""
        return split_unit(self.gives)[0]


@attrs.frozen(kw_only=True)
class State(Diagnostic):
    scale: float | None
    positive: bool
    conserved: str = ""
    is_peak: bool = False

    @property
    def displaces(self) -> str:
        name = split_unit(self.gives)[0]
        return "" if any(split_unit(need)[0] == name for need in self.needs) else name


@attrs.frozen(kw_only=True)
class Tendency(Computed):
    of: str
    source: str = ""


@attrs.frozen(kw_only=True)
class Water(Computed):
    unit: str

    @property
    def includes_fog(self) -> bool:
        """Whether the scenario still prescribes the fog, of which this water then takes account."""
        return any(split_unit(need)[0] == "air.lwc" for need in self.needs)


@attrs.frozen(kw_only=True)
class Reaction(Computed):
    equation: str
    unit: str


@attrs.frozen(kw_only=True)
class Transfer(Computed):
    source: str
    destination: str
    of: str | None
    unit: str
    during: During = "always"


@attrs.frozen(kw_only=True)
class Event(Transfer):
    when: str


@attrs.frozen(kw_only=True)
class Activities(Computed):
    pass


@attrs.frozen
class Speciation:
    """Asks for the equilibrium solve, which gives `drops.pH` and every dissolved species.

    Unless a process gives `activities`, ions get log10 g = -A z^2 (sqrt(I) / (1 + sqrt(I)) - linear_term I), with I
    no higher than `max_ionic_strength`. A is the diagnostic `water.debye_huckel_a`; where no process gives it, the
    solution is ideal.
    """

    linear_term: float = 0.0
    max_ionic_strength: float = np.inf


@attrs.frozen
class InstantUptake:
    """Keeps these gases in equilibrium with the drops."""

    gases: tuple[str, ...] = attrs.field(converter=_names)


@attrs.frozen
class SizeClasses:
    """Splits the drops into classes.

    The process also gives the diagnostics `drops.radius` and `drops.water_share`. It may give `drops.nuclei_share`,
    or `drops.nuclei_share.<population>` for one population; by default nuclei are shared as the water is.
    With the count `"populations"`, each aerosol population is one class, and aqbox gives those shares.
    """

    count: int | Literal["populations"]


@attrs.frozen
class Note:
    function: Callable[[Any], str | None]


Chemistry = Species | Equilibrium
"""What `Process.chemistry` gives. Make one with `species` or `equilibrium`."""
Contribution = (
    Diagnostic | Reaction | Transfer | Tendency | Water | Activities | Speciation | InstantUptake | SizeClasses | Note
)
"""What `Process.contributions` gives. The attributes of those that a decorator makes are private."""


def _check_text(decorator: str, example: str, *arguments: object) -> None:
    for argument in arguments:
        if not isinstance(argument, str):
            raise InputError(f"aqbox.{decorator} got {quote(argument)}; write @aqbox.{decorator}({example}).")


def diagnostic(
    gives: str, *, needs: Sequence[str] = (), summed: bool = False, peak: bool = False, internal: bool = False
) -> Callable[[Function], Diagnostic]:
    """A named value with one owner, such as `"drops.settling_speed [m/s]"`. Others may need it; results hold it.

    A `summed` one is of the box: the sum of what its function gives for each class. A `peak` is the highest that its
    function has given so far. Results leave out an `internal` one, which serves only other functions.
    """
    _check_text("diagnostic", '"drops.my_value [unit]"', gives)
    if peak and summed:
        raise InputError(f"{gives} cannot be both summed and a peak. Give the sum as a diagnostic of its own.")
    if peak:
        return lambda function: State(
            function=function, needs=needs, gives=gives, scale=None, positive=False, is_peak=True, internal=internal
        )
    return lambda function: Diagnostic(function=function, needs=needs, gives=gives, summed=summed, internal=internal)


def state(
    gives: str,
    *,
    needs: Sequence[str] = (),
    scale: float | None = None,
    positive: bool = False,
    conserved: str = "",
    internal: bool = False,
) -> Callable[[Function], State]:
    """A value that is integrated in time, such as `"air.temperature [K]"`. The function gives its first value.

    One under `drops.` has a value for each class. Among the function's needs, its own name is the scenario's value.
    Its error is held to a share of itself, or else of `scale`, in its unit. A `positive` one never reaches zero.
    Results leave out an `internal` one, but still hand it on to a run that starts from them.

    `conserved` names what it is an amount of, such as "water". It then has a budget under that name, each tendency
    needs a source, and it goes along with any transfer of all the drops, or of all the gas, out of the box.
    """
    _check_text("state", '"air.my_value [unit]"', gives, conserved)
    if conserved and scale is not None:
        raise InputError(f"{gives} is conserved, so its error is held to a share of itself. Leave scale out.")
    if conserved and internal:
        raise InputError(f"{gives} is conserved, so results hold it with its budget. Leave internal out.")
    if scale is not None and not (isinstance(scale, int | float) and 0 < scale < np.inf):
        raise InputError(f"the scale of {gives} is a number above zero, in that unit; got {quote(scale)}.")
    return lambda function: State(
        function=function,
        needs=needs,
        gives=gives,
        scale=scale,
        positive=positive,
        conserved=conserved,
        internal=internal,
    )


def tendency(of: str, *, needs: Sequence[str] = (), source: str = "") -> Callable[[Function], Tendency]:
    """A rate of change of any process's state, such as `"air.temperature [K/h]"`. Those of all processes add up.

    If it differs by class and the state is the box's, it is summed over the classes. A conserved state takes what it
    gains from `source`: another state of its kind, or "outside".
    """
    _check_text("tendency", '"air.my_value [unit/s]"', of, source)
    return lambda function: Tendency(function=function, needs=needs, of=of, source=source)


def water(*, needs: Sequence[str] = (), unit: str = "g/m3") -> Callable[[Function], Water]:
    """The liquid water of each class, in place of the scenario's `air.lwc`. It must stay above zero.

    It may need `drops.water`, which is itself, and the drops' concentrations. It is then solved together with them.
    Among its needs, `air.lwc` is the scenario's fog, which it must then include. Otherwise its sum is `air.lwc`.
    """
    _check_text("water", 'unit="g/m3"', unit)
    return lambda function: Water(function=function, needs=needs, unit=unit)


def activities(*, needs: Sequence[str] = ()) -> Callable[[Function], Activities]:
    """The activity model: a dict of ln(activity coefficient) by species, and of ln(activity) for "H2O".

    What it leaves out is ideal. It may need the drops' own concentrations, and is then solved together with them.
    """
    return lambda function: Activities(function=function, needs=needs)


def note(function: Callable[[Any], str | None]) -> Note:
    """A sentence for the result's notes, from a method that returns it or None. Write `@aqbox.note`, with no brackets.

    It is called once, before the run. Each parameter is a column of the values that it takes, over members and time.
    """
    if not callable(function):
        raise InputError(f"aqbox.note got {quote(function)}; write @aqbox.note above a method that returns the text.")
    return Note(function)


def reaction(equation: str, *, needs: Sequence[str] = (), unit: str = "M/s") -> Callable[[Function], Reaction]:
    """A balanced equation and its rate, which may be negative only if the arrow is `<=>`.

    A plain species is dissolved, and its reaction has a rate per litre of water. One among gases, `SO2(g)`, and dry
    particles, `H2SO4(p)`, has a rate per amount of air, such as `ppb/s`. One that takes those into the
    drops may have either, and runs only in fog. One that ends with `+ products` is lumped, and need not balance.
    """
    _check_text("reaction", '"A + B -> C"', equation, unit)
    return lambda function: Reaction(function=function, needs=needs, equation=equation, unit=unit)


def transfer(
    source: str,
    destination: str,
    *,
    of: str | None = None,
    needs: Sequence[str] = (),
    unit: str = "1/s",
    during: During = "always",
) -> Callable[[Function], Transfer]:
    """Matter moved between reservoirs at a rate.

    The reservoirs are `gas`, `drops`, `aerosol`, `aerosol.<population>`, `ground` and `outside`, and as a source
    `background`: outside air with the scenario's background make-up. As a source, `air` is gas, aerosol and drops
    together; as the destination of `background` it puts each part where it belongs.

    In `1/s`, or `m/s` over the mixing height, the rate is the share of the source that moves: all that it holds, or
    only `of`. In an amount per time (`ppb/s`, `umol/m2/h`, `M/s`) it moves `of`, and backwards if it is negative.
    """
    _check_text("transfer", '"gas", "ground"', source, destination, unit, of or "")
    if during not in get_args(During):
        raise InputError(f"a transfer cannot be during {quote(during)}." + suggest(str(during), get_args(During)))
    return lambda function: Transfer(
        function=function, needs=needs, source=source, destination=destination, of=of, unit=unit, during=during
    )


def event(
    when: str, source: str, destination: str, *, of: str | None = None, needs: Sequence[str] = (), unit: str = "1"
) -> Callable[[Function], Event]:
    """Matter moved at an instant: a share of the source (`unit="1"`) or an amount of `of`.

    `when` is a time (`"30 min"`), the name of a parameter that holds one, or a trigger: `fog_forms`; `fog_ends`, with
    the last drops still there; `air_clears`, once they have dried; `forcing_jumps`, at a step in any series. Events
    of one instant run in order of process name, each seeing what the last one left.
    """
    _check_text("event", '"30 min", "gas", "ground"', when, source, destination, unit, of or "")
    return lambda function: Event(
        function=function, needs=needs, source=source, destination=destination, of=of, unit=unit, when=when
    )
