"""Duane's straight line through the cumulative MTBF."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from wearout.errors import DataError
from wearout.mle.crow_bounds import power_law_through
from wearout.mle.histories import CommonClock
from wearout.models.poisson import PowerLaw
from wearout.models.repair import as_repair_data


@dataclass(frozen=True)
class DuaneLine:
    """A least-squares line. Its points are not independent, so it has no bounds.

    Attributes:
        growth_rate: The slope, which is 1 - shape.
        cumulative_mtbf: The line's height at the end of the test.
        mtbf: The instantaneous MTBF then.
    """

    growth_rate: float
    cumulative_mtbf: float
    mtbf: float
    _end: float = field(repr=False, kw_only=True)

    @property
    def process(self) -> PowerLaw:
        """The power law that the line stands for: a calculator for any age."""
        return power_law_through(1 - self.growth_rate, self._end, self._end / self.cumulative_mtbf)


def duane_regression(data: Any) -> DuaneLine:
    """Least squares of the log of the cumulative MTBF on the log of age.

    The i-th failure, at age t, gives the point (t, t / i). Counts give a point at the end of each
    interval, from the first failure on. The data are those that ``crow`` takes.

    Example:
        >>> import wearout as wo
        >>> data = wo.RepairData.from_times([33, 76, 145, 347, 555, 811, 1212, 1499], end=1500)
        >>> round(wo.mle.duane_regression(data).growth_rate, 3)
        0.493
    """
    clock = CommonClock.of(as_repair_data(data), "The Duane regression")
    if np.count_nonzero(clock.count) < 2:
        raise DataError("The Duane regression needs failures at two different ages at least.")
    reached = np.cumsum(clock.count)
    x, count, reached = (
        v[reached > 0] for v in (np.log(clock.time / clock.end), clock.count, reached)
    )
    if clock.grouped:
        y, weights = np.log(reached), np.ones(len(x))
    else:
        # Tied failures take successive numbers; this is the mean of their logs.
        y = (special.gammaln(reached + 1) - special.gammaln(reached - count + 1)) / count
        weights = count
    x_mean, y_mean = (np.average(v, weights=weights) for v in (x, y))
    shape = float(weights @ ((x - x_mean) * (y - y_mean)) / (weights @ (x - x_mean) ** 2))
    cumulative = float(clock.systems * clock.end * np.exp(shape * x_mean - y_mean))
    return DuaneLine(1 - shape, cumulative, cumulative / shape, _end=clock.end)
