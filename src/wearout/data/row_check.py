"""Checking the columns that a table's constructor is given."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearout.arrays import Array
from wearout.errors import DataError


class RowCheck:
    """Converts columns to floats, and raises errors that name the first row at fault."""

    def __init__(self, row_name: Callable[[int], str], reader: str) -> None:
        self.row_name, self._reader = row_name, reader

    def refuse(self, bad: NDArray[np.bool_], complaint: str, *columns: Array) -> None:
        if not bad.any():
            return
        first, others = int(bad.argmax()), int(bad.sum()) - 1
        text = complaint.format(*(f"{column[first]:.12g}" for column in columns))
        more = f" The same goes for {others:,} more row{'s' * (others > 1)}." if others else ""
        raise DataError(f"{self.row_name(first)} {text}{more}")

    def column(self, name: str, values: Any, rows: int | None = None) -> Array:
        """``values`` as floats; a single value stands for all ``rows``."""
        if np.ma.is_masked(values):
            values = values.astype(float).filled(np.nan)
        given = np.asarray(values)
        if given.dtype.kind in "mMc":
            raise DataError(
                f"{name} holds {given.dtype} values. Give plain numbers, such as hours in service."
            )
        try:
            numbers = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            numbers = np.array([self._number(name, *cell) for cell in enumerate(given.flat)])
        if numbers.ndim > 1:
            raise DataError(
                f"{name} must be one column, not a table. Read tables with wearout.{self._reader}."
            )
        if rows is None:
            return np.atleast_1d(numbers)
        if numbers.ndim == 1 and len(numbers) != rows:
            raise DataError(f"{name} has {len(numbers)} values for {rows} rows. Give one per row.")
        return np.broadcast_to(numbers, rows)

    def _number(self, name: str, position: int, cell: Any) -> float:
        if cell is None or str(cell) == "<NA>":
            return np.nan
        try:
            return float(cell)
        except (TypeError, ValueError):
            wanted = "True or False" if name == "failed" else "a number"
            raise DataError(
                f"{self.row_name(position)} has {str(cell)[:40]!r} for {name}. Give {wanted}, "
                f"or read the table with wearout.{self._reader}."
            ) from None
