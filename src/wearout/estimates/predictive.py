"""Forecasts: what will happen, with the parameters' uncertainty averaged in."""

from collections.abc import Callable

import numpy as np

from wearout.arrays import Array, Numbers, plain
from wearout.estimates.estimate import PosteriorEstimate

#: Past this, floats do not count, and a bound on a count is called infinite.
_MAX_COUNT = 2.0**53


class CountForecast(PosteriorEstimate):
    """A number of failures to come. A bound is the least count whose CDF reaches its level.

    ``cdf`` maps whole numbers, in an array of ``shape``, to probabilities.
    """

    def __init__(
        self,
        name: str,
        cdf: Callable[[Array], Array],
        mean: Callable[[], Numbers],
        shape: tuple[int, ...] = (),
        caveat: str = "",
    ) -> None:
        super().__init__(name, shape, caveat, "predictive")
        self._cdf, self._mean = cdf, mean

    def probability(self, count: int) -> Numbers:
        """The probability of exactly ``count`` failures."""
        return self.prob_above(count - 1) - self.prob_above(count)

    def mean(self) -> Numbers:
        return plain(self._mean())

    def _bound(self, probability: float) -> Array:
        short, enough = np.full(self._shape, -1.0), np.zeros(self._shape)
        while (low := (self._cdf(enough) < probability - 1e-12) & (enough < _MAX_COUNT)).any():
            short, enough = np.where(low, enough, short), np.where(low, 4 * enough + 3, enough)
        endless = enough >= _MAX_COUNT
        while ((enough - short > 1) & ~endless).any():
            middle = np.ceil((short + enough) / 2)
            low = self._cdf(middle) < probability - 1e-12
            short, enough = np.where(low, middle, short), np.where(low, enough, middle)
        return np.where(endless, np.inf, enough)

    def _prob_above(self, value: Array) -> Array:
        def above(count: Array) -> Array:
            whole = np.broadcast_to(np.floor(np.clip(count, 0, _MAX_COUNT)), self._shape)
            return np.where(count < 0, 1, np.maximum(1 - self._cdf(whole), 0))

        return above(value) if self._shape else np.vectorize(above, otypes=[float])(value)


class TimeForecast(PosteriorEstimate):
    """The time until something happens. ``survival`` is the probability that it exceeds a time."""

    def __init__(
        self,
        name: str,
        survival: Callable[[float], float],
        typical: float,
        mean: Callable[[], float],
        caveat: str = "",
    ) -> None:
        super().__init__(name, (), caveat, "predictive")
        self._survival, self._typical, self._mean = survival, typical, mean

    def mean(self) -> float:
        return self._mean()

    def _bound(self, probability: float) -> float:
        from scipy.optimize import brentq

        def excess(log_ratio: float) -> float:
            return 1 - self._survival(self._typical * np.exp(log_ratio)) - probability

        side, reach = (1 if excess(0) < 0 else -1), 2.0
        while side * excess(side * reach) < 0:
            if (reach := 2 * reach) > 300:
                # A process that improves fast enough may never fail again.
                return np.inf if side > 0 else 0.0
        return self._typical * np.exp(brentq(excess, 0, side * reach, xtol=1e-10))

    def _prob_above(self, value: Array) -> Array:
        def above(time: float) -> float:
            return 1.0 if time <= 0 else self._survival(min(time, 1e300))

        return np.vectorize(above, otypes=[float])(value)
