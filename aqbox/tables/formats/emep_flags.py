"""The three-digit quality flags of EMEP and EBAS. The classes are NILU's, as pyaerocom's ebas_flags.csv lists them."""

from collections.abc import Callable, Sequence

from aqbox.errors import InputError, quote
from aqbox.tables.column import ABOVE, BELOW, INVALID, Column
from aqbox.tables.table import Table


def _codes(text: str) -> frozenset[int]:
    return frozenset(map(int, text.split()))


_VALID = _codes("""
0 100 101 102 103 110 111 120 147 185 186 187 188 189 190 191 210 211 220 247 248 249 250 257 258 275 276 298 299 370
380 382 388 390 392 394 410 411 420 440 450 457 458 470 472 475 476 498 499 521 531 532 555 556 557 558 559 630 632 640
644 645 647 648 649 650 651 652 653 654 655 656 657 660 662 665 668 674 675 676 678 679 680 740 741 760 770 771 780 781
782 797 798
""")
_INVALID = _codes("""
251 256 259 260 277 278 389 391 393 395 451 452 456 459 460 471 477 478 530 533 534 540 541 549 565 566 567 568 578 591
593 599 620 635 641 646 658 659 663 664 666 669 670 677 681 682 683 684 685 699 701 784 799
""")
_NO_VALUE = _codes("750 783 890 899 900 980 990 999")
_OF_CONCENTRATIONS = _codes("750 771 781 782 783 784 890")  # they say nothing against the amount of rain
_CHECKED, _AT_UPPER_LIMIT, _AT_LOWER_LIMIT = 100, 771, 781


def verdicts(
    table: Table, flags: Sequence[Column], split: Callable[[str], list[int]], notes: list[str], of_rain: bool = False
) -> list[str]:
    """What the `flags` of each row say together. `split` gives the codes in a cell, or raises a ValueError."""
    rows = list(zip(*(column.cells for column in flags), strict=True))
    found: dict[tuple[str, ...], str] = {}
    for index, cells in enumerate(rows):
        if cells in found:
            continue
        codes = set()
        for column, cell in zip(flags, cells, strict=True):
            try:
                own = set(split(cell.strip()))
            except ValueError:
                raise InputError(f"{table.where(column, index)}: {quote(cell)} is not a flag. Correct it.") from None
            for code in sorted(own - _VALID - _INVALID - _NO_VALUE):
                notes.append(f"{table.where(column, index)}: the flag {code:03} is unknown, so counts as invalid.")
            codes |= own
        found[cells] = _verdict(codes - _OF_CONCENTRATIONS if of_rain else codes)
    return [found[cells] for cells in rows]


def _verdict(codes: set[int]) -> str:
    if codes & _NO_VALUE or (codes - _VALID and _CHECKED not in codes):
        return INVALID
    return BELOW if _AT_LOWER_LIMIT in codes else ABOVE if _AT_UPPER_LIMIT in codes else ""
