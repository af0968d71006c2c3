"""An estimate whose lower and upper bounds follow different rules, or that has none."""

from collections.abc import Callable
from typing import TypeAlias

from numpy.typing import ArrayLike

from wearout.arrays import Numbers, plain
from wearout.errors import WearoutError
from wearout.estimates.estimate import DEFAULT_LEVEL, Estimate, checked_level, shown

#: Takes a confidence and a side, -1 for the lower bound or 1 for the upper.
Limit: TypeAlias = Callable[[float, int], ArrayLike]


class SidedEstimate(Estimate):
    """With counts, the lower 60% bound is not the upper 40% bound, so ``limit`` gets the side."""

    def __init__(
        self, name: str, method: str, point: ArrayLike, limit: Limit, caveat: str = ""
    ) -> None:
        super().__init__(name, method, caveat)
        self._point, self._limit = point, limit

    @property
    def estimate(self) -> Numbers:
        return plain(self._point)

    def lower(self, confidence: float = DEFAULT_LEVEL) -> Numbers:
        return plain(self._limit(checked_level(confidence, "confidence"), -1))

    def _bound(self, probability: float) -> ArrayLike:
        return self._limit(probability, 1)


class BareEstimate(Estimate):
    """A point estimate alone. Asking for a bound raises an error that gives ``reason``."""

    def __init__(self, name: str, point: ArrayLike, reason: str, caveat: str = "") -> None:
        super().__init__(name, "none", caveat)
        self._point, self._reason = point, reason

    @property
    def estimate(self) -> Numbers:
        return plain(self._point)

    def _bound(self, probability: float) -> ArrayLike:
        raise WearoutError(f"{self.name} has no bounds. {self._reason}")

    def __repr__(self) -> str:
        point = shown(self.estimate)
        return f"{self.name} = {point} (no bounds)" + (f" [{self.caveat}]" if self.caveat else "")
