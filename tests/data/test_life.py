from math import inf

import numpy as np
import pytest

from wearout import DataError, LifeData


def test_times_and_spans_give_the_same_rows(spans):
    by_time = LifeData([55, 500], [True, False], count=[1, 9])
    by_span = LifeData(lower=[55, 500], upper=[55, None], count=[1, 9])
    assert spans(by_time) == spans(by_span) == [(55, 55, 1), (500, inf, 9)]
    assert (by_time.units, by_time.failures, by_time.survivors) == (10, 1, 9)


def test_description_counts_each_kind_of_row():
    data = LifeData(
        lower=[None, 250, 640, 1000],
        upper=[250, 500, 640, None],
        count=[3, 4, 1, 2500],
        entry=[None, None, 100, None],
        truncation=[None, 900, None, None],
    )
    assert data.describe() == (
        "2,508 units: 8 failed (3 before the first check, 4 between two checks), "
        "2,500 survived; 1 entered late, 4 right-truncated"
    )


def test_rows_are_a_read_only_copy():
    time = np.array([1.0, 2.0])
    data = LifeData(time)
    time[0] = 9
    assert data.lower[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 9


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"time": [5, -1]}, "Row 2 has a negative time, -1"),
        ({"time": [5, np.nan]}, "Row 2 has no time"),
        ({"time": np.ma.array([5, 6], mask=[0, 1])}, "Row 2 has no time"),
        ({"time": [5, inf]}, "Row 2 has an infinite time"),
        ({"time": [0, 35]}, "Row 1 fails at time 0.*dead on arrival"),
        ({"time": [5, "soon"]}, "Row 2 has 'soon' for time"),
        ({"time": [5, 6], "failed": [1, 2]}, "Row 2 has 2 for failed"),
        ({"time": [5, 6], "failed": [1]}, "1 values for 2 rows"),
        ({"time": [5], "count": [1.5]}, "count of 1.5"),
        ({"time": [5], "count": [0]}, "no units"),
        ({"time": np.array([5], "timedelta64[h]")}, "plain numbers"),
        ({"time": [[5, 6]]}, "one column"),
        ({"time": [5], "entry": [5]}, "enters observation at 5"),
        ({"time": [5], "truncation": [4]}, "truncated at 4"),
        ({"time": [5], "failed": [0], "truncation": [9]}, "survivor with a truncation"),
        ({"lower": [9], "upper": [5]}, "reversed interval"),
        ({"lower": [None], "upper": [None]}, "neither end"),
        ({"time": [5], "upper": [6]}, "either time"),
    ],
)
def test_impossible_rows_are_refused(columns, message):
    with pytest.raises(DataError, match=message):
        LifeData(**columns)
