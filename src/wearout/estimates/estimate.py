"""An uncertain quantity, with its bounds."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wearout.arrays import Array, Numbers, plain
from wearout.errors import WearoutError
from wearout.estimates.arguments import numbers, paired
from wearout.text import digits_for, quoted, short_number

DEFAULT_LEVEL = 0.9


def checked_level(level: Any, name: str = "level") -> float:
    """``level`` as a float strictly between 0 and 1."""
    try:
        value = float(level)
    except (TypeError, ValueError):
        value = np.nan
    if not 0 < value < 1:
        raise WearoutError(f"The {name} is {quoted(level)}. Give a fraction, such as 0.9 for 90%.")
    return value


class Estimate(ABC):
    """An answer with its uncertainty: a float, or an array if it was asked at several times.

    Attributes:
        name: The quantity, such as "B10".
        method: How the bounds are found, such as "credible" or "likelihood-ratio".
        caveat: Why the numbers are not to be relied on; empty if they are.

    Example:
        >>> import wearout as wo
        >>> data = wo.LifeData(time=[300, 500], failed=[1, 1])
        >>> mean_life = wo.fit(wo.Exponential(rate="gamma(2, 1400)"), data).mean_life()
        >>> mean_life
        mean_life = 599.1 (90% credible interval 283.7 to 1610)
        >>> round(mean_life.lower(0.80)), round(mean_life.prob_above(500), 3)
        (399, 0.641)
    """

    def __init__(self, name: str, method: str, caveat: str = "") -> None:
        self.name, self.method, self.caveat = name, method, caveat

    @property
    @abstractmethod
    def estimate(self) -> Numbers:
        """The posterior median, or the classical point estimate."""

    @abstractmethod
    def _bound(self, probability: float) -> ArrayLike:
        """The value that the quantity lies below with this probability or confidence."""

    def lower(self, confidence: float = DEFAULT_LEVEL) -> Numbers:
        """The one-sided lower bound."""
        return plain(self._bound(1 - checked_level(confidence, "confidence")))

    def upper(self, confidence: float = DEFAULT_LEVEL) -> Numbers:
        """The one-sided upper bound."""
        return plain(self._bound(checked_level(confidence, "confidence")))

    def interval(self, level: float = DEFAULT_LEVEL) -> tuple[Numbers, Numbers]:
        """The two-sided interval, with equal tails."""
        one_sided = (1 + checked_level(level)) / 2
        return self.lower(one_sided), self.upper(one_sided)

    def __repr__(self) -> str:
        ends = self.interval()
        digits = 4 if np.ndim(ends[0]) else digits_for(*ends)
        point, low, high = (shown(x, digits) for x in (self.estimate, *ends))
        caveat = f" [{self.caveat}]" if self.caveat else ""
        return f"{self.name} = {point} (90% {self.method} interval {low} to {high}){caveat}"


class PosteriorEstimate(Estimate):
    """An ``Estimate`` that is a probability distribution, so that it also gives probabilities."""

    def __init__(
        self, name: str, shape: tuple[int, ...], caveat: str = "", method: str = "credible"
    ) -> None:
        super().__init__(name, method, caveat)
        self._shape = shape

    @property
    def estimate(self) -> Numbers:
        return self.quantile(0.5)

    def quantile(self, probability: float) -> Numbers:
        """The value that the quantity lies below with this probability."""
        return plain(self._bound(checked_level(probability, "probability")))

    def prob_above(self, value: ArrayLike) -> Numbers:
        """The probability that the quantity exceeds ``value``."""
        threshold = numbers(value, "value to compare with")
        paired(threshold, np.empty(self._shape))
        if np.isnan(threshold).any():
            raise WearoutError("The value to compare with is missing (NaN). Give a number.")
        return plain(self._prob_above(threshold))

    def prob_below(self, value: ArrayLike) -> Numbers:
        """The probability that the quantity does not exceed ``value``."""
        return 1 - self.prob_above(value)

    @abstractmethod
    def _prob_above(self, value: Array) -> ArrayLike: ...

    @abstractmethod
    def mean(self) -> Numbers:
        """The posterior mean.

        Raises:
            NoMeanError: If the mean is infinite or cannot be pinned down. That is usual for
                lives when the shape is uncertain; the median always exists.
        """


def shown(value: Numbers, digits: int = 4) -> str:
    if np.ndim(value) == 0:
        return short_number(value, digits)
    formatter: Any = {"float_kind": short_number}
    return np.array2string(value, formatter=formatter, threshold=8)
