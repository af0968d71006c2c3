"""The exponential with a threshold: unbiased estimates and exact bounds.

Of n units, let the first fail at t1, and let all run for a total S after that, with r failures.
Then E = n rate (t1 - threshold) is a unit exponential and G = rate S an independent gamma(r - 1).
The age t at cumulative hazard H therefore has the pivot (t1 - t) / S = (E / n - H) / G.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearout.arrays import Array
from wearout.data.life import LifeData
from wearout.distributions import Distribution, Family, family_named
from wearout.errors import DataError
from wearout.estimates.estimate import Estimate
from wearout.estimates.quantity import Quantity
from wearout.estimates.questions import LifeQuestions
from wearout.mle.known_shape import USE_A_FIT, ChiSquareFit
from wearout.mle.requirements import informative, require_new, require_timed
from wearout.mle.sided import BareEstimate, SidedEstimate


@dataclass(frozen=True, eq=False, repr=False)
class TwoParameterFit(LifeQuestions[Estimate]):
    """Answers with exact bounds, for a test that ended at a failure. No age is less than 0.

    Attributes:
        failures: How many units failed.
        terminated: Always "failure".
    """

    failures: int
    terminated: str = "failure"
    _units: float = field(kw_only=True)
    _first: float = field(kw_only=True)
    _exposure: float = field(kw_only=True)

    @classmethod
    def of(cls, data: LifeData) -> Self:
        method = "The exact analysis with a threshold"
        require_timed(data, method, USE_A_FIT)
        require_new(data, method, USE_A_FIT)
        rows = informative(data)
        age, count, failed = data.lower[rows], data.count[rows], data.failed[rows]
        if len(np.unique(age[failed])) < 2:
            raise DataError(f"{method} needs failures at two different times. Use wearout.fit.")
        if (stray := np.setdiff1d(age[~failed], age[failed])).size:
            raise DataError(
                f"{method} needs a failure-terminated test, in which survivors leave only at a "
                f"failure; but some left at {stray[0]:.12g}. {USE_A_FIT}"
            )
        first = float(age.min())
        exposure = float(count @ (age - first))
        return cls(data.failures, _units=float(count.sum()), _first=first, _exposure=exposure)

    @property
    def family(self) -> Family:
        return family_named("exponential")

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return ("rate", "threshold")

    def parameter(self, name: str) -> Estimate:
        answer = super().parameter(name)
        return self._as_age(answer, 0.0) if name == "threshold" else answer

    def life(self, fraction: ArrayLike) -> Estimate:
        answer = super().life(fraction)
        return self._as_age(answer, -np.log1p(-np.asarray(fraction, dtype=float)))

    def mean_life(self) -> Estimate:
        return self._as_age(super().mean_life(), 1.0)

    def reliability(self, time: ArrayLike) -> Estimate:
        return self._as_hazard(super().reliability(time), time, lambda h: np.exp(-h), -1)

    def failure_probability(self, time: ArrayLike) -> Estimate:
        return self._as_hazard(super().failure_probability(time), time, lambda h: -np.expm1(-h), 1)

    def cumulative_hazard(self, time: ArrayLike) -> Estimate:
        return self._as_hazard(super().cumulative_hazard(time), time, lambda h: h, 1)

    def _answer(self, quantity: Quantity) -> Estimate:
        scale = self._exposure / (self.failures - 1)
        threshold = self._first - scale / self._units
        caveat = "the unbiased threshold is negative, so 0 is used" if threshold < 0 else ""
        fitted = Distribution(self.family, np.log(scale), 1.0, max(threshold, 0.0))
        earliest, latest, point = (
            quantity.working(replace(fitted, threshold=start), 1)[0]
            for start in (0.0, np.nextafter(self._first, 0), fitted.threshold)
        )
        if not np.allclose(earliest, latest, rtol=0, atol=1e-9):
            reason = f"It depends on both the threshold and the rate. {USE_A_FIT}"
            return BareEstimate(quantity.name, quantity.value(point), reason, caveat)
        # Past the first failure only the rate matters.
        one_failure = replace(fitted, location=np.log(self._exposure))
        answer = ChiSquareFit(self.failures - 1, "failure", _one_failure=one_failure)
        return answer._answer(quantity)

    def _as_age(self, answer: Estimate, hazard: ArrayLike) -> Estimate:
        def limit(confidence: float, side: int) -> Array:
            chance = confidence if side < 0 else 1 - confidence
            solve = np.vectorize(
                lambda h: _root(lambda t: chance - self._pivot_cdf(t, h), self._first),
                otypes=[float],
            )
            return solve(hazard)

        return SidedEstimate(answer.name, "exact", answer.estimate, limit, answer.caveat)

    def _as_hazard(
        self, answer: Estimate, time: ArrayLike, natural: Callable[[Array], Array], sign: int
    ) -> Estimate:
        def limit(confidence: float, side: int) -> Array:
            chance = confidence if side * sign > 0 else 1 - confidence
            solve = np.vectorize(
                lambda t: t and _root(lambda h: self._pivot_cdf(t, h) - chance, 1 / self._units),
                otypes=[float],
            )
            return natural(solve(np.asarray(time, dtype=float)))

        return SidedEstimate(answer.name, "exact", answer.estimate, limit, answer.caveat)

    def _pivot_cdf(self, age: float, hazard: float) -> float:
        """The pivot's distribution function, at its observed value if H(age) is ``hazard``."""
        n, shape, pivot = self._units, self.failures - 1, (self._first - age) / self._exposure
        if pivot >= 0:
            return -np.expm1(-n * hazard - shape * np.log1p(n * pivot))
        # The mean of 1 - exp(-n (H + pivot G)) over G below x. Each form overflows in the
        # other's range.
        x = hazard / -pivot
        rest = x * (1 + n * pivot)
        if rest > shape:
            log_factor = -n * hazard - shape * np.log1p(n * pivot)
            excess = np.exp(log_factor) * special.gammainc(shape, rest)
        else:
            log_factor = special.xlogy(shape, x) - x - special.gammaln(shape + 1)
            excess = np.exp(log_factor) * special.hyp1f1(1, shape + 1, rest)
        return special.gammainc(shape, x) - excess

    def __repr__(self) -> str:
        answers = "; ".join(repr(self.parameter(name)) for name in self.parameter_names)
        return f"<exponential with a threshold, {self.failures:,} failed: {answers}>"


def _root(rising: Callable[[float], float], guess: float) -> float:
    """Where a rising function of a positive number crosses zero, or 0 if it starts above."""
    from scipy.optimize import brentq

    if rising(0.0) >= 0:
        return 0.0
    while rising(guess) < 0:
        guess *= 2
    return brentq(rising, 0, guess, xtol=1e-15 * guess, rtol=1e-13)
