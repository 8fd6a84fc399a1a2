"""What a row of cells looks like: values, units, names, a comment or a footer."""

import re

from aqbox.tables.dates import looks_like_date, time_of_day
from aqbox.tables.grid import Row
from aqbox.tables.headers import TIME_FORMAT
from aqbox.tables.labels import is_unit, split_label, unit_in_cell

SEARCHED_COLUMNS = 60
_NUMBER = re.compile(r"[<>]? ?[-+−(]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?[-)]?")
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|mean|average|median|min|max|sd|std|stdev):?", re.IGNORECASE)
_END = re.compile(r"end(?: of (?:data|file|report))?\.?|eof", re.IGNORECASE)


def is_filled(row: Row) -> bool:
    if not row or not (row[0].strip() or any(map(str.strip, row))):
        return False
    return not row[0].startswith("```")


def is_comment(row: Row, width: int) -> bool:
    """`#12` may name a sample and `#N/A` is a value, so a row of full width is kept."""
    return row[0].startswith("#") and (len(row) < width or (row[0].startswith("# ") and not any(row[1:])))


def is_footer(row: Row, first: Row, width: int) -> bool:
    filled = [(index, cell.strip()) for index, cell in enumerate(row) if cell.strip()]
    index, label = filled[0]
    if _SUMMARY.fullmatch(label):
        # Members may be named min, mean and max.
        return not _SUMMARY.fullmatch(first[index].strip() if index < len(first) else "") and (
            label.lower().rstrip(":") not in ("min", "max", "mean", "median") or is_value(first[0]) or "" in row
        )
    if _END.fullmatch(label) and (len(filled) == 1 < width or any(map(is_value, first[index : index + 1]))):
        return True
    is_sentence = len(label.split()) > 3 or label.startswith("*") or ": " in label
    return width > 1 and len(filled) == 1 and index == 0 and not is_value(label) and is_sentence


def is_value(cell: str) -> bool:
    cell = cell.strip()
    return any(map(str.isdigit, cell[:20])) and bool(
        _NUMBER.fullmatch(cell[:60]) or looks_like_date(cell) or time_of_day(cell) is not None
    )


def is_dashes(row: Row) -> bool:
    """A rule under the header, or a row of units that has nothing to add."""
    return set("".join(row)) - set(" []():") in ({"-"}, {"="})


def is_unit_row(row: Row) -> bool:
    row = row[:SEARCHED_COLUMNS]
    if any(is_value(cell) and cell.strip() != "1" for cell in row):
        return False
    if any(map(_is_name_with_unit, row)):
        return False
    stated = [unit for cell in row if (unit := unit_in_cell(cell)) and unit != "1"]
    known = sum(
        is_unit(unit) or bool(TIME_FORMAT.fullmatch(unit)) or unit.lower() in ("date", "time") for unit in stated
    )
    if any(cell.strip().lower() in ("1", "na", "n/a") for cell in row):  # as likely in a row of data
        return known > 1 and known == len(stated)
    labelled = any(cell.strip(" :#").lower() in ("unit", "units") for cell in row)
    return labelled or (known > 0 and 2 * known >= len(stated))


def _is_name_with_unit(cell: str) -> bool:
    """`O3 [ppb]`, but not `ug/m3 [STP]`."""
    name, unit = split_label(cell)
    return cell.rstrip().endswith("]") and is_unit(unit or "") and not is_unit(name)


def names_in(row: Row, missing: set[str]) -> set[str]:
    """The distinct cells that could name a column. `Site:` labels a detail above the table."""
    words = {cell.strip() for cell in row if not is_value(cell)}
    return {word for word in words if word.casefold() not in missing and not word.endswith(":")}
