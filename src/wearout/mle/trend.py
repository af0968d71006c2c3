"""Tests of a constant failure rate against a trend."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.errors import DataError
from wearout.mle import histories, reversals
from wearout.models.repair import as_repair_data


@dataclass(frozen=True)
class TrendTest:
    """Each p-value is one-sided, and a small one is evidence of that trend.

    If the direction was not chosen beforehand, double the smaller.
    """

    statistic: float
    p_improving: float
    p_worsening: float


def trend_tests(data: Any) -> dict[str, TrendTest]:
    """The tests of a constant rate that apply to these data, by name.

    Each system is compared with itself, so systems may differ in rate. A failure that ended
    observation is left out of the first two.

    - ``"laplace"``: the failures' ages, summed and standardised. Negative is improvement.
    - ``"military_handbook"``: twice the sum of ln(T / t), which is chi-square. Large is
      improvement. It needs failure times.
    - ``"reverse_arrangement"``: the pairs of times between failures in which the later is longer.
      Large is improvement. It needs the failure times of one system, with no gap.

    Raises:
        DataError: If none of them applies.

    Example:
        >>> import wearout as wo
        >>> tests = wo.mle.trend_tests(wo.RepairData.from_times([22, 58, 71, 156, 225], end=300))
        >>> {name: round(test.p_improving, 3) for name, test in tests.items()}
        {'laplace': 0.13, 'military_handbook': 0.209, 'reverse_arrangement': 0.242}
    """
    table = as_repair_data(data)
    histories.require_ages(table, "A trend test")
    tests = {
        "laplace": _laplace(table),
        "military_handbook": _military_handbook(table),
        "reverse_arrangement": _reverse_arrangement(table),
    }
    if not any(tests.values()):
        raise DataError(
            "No trend test applies. They need a failure that did not itself end observation, "
            "either at a known age or in one of several intervals."
        )
    return {name: test for name, test in tests.items() if test}


def _laplace(data: RepairData) -> TrendTest | None:
    """Under a constant rate, a system's failures fall uniformly over its own windows."""
    events, windows, free = data.events, data.windows, histories.free_counts(data)

    def by_system(values: Array) -> Array:
        return np.bincount(windows.system, values, data.units)

    length = (windows.end - windows.start) / data.end
    share = length / by_system(length)[windows.system]
    middle = (windows.start + windows.end) / 2 / data.end
    centre = by_system(share * middle)
    # A counted failure stands at the middle of its window, and so has no variance within it.
    offset, counted = middle - centre[windows.system], windows.failures * ~windows.timed
    spread = by_system(share * (offset**2 + windows.timed * length**2 / 12))
    variance = free @ spread[events.system] + counted @ spread[windows.system]
    if not variance > 0:
        return None
    total = free @ (events.time / data.end - centre[events.system]) + counted @ offset
    z = float(total / np.sqrt(variance))
    return TrendTest(z, float(special.ndtr(z)), float(special.ndtr(-z)))


def _military_handbook(data: RepairData) -> TrendTest | None:
    """On a clock that runs only while the system is watched."""
    events, windows, free = data.events, data.windows, histories.free_counts(data)
    if not (windows.timed.all() and free.any()):
        return None
    length, inside = windows.end - windows.start, histories.window_of_events(data)
    before = histories.earlier_in_system(length, windows.system)
    elapsed = before[inside] + (events.time - windows.start[inside])
    whole = np.bincount(windows.system, length)[events.system]
    statistic, freedom = max(float(2 * free @ np.log(whole / elapsed)), 0.0), 2 * free.sum()
    tails = special.chdtrc(freedom, statistic), special.chdtr(freedom, statistic)
    return TrendTest(statistic, *map(float, tails))


def _reverse_arrangement(data: RepairData) -> TrendTest | None:
    windows, size = data.windows, data.failures
    unbroken = windows.timed.all() and (windows.start[1:] == windows.end[:-1]).all()
    if data.units > 1 or not unbroken or not 2 <= size <= reversals.MOST_GAPS:
        return None
    ages = np.repeat(data.events.time, data.events.count.astype(int))
    longer, shorter = reversals.count(np.r_[windows.start[0], ages])
    # A tie is evidence for neither side, so each has its own count.
    return TrendTest(float(longer), *reversals.at_least((longer, shorter), size))
