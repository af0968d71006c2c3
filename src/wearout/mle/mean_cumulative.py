"""The mean number of failures per system against age, with no model of the process."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.errors import DataError
from wearout.estimates import arguments
from wearout.estimates.estimate import DEFAULT_LEVEL, Estimate
from wearout.mle import histories
from wearout.mle.known_shape import USE_A_FIT
from wearout.mle.sided import BareEstimate, SidedEstimate
from wearout.models.repair import as_repair_data

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class MeanCumulativeFunction:
    """A staircase. The arrays have an element for each age at which something failed.

    Answers are NaN past the first age at which no system was watched. Bounds are NaN where the
    systems have not yet differed, and from any failure at which only one was watched.

    Attributes:
        data: The repair data.
        time: The age of the step.
        at_risk: The systems under observation at that age.
        failures: Their failures at that age.
    """

    data: RepairData
    time: Array
    at_risk: Array
    failures: Array
    _variance: Array = field(kw_only=True)
    _known_until: float = field(kw_only=True)

    def expected_failures(self, age: ArrayLike | None = None) -> Estimate:
        """The mean number of failures per system by ``age``, by default the latest end."""
        at = arguments.times(self.data.end if age is None else age, "age")
        name = "expected_failures" if age is None else arguments.label("expected_failures({})", at)
        passed = np.searchsorted(self.time, at, side="right")
        heights = np.r_[0, np.cumsum(self.failures / self.at_risk)]
        point = np.where(at <= self._known_until, heights[passed], np.nan)
        if self.data.units == 1:
            return BareEstimate(name, point, f"They need several systems. {USE_A_FIT}")
        error = np.r_[np.nan, np.sqrt(self._variance) / heights[1:]][passed]

        def limit(confidence: float, side: int) -> Array:
            return point * np.exp(side * special.ndtri(confidence) * error)

        caveat = "biased unless the process is Poisson, since failures ended observation"
        return SidedEstimate(name, "robust", point, limit, caveat * self.data.failure_terminated)

    def to_frame(self, level: float = DEFAULT_LEVEL) -> "pd.DataFrame":
        """A row for each step, with the two-sided interval if there are several systems."""
        import pandas as pd

        answer = self.expected_failures(self.time)
        columns = {
            "time": self.time,
            "at_risk": self.at_risk.astype(np.int64),
            "failures": self.failures.astype(np.int64),
            "expected_failures": answer.estimate,
        }
        if self.data.units > 1:
            columns["lower"], columns["upper"] = answer.interval(level)
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        return f"<Mean cumulative function of {self.data.describe()}>"


def mean_cumulative_function(data: Any) -> MeanCumulativeFunction:
    """Nelson's estimate of the mean number of failures per system, with robust bounds.

    At each failure it rises by one over the number of systems then watched. The bounds are normal
    on its logarithm, with the variance of Lawless and Nadeau, which does not assume a Poisson
    process but needs many systems. Late starts and gaps are allowed, and counted intervals not.

    Example:
        >>> import wearout as wo
        >>> data = wo.RepairData.from_times([10, 30, 20], system=[1, 1, 2], end={1: 40, 2: 25})
        >>> wo.mle.mean_cumulative_function(data).expected_failures(35).estimate
        2.0
    """
    table, method = as_repair_data(data), "The mean cumulative function"
    histories.require_event_times(table, method, USE_A_FIT)
    if (first := table.windows.start.min()) > 0:
        raise DataError(
            f"{method} counts from new, and no system was watched before {first:g}. {USE_A_FIT}"
        )
    time, step = np.unique(table.events.time, return_inverse=True)
    failures = np.bincount(step, table.events.count, len(time))
    at_risk = histories.watching(table, time).astype(float)
    return MeanCumulativeFunction(
        *(table, time, at_risk, failures),
        _variance=_robust_variance(table, time, at_risk, failures),
        _known_until=float(histories.unwatched(table)[0].min(initial=table.end)),
    )


def _robust_variance(data: RepairData, time: Array, at_risk: Array, failures: Array) -> Array:
    """The sum of the systems' squared residuals at each step, without a table of systems by steps.

    A residual is x - drift while its system is watched and x otherwise, where drift is common to
    all, and x changes only when that system enters, fails or leaves.
    """
    events, windows = data.events, data.windows
    drift = np.r_[0, np.cumsum(failures / at_risk**2)]
    enters, leaves = (np.searchsorted(time, x, side="right") for x in (windows.start, windows.end))
    fails = np.searchsorted(time, events.time)
    step, system = (
        np.r_[enters, fails, leaves],
        np.r_[windows.system, events.system, windows.system],
    )
    change = np.r_[drift[enters], events.count / at_risk[fails], -drift[leaves]]
    switch = np.repeat([1, 0, -1], [len(enters), len(fails), len(leaves)])
    order = np.lexsort((step, system))
    step, system, change, switch = (x[order] for x in (step, system, change, switch))
    old, watched = histories.earlier_in_system(change, system), np.cumsum(switch)

    def running(changes: Array) -> Array:
        return np.cumsum(np.bincount(step, changes, len(time) + 1))[:-1]

    squares = running(change * (2 * old + change))
    among_watched = running(change * watched + old * switch)
    variance = squares - 2 * drift[1:] * among_watched + at_risk * drift[1:] ** 2
    # A variance of 0 would claim certainty where the systems merely have not differed.
    estimable = (variance > 1e-11 * squares) & (np.minimum.accumulate(at_risk) > 1)
    return np.where(estimable, variance, np.nan)
