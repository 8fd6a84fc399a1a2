"""Reads a salt's formula as the ions it is made of."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from aqbox.chemistry.formulas import Species
from aqbox.errors import InputError, quote

_MAX_LENGTH = 30
_MAX_READINGS = 200

_Pieces = tuple[tuple[str, int], ...]  # the text of each ion, and its count


def split_salt(formula: str, ions: Mapping[str, Sequence[Species]]) -> dict[str, float] | None:
    """`(NH4)2SO4` gives `{"NH4+": 2, "SO4-2": 1}`, or None if no neutral sum of `ions` spells it.

    `ions` gives those that a text may stand for, such as SO4-2 and SO4- for `SO4`. Of several readings, that with the
    fewest radical anions serves, and then that with the longest pieces.
    """
    found = []
    for pieces in islice(_splits(formula, ions), _MAX_READINGS) if 0 < len(formula) <= _MAX_LENGTH else ():
        texts = list(dict.fromkeys(text for text, _ in pieces))
        for choice in islice(product(*(ions[text] for text in texts)), _MAX_READINGS):
            parts: Counter[Species] = Counter()
            for text, count in pieces:
                parts[choice[texts.index(text)]] += count
            if all(parts.values()) and sum(ion.charge * count for ion, count in parts.items()) == 0:
                found.append((sum(map(_is_radical_anion, parts)), pieces, {ion.name: n for ion, n in parts.items()}))
    if not found:
        return None
    best = min(found, key=lambda reading: reading[0])
    if len(rivals := sorted(" with ".join(one[2]) for one in found if one[:2] == best[:2])) > 1:
        raise InputError(f"{quote(formula)} may be {' or '.join(rivals)}. Give its ions one by one.")
    return dict(best[2])


def _splits(rest: str, ions: Mapping[str, object]) -> Iterator[_Pieces]:
    if not rest:
        yield ()
    for end in range(len(rest), 0, -1):
        head, bracketed = rest[:end], rest[0] == "(" and rest[end - 1] == ")" and rest[1 : end - 1] in ions
        digits = re.split(r"\D", rest[end:], maxsplit=1)[0]
        if bracketed or (head in ions and not (digits and head[-1].isdigit()) and not rest[end : end + 1].islower()):
            piece = (head[1:-1] if bracketed else head, int(digits or 1))
            yield from ((piece, *tail) for tail in _splits(rest[end + len(digits) :], ions))


def _is_radical_anion(ion: Species) -> bool:
    return ion.charge < 0 and ion.has_odd_electrons
