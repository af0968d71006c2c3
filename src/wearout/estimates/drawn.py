"""An estimate held as weighted draws."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from wearout.arrays import Array, Numbers, plain
from wearout.estimates.estimate import PosteriorEstimate

#: Undefined draws may carry this much of the weight before a result is undefined too.
_NEGLIGIBLE = 1e-6


class DrawnEstimate(PosteriorEstimate):
    """Draws along the first axis, with weights that sum to 1.

    ``require_mean`` is given the draws, and raises if their average would not estimate a mean.
    """

    def __init__(
        self,
        name: str,
        draws: Array,
        weights: Array,
        require_mean: Callable[[Array], None] = lambda draws: None,
        caveat: str = "",
    ) -> None:
        super().__init__(name, draws.shape[1:], caveat)
        self.draws, self.weights, self._require_mean = draws, weights, require_mean

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        order = np.argsort(self.draws, axis=0)
        return np.take_along_axis(self.draws, order, 0), np.cumsum(self.weights[order], axis=0)

    def _bound(self, probability: float) -> Array:
        # No interpolation: draws may be infinite, and the bound then commutes with any rising map.
        values, reached = self._sorted
        rank = np.minimum((reached < probability - 1e-12).sum(axis=0), len(values) - 1)
        return self._if_defined(np.take_along_axis(values, rank[None], 0)[0])

    def _prob_above(self, value: Array) -> Array:
        above = np.moveaxis(self.draws, 0, -1) > value[..., None]
        return self._if_defined(
            np.where(above.all(axis=-1), 1, np.minimum(above @ self.weights, 1))
        )

    def mean(self) -> Numbers:
        self._require_mean(self.draws)
        return plain(self._if_defined(np.nansum(np.moveaxis(self.draws, 0, -1) * self.weights, -1)))

    def _if_defined(self, result: Array) -> Array:
        undefined = np.moveaxis(np.isnan(self.draws), 0, -1) @ self.weights
        return np.where(undefined > _NEGLIGIBLE, np.nan, result)
