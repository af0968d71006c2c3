"""Repair data from numbers of failures: in intervals of age, or in all."""

from typing import Any

import numpy as np

from wearout.arrays import Array
from wearout.data.life import MAX_UNITS
from wearout.data.repair_inputs import (
    BY_POSITION,
    check_ages,
    check_counts,
    index_systems,
    one_age,
    previous,
)
from wearout.data.row_check import RowCheck
from wearout.data.windows import Events, Parts, Positions, Spans, Windows, assemble, keys
from wearout.errors import DataError
from wearout.text import quoted


def counted_windows(
    system: Positions, start: Array, end: Array, failures: Array, check: RowCheck
) -> Windows:
    """Counted intervals, checked and still in the order of their rows."""
    check_ages(end, "interval end", check)
    check_ages(start, "interval start", check)
    check_counts(failures, check)
    check.refuse(
        end <= start,
        "has an interval from {0} to {1}. An interval ends after it starts; correct it, or put "
        "each system's rows in order of age.",
        start,
        end,
    )
    order = np.argsort(keys(system, start), kind="stable")
    reached = np.empty(len(end))
    reached[order] = previous(end[order], system[order], 0.0)
    check.refuse(
        start < reached,
        "has an interval from {0} to {1}, which overlaps one that ends at {2}. Correct it, or "
        "name the system of each row.",
        start,
        end,
        reached,
    )
    return Windows(system, start, end, failures, np.zeros(len(end), bool))


def from_intervals(
    ends: Any, counts: Any, starts: Any, system: Any, check: RowCheck = BY_POSITION
) -> Parts:
    """The parts of ``RepairData.from_counts``."""
    end = check.column("ends", ends)
    if not len(end):
        raise DataError("There are no intervals. Give at least one, with its number of failures.")
    failures = check.column(
        "counts", np.atleast_1d(counts) if np.isscalar(counts) else counts, len(end)
    )
    known, index = index_systems(system, len(end), check)
    start = (
        previous(end, index, 0.0) if starts is None else check.column("starts", starts, len(end))
    )
    windows = counted_windows(index, start, end, failures, check)
    nothing = index[:0], end[:0], end[:0]
    return assemble(tuple(known), Events(*nothing), Spans(*nothing), windows)


def from_total(failures: Any, time: Any, failure_terminated: bool) -> Parts:
    """The parts of ``RepairData.from_totals``."""
    number, total = one_age(failures, "The number of failures"), one_age(time, "The total time")
    if not number.is_integer() or number > MAX_UNITS:
        raise DataError(
            f"The number of failures is {quoted(failures)}. Give a whole number, from 0 to 1e15."
        )
    if not total:
        raise DataError("The total time is 0. Give the running time, summed over all systems.")
    if failure_terminated and not number:
        raise DataError(
            "A test with no failures cannot have stopped at one. Leave out --failure-terminated."
        )
    return from_intervals([total], [number], None, None)
