"""The reverse arrangement count, and its law when every order is equally likely."""

import numpy as np
from scipy import special

from wearout.arrays import Array

MOST_GAPS = 5_000_000
#: Past this many gaps the normal law is within 0.0002 of the exact one, whose cost is cubic.
_MOST_EXACT = 500


def count(ages: Array) -> tuple[int, int]:
    """The pairs of gaps between ``ages`` in which the later is longer, and those it is shorter."""
    from scipy.stats import kendalltau

    gaps = np.diff(ages)
    order, rank = np.argsort(gaps), np.zeros(len(gaps), dtype=np.intp)
    # Gaps that differ only by the rounding of their ends are tied.
    rank[order[1:]] = np.cumsum(np.diff(gaps[order]) > 16 * np.finfo(float).eps * ages[-1])
    tied, pairs = np.bincount(rank), len(gaps) * (len(gaps) - 1) // 2
    untied = pairs - int(tied @ (tied - 1)) // 2
    if not untied:
        return 0, 0
    tau = kendalltau(np.arange(len(gaps)), rank).statistic
    longer = round((untied + tau * np.sqrt(float(pairs) * untied)) / 2)
    return longer, untied - longer


def at_least(counts: tuple[int, ...], size: int) -> list[float]:
    """The probability of each count or more, among ``size`` gaps with no ties."""
    pairs = size * (size - 1) // 2
    if size > _MOST_EXACT:
        deviation = np.sqrt(pairs * (2 * size + 5) / 36)
        return [float(special.ndtr((pairs / 2 - x + 0.5) / deviation)) for x in counts]
    # The j-th gap is longer than 0 to j - 1 of those before it, each as likely as the rest.
    mass = np.ones(1)
    for j in range(2, size + 1):
        below = np.cumsum(np.r_[mass, np.zeros(j - 1)])
        mass = (below - np.r_[np.zeros(j), below[:-j]]) / j
    # The law is symmetric, and its lower tail has kept its digits.
    return [min(float(mass[: pairs - x + 1].sum()), 1.0) for x in counts]
