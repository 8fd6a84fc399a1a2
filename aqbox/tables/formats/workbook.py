"""One sheet of an xlsx workbook as rows of text."""

import functools
import io
import re
import warnings
import zipfile
from typing import Any

from aqbox.errors import InputError, quote, suggest
from aqbox.tables.grid import Grid, Measured, Percentage, cell_text
from aqbox.tables.labels import is_unit
from aqbox.tables.limits import MAX_BYTES, check_size
from aqbox.tables.options import hint

UNCALCULATED = "#FORMULA-WITHOUT-VALUE"
_LITERAL = r'"[^"]*"|[\\_*].|\[[^\]]*\]'  # in a number format: text, padding, and colours or conditions


def split_workbook(data: bytes, origin: str, sheet: str | int | None) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{origin}: is larger than the limit of {MAX_BYTES / 1e6:g} MB once unzipped.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            chosen = _choose(book.worksheets, origin, sheet)
            if len(book.worksheets) > 1:
                origin = f"{origin}, sheet {quote(chosen.title)}"
            notes: dict[int, str] = {}
            rows = _rows(chosen, origin, notes)
            if _has_uncalculated_formulas(chosen):
                formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[chosen.title]
                for row, written in zip(rows, _rows(formulas, origin, {}), strict=False):
                    row[:] = [
                        UNCALCULATED if text[:1] == "=" and not value else value
                        for value, text in zip(row, written, strict=False)
                    ]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{origin}: is not a readable xlsx workbook; save it as xlsx or CSV.") from None
    return Grid(origin, rows, range(1, len(rows) + 1), day_zero=book.epoch, notes=tuple(notes.values()))


def _has_uncalculated_formulas(sheet: Any) -> bool:
    """Scripts write formulas with no stored result, which would otherwise look like empty cells."""
    with sheet.parent._archive.open(sheet._worksheet_path) as source:
        xml = source.read()
    return any(mark in xml for mark in (b"</f><v></v>", b"</f><v/>", b"</f><v />", b"</f></c>"))


def _rows(sheet: Any, origin: str, notes: dict[int, str]) -> list[list[str]]:
    """`notes` gains one for each column that shows other numbers than it stores."""
    sheet.reset_dimensions()  # the stored size is often wrong
    rows: list[list[str]] = []
    count = 0
    for cells in sheet.iter_rows():
        count += len(cells)
        check_size(origin, len(rows), 0, count)
        rows.append(row := [])
        for position, cell in enumerate(cells, 1):
            row.append(cell_text(value := cell.value))
            if type(value) in (int, float) and cell.has_style:
                is_percentage, is_scaled, unit = _shown_as(cell.number_format)
                row[-1] = Percentage(row[-1]) if is_percentage else Measured.of(row[-1], unit) if unit else row[-1]
                if is_scaled and position not in notes:
                    notes[position] = (
                        f"{origin}, row {len(rows)}, column {position}: its format shows thousands; the stored "
                        f"number, {row[-1]}, was read."
                    )
    return rows


@functools.lru_cache(maxsize=256)
def _shown_as(number_format: str) -> tuple[bool, bool, str]:
    """Whether a format shows hundredths, or thousands, and the unit that it writes after the number."""
    positive = re.match(rf"(?:{_LITERAL}|[^;])*", number_format[:255])[0]  # type: ignore[index]
    codes = re.sub(_LITERAL, "", positive)
    after = re.findall(r'"([^"]*)"|\\(.)', re.split(r'[0#?](?=(?:[^"]*"[^"]*")*[^"]*$)', positive)[-1])
    unit = "".join(map("".join, after)).strip()
    return "%" in codes, bool(re.search(r"[0#?],+(?![0#?,])", codes)), unit if is_unit(unit) else ""


def _choose(sheets: list[Any], origin: str, wanted: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        tables = [sheet for sheet in shown if _holds_numbers(sheet)] or shown[:1]
        if len(tables) > 1:
            names = ", ".join(quote(sheet.title) for sheet in tables[:12])
            remedy = hint("sheet", quote(tables[0].title))
            raise InputError(f"{origin}: has several sheets of data ({names}); add {remedy}.")
        return tables[0]
    for sheet in sheets:
        if sheet.title.strip().casefold() == str(wanted).casefold():
            return sheet
    if str(wanted) in map(str, range(1, len(sheets) + 1)):
        return sheets[int(wanted) - 1]
    raise InputError(f"{origin}: has no sheet {quote(wanted)}." + suggest(str(wanted), titles))


def _holds_numbers(sheet: Any) -> bool:
    """Tells a sheet of data from an empty one or a page of notes."""
    sheet.reset_dimensions()
    return any(
        isinstance(value, int | float) or (isinstance(value, str) and value.replace(".", "").replace(",", "").isdigit())
        for values in sheet.iter_rows(max_row=200, values_only=True)
        for value in values
    )
