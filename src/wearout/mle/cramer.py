"""The Cramer-von Mises test of a power law."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wearout.arrays import Array
from wearout.errors import DataError
from wearout.mle import histories
from wearout.models.repair import as_repair_data

_BLOCKS, _BLOCK = 20, 2000
#: The null law has settled by this many failures.
_SETTLED = 200


@dataclass(frozen=True)
class CramerVonMisesTest:
    """A small ``p_value`` rejects the power law. It is simulated, to within about 0.002."""

    statistic: float
    p_value: float


def cramer_von_mises(data: Any, *, seed: int = 0) -> CramerVonMisesTest:
    """Test whether failure times follow a power law, with one shape for all the systems.

    Each failure's age is divided by its system's end, and one that ended observation is left out.
    With K such ratios z in order and b the unbiased shape, the statistic is
    1 / (12 K) + sum((z_i^b - (2i - 1) / (2K))^2). Its null law comes from 40,000 simulated tests.
    The systems must be watched from new, with no gap.

    Example:
        >>> import wearout as wo
        >>> data = wo.RepairData.from_times([33, 76, 145, 347, 555, 811, 1212, 1499], end=1500)
        >>> wo.mle.cramer_von_mises(data).p_value > 0.10
        True
    """
    table, method = as_repair_data(data), "The Cramer-von Mises test"
    histories.require_event_times(table, method, "Use wearout.mle.chi_square_fit.")
    histories.require_unbroken(table, method)
    depth = np.log(table.ends[table.events.system] / table.events.time)
    order = np.argsort(-depth)
    depth, count = depth[order], histories.free_counts(table)[order]
    if count.sum() < 2 or not count @ depth > 0:
        raise DataError(f"{method} needs at least 2 failures before the end of observation.")
    statistic = float(_statistic(depth, count))
    rng, size = np.random.default_rng(seed), int(min(count.sum(), _SETTLED))
    beyond = sum(int((_null_statistics(size, rng) >= statistic).sum()) for _ in range(_BLOCKS))
    return CramerVonMisesTest(statistic, (beyond + 1) / (_BLOCKS * _BLOCK + 1))


def _statistic(depth: Array, count: Array) -> Array:
    """``depth`` is ln(T / t), falling along its last axis."""
    size = count.sum()
    shape = (size - 1) / (depth * count).sum(axis=-1, keepdims=True)
    distance = np.exp(-shape * depth) - (np.cumsum(count) - count / 2) / size
    # The second term is 1 / (12 K) with no ties, and adds the spread of a tie's ranks.
    return (count * distance**2).sum(axis=-1) + (count**3).sum() / (12 * size**2)


def _null_statistics(size: int, rng: np.random.Generator) -> Array:
    depth = np.sort(rng.standard_exponential((_BLOCK, size)))[:, ::-1]
    return _statistic(depth, np.ones(size))
