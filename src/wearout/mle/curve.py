"""The result of a nonparametric estimate."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearout.arrays import Array
from wearout.data.life import LifeData
from wearout.errors import WearoutWarning
from wearout.estimates import arguments
from wearout.estimates.estimate import DEFAULT_LEVEL, Estimate, checked_level
from wearout.mle.sided import BareEstimate, SidedEstimate

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class StepCurve:
    """Reliability as a staircase. The arrays have an element for each step.

    Answers are NaN at ages of which the data say nothing: past the oldest survivor, outside
    ``window``, and inside a step that is known only to an interval.

    Attributes:
        method: "Kaplan-Meier", "Nelson-Aalen" or "Turnbull".
        data: The life data.
        after: The age after which the step falls; equal to ``time`` if that is known.
        time: The age by which the step has fallen.
        at_risk: Units at risk at the step. None where overlapping intervals leave it open.
        failures: Units that failed in the step, or None likewise.
        window: The ages between which failures could be seen. The curve describes only the units
            that fail there; without truncation it is 0 to infinity.
        gap: The age at which the curve ends early, because the units that entered later do not
            overlap with those before; None if it does not.
    """

    method: str
    data: LifeData
    after: Array
    time: Array
    at_risk: Array | None
    failures: Array | None
    window: tuple[float, float]
    gap: float | None
    _hazard: Array = field(kw_only=True)
    _variance: Array | None = field(kw_only=True)
    _known_until: float = field(kw_only=True)

    @classmethod
    def product_limit(
        cls,
        method: str,
        data: LifeData,
        steps: tuple[Array, Array],
        at_risk: Array,
        failures: Array,
        entry: float,
        gap: float | None,
    ) -> Self:
        """The product of the fractions that survive each step, with Greenwood's variance."""
        with np.errstate(divide="ignore"):
            hazard = -np.cumsum(np.log1p(-failures / at_risk))
            variance = np.cumsum(failures / at_risk / (at_risk - failures))
        return cls(
            method,
            data,
            *steps,
            at_risk,
            failures,
            (entry, np.inf),
            gap,
            _hazard=hazard,
            _variance=variance,
            _known_until=np.inf if np.isinf(hazard).any() else _oldest(data, steps[1], gap),
        )

    def reliability(self, time: ArrayLike) -> Estimate:
        """R(t), the probability of surviving ``time``."""
        return self._answer("R({})", time, lambda hazard: np.exp(-hazard), -1)

    def failure_probability(self, time: ArrayLike) -> Estimate:
        """F(t), the probability of failing by ``time``."""
        return self._answer("F({})", time, lambda hazard: -np.expm1(-hazard), 1)

    def cumulative_hazard(self, time: ArrayLike) -> Estimate:
        """H(t), which is -ln R(t)."""
        return self._answer("H({})", time, lambda hazard: hazard, 1)

    def to_frame(self, level: float = DEFAULT_LEVEL) -> "pd.DataFrame":
        """A row for each step, with the two-sided interval on reliability where there is one."""
        import pandas as pd

        checked_level(level)
        reliability = self.reliability(self.time)
        columns = {
            "after": None if np.array_equal(self.after, self.time) else self.after,
            "time": self.time,
            "at_risk": None if self.at_risk is None else self.at_risk.astype(np.int64),
            "failures": None if self.failures is None else self.failures.astype(np.int64),
            "cumulative_hazard": self._hazard,
            "reliability": reliability.estimate,
        }
        if self._variance is not None:
            columns["lower"], columns["upper"] = reliability.interval(level)
        return pd.DataFrame({name: x for name, x in columns.items() if x is not None})

    @property
    def caveat(self) -> str:
        """How truncation limits the curve; empty if it does not."""
        start, end = self.window
        limits = [f"survive to {start:.6g}"] * (start > 0) + [f"fail by {end:.6g}"] * (end < np.inf)
        parts = [f"only among units that {' and '.join(limits)}"] if limits else []
        if self.gap is not None:
            parts.append(
                f"only up to {self.gap:.6g}, where no unit bridges to those entering later"
            )
        return ", and ".join(parts)

    def _answer(
        self, template: str, time: ArrayLike, natural: Callable[[Array], Array], sign: int
    ) -> Estimate:
        age = arguments.times(time)
        name, passed = arguments.label(template, age), np.searchsorted(self.time, age, side="right")
        known = (age >= self.window[0]) & (age <= np.r_[self.after, self._known_until][passed])
        point = natural(np.where(known, np.r_[0, self._hazard][passed], np.nan))
        if self._variance is None:
            reason = (
                "Greenwood's formula does not hold for overlapping intervals or right truncation. "
                "For bounds, fit a distribution with wearout.fit or wearout.mle.fit."
            )
            return BareEstimate(name, point, reason, self.caveat)

        def limit(confidence: float, side: int) -> Array:
            bound = self._hazard_bounds(confidence, side * sign)[passed]
            if side * sign > 0:
                bound = np.where(passed == 0, self._success_run(age, confidence), bound)
            return natural(np.where(known, bound, np.nan))

        method = "Aalen" if self.method == "Nelson-Aalen" else "Greenwood"
        return SidedEstimate(name, method, point, limit, self.caveat)

    def _hazard_bounds(self, confidence: float, side: int) -> Array:
        """Normal bounds on ln H, which keep R between 0 and 1, before and after each step."""
        assert self._variance is not None
        with np.errstate(invalid="ignore"):
            error = special.ndtri(confidence) * np.sqrt(self._variance) / self._hazard
        bounds = np.r_[0, self._hazard * np.exp(side * error)]
        if np.isinf(self._hazard).any():
            # The last unit's failure has no variance. H cannot fall, so the bound before it holds.
            bounds[-1] = np.inf if side > 0 else bounds[-2]
        return bounds

    def _success_run(self, age: Array, confidence: float) -> Array:
        """The binomial upper bound on H before any failure, where Greenwood's would be 0."""
        data, start = self.data, self.window[0]
        rows = np.flatnonzero(data.entry <= start)
        rows = rows[np.argsort(data.lower[rows])]
        reaching = np.r_[np.cumsum(data.count[rows][::-1])[::-1], 0]
        units = reaching[np.searchsorted(data.lower[rows], age)]
        with np.errstate(divide="ignore"):
            return np.where(age > start, -np.log1p(-confidence) / units, 0)

    def __repr__(self) -> str:
        caveat = f" [{self.caveat}]" if self.caveat else ""
        return f"<{self.method} estimate from {self.data.describe()}>{caveat}"


def _oldest(data: LifeData, times: Array, gap: float | None) -> float:
    if gap is not None:
        return gap
    watched = (data.count > 0) & (data.lower > data.entry)
    return float(max(data.lower[watched].max(initial=0), times.max(initial=0)))


def announced(curve: StepCurve) -> StepCurve:
    """``curve``, with a warning to the caller's caller if truncation limits it."""
    if curve.caveat:
        warnings.warn(
            f"With this truncation the {curve.method} estimate holds {curve.caveat}. To go "
            "further, fit a distribution.",
            WearoutWarning,
            stacklevel=3,
        )
    return curve
