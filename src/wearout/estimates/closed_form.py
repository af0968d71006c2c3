"""An estimate that is a monotone function of one parameter with a known distribution."""

from collections.abc import Callable

import numpy as np
from scipy import special

from wearout.arrays import Array, Numbers, plain
from wearout.errors import NoMeanError
from wearout.estimates.estimate import PosteriorEstimate

# A tanh-sinh rule over probabilities, written in their log-odds, which it follows out to 1e-275.
_GRID = np.arange(-192, 193) / 32
_LOG_ODDS = np.pi * np.sinh(_GRID)
_WEIGHTS = np.pi * np.cosh(_GRID) * special.expit(_LOG_ODDS) * special.expit(-_LOG_ODDS) / 32


class ClosedFormEstimate(PosteriorEstimate):
    """``at_log_odds`` gives the quantity at quantiles of the parameter, named by their log-odds.

    It maps n log-odds to n values along the first axis. Each element must rise or fall throughout.
    """

    def __init__(self, name: str, at_log_odds: Callable[[Array], Array], caveat: str = "") -> None:
        super().__init__(name, at_log_odds(np.zeros(1)).shape[1:], caveat)
        self._at = at_log_odds

    def _bound(self, probability: float) -> Array:
        odds = special.logit(probability)
        pair = self._at(np.array([odds, -odds]))
        return pair.max(axis=0) if probability > 0.5 else pair.min(axis=0)

    def _prob_above(self, value: Array) -> Array:
        ends = self._at(np.array([-600.0, 600.0]))
        shape = np.broadcast_shapes(ends.shape[1:], value.shape)
        element = np.broadcast_to(np.arange(ends[0].size).reshape(ends.shape[1:]), shape).ravel()
        target = np.broadcast_to(value, shape).ravel()
        side = np.where(ends[1] >= ends[0], 1.0, -1.0).ravel()[element]
        low, high = np.full(target.size, -600.0), np.full(target.size, 600.0)
        for _ in range(60):
            middle = (low + high) / 2
            values = self._at(side * middle).reshape(target.size, -1)
            above = values[np.arange(target.size), element] > target
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return np.where(high == 600, 0, special.expit(-high)).reshape(shape)

    def mean(self) -> Numbers:
        with np.errstate(all="ignore"):
            terms = np.moveaxis(self._at(_LOG_ODDS), 0, -1) * _WEIGHTS
            usable = np.isfinite(terms)
            total = np.where(usable, terms, 0).sum(axis=-1)
        # The rule has converged if the last terms that can be computed at either end are nil.
        first, last = usable.argmax(axis=-1), -1 - usable[..., ::-1].argmax(axis=-1)
        ends = np.take_along_axis(terms, np.stack([first, last], axis=-1), -1)
        if not np.all(np.abs(ends).max(axis=-1) <= 1e-9 * np.abs(total)):
            raise no_mean(self.name)
        return plain(total)


def no_mean(name: str) -> NoMeanError:
    return NoMeanError(
        f"{name} has so long a tail that its mean is infinite or cannot be pinned down, and an "
        "average of draws would mislead. Report its median (.estimate) with an interval."
    )
