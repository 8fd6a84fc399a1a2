"""Remarks on single rows."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


class Flags:
    def __init__(self, rows: int) -> None:
        self.rows = rows
        self._raised: dict[str, Mask] = {}

    def add(self, text: str, where: Mask) -> None:
        if where.any():
            self._raised[text] = self._raised.get(text, np.False_) | where

    def counts(self) -> dict[str, int]:
        return {text: int(where.sum()) for text, where in self._raised.items()}

    def by_row(self) -> list[str]:
        if not self._raised:
            return [""] * self.rows
        texts, raised = np.array(list(self._raised)), np.column_stack(list(self._raised.values()))
        keys = [row.tobytes() for row in np.packbits(raised, axis=1)]
        joined = {key: "; ".join(texts[raised[row]]) for key, row in {key: row for row, key in enumerate(keys)}.items()}
        return [joined[key] for key in keys]
