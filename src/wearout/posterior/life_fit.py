"""The posterior of a life model."""

from typing import Any

import numpy as np

from wearout import mle
from wearout.errors import WearoutError
from wearout.estimates.estimate import PosteriorEstimate
from wearout.inference.newton import maximise
from wearout.mle.existence import NO_FAILURES, obstacle
from wearout.mle.life_surface import LifeCoordinates
from wearout.models.life import OfLifeModel
from wearout.models.life_prior import DEFAULT_VARIABLE
from wearout.posterior.fit import Fit
from wearout.priors.defaults import HAZARD_RANGE, Design, wide_spread
from wearout.priors.prior import Fixed


class LifeFit(Fit, OfLifeModel[PosteriorEstimate]):
    """A ``Fit`` that answers the questions about life."""

    @property
    def _coordinates(self) -> LifeCoordinates:
        return LifeCoordinates(self.model, self.model._likelihood(self.data))

    def _cautions(self) -> list[str]:
        notes, reason = [], obstacle(self._coordinates)
        defaults = [name for name, prior in self.priors.items() if prior.default]
        if reason == NO_FAILURES:
            notes.append(
                "No unit failed. The data support lower bounds on life and reliability; the "
                "medians, the upper bounds and the shape of the distribution come from the prior."
            )
        elif reason and defaults:
            notes.append(
                "These data cannot fix every parameter by themselves, so the answers lean on the "
                f"default prior on {' and '.join(defaults)}. State a prior from what you know."
            )
        hazard = self._sample.values.get(DEFAULT_VARIABLE)
        low, high = HAZARD_RANGE
        if (
            hazard is not None
            and self._weight_where((hazard < 10 * low) | (hazard > high / 2)) > 1e-3
        ):
            notes.append(
                "The posterior reaches the limit of the default prior on life, and that limit "
                "shapes the answers. State a prior on life."
            )
        if self.family.spread and self.family.spread.name in defaults and self._beyond_default():
            notes.append(
                f"The posterior of {self.family.spread.name} lies far out in its default prior, "
                "which pulls on it. Check the times, or state a prior on it."
            )
        return notes

    def _beyond_default(self) -> bool:
        """Whether the wide prior moves the spread by more than half a standard deviation."""
        assert self.family.spread is not None
        wide = wide_spread(self.family, self._problem.prior.design)  # type: ignore[attr-defined]
        spread, weights = np.log(self._sample.values[self.family.spread.name]), self._sample.weights
        mean = float(weights @ spread)
        distance = abs(mean - wide.mu) / wide.sigma
        return (
            distance > 2
            and distance * float(weights @ (spread - mean) ** 2) ** 0.5 > wide.sigma / 2
        )

    def _classical(self) -> tuple[str, str, Any] | None:
        shape, stated = self.priors.get("shape"), self.model.priors
        known_shape = self.family.name == "weibull" and isinstance(shape, Fixed)
        if "threshold" in stated or len(self._problem.unknowns) > 1:
            return None
        try:
            if self.family.name == "exponential":
                return "chi_square", "Chi-square", mle.exact_exponential(self.data)
            if known_shape and isinstance(shape, Fixed):
                return "weibayes", "Weibayes", mle.weibayes(self.data, shape=shape.value)
        except WearoutError:
            # Both need failures at known times.
            pass
        return None

    def _deviance_at_default_mode(self) -> float:
        # Taken in coordinates in which the reference part of the default is flat, so that only
        # its wide lognormal can part the mode from the MLE.
        coordinates, best = self._coordinates, self._required_mle()
        if not coordinates.free_spread:
            return 0.0
        full = coordinates.surface(best.parameters.get("threshold"))
        surface = full.sketch
        wide = wide_spread(self.family, Design.of(self.data))

        def density(points: Any) -> Any:
            with np.errstate(all="ignore"):
                pull = ((np.log(surface.subject(points).spread) - wide.mu) / wide.sigma) ** 2 / 2
            return surface(points) - pull

        peak = maximise(density, surface.starts, np.ones(coordinates.size))
        return 2 * (best.log_likelihood - full(peak.point[None])[0]) if peak.converged else np.inf
