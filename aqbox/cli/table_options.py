"""The table reader's options as flags, for any command that reads a table."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from aqbox.errors import InputError, quote
from aqbox.tables.options import TableOptions

# Option: its type on the command line, the name of its value, and help.
_FLAGS: dict[str, tuple[Any, str, str]] = {
    "units": (list[str], "COLUMN=UNIT", "The unit of a column. May be repeated."),
    "ion_unit": (str, "UNIT", "The unit of every ion column that states none, such as mg/L."),
    "rename": (list[str], "OLD=NEW", "Read a column under another name. May be repeated."),
    "where": (list[str], "COLUMN=VALUE", "Read only the rows that hold this value. May be repeated."),
    "missing": (list[str], "CODE", "A further code for a missing value. May be repeated."),
    "header_row": (int, "ROW", "The row of column names, counted from 1."),
    "skip_rows": (list[int], "ROW", "A row to leave out. May be repeated."),
    "day_first": (bool, "", "Whether 01/02/2024 is 1 February."),
    "time_column": (list[str], "COLUMN", "The column of times. Give it twice for a date and a time."),
    "end_column": (list[str], "COLUMN", "The column of the times at which samples end."),
    "time_unit": (str, "UNIT", "The unit of numeric times: s, min, h, d, excel, unix or hhmm."),
    "utc_offset": (float, "HOURS", "Hours east of UTC of clock times that state no zone."),
    "sheet": (str, "NAME", "The sheet of a workbook, by name or number."),
    "encoding": (str, "NAME", "The text encoding, such as cp1250."),
    "separator": (str, "MARK", "What separates cells: one character, tab or space."),
    "decimal": (str, "MARK", "The decimal mark: a point or a comma."),
}


def with_table_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Replace a command's keyword `table_options: TableOptions` by flags. Put it below `@app.command()`."""
    signature = inspect.signature(command, eval_str=True)
    own = [parameter for parameter in signature.parameters.values() if parameter.name != "table_options"]
    parameters = own + [_parameter(key) for key in _FLAGS]

    @functools.wraps(command)
    def with_flags(*arguments: Any, **keywords: Any) -> Any:
        given = {key: keywords.pop(f"table_{key}", None) for key in _FLAGS}
        for key in ("units", "rename"):
            given[key] = dict(_pair(key, text) for text in given[key] or ())
        where: dict[str, list[str]] = {}
        for column, value in (_pair("where", text) for text in given["where"] or ()):
            where.setdefault(column, []).append(value)
        given["where"] = where
        return command(*arguments, **keywords, table_options=TableOptions.from_mapping(given))

    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def _parameter(key: str) -> inspect.Parameter:
    kind, value_name, description = _FLAGS[key]
    flag = key.replace("_", "-")
    option = typer.Option(
        f"--{flag}/--no-{flag}" if kind is bool else f"--{flag}",
        metavar=value_name or None,
        help=description,
        show_default=False,
        rich_help_panel="Reading the table",
    )
    return inspect.Parameter(
        f"table_{key}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


def _pair(key: str, text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=") if key == "where" else text.rpartition("=")
    if not equals:
        raise InputError(f"--{key}: wanted {_FLAGS[key][1]}; got {quote(text)}.")
    return column, value
