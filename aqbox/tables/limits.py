"""The largest table that is read."""

from aqbox.errors import InputError

MAX_BYTES = 100_000_000  # of a file, and of a workbook once unzipped
MAX_ROWS = 1_100_000  # a full spreadsheet
MAX_COLUMNS = 5_000
MAX_CELLS = 10_000_000


def check_size(origin: str, rows: int, columns: int, cells: int | None = None) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns if cells is None else cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{origin}: has more than the limit of {limit:,} {what}.")
