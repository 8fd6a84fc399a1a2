"""Tables of plain text."""

from collections.abc import Iterable, Sequence


def aligned(rows: Iterable[Sequence[str]], indent: int = 2, *, left: int | None = None, gap: int = 2) -> list[str]:
    """Rows of equal length as lines, with their columns lined up. Those after the first `left` are set to the right."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def padded(at: int, cell: str) -> str:
        return cell.ljust(widths[at]) if left is None or at < left else cell.rjust(widths[at])

    return [(" " * indent + (" " * gap).join(padded(*one) for one in enumerate(row))).rstrip() for row in rows]


def shortened(equation: str, width: int) -> str:
    """With as many of its terms as fit."""
    if len(equation) <= width:
        return equation
    cut = equation.rfind(" + ", 0, width - 3)
    return (equation[: cut + 3] if cut > width // 2 else equation[: width - 3]) + "..."
