from math import inf

import pandas as pd
import pytest

from wearout import DataError
from wearout.data.read_life import read_life


@pytest.mark.parametrize("time_type", [int, float, "Int64", "Float32", str, object, "category"])
@pytest.mark.parametrize(
    "failed",
    [
        pd.Series([True, False]),
        pd.Series([True, False], dtype="boolean"),
        pd.Series([1.0, 0.0]),
        pd.Series(["F", " s"]),
        pd.Series(["F", "S"], dtype="category"),
    ],
)
def test_column_types(spans, time_type, failed):
    frame = pd.DataFrame({"Hours": pd.Series([10, 20]).astype(time_type), "Failed": failed})
    before = frame.copy()
    assert spans(read_life(frame)) == [(10, 10, 1), (20, inf, 1)]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("kind", [float, "Int64", object])
def test_missing_ends_are_open(spans, kind):
    frame = pd.DataFrame(
        {"lower": [None, 0, 640, 1000], "upper": [250, 250, 640, None]}, dtype=kind
    )
    assert spans(read_life(frame)) == [(0, 250, 1), (0, 250, 1), (640, 640, 1), (1000, inf, 1)]


def test_a_named_index_is_a_column(spans):
    frame = pd.DataFrame({"time": [700, 700, 210], "status": ["S", "S", "F"]})
    counts = frame.value_counts().sort_index()
    assert spans(read_life(counts)) == [(210, 210, 1), (700, inf, 2)]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame({"time": [5, -1]}, index=["a", "b"]), r"Row 2 \(index b\) of the DataFrame"),
        (pd.DataFrame({"time": [5, None]}), "Row 2 .*nothing in column 'time'"),
        (pd.DataFrame({"time": pd.to_timedelta([5], unit="h")}), "a duration"),
        (pd.DataFrame({"time": pd.to_datetime(["2024-03-01"])}), "a date"),
        (pd.DataFrame({"time": [5, 6], "status": [2, 1]}), "failed_code="),
        (pd.DataFrame(), "no rows"),
        ([5, 6], "from a list"),
    ],
)
def test_faults_are_named(source, message):
    with pytest.raises(DataError, match=message):
        read_life(source)
