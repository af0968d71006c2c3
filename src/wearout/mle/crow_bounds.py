"""The power law's closed-form estimates, with Crow's bounds at the end of the test."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.errors import DataError, NoMaximumError, WearoutError
from wearout.estimates.estimate import Estimate
from wearout.estimates.quantity import Quantity, unchanged
from wearout.estimates.result import Result
from wearout.mle import crow_factors
from wearout.mle.constant_rate import count_limit
from wearout.mle.histories import CommonClock
from wearout.mle.known_shape import USE_A_FIT
from wearout.mle.sided import SidedEstimate
from wearout.models.poisson import PowerLaw
from wearout.models.repair import OfRepairModel, as_repair_data


class _BiasCorrected(SidedEstimate):
    def __repr__(self) -> str:
        return f"bias-corrected {super().__repr__()}"


class CrowFit(Result, OfRepairModel[Estimate]):
    """Answers for one system at the end of the test. Any other question raises a WearoutError.

    Attributes:
        bias_corrected: Whether the point estimates rest on the unbiased shape, or on the MLE.
    """

    def __init__(self, data: RepairData, bias_corrected: bool) -> None:
        self.model, self.data, self.bias_corrected = PowerLaw(), data, bias_corrected
        self._clock = clock = CommonClock.of(data, "Crow's method")
        if not data.failures:
            raise NoMaximumError(
                "With no failures a power law has no estimate. Use wearout.mle.exact_hpp."
            )
        self._mle_shape = _grouped_shape(clock) if clock.grouped else _timed_shape(clock)
        self._free = data.failures - data.failure_terminated
        self._shape = self._unbiased_shape() if bias_corrected else self._mle_shape

    @property
    def standard_quantities(self) -> tuple[str, ...]:
        return ("shape", "growth_rate", "expected_failures", "cumulative_mtbf", "mtbf")

    @property
    def process(self) -> PowerLaw:
        """The power law at the point estimates: a calculator for any age, with no bounds."""
        return power_law_through(self._shape, self.data.end, self.data.failures / self.data.units)

    def approximate_mtbf(self) -> Estimate:
        """The bias-corrected MTBF, with the approximate bounds of the NIST handbook, 8.4.5.2."""
        if self.data.failure_terminated:
            raise DataError("The handbook's bounds are for a time-terminated test. Ask for mtbf.")
        point, plain = self._mtbf(self._unbiased_shape()), self._mtbf(self._mle_shape)

        def limit(confidence: float, side: int) -> float:
            return plain * crow_factors.handbook(self.data.failures, confidence, side)

        return _BiasCorrected("mtbf", "approximate", point, limit)

    def _answer(self, quantity: Quantity) -> Estimate:
        end, word = self.data.end, quantity.name.partition("(")[0]
        shape = self._shape, self._shape_limit
        mtbf = self._mtbf(self._shape), self._mtbf_limit
        count = self.data.failures / self.data.units, self._count_limit
        # Each answer rises (1) or falls (-1) with one of the three things that have bounds.
        rules: dict[str, tuple[Any, Callable[[Array], Array], int]] = {
            "shape": (shape, unchanged, 1),
            "growth_rate": (shape, lambda x: 1 - x, -1),
            "mtbf": (mtbf, unchanged, 1),
            "intensity": (mtbf, lambda x: 1 / x, -1),
            "trial_reliability": (mtbf, lambda x: np.maximum(1 - 1 / x, 0), 1),
            "expected_failures": (count, unchanged, 1),
            "cumulative_intensity": (count, lambda x: x / end, 1),
            "cumulative_mtbf": (count, lambda x: end / x, -1),
        }
        if word not in rules or any((age != end).any() for age in quantity.arguments):
            raise WearoutError(
                f"Crow's method has no bounds for {quantity.name}, only for {', '.join(rules)} at "
                f"the end of the test, {end:g}. {USE_A_FIT}"
            )
        (point, bound), natural, sign = rules[word]

        def value(x: float) -> Array:
            with np.errstate(divide="ignore"):
                return natural(np.full(quantity.shape, x))

        kind = _BiasCorrected if self.bias_corrected and point is not count[0] else SidedEstimate
        method = "approximate Crow" if self._clock.grouped and point is not count[0] else "Crow"
        return kind(quantity.name, method, value(point), lambda c, s: value(bound(c, s * sign)))

    def _unbiased_shape(self) -> float:
        if self._clock.grouped:
            raise DataError("The bias correction needs failure times, not counts in intervals.")
        if self._free < 2:
            raise DataError(
                "The bias correction needs 2 failures, or 3 if the last one ended the test."
            )
        return self._mle_shape * (self._free - 1) / self.data.failures

    def _mtbf(self, shape: float) -> float:
        return self.data.units * self.data.end / (self.data.failures * shape)

    def _count_limit(self, confidence: float, side: int) -> float:
        return count_limit(self.data, confidence, side) / self.data.units

    def _shape_limit(self, confidence: float, side: int) -> float:
        if self._clock.grouped:
            return self._mle_shape * self._normal_factor(confidence, side, 0)
        quantile = special.gammaincinv if side > 0 else special.gammainccinv
        return self._mle_shape * quantile(self._free, confidence) / self.data.failures

    def _mtbf_limit(self, confidence: float, side: int) -> float:
        if self._clock.grouped:
            factor = self._normal_factor(confidence, side, 1)
        elif self.data.failure_terminated:
            factor = crow_factors.failure_terminated(self.data.failures, confidence, side)
        else:
            factor = crow_factors.time_terminated(self.data.failures, confidence, side)
        return self._mtbf(self._mle_shape) * factor

    def _normal_factor(self, confidence: float, side: int, from_level: int) -> float:
        """For grouped counts. The MTBF has the level's variance as well as the shape's."""
        clock, shape = self._clock, self._mle_shape
        shares = np.diff((clock.time / clock.end) ** shape, prepend=0)
        information = shares @ (shape * _slopes(clock, shape)) ** 2
        error = np.sqrt((from_level + 1 / information) / self.data.failures)
        return max(1 + side * special.ndtri(confidence) * error, 0.0)

    def __repr__(self) -> str:
        estimator = "bias-corrected" if self.bias_corrected else "plain MLE"
        answers = (f"  {self.quantity(name)}" for name in self.standard_quantities)
        return "\n".join([f"Power law ({estimator}), {self.data.describe()}", *answers])


def crow(data: Any, *, bias_corrected: bool = False) -> CrowFit:
    """The power law M(t) = (t / scale)^shape, with Crow's bounds at the end of the test, T.

    With n failures at times t and Q the sum of ln(T / t), the MLE of the shape is n / Q and the
    MTBF is T / (n shape). The bounds are exact for failure times, and normal approximations for
    counts in intervals.

    Args:
        data: One system, or several watched alike to one fixed age, from new and with no gap.
        bias_corrected: Take the shape as (n - 1) / Q, or as (n - 2) / Q if the last failure ended
            the test. The bounds do not change.

    Example:
        >>> import wearout as wo
        >>> times = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]
        >>> data = wo.RepairData.from_times(times, end=1500)
        >>> round(wo.mle.crow(data).mtbf().estimate, 1)
        279.2
        >>> round(wo.mle.crow(data, bias_corrected=True).mtbf().estimate, 1)
        310.2
    """
    return CrowFit(as_repair_data(data), bool(bias_corrected))


def power_law_through(shape: float, age: float, expected: float) -> PowerLaw:
    """The known power law that expects so many failures by ``age``."""
    log_scale = np.log(age) - np.log(expected) / shape
    if abs(log_scale) > 700:
        raise WearoutError(f"With a shape of {shape:g}, the scale is beyond the range of numbers.")
    return PowerLaw(shape=float(shape), scale=float(np.exp(log_scale)))


def _timed_shape(clock: CommonClock) -> float:
    total = clock.count @ np.log(clock.end / clock.time)
    if not total > 0:
        raise NoMaximumError(
            "Every failure is at the very end, so the shape has no estimate. Use wearout.fit."
        )
    return float(clock.count.sum() / total)


def _grouped_shape(clock: CommonClock) -> float:
    from scipy.optimize import brentq

    if not (clock.count[1:].any() and clock.count[:-1].any()):
        raise NoMaximumError(
            "Every failure is in the first interval, or every one in the last, so the shape has "
            "no estimate. Use wearout.fit."
        )
    return float(np.exp(brentq(lambda x: clock.count @ _slopes(clock, np.exp(x)), -60, 60)))


def _slopes(clock: CommonClock, shape: float) -> Array:
    """The derivative by the shape of the log of each interval's share of the failures."""
    width = np.log1p(np.diff(clock.time) / clock.time[:-1])
    with np.errstate(over="ignore"):
        return np.log(clock.time / clock.end) + np.r_[0, width / np.expm1(shape * width)]
