"""The errors users meet, and the means to word them."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

MOST_SHOWN = 200  # of the problems in one message

# The textbooks' words for what has another name here. By spelling alone, most would lead to something else.
_OTHER_WORDS = {
    word: ours.split()
    for words, ours in {
        "t temp": "temperature",
        "p altitude": "pressure",
        "rh humidity": "relative_humidity",
        "l wl w_l liquid_water liquid_water_content": "lwc",
        "w updraught": "updraft",
        "sigma sigma_g gsd": "geometric_sd",
        "aq aqueous cloud": "drops",
        "sulfate sulphate": "s(vi) so4-2",
        "nitrate": "n(v) no3-",
        "ammonium": "nh4+",
        "h2so3": "so2",
        "h2co3": "co2",
        "nh4oh": "nh3",
        "range arange": "linspace",
        "logspace": "geomspace",
    }.items()
    for word in words.split()
}


class InputError(ValueError):
    """Bad input. `problems` holds one sentence for each fault found."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        shown, rest = self.problems[:MOST_SHOWN], len(self.problems) - MOST_SHOWN
        lines = [f"{len(self.problems)} problems:", *(f"- {problem}" for problem in shown)]
        return "\n".join(lines + [f"- and {rest} more."] * (rest > 0))


class SolverError(RuntimeError):
    """A run that could not be finished. The message names the time and, where one is at fault, the process."""


class Faults:
    """Gathers input errors so that the user sees them all at once."""

    def __init__(self, origin: str = "") -> None:
        self.origin = origin
        self.problems: list[str] = []
        self._seen: set[str] = set()

    def add(self, key: str, problem: str) -> None:
        line = ": ".join(part for part in (self.origin, key, problem) if part)
        if line not in self._seen or line not in self.problems:
            self._seen.add(line)
            self.problems.append(line)

    @contextmanager
    def at(self, key: str = "") -> Iterator[None]:
        """File any InputError from the block under `key`, and carry on after the block."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(key, problem)

    def check_keys(self, prefix: str, given: Iterable[str], known: Iterable[str]) -> None:
        known = known if isinstance(known, tuple) else list(known)
        for key in given:
            if key not in known:
                self.add(f"{prefix}.{key}" if prefix else key, "unknown key." + suggest(key, known))

    def raise_any(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


def suggest(given: str, options: Iterable[str]) -> str:
    """A sentence, with its leading space, that offers the nearest valid spelling or else the choices."""
    options = list(dict.fromkeys(options))
    by_folded = {option.casefold(): option for option in reversed(options)}
    # A zero for the letter O is the commonest slip in a formula.
    typed = given[:200].casefold()
    typed = typed.replace("0", "o") if typed.replace("0", "o") in by_folded else typed
    if typed not in by_folded and (ends := [one for one in options if one.casefold().endswith(f".{typed}")]):
        return f" Did you mean {' or '.join(map(repr, ends[:3]))}?"
    if typed not in by_folded and (meant := next((one for one in _reworded(typed) if one in by_folded), None)):
        return f" Did you mean {by_folded[meant]!r}?"
    if close := difflib.get_close_matches(typed, by_folded, n=1, cutoff=0.6):
        is_halved = "diameter" in typed and "radius" in close[0]
        return f" Did you mean {by_folded[close[0]]!r}?" + " That is half the diameter." * is_halved
    if not options:
        return ""
    return f" Choose from {', '.join(options[:24])}{', ...' if len(options) > 24 else '.'}"


def _reworded(typed: str) -> Iterator[str]:
    yield re.sub(r"^k?h_", "henry_", typed)
    parts = typed.split(".")
    for at, part in enumerate(parts):
        yield from (".".join([*parts[:at], word, *parts[at + 1 :]]) for word in _OTHER_WORDS.get(part, ()))


def listed(names: Sequence[str], word: str = "and", most: int = 6) -> str:
    """`a, b and c`; of a long list, the first few and the count of the rest."""
    shown = [*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else list(names)
    return f"{', '.join(shown[:-1])} {word} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def quote(value: object) -> str:
    """A user's value, short enough for a message and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."
