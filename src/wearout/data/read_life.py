"""Reading life data from a file or a DataFrame."""

from collections.abc import Sequence
from os import PathLike

import pandas as pd

from wearout.data.life import LifeData


def read_life(
    source: str | PathLike[str] | pd.DataFrame,
    *,
    time_column: str | None = None,
    status_column: str | None = None,
    count_column: str | None = None,
    lower_column: str | None = None,
    upper_column: str | None = None,
    entry_column: str | None = None,
    truncation_column: str | None = None,
    failed_code: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    ignore_columns: Sequence[str] = (),
) -> LifeData:
    """Read a table whose columns are time, F/S status and count, in that order."""
    table = source if isinstance(source, pd.DataFrame) else pd.read_csv(source)
    time, status, count = table.columns
    failed = table[status].map({"F": 1, "S": 0})
    return LifeData(table[time], failed, count=table[count], time_label=time)
