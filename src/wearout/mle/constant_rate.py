"""The exact bounds for a repairable system whose failure rate is constant."""

from typing import Any

import numpy as np
from scipy import special

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.estimates.estimate import Estimate
from wearout.estimates.quantity import Quantity
from wearout.estimates.result import Result
from wearout.mle.sided import SidedEstimate
from wearout.models.poisson import HPP
from wearout.models.repair import OfRepairModel, as_repair_data
from wearout.processes.poisson import PoissonProcess
from wearout.processes.trends import CONSTANT


class ConstantRateFit(Result, OfRepairModel[Estimate]):
    """Answers with chi-square bounds. With no failures, point estimates are NaN."""

    def __init__(self, data: RepairData) -> None:
        self.model, self.data = HPP(), data

    def _answer(self, quantity: Quantity) -> Estimate:
        def at(expected: float) -> Array:
            with np.errstate(divide="ignore"):
                level = np.log(expected) - np.log(self.data.total_time)
            return quantity.value(quantity.working(PoissonProcess(CONSTANT, level, {}), 1)[0])

        never, always = at(0.0), at(np.inf)

        def limit(confidence: float, side: int) -> Array:
            along, against = (at(count_limit(self.data, confidence, s)) for s in (side, -side))
            return np.where(always > never, along, against)

        failures = self.data.failures
        point = at(failures) if failures else np.where(never == always, never, np.nan)
        return SidedEstimate(quantity.name, "chi-square", point, limit)

    def __repr__(self) -> str:
        return f"<Constant rate, {self.data.describe()}: {self.mtbf()}>"


def count_limit(data: RepairData, confidence: float, side: int) -> float:
    """The chi-square bound on the mean number of failures in all the time observed."""
    if side > 0:
        return special.gammaincinv(data.failures + (not data.failure_terminated), confidence)
    return special.gammainccinv(data.failures, confidence) if data.failures else 0.0


def exact_hpp(data: Any) -> ConstantRateFit:
    """Chi-square bounds for repairable systems that share one constant failure rate.

    With r failures in a total observed time T, the MTBF is T / r. At confidence c its lower bound
    is 2T / chi2(c; v), with v = 2r + 2 if the data are time-terminated and 2r if they are
    failure-terminated, and its upper bound is 2T / chi2(1 - c; 2r). With no failures the point
    estimate is NaN and the upper bound infinite. Any repair data will do, totals included.

    Example:
        >>> import wearout as wo
        >>> wo.mle.exact_hpp(wo.RepairData.from_totals(failures=2, time=800)).mtbf()
        mtbf = 400 (90% chi-square interval 127.1 to 2251)
    """
    return ConstantRateFit(as_repair_data(data))
